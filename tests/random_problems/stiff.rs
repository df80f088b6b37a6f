//! Families whose sources lower an entropy, from slowly to all at once.

use monoflux::Error;
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::systems::{Advection, Euler, JinXin, Linear, ShallowWater};

use crate::shared::family::{Family, Pair, drawn};
use crate::shared::states::{self, Draw, GAMMA, GRAVITY, Kind};

/// Slows a gas, and heats it by as much.
#[derive(Clone, Copy)]
struct Drag(f64);

impl Source<3> for Drag {
    fn rate<T: Real>(&self, u: &State<T, 3>, _: f64, _: f64) -> State<T, 3> {
        [T::zero(), -u[1] / self.0, T::zero()].into()
    }
}

/// Between walls, since on a ring the state of rest would share a stream that the source stops.
fn family<S: FluxSystem<M> + Copy, const M: usize>(
    system: S,
    sources: impl IntoIterator<Item = impl Source<M>>,
    (states, mach): Kind<M>,
    conserved: &'static [usize],
) -> Box<dyn Family> {
    let mut schemes: Vec<Pair<M, 1>> = Vec::new();
    for source in sources {
        let builder = Scheme::builder(system).source(source).boundary(Wall).courant(1.0);
        for sharp in [builder.clone(), builder.fourth_order()] {
            let blunt = sharp.clone().hybrid(Hybrid::default().with_sharp_contacts(false));
            schemes.push([sharp, blunt].map(|builder| Ok(builder.build()?.into())));
        }
    }
    drawn(schemes, states, mach, 0, conserved)
}

pub fn families() -> Result<[(&'static str, Box<dyn Family>); 3], Error> {
    let (air, water, still) =
        (Euler::new(GAMMA)?, ShallowWater::new(GRAVITY)?, Advection::new(0.0)?);
    let times = [10.0, 0.3, 1e-2, 1e-4, 1e-10];
    let relaxations: Result<Vec<_>, _> =
        times.iter().map(|&tau| JinXin::new(still, 2.0, tau)).collect();
    let frictions: Result<Vec<_>, _> =
        [0.03, 1.0, 30.0].iter().map(|&n| Manning::new(GRAVITY, n)).collect();
    let moments = Linear::new([[0.0, 1.0], [4.0, 0.0]])?.with_odd_components([false, true])?;
    Ok([
        ("relaxation", family(moments, relaxations?, states::plain(Draw::numbers), &[0])),
        ("gas-with-drag", family(air, times.map(Drag), states::gas(air), &[0, 2])),
        ("water-with-friction", family(water, frictions?, states::shallow_water(), &[0])),
    ])
}
