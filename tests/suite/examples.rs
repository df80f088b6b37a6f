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
#[path = "../../examples/third_order.rs"]
mod third_order;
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
