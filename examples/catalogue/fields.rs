//! The problems in two and three dimensions.

use std::f64::consts::TAU;

use clap::ValueEnum;
use monoflux::boundaries::{Opening, Outflow, Periodic, Side, Wall};
use monoflux::cartesian::{Axisymmetric, Euler, Prescribed, River, Solver};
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
    ForwardStep,
    SedovRz,
    DoubleMach,
}

const PLANE_GAS: [&str; 4] = ["density", "x momentum", "y momentum", "energy"];

impl FieldProblem {
    /// With so many cells along each side, or along `y` if the sides differ.
    pub fn start(self, cells: usize, settings: &Settings) -> Fallible<Box<dyn FieldSimulation>> {
        let (air, unit) = (Euler::<2>::new(1.4)?, Grid::new(0.0, 1.0, cells)?);
        settings.refuse_mach_unless(self == Self::Gresho)?;
        Ok(match self {
            Self::Vortex => {
                let builder = Solver::builder(air, [Grid::new(-5.0, 5.0, cells)?; 2]);
                let builder = settings.for_field(builder.boundary(Periodic))?;
                let solver = builder.initial(|x| vortex(&air, x, 0.0)).build()?;
                let exact = Box::new(move |x, t| vortex(&air, x, t)[0]);
                Box::new(FieldCase::new(solver, 10.0, &PLANE_GAS).with_exact(exact))
            }
            Self::Quadrants => {
                let builder = settings.for_field(Solver::builder(air, [unit; 2]))?;
                let solver = builder.initial(|x| quadrants(&air, x)).build()?;
                Box::new(FieldCase::new(solver, 0.8, &PLANE_GAS))
            }
            Self::RadialDamBreak => {
                let builder = Solver::builder(River::new(9.81)?, [Grid::new(-2.5, 2.5, cells)?; 2]);
                let solver = settings.for_field(builder)?.initial(radial_dam_break).build()?;
                let names = ["depth", "x discharge", "y discharge", "bed"];
                Box::new(FieldCase::new(solver, 0.3, &names))
            }
            Self::Blast3d => {
                let air = Euler::<3>::new(1.4)?;
                let builder = settings.for_field(Solver::builder(air, [unit; 3]).boundary(Wall))?;
                let solver = builder.initial(|x| blast(&air, x)).build()?;
                let names = ["density", "x momentum", "y momentum", "z momentum", "energy"];
                Box::new(FieldCase::new(solver, 0.3, &names))
            }
            Self::Gresho => {
                let (mach, side) = (settings.mach()?, Grid::new(-0.5, 0.5, cells)?);
                let builder =
                    settings.for_field(Solver::builder(air, [side; 2]).boundary(Periodic))?;
                let solver = builder.initial(|x| gresho(&air, x, mach)).build()?;
                let exact = Box::new(|_, _| 1.0);
                Box::new(FieldCase::new(solver, 1.0, &PLANE_GAS).with_exact(exact))
            }
            Self::Noh => {
                let gas = Euler::<2>::new(NOH_GAMMA)?;
                let inflow = Prescribed::new(move |x, t| noh(&gas, x, t));
                let builder = Solver::builder(gas, [unit; 2]).boundary(Wall);
                let builder = builder.side(0, Side::Right, inflow).side(1, Side::Right, inflow);
                let solver = settings.for_field(builder)?.initial(|x| noh(&gas, x, 0.0)).build()?;
                let exact = Box::new(move |x, t| noh(&gas, x, t)[0]);
                Box::new(FieldCase::new(solver, 2.0, &PLANE_GAS).with_exact(exact))
            }
            Self::Implosion => {
                let builder = Solver::builder(air, [Grid::new(0.0, 0.3, cells)?; 2]).boundary(Wall);
                let solver =
                    settings.for_field(builder)?.initial(|x| implosion(&air, x)).build()?;
                Box::new(FieldCase::new(solver, 2.5, &PLANE_GAS))
            }
            Self::ForwardStep => {
                let stream = air.conserved(1.4, [3.0, 0.0], 1.0);
                let builder =
                    Solver::builder(air, [Grid::new(0.0, 3.0, cells.saturating_mul(3))?, unit]);
                let builder = builder
                    .side(0, Side::Left, Prescribed::new(move |_: [f64; 2], _| stream))
                    .sides(1, Wall);
                let builder = settings.for_field(builder.solid(|[x, y]| x > 0.6 && y < 0.2))?;
                Box::new(FieldCase::new(builder.initial(|_| stream).build()?, 4.0, &PLANE_GAS))
            }
            Self::SedovRz => {
                let (revolved, side) = (Axisymmetric::new(air), Grid::new(0.0, 1.2, cells)?);
                let builder =
                    settings.for_field(Solver::builder(revolved, [side; 2]).boundary(Wall))?;
                let blast = sedov(air, side);
                let solver =
                    builder.initial(|[r, z]| revolved.at_radius(r, blast([r, z]))).build()?;
                Box::new(FieldCase::new(
                    solver,
                    1.0,
                    &["density", "r momentum", "z momentum", "energy"],
                ))
            }
            Self::DoubleMach => {
                let shock = Prescribed::new(move |x, t| oblique_shock(&air, x, t));
                let builder =
                    Solver::builder(air, [Grid::new(0.0, 4.0, cells.saturating_mul(4))?, unit]);
                let builder = builder.boundary(shock).side(0, Side::Right, Outflow);
                let builder = builder.side(1, Side::Left, Opening::new([0.0..RAMP], shock));
                let solver = settings
                    .for_field(builder)?
                    .initial(|x| oblique_shock(&air, x, 0.0))
                    .build()?;
                Box::new(FieldCase::new(solver, 0.2, &PLANE_GAS))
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

/// Sedov's blast, whose shock is at a radius of 1 when the time is 1. The grid holds the upper half of its ball.
fn sedov(air: Euler<2>, side: Grid) -> impl Fn([f64; 2]) -> State<f64, 4> {
    const ENERGY: f64 = 0.851072;
    let is_inside = move |r: f64, z: f64| r.hypot(z) < 3.5 * side.dx();
    let near = || side.centres().take(4);
    let rings = near().flat_map(|r| near().filter(move |&z| is_inside(r, z)).map(move |_| TAU * r));
    let volume = 2.0 * rings.sum::<f64>() * side.dx() * side.dx();
    move |[r, z]| {
        air.conserved(1.0, [0.0; 2], if is_inside(r, z) { 0.4 * ENERGY / volume } else { 1e-6 })
    }
}

/// Where the wall of the double Mach reflection begins.
const RAMP: f64 = 1.0 / 6.0;

/// A shock at Mach 10, which meets the `x` axis at 60°.
fn oblique_shock(air: &Euler<2>, [x, y]: [f64; 2], t: f64) -> State<f64, 4> {
    let root = 3f64.sqrt();
    if x < RAMP + (y + 20.0 * t) / root {
        air.conserved(8.0, [4.125 * root, -4.125], 116.5)
    } else {
        air.conserved(1.4, [0.0; 2], 1.0)
    }
}
