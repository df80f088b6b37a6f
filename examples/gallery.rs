//! Redraws the manual's pictures: `cargo run --release --example gallery [FOLDER]`.

mod catalogue;
mod plotting;

use std::f64::consts::{FRAC_PI_2, TAU};
use std::path::PathBuf;

use catalogue::{
    CouplingName, Fallible, FieldProblem, Limit, Problem, SchemeName, Settings, Simulation,
};
use monoflux::boundaries::{FarField, Side};
use monoflux::cubic::{Interpolant, Options, Region};
use monoflux::prelude::*;
use monoflux::systems::{Euler, Gas, TwoGases};
use monoflux::{cartesian, ndarray::s};
use plotters::chart::SeriesLabelPosition::{Coordinate, LowerLeft, LowerRight, UpperRight};
use plotting::{ColourMap, Panel, Style, save};

fn main() -> Fallible<()> {
    // This also spares `cargo test` from compiling every problem once more.
    if cfg!(debug_assertions) {
        return Err("the pictures take too long without --release".into());
    }
    let folder = std::env::args_os().nth(1).map_or_else(
        || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("docs/images"),
        PathBuf::from,
    );
    std::fs::create_dir_all(&folder)?;
    let pictures = [
        ("shock-tube", shock_tube()?),
        ("interpolant", vec![interpolant()?, region()]),
        ("burgers-cos1", burgers(SchemeName::Cos1, 0.5, [1.0, 0.82])?),
        ("burgers-cos2", burgers(SchemeName::Cos2, 1.0, [1.0, 2.0 / 3.0])?),
        ("pember", pember()?),
        ("sod", two_stage(Problem::Sod, [(0.9, 0.3), (1.0, 0.0)])?),
        ("lax", two_stage(Problem::Lax, [(0.9, 0.3), (0.9, 0.001)])?),
        ("convergence", convergence()?),
    ];
    for (name, panels) in pictures {
        let path = folder.join(name).with_extension("svg");
        save(&path, 2, &panels)?;
        println!("{}", path.display());
    }
    ColourMap::save(&folder.join("bubble.svg"), &helium_bubble()?)?;
    use FieldProblem::*;
    let four = [
        ("vortex", Vortex, 128),
        ("quadrants", Quadrants, 400),
        ("radial-dam-break", RadialDamBreak, 200),
        ("blast-3d", Blast3d, 128),
    ];
    ColourMap::save(&folder.join("fields.svg"), &fields(&four)?)?;
    ColourMap::save(
        &folder.join("forward-step.svg"),
        &fields(&[("forward-step", ForwardStep, 160)])?,
    )?;
    ColourMap::save(
        &folder.join("double-mach.svg"),
        &fields(&[("double-mach", DoubleMach, 240)])?,
    )?;
    ColourMap::save(&folder.join("sedov-rz.svg"), &fields(&[("sedov-rz", SedovRz, 160)])?)
}

fn fields(problems: &[(&str, FieldProblem, usize)]) -> Fallible<Vec<ColourMap>> {
    let map = |&(name, problem, cells): &(&str, FieldProblem, usize)| {
        let mut simulation = problem.start(cells, &Settings::default())?;
        simulation.finish(&mut |_| ())?;
        Ok(ColourMap::new(name, &*simulation))
    };
    problems.iter().map(map).collect()
}

/// A shock at Mach 1.22 meets a cylinder of helium in air, as in Haas and Sturtevant's experiment (1987). Lengths are in
/// millimetres, and times in milliseconds.
fn helium_bubble() -> Fallible<Vec<ColourMap>> {
    let gases = TwoGases::<2>::new(Gas::ideal(1.648)?, Gas::ideal(1.4)?);
    let grids = [Grid::new(0.0, 178.0, 480)?, Grid::new(-44.5, 44.5, 240)?];
    let shocked = gases.conserved(1.6861, [113.52, 0.0], 159_060.0, 0.0);
    let state = |[x, y]: [f64; 2]| match (x - 45.0).hypot(y) {
        ..25.0 => gases.conserved(0.2228, [0.0; 2], 101_325.0, 1.0),
        _ if x < 15.0 => shocked,
        _ => gases.conserved(1.225, [0.0; 2], 101_325.0, 0.0),
    };
    let builder = cartesian::Solver::builder(gases, grids).sides(1, Wall);
    let mut solver =
        builder.side(0, Side::Left, FarField::new(move |_| shocked)).initial(state).build()?;
    let map = |t| {
        solver.advance_to(t)?;
        let density = solver.field().slice(s![.., .., 0]).to_owned();
        Ok(ColourMap::of(format!("Density at {t} ms"), grids, density))
    };
    [0.06, 0.25, 0.44, 0.68].into_iter().map(map).collect()
}

fn solved(problem: Problem, cells: usize, settings: Settings) -> Fallible<Box<dyn Simulation>> {
    let mut simulation = problem.start(cells, &settings)?;
    simulation.finish(&mut |_| ())?;
    Ok(simulation)
}

fn profile(
    title: impl Into<String>,
    problem: Problem,
    cells: usize,
    settings: Settings,
) -> Fallible<Panel> {
    let simulation = solved(problem, cells, settings)?;
    Ok(Panel::of_profile(title, &*simulation, &simulation.measured()))
}

fn sampled(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..=200).map(move |k| (from + (to - from) * f64::from(k) / 200.0).min(to))
}

fn shock_tube() -> Fallible<Vec<Panel>> {
    Ok(vec![
        profile("Sod's density", Problem::Sod, 200, Settings::default())?,
        profile("Lax's density", Problem::Lax, 200, Settings::default())?,
    ])
}

fn interpolant() -> Fallible<Panel> {
    let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [0.0, 0.02, 0.1, 0.9, 1.0, 0.4, 0.38]);
    let trace = |curve: Interpolant| {
        sampled(0.0, 6.0).map(|x| Ok((x, curve.eval(x)?))).collect::<Fallible<Vec<_>>>()
    };
    Ok(Panel::new("The monotone cubic", "x")
        .legend(LowerRight)
        .with("ℵ = 0.75", Style::Line, trace(Interpolant::new(&x, &y)?)?)
        .with(
            "ℵ = 0.1",
            Style::Reference,
            trace(Options::new().region(Region::Square(0.1)).build(&x, &y)?)?,
        )
        .with("knots", Style::Dots, x.into_iter().zip(y)))
}

fn region() -> Panel {
    // The ellipse from (3, 0) round to (0, 3), closed along the axes.
    let arc = sampled(-TAU / 3.0, TAU / 3.0)
        .map(|t| (2.0 + t.cos() - 3f64.sqrt() * t.sin(), 2.0 + t.cos() + 3f64.sqrt() * t.sin()));
    let square = |side: f64| [(0.0, side), (side, side), (side, 0.0)];
    Panel::new("End slopes over the secant: β against α", "α")
        .legend(Coordinate(20, 125))
        .with(
            "monotone piece",
            Style::Reference,
            [(0.0, 0.0)].into_iter().chain(arc).chain([(0.0, 0.0)]),
        )
        .with("ℵ = 0.75", Style::Line, square(3.0))
        .with("ℵ = 1", Style::Line, square(4.0))
        .with(
            "circle",
            Style::Line,
            sampled(0.0, FRAC_PI_2).map(|t| (3.0 * t.cos(), 3.0 * t.sin())),
        )
}

fn burgers(scheme: SchemeName, courant: f64, kappas: [f64; 2]) -> Fallible<Vec<Panel>> {
    let panel = |kappa: f64| {
        let title = format!(
            "{}, Cr = {courant}, ℵ = 0.5, ϰ = {kappa:.2}",
            format!("{scheme:?}").to_uppercase()
        );
        profile(
            title,
            Problem::BurgersBox,
            300,
            Settings {
                scheme: Some(scheme),
                courant: Some(courant),
                kappa: Some(kappa),
                ..Settings::default()
            },
        )
    };
    kappas.into_iter().map(panel).collect()
}

fn pember() -> Fallible<Vec<Panel>> {
    let papers = Settings {
        coupling: Some(CouplingName::Lie),
        aleph: Some(1.0),
        courant: Some(1.0),
        ..Settings::default()
    };
    let mut panels = Vec::new();
    for (name, settings) in [("the paper's set-up", papers), ("the defaults", Settings::default())]
    {
        for (a, problem) in [("1", Problem::Pember), ("−1", Problem::PemberLeft)] {
            panels.push(profile(format!("u for a = {a}, {name}"), problem, 1000, settings)?);
        }
    }
    Ok(panels)
}

/// Density, pressure and ℵ, with a column for each Courant number and least ℵ.
fn two_stage(problem: Problem, columns: [(f64, f64); 2]) -> Fallible<Vec<Panel>> {
    let (gas, mut rows) = (Euler::new(1.4)?, [Vec::new(), Vec::new(), Vec::new()]);
    for (courant, least) in columns {
        let settings = Settings {
            limit: Some(Limit::TwoStage),
            courant: Some(courant),
            aleph_min: Some(least),
            ..Settings::default()
        };
        let simulation = solved(problem, 200, settings)?;
        let (components, title) =
            (simulation.components(), format!("Cr = {courant}, ℵ in [{least}, 1]"));
        let pressures = |[a, b, c]: [&Vec<f64>; 3]| {
            (0..a.len())
                .map(|i| gas.primitive::<f64, f64>(&State::from([a[i], b[i], c[i]]))[2])
                .collect()
        };
        let [density, momentum, energy] = [&components[0], &components[1], &components[2]];
        let pressure = catalogue::Profile {
            name: "pressure",
            computed: pressures([&density.computed, &momentum.computed, &energy.computed]),
            exact: density
                .exact
                .as_ref()
                .zip(momentum.exact.as_ref())
                .zip(energy.exact.as_ref())
                .map(|((a, b), c)| pressures([a, b, c])),
        };
        rows[0].push(Panel::of_profile(format!("Density, {title}"), &*simulation, density));
        rows[1].push(Panel::of_profile("Pressure", &*simulation, &pressure).legend(UpperRight));
        rows[2].push(Panel::new("ℵ in the next step", "x").with(
            "ℵ",
            Style::Dots,
            simulation.aleph_field()?,
        ));
    }
    Ok(rows.into_iter().flatten().collect())
}

fn convergence() -> Fallible<Vec<Panel>> {
    let errors = |problem, settings| {
        let error = |cells: usize| {
            Ok((
                cells as f64,
                solved(problem, cells, settings)?.measures().l1_error.ok_or("no exact solution")?,
            ))
        };
        [100, 200, 400, 800, 1600].into_iter().map(error).collect::<Fallible<Vec<_>>>()
    };
    let panel = |title: String| Panel::new(title, "cells").logarithmic().legend(LowerLeft);
    let mut panels = Vec::new();
    for problem in [Problem::DensityWave, Problem::Sod] {
        let mut chart = panel(format!("L1 error on {}", problem.name()));
        for (label, scheme) in [
            ("Lax–Friedrichs", Some(SchemeName::Lxf)),
            ("Nessyahu–Tadmor", Some(SchemeName::Nt)),
            ("COS2 on the spline", Some(SchemeName::Cos2)),
            ("The default", None),
        ] {
            chart = chart.with(
                label,
                Style::Line,
                errors(problem, Settings { scheme, ..Settings::default() })?,
            );
        }
        panels.push(chart);
    }
    for tau in [1e-2, 1e-8] {
        let mut chart = panel(format!("L1 error on relaxation-wave, τ = {tau:e}"));
        for coupling in [CouplingName::Lie, CouplingName::Strang, CouplingName::Unsplit] {
            let settings =
                Settings { tau: Some(tau), coupling: Some(coupling), ..Settings::default() };
            chart = chart.with(
                format!("{coupling:?}"),
                Style::Line,
                errors(Problem::RelaxationWave, settings)?,
            );
        }
        panels.push(chart);
    }
    Ok(panels)
}
