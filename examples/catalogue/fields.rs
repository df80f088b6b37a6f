//! The problems in two and three dimensions.

use std::f64::consts::TAU;

use clap::ValueEnum;
use monoflux::boundaries::{Periodic, Side, Wall};
use monoflux::cartesian::{Euler, Prescribed, River, Solver};
use monoflux::{Grid, State};

use super::field_simulation::FieldCase;
use super::{Fallible, FieldSimulation, Settings};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum FieldProblem {
    Vortex,
    Quadrants,
    RadialDamBreak,
    #[value(name = "blast-3d")]
    Blast3d,
    Gresho,
    Noh,
    Implosion,
}

const PLANE_GAS: [&str; 4] = ["density", "x momentum", "y momentum", "energy"];

impl FieldProblem {
    /// With so many cells along each side.
    pub fn start(self, cells: usize, settings: &Settings) -> Fallible<Box<dyn FieldSimulation>> {
        let (air, unit) = (Euler::<2>::new(1.4)?, Grid::new(0.0, 1.0, cells)?);
        settings.refuse_mach_unless(self == Self::Gresho)?;
        Ok(match self {
            Self::Vortex => {
                let builder = Solver::builder(air, [Grid::new(-5.0, 5.0, cells)?; 2]);
                let builder = settings.for_field(builder.boundary(Periodic))?;
                let solver = builder.initial(|x| vortex(&air, x, 0.0)).build()?;
                let exact = Box::new(move |x, t| vortex(&air, x, t)[0]);
                Box::new(FieldCase { solver, end: 10.0, names: PLANE_GAS, exact: Some(exact) })
            }
            Self::Quadrants => {
                let builder = settings.for_field(Solver::builder(air, [unit; 2]))?;
                let solver = builder.initial(|x| quadrants(&air, x)).build()?;
                Box::new(FieldCase { solver, end: 0.8, names: PLANE_GAS, exact: None })
            }
            Self::RadialDamBreak => {
                let builder = Solver::builder(River::new(9.81)?, [Grid::new(-2.5, 2.5, cells)?; 2]);
                let solver = settings.for_field(builder)?.initial(radial_dam_break).build()?;
                let names = ["depth", "x discharge", "y discharge", "bed"];
                Box::new(FieldCase { solver, end: 0.3, names, exact: None })
            }
            Self::Blast3d => {
                let air = Euler::<3>::new(1.4)?;
                let builder = settings.for_field(Solver::builder(air, [unit; 3]).boundary(Wall))?;
                let solver = builder.initial(|x| blast(&air, x)).build()?;
                let names = ["density", "x momentum", "y momentum", "z momentum", "energy"];
                Box::new(FieldCase { solver, end: 0.3, names, exact: None })
            }
            Self::Gresho => {
                let (mach, side) = (settings.mach()?, Grid::new(-0.5, 0.5, cells)?);
                let builder =
                    settings.for_field(Solver::builder(air, [side; 2]).boundary(Periodic))?;
                let solver = builder.initial(|x| gresho(&air, x, mach)).build()?;
                let exact = Box::new(|_, _| 1.0);
                Box::new(FieldCase { solver, end: 1.0, names: PLANE_GAS, exact: Some(exact) })
            }
            Self::Noh => {
                let gas = Euler::<2>::new(NOH_GAMMA)?;
                let inflow = Prescribed::new(move |x, t| noh(&gas, x, t));
                let builder = Solver::builder(gas, [unit; 2]).boundary(Wall);
                let builder = builder.side(0, Side::Right, inflow).side(1, Side::Right, inflow);
                let solver = settings.for_field(builder)?.initial(|x| noh(&gas, x, 0.0)).build()?;
                let exact = Box::new(move |x, t| noh(&gas, x, t)[0]);
                Box::new(FieldCase { solver, end: 2.0, names: PLANE_GAS, exact: Some(exact) })
            }
            Self::Implosion => {
                let builder = Solver::builder(air, [Grid::new(0.0, 0.3, cells)?; 2]).boundary(Wall);
                let solver =
                    settings.for_field(builder)?.initial(|x| implosion(&air, x)).build()?;
                Box::new(FieldCase { solver, end: 2.5, names: PLANE_GAS, exact: None })
            }
        })
    }
}

/// An isentropic vortex of strength 5, in a wind of (1, 1) on the periodic square [−5, 5]².
pub fn vortex(air: &Euler<2>, position: [f64; 2], t: f64) -> State<f64, 4> {
    let [x, y] = position.map(|x| (x - t + 5.0).rem_euclid(10.0) - 5.0);
    let turning = 5.0 / TAU * (0.5 * (1.0 - x * x - y * y)).exp();
    let temperature = 1.0 - turning * turning / 7.0;
    let density = temperature.powf(2.5);
    air.conserved(density, [1.0 - turning * y, 1.0 + turning * x], density * temperature)
}

/// Four states that meet at (0.8, 0.8), with a shock between each two.
pub fn quadrants(air: &Euler<2>, [x, y]: [f64; 2]) -> State<f64, 4> {
    let velocity = [x, y].map(|x| if x < 0.8 { 1.206 } else { 0.0 });
    let (density, pressure) = match (x < 0.8, y < 0.8) {
        (true, true) => (0.138, 0.029),
        (false, false) => (1.5, 1.5),
        _ => (0.5323, 0.3),
    };
    air.conserved(density, velocity, pressure)
}

/// A round column of still water, twice as deep as the rest.
pub fn radial_dam_break([x, y]: [f64; 2]) -> State<f64, 4> {
    [if x.hypot(y) < 0.5 { 2.0 } else { 1.0 }, 0.0, 0.0, 0.0].into()
}

/// A ball of gas at a hundred times the pressure around it, off the centre of the unit cube.
pub fn blast(air: &Euler<3>, [x, y, z]: [f64; 3]) -> State<f64, 5> {
    let radius = (x - 0.4).hypot(y - 0.3).hypot(z - 0.5);
    air.conserved(1.0, [0.0; 3], if radius < 0.15 { 10.0 } else { 0.1 })
}

/// Gresho's steady vortex. Its speed peaks at 1 at a radius of 0.2, at about this Mach number.
pub fn gresho(air: &Euler<2>, [x, y]: [f64; 2], mach: f64) -> State<f64, 4> {
    let r = 5.0 * x.hypot(y);
    let (turning, rise) = match r {
        ..1.0 => (5.0, 0.5 * r * r),
        ..2.0 => (10.0 / r - 5.0, 0.5 * r * r + 4.0 * (1.0 - r + r.ln())),
        _ => (0.0, 4.0 * 2f64.ln() - 2.0),
    };
    air.conserved(1.0, [-turning * y, turning * x], (1.4 * mach * mach).recip() + rise)
}

pub const NOH_GAMMA: f64 = 5.0 / 3.0;

/// Noh's problem: a cold gas falls towards the origin at a speed of 1, and a shock comes out at a third of that.
pub fn noh(gas: &Euler<2>, [x, y]: [f64; 2], t: f64) -> State<f64, 4> {
    let r = x.hypot(y);
    if r < t / 3.0 {
        return gas.conserved(16.0, [0.0; 2], 16.0 / 3.0);
    }
    let density = 1.0 + t / r;
    gas.conserved(density, [-x / r, -y / r], 1e-6 * density.powf(NOH_GAMMA))
}

/// Thin gas in a corner of a box. It is symmetric about the diagonal, along which a jet forms.
pub fn implosion(air: &Euler<2>, [x, y]: [f64; 2]) -> State<f64, 4> {
    // Cells may have their centres on the edge, and round-off must not choose between those.
    let (density, pressure) = if x + y < 0.15 + 1e-12 { (0.125, 0.14) } else { (1.0, 1.0) };
    air.conserved(density, [0.0; 2], pressure)
}
