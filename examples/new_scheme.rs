//! Audits two new limiters: `cargo run --release --features testing --example new_scheme`.

use monoflux::cubic::minmod;
use monoflux::prelude::*;
use monoflux::systems::Burgers;
use monoflux::testing::{Audit, Findings, Property, strategies};

/// The harmonic mean of the two differences, or zero at an extremum.
struct VanLeer;

impl Reconstruction for VanLeer {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        let (a, b) = (stencil.backward(), stencil.forward());
        if minmod(a, b) == 0.0 { T::zero() } else { a * (b / (a + b)) * 2.0 }
    }

    fn aleph(&self) -> Option<f64> {
        Some(0.5)
    }
}

/// Also zero at an extremum, but nothing bounds it by the smaller difference.
struct Careless;

impl Reconstruction for Careless {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        if minmod(stencil.backward(), stencil.forward()) == 0.0 {
            T::zero()
        } else {
            stencil.estimate()
        }
    }
}

fn audit(limiter: impl Reconstruction) -> Result<Findings<1>, monoflux::Error> {
    let scheme = Scheme::builder(Burgers).reconstruction(limiter).courant(0.5).build()?;
    Audit::new(&scheme, strategies::scalars(-1.0, 1.0)?).claimed_order(2.0).run()
}

pub(crate) fn main() -> Result<(), monoflux::Error> {
    let (sound, flawed) = (audit(VanLeer)?, audit(Careless)?);
    println!(
        "The sound limiter. No second-order scheme is H-monotone.\n\n{sound}\n\nThe flawed limiter.\n\n{flawed}"
    );

    assert!(sound.survived(Property::MaximumPrinciple) && sound.survived(Property::Tvd));
    assert!(
        flawed
            .counterexample(Property::MaximumPrinciple)
            .is_some_and(|found| found.data().len() <= 8)
    );
    Ok(())
}
