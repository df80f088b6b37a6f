//! Each problem's system, data, end time and exact solution.

use std::f64::consts::TAU;

use clap::ValueEnum;
use monoflux::boundaries::Imposed;
use monoflux::exact::{
    BurgersBox, DamBreak, EulerRiemann, PemberRarefaction, RelaxationWave, SubcriticalBump,
};
use monoflux::prelude::*;
use monoflux::systems::{Burgers, Euler, IdealMhd, Pember, River, ShallowWater};

use super::simulation::Case;
use super::{Fallible, Settings, Simulation};

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Problem {
    BurgersBox,
    #[default]
    Sod,
    Lax,
    DensityWave,
    Pember,
    PemberLeft,
    RelaxationWave,
    Toro2,
    Toro3,
    Toro4,
    Toro5,
    StationaryContact,
    Blast,
    ShuOsher,
    DryDamBreak,
    BrioWu,
    LakeAtRest,
    LakeEmerged,
    SubcriticalBump,
}

const RIVER: [&str; 3] = ["depth", "discharge", "bed"];
const GAS: [&str; 3] = ["density", "momentum", "energy"];

impl Problem {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn start(self, cells: usize, settings: &Settings) -> Fallible<Box<dyn Simulation>> {
        let (air, unit) = (Euler::new(1.4)?, Grid::new(0.0, 1.0, cells)?);
        let gas_scheme = || settings.without_source(Scheme::builder(air));
        let tube = |left, right, jump, end| {
            let exact = EulerRiemann::new(air, left, right, jump)?;
            Ok(Case::exact(&gas_scheme()?, unit, end, GAS, move |x, t| exact.at(x, t))?.boxed())
        };
        match self {
            Self::Sod => tube([1.0, 0.0, 1.0], [0.125, 0.0, 0.1], 0.5, 0.16),
            Self::Lax => {
                let [left, right] = [[0.445, 0.311, 8.928], [0.5, 0.0, 1.4275]]
                    .map(|u| air.primitive::<f64, f64>(&u.into()));
                tube(left, right, 0.5, 0.16)
            }
            Self::Toro2 => tube([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.5, 0.15),
            Self::Toro3 => tube([1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 0.5, 0.012),
            Self::Toro4 => tube([1.0, 0.0, 0.01], [1.0, 0.0, 100.0], 0.5, 0.035),
            Self::Toro5 => {
                tube([5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.0950], 0.4, 0.035)
            }
            Self::StationaryContact => {
                tube([1.0, -19.59745, 1000.0], [1.0, -19.59745, 0.01], 0.8, 0.012)
            }
            Self::DensityWave => {
                let scheme = settings.without_source(Scheme::builder(air).boundary(Periodic))?;
                let exact = move |x: f64, t: f64| {
                    air.conserved(1.0 + 0.2 * (TAU * (x - t)).sin(), 1.0, 1.0)
                };
                Ok(Case::exact(&scheme, unit, 1.0, GAS, exact)?.periodic().boxed())
            }
            Self::Blast => {
                let scheme = settings.without_source(Scheme::builder(air).boundary(Wall))?;
                Ok(Case::new(&scheme, unit, 0.038, GAS, |x| two_blasts(&air, x))?.boxed())
            }
            Self::ShuOsher => {
                let grid = Grid::new(-5.0, 5.0, cells)?;
                Ok(Case::new(&gas_scheme()?, grid, 1.8, GAS, |x| shu_osher(&air, x))?.boxed())
            }
            Self::BurgersBox => {
                let (scheme, exact) = (
                    settings.without_source(Scheme::builder(Burgers))?,
                    BurgersBox::new(0.2, 1.0, 1.0)?,
                );
                Ok(Case::exact(&scheme, Grid::new(0.0, 3.0, cells)?, 2.0, ["u"], move |x, t| {
                    exact.at(x, t)
                })?
                .boxed())
            }
            Self::Pember => pember(1.0, unit, settings),
            Self::PemberLeft => pember(-1.0, unit, settings),
            Self::RelaxationWave => {
                let exact = RelaxationWave::new(settings.tau(), 0.5)?;
                let scheme = settings.with_source(exact.system(), Periodic)?;
                Ok(Case::exact(&scheme, unit, 0.5, ["u", "v"], move |x, t| exact.at(x, t))?
                    .periodic()
                    .boxed())
            }
            Self::DryDamBreak => {
                let water = ShallowWater::new(9.81)?;
                let (scheme, exact) = (
                    settings.without_source(Scheme::builder(water))?,
                    DamBreak::new(water, 0.005, 0.0, 5.0)?,
                );
                Ok(Case::exact(
                    &scheme,
                    Grid::new(0.0, 10.0, cells)?,
                    6.0,
                    ["depth", "discharge"],
                    move |x, t| exact.at(x, t),
                )?
                .boxed())
            }
            Self::BrioWu => brio_wu(unit, settings),
            Self::LakeAtRest => lake(0.5, cells, settings),
            Self::LakeEmerged => lake(0.1, cells, settings),
            Self::SubcriticalBump => subcritical_bump(cells, settings),
        }
    }
}

/// Still gas, with a high pressure at each end of the unit line.
pub fn two_blasts(air: &Euler, x: f64) -> State<f64, 3> {
    let pressure = match x {
        ..0.1 => 1000.0,
        ..0.9 => 0.01,
        _ => 100.0,
    };
    air.conserved(1.0, 0.0, pressure)
}

/// A shock at x = −4, about to run into a wave of density.
pub fn shu_osher(air: &Euler, x: f64) -> State<f64, 3> {
    if x < -4.0 {
        air.conserved(3.857143, 2.629369, 10.33333)
    } else {
        air.conserved(1.0 + 0.2 * (5.0 * x).sin(), 0.0, 1.0)
    }
}

/// The jump is placed so that the fan ends at x = 0.85.
fn pember(a: f64, grid: Grid, settings: &Settings) -> Fallible<Box<dyn Simulation>> {
    let (model, end) = (Pember::new(a, settings.tau())?, 0.3);
    let exact = PemberRarefaction::new(model, 2.0, 3.0, 0.85 - (1.5 + a) * end)?;
    let case =
        Case::exact(&settings.with_source(model, Outflow)?, grid, end, ["w", "z"], move |x, t| {
            exact.at(x, t)
        })?;
    Ok(case.measuring("u", move |state| model.u::<f64, f64>(state)).boxed())
}

fn brio_wu(grid: Grid, settings: &Settings) -> Fallible<Box<dyn Simulation>> {
    let plasma = IdealMhd::new(2.0, 0.75)?;
    let [left, right] = [(1.0, 1.0, 1.0), (0.125, -1.0, 0.1)]
        .map(|(density, by, pressure)| plasma.conserved(density, [0.0; 3], [by, 0.0], pressure));
    let names = ["density", "x momentum", "y momentum", "z momentum", "By", "Bz", "energy"];
    let scheme = settings.without_source(Scheme::builder(plasma))?;
    Ok(Case::new(&scheme, grid, 0.1, names, |x| if x < 0.5 { left } else { right })?.boxed())
}

fn lake(surface: f64, cells: usize, settings: &Settings) -> Fallible<Box<dyn Simulation>> {
    let river = River::new(9.81)?;
    let scheme = settings.without_source(Scheme::builder(river).boundary(Wall))?;
    let exact = move |x, _| river.at_rest(surface, SubcriticalBump::bed(x));
    Ok(Case::exact(&scheme, Grid::new(0.0, 25.0, cells)?, 100.0, RIVER, exact)?.boxed())
}

/// It starts from still water, and is measured against the steady flow.
fn subcritical_bump(cells: usize, settings: &Settings) -> Fallible<Box<dyn Simulation>> {
    let (river, steady) = (River::new(9.81)?, SubcriticalBump::new(9.81, 4.42, 2.0)?);
    let ends = Scheme::builder(river)
        .left(Imposed::new().flux(0, |_| 4.42))
        .right(Imposed::new().component(0, |_| 2.0));
    let exact = move |x, t| {
        if t > 0.0 { steady.at(x, t) } else { river.at_rest(2.0, SubcriticalBump::bed(x)) }
    };
    Ok(Case::exact(
        &settings.without_source(ends)?,
        Grid::new(0.0, 25.0, cells)?,
        200.0,
        RIVER,
        exact,
    )?
    .boxed())
}
