//! Every built-in system passes the audit of one step, by default and at fourth order.

use monoflux::cartesian::{self, Along};
use monoflux::prelude::*;
use monoflux::systems::*;
use monoflux::testing::proptest::strategy::{SBoxedStrategy, Strategy};
use monoflux::testing::{Audit, Property, strategies};
use monoflux::{Error, IntoState};
use rayon::prelude::*;

const SEEDS: u64 = 10;

/// Prints each failure, and says whether there is none that docs/testing.md does not list.
fn passes<S: FluxSystem<M>, const M: usize>(
    name: &str,
    system: S,
    states: SBoxedStrategy<[f64; M]>,
) -> Result<bool, Error> {
    use Property::*;
    // With coefficients or a product, fourth order is the default.
    let high = if S::COEFFICIENTS.is_empty() && !S::NON_CONSERVATIVE { 4.0 } else { 2.0 };
    let builder = Scheme::builder(system);
    let not_monotone =
        [HMonotone, MaximumPrinciple, Tvd, GMonotone, GoMonotone, SMonotone, MixedScales];
    let mut passed = true;
    for (builder, order, listed) in [
        (builder.clone(), 2.0, &not_monotone[..1]),
        (builder.fourth_order(), high, &not_monotone[..]),
    ] {
        let audit = Audit::new(&builder.build()?, states.clone()).claimed_order(order);
        let all: Result<Vec<_>, _> =
            (0..SEEDS).into_par_iter().map(|seed| audit.clone().seed(seed).run()).collect();
        for (seed, findings) in all?.iter().enumerate() {
            for (row, found) in findings.failures().filter(|(row, _)| !listed.contains(row)) {
                println!(
                    "  NEW, {name} at order {order}, seed {seed}: {row:?}: {} {:?}",
                    found.reason(),
                    found.data()
                );
                passed = false;
            }
        }
    }
    println!("{name}: audited on {SEEDS} seeds");
    Ok(passed)
}

fn mapped<const N: usize, const M: usize, U: IntoState<M> + Into<[f64; M]>>(
    ranges: [(f64, f64); N],
    state: impl Fn([f64; N]) -> U + Send + Sync + 'static,
) -> Result<SBoxedStrategy<[f64; M]>, Error> {
    Ok(strategies::states(ranges)?.prop_map(move |numbers| state(numbers).into()).sboxed())
}

pub fn all_pass() -> Result<bool, Error> {
    let (air, duct, plasma) = (Euler::new(1.4)?, Duct::new(1.4)?, IdealMhd::new(2.0, 0.75)?);
    let (water, pember, plane) =
        (ShallowWater::new(9.81)?, Pember::new(1.0, 1.0)?, cartesian::Euler::<2>::new(1.4)?);
    let gases = TwoGases::<1>::new(Gas::stiffened(4.4, 2.0)?, Gas::ideal(1.4)?);
    let (signed, positive) = ((-1.0, 1.0), (0.1, 3.0));
    let passed = [
        passes("advection", Advection::new(-3.0)?, strategies::states([signed])?)?,
        passes("burgers", Burgers, strategies::states([signed])?)?,
        passes("buckley-leverett", BuckleyLeverett::new(0.5)?, strategies::scalars(0.0, 1.0)?)?,
        passes("sound", Linear::new([[0.0, 4.0], [1.0, 0.0]])?, strategies::states([signed; 2])?)?,
        passes("jin-xin", JinXin::new(Burgers, 2.0, 1.0)?, strategies::states([signed; 2])?)?,
        passes("pember", pember, strategies::pember(pember))?,
        passes("broadwell", Broadwell::new(1.0)?, strategies::broadwell())?,
        passes("water", water, strategies::shallow_water(water))?,
        passes("gas", air, strategies::euler(air))?,
        passes("plasma", plasma, strategies::ideal_mhd(plasma))?,
        passes(
            "river",
            River::new(9.81)?,
            mapped([positive, signed, signed], |[h, v, bed]| [h, h * v, bed])?,
        )?,
        passes(
            "duct",
            duct,
            mapped([positive, signed, positive, positive], move |[d, v, p, area]| {
                duct.conserved(d, v, p, area)
            })?,
        )?,
        passes(
            "layers",
            LayeredAcoustics,
            mapped([signed, signed, positive, positive], |[p, v, d, k]| {
                LayeredAcoustics.conserved(p, v, d, k)
            })?,
        )?,
        passes(
            "two-gases",
            gases,
            mapped([positive, signed, positive, (0.0, 1.0)], move |[d, v, p, share]| {
                gases.conserved(d, v, p, share)
            })?,
        )?,
        passes("wind", Wind, strategies::states([positive, signed])?)?,
        passes(
            "gas-2d",
            Along::<_, 2, 1>::y(plane),
            mapped([positive, signed, signed, positive], move |[d, vx, vy, p]| {
                plane.conserved(d, [vx, vy], p)
            })?,
        )?,
    ];
    Ok(passed.into_iter().all(|passed| passed))
}
