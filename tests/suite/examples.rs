//! Runs the examples that check their own results. Here they share one copy of the kernel.

#[path = "../../examples/custom_flux.rs"]
mod custom_flux;
#[path = "../../examples/custom_scheme.rs"]
mod custom_scheme;
#[path = "../../examples/custom_source.rs"]
mod custom_source;
#[path = "../../examples/embed.rs"]
mod embed;
#[path = "../../examples/junction.rs"]
mod junction;
#[path = "../../examples/new_scheme.rs"]
mod new_scheme;
#[path = "../../examples/pressure_sensor.rs"]
mod pressure_sensor;
#[path = "../../examples/river.rs"]
mod river;
#[path = "../../examples/bed/survey.rs"]
mod survey;
#[path = "../../examples/third_order.rs"]
mod third_order;
#[path = "../../examples/storm/valley.rs"]
#[allow(dead_code, reason = "no picture is drawn")]
mod valley;
#[path = "../../examples/water_hammer.rs"]
mod water_hammer;

macro_rules! run {
    ($($example:ident)*) => {
        mod runs {$(
            #[test]
            fn $example() {
                super::$example::main().unwrap();
            }
        )*}
    };
}

run!(custom_flux custom_scheme custom_source embed junction
     new_scheme pressure_sensor river third_order water_hammer);

#[test]
fn the_storm_keeps_its_budget_and_ponds_behind_the_road() {
    let flood = valley::flood(20.0, |_| ()).unwrap();
    flood.check_budget();
    let peak = |k: usize| flood.hydrograph.iter().max_by(|a, b| a[k].total_cmp(&b[k])).unwrap();
    assert!(peak(2)[0] > peak(1)[0] && peak(2)[2] < peak(1)[1]);
    assert!(flood.greatest_depth[[39, 20]] > 2.0 * flood.greatest_depth[[45, 22]]);
    // The pond drains through the gap, and never reaches the road, which is 2.5 above the stream's bed.
    assert!(flood.greatest_depth[[39, 20]] < 2.3, "{}", flood.greatest_depth[[39, 20]]);
}

#[test]
fn gauges_give_back_the_bed() {
    let survey = survey::Survey::new(32).unwrap();
    let bed = survey.recover(20).unwrap();
    assert!(survey.error(&bed) < 0.2 * survey.error(&[0.0; 32]), "{}", survey.error(&bed));
}
