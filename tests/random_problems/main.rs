//! The suite of random problems: every built-in system, held to the audit's laws over whole runs.
//!
//! ```sh
//! cargo test --release --features testing --test random_problems [-- FAMILY [ROW SEED]]
//! ```
//!
//! A family's name tries that one alone, and so do `faults`, `audits`, `floods` and `tracers`. With a row and a seed, it prints that problem.

mod audits;
mod faults;
mod shared;
mod stiff;

use std::collections::BTreeMap;
use std::process::ExitCode;

use monoflux::systems::*;
use monoflux::testing::Property::{self, *};
use monoflux::{Error, cartesian};
use rayon::prelude::*;
use shared::bare::Bare;
use shared::ends::{self, between_ends, between_sides};
use shared::family::{Family, in_field, masked, on_line};
use shared::states::{self, Draw, GAMMA, GRAVITY, plain};

/// Each row, with the share of a family's problems that it is tried on.
const ROWS: [(Property, u64); 6] = [
    (SecondLaw, 1),
    (BoundedVariations, 16),
    (Conservation, 16),
    (MirrorSymmetry, 32),
    (AxisSymmetry, 32),
    (Transpose, 16),
];

const TRACED: u64 = 4000;
const FLOODS: u64 = 6000;
/// The floods from this one on drain through an outlet.
const FIRST_DRAINED: u64 = 5000;

/// Its name, its number of problems, and itself.
type Entry = (String, u64, Box<dyn Family>);

fn families() -> Result<Vec<Entry>, Error> {
    let mut all: Vec<Entry> = Vec::new();
    // Computed eigenvectors are slow for many components, so those families have fewer problems.
    macro_rules! both {
        ($name:literal, $cases:expr, $kind:expr, $system:expr, $states:expr) => {
            let ([given, bare], system) = ($cases, $system);
            all.push(($name.into(), given, $kind(system, $states)));
            all.push((format!("bare-{}", $name), bare, $kind(Bare(system), $states)));
        };
    }
    let numbers = Draw::numbers;
    let (air, duct, plasma) = (Euler::new(GAMMA)?, Duct::new(GAMMA)?, IdealMhd::new(GAMMA, 200.0)?);
    let sound = Linear::new([[0.0, 2e9], [1e-3, 0.0]])?.with_odd_components([false, true])?;
    let (water, river, basin) =
        (ShallowWater::new(GRAVITY)?, River::new(GRAVITY)?, cartesian::River::new(GRAVITY)?);
    let saturation = |draw: Draw| [0.5 + 0.5 * draw.signed[0]].into();
    let particles = |Draw { factors: [right, still, left], .. }| {
        [right + 2.0 * still + left, right - left, right + left].into()
    };
    both!("advection", [400, 400], on_line, Advection::new(-3.0)?, plain(numbers));
    both!("burgers", [600, 400], on_line, Burgers, plain(numbers));
    both!("buckley-leverett", [400, 200], on_line, BuckleyLeverett::new(0.5)?, plain(saturation));
    both!("sound", [1000, 600], on_line, sound, plain(Draw::numbers));
    both!("jin-xin", [400, 400], on_line, JinXin::new(Burgers, 2.0, 1.0)?, plain(Draw::numbers));
    both!("pember", [400, 400], on_line, Pember::new(1.0, 1.0)?, plain(Draw::numbers));
    both!("broadwell", [400, 400], on_line, Broadwell::new(1.0)?, plain(particles));
    both!("water", [1500, 1000], on_line, water, states::shallow_water());
    both!("gas", [4000, 2000], on_line, air, states::gas(air));
    both!("plasma", [400, 30], on_line, plasma, states::plasma(plasma));
    both!("river", [1000, 400], on_line, river, states::river());
    both!("duct", [600, 100], on_line, duct, states::duct(duct));
    both!("layers", [600, 100], on_line, LayeredAcoustics, states::layers());
    // They give no entropy, so only the other rows' shares are tried.
    for (name, first, density) in [
        ("helium-air", Gas::ideal(5.0 / 3.0)?, 0.17),
        ("water-air", Gas::stiffened(4.4, 6e8)?, 1e3),
    ] {
        let gases = TwoGases::new(first, Gas::ideal(GAMMA)?);
        all.push((name.into(), 3200, on_line(gases, states::two_gases(gases, density))));
    }
    all.extend(stiff::families()?.map(|(name, family)| (name.into(), 600, family)));

    let (plane, solid) = (cartesian::Euler::<2>::new(GAMMA)?, cartesian::Euler::<3>::new(GAMMA)?);
    let (wind, gale) =
        (cartesian::Advection::new([1.0, -2.0])?, cartesian::Advection::new([1.0, -2.0, 0.5])?);
    both!("advection-2d", [300, 100], in_field, wind, plain(numbers));
    both!("advection-3d", [100, 50], in_field, gale, plain(numbers));
    both!("gas-2d", [1200, 16], in_field, plane, states::plane_gas(plane));
    both!("river-2d", [300, 10], in_field, basin, states::plane_river());
    both!(
        "ends-water",
        [600, 200],
        between_ends,
        water,
        (states::shallow_water(), ends::water::<2, 1>())
    );
    both!("ends-river", [600, 100], between_ends, river, (states::river(), ends::water::<3, 1>()));
    both!("ends-gas", [600, 200], between_ends, air, (states::gas(air), ends::gas::<3, 1>()));
    both!(
        "ends-gas-2d",
        [120, 8],
        between_sides,
        plane,
        (states::plane_gas(plane), ends::gas::<4, 2>())
    );
    both!(
        "ends-river-2d",
        [120, 8],
        between_sides,
        basin,
        (states::plane_river(), ends::water::<4, 2>())
    );
    all.push((
        "ends-gas-3d".into(),
        60,
        between_sides(solid, (states::solid_gas(solid), ends::gas::<5, 3>())),
    ));
    all.push(("artery".into(), 600, on_line(shared::artery::ARTERY, states::artery())));
    all.push(("gas-rz".into(), 600, shared::revolved::gas()));
    let among_solids = [
        ("gas-rz", 200, shared::revolved::gas()),
        ("gas", 1500, on_line(air, states::gas(air))),
        ("bare-gas", 500, on_line(Bare(air), states::gas(air))),
        ("river", 500, on_line(river, states::river())),
        ("gas-2d", 600, in_field(plane, states::plane_gas(plane))),
        ("river-2d", 200, in_field(basin, states::plane_river())),
        ("gas-3d", 40, in_field(solid, states::solid_gas(solid))),
        ("ends-gas", 600, between_ends(air, (states::gas(air), ends::gas::<3, 1>()))),
        ("ends-river", 600, between_ends(river, (states::river(), ends::water::<3, 1>()))),
        ("ends-gas-2d", 120, between_sides(plane, (states::plane_gas(plane), ends::gas::<4, 2>()))),
    ];
    all.extend(
        among_solids.map(|(name, cases, family)| (format!("solid-{name}"), cases, masked(family))),
    );
    both!("gas-3d", [100, 8], in_field, solid, states::solid_gas(solid));
    // That last one takes a hundredth of a second for each step.
    all.last_mut().into_iter().for_each(|(_, _, family)| family.set_steps(64));
    Ok(all)
}

/// Prints what it finds, and says whether docs/limits.md owns to all of it.
fn try_row(name: &str, family: &dyn Family, row: Property, cases: u64) -> bool {
    let trials: Vec<_> = (0..cases).into_par_iter().map(|seed| family.trial(row, seed)).collect();
    let tried = trials.iter().filter(|trial| !matches!(trial, Ok(false))).count();
    let mut breaches = BTreeMap::<_, Vec<_>>::new();
    for (seed, breach) in
        trials.into_iter().enumerate().filter_map(|(seed, trial)| Some((seed, trial.err()?)))
    {
        breaches.entry(breach.known).or_default().push((seed, breach.reason));
    }
    if tried > 0 {
        println!("{name}: {row:?} on {tried} problems");
    }
    for (known, found) in &breaches {
        let kind = known.map_or("NEW".into(), |known| format!("{known:?}"));
        found.iter().for_each(|(seed, reason)| println!("  {kind}, seed {seed}: {reason}"));
    }
    !breaches.contains_key(&None)
}

/// The same for floods on random terrain.
fn try_floods() -> bool {
    let breach = |seed| Some((seed, shared::floods::breach(seed, 1000, seed >= FIRST_DRAINED)?));
    let breaches: Vec<_> = (0..FLOODS).into_par_iter().filter_map(breach).collect();
    println!("floods: every law on {FLOODS} problems");
    for (seed, breach) in &breaches {
        println!(
            "  {}, seed {seed}: {}",
            if breach.is_known { "Terrain" } else { "NEW" },
            breach.reason
        );
    }
    breaches.iter().all(|(_, breach)| breach.is_known)
}

/// And for tracers, of which docs/limits.md owns to none.
fn try_tracers() -> bool {
    let breach = |seed| Some((seed, shared::tracers::breach(seed, 400)?));
    let breaches: Vec<_> = (0..TRACED).into_par_iter().filter_map(breach).collect();
    println!("tracers: every law on {TRACED} problems");
    breaches.iter().for_each(|(seed, reason)| println!("  NEW, seed {seed}: {reason}"));
    breaches.is_empty()
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    if cfg!(debug_assertions) {
        return Err("the whole suite takes too long without --release".into());
    }
    let words: Vec<String> = std::env::args().skip(1).collect();
    let mut families = families()?;
    families.retain(|(name, ..)| words.first().is_none_or(|wanted| wanted == name));
    let is_wanted = |part: &str| words.first().is_none_or(|wanted| wanted == part);
    let mut passed = !is_wanted("faults") || faults::are_caught()?;
    passed &= !is_wanted("audits") || audits::all_pass()?;
    passed &= !is_wanted("floods") || try_floods();
    passed &= !is_wanted("tracers") || try_tracers();
    if let ([_, row, seed], [(_, _, family)]) = (&words[..], &families[..]) {
        let row =
            ROWS.iter().find(|(known, _)| format!("{known:?}") == *row).ok_or("no such row")?;
        if let Err(breach) = family.trial(row.0, seed.parse()?) {
            println!("{}\n{}", breach.case, breach.reason);
        }
        return Ok(ExitCode::SUCCESS);
    }
    if families.is_empty() && !["faults", "audits", "floods", "tracers"].into_iter().any(is_wanted)
    {
        return Err(format!("no family is named {}", words[0]).into());
    }
    for (name, cases, family) in &families {
        for (row, one_in) in ROWS {
            passed &= try_row(name, &**family, row, cases.div_ceil(one_in));
        }
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
