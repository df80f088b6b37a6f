//! One stiff step of a random reaction network ends where an accurate integration does.
//!
//! `cargo test --release --test networks` tries over 20,000, and a debug build a few.

mod columns;
mod growth;
mod network;
mod reference;

use monoflux::Error;
use monoflux::prelude::*;
use monoflux::systems::Linear;
use network::{Case, SPECIES};
use rayon::prelude::*;

const CASES: u64 = if cfg!(debug_assertions) { 150 } else { 25_000 };
/// Seeds on which a step strays past zero, runs away into round-off, or takes a bend for round-off, unless it takes care.
const TREACHEROUS: [u64; 4] = [5660, 11_658, 12_085, 23_715];
/// No start is a tenth as far past the edge.
const FAR_NEGATIVE: f64 = 0.01;

/// A step of 1 by backward Euler, and by the default coupling.
fn stepped<const M: usize>(case: &Case) -> Result<[Vec<f64>; 2], Error> {
    let builder = Scheme::builder(Linear::new([[0.0; M]; M])?).source(case.network.clone());
    let step = |scheme: Scheme<M>| {
        let start: [f64; M] = std::array::from_fn(|k| case.start[k]);
        let mut solver = Solver::from_values(&scheme, Grid::new(0.0, 1.0, 3)?, 0.0, [start; 3])?;
        solver.step(1.0)?;
        Ok::<_, Error>(solver.states().take(1).flat_map(Into::<[f64; M]>::into).collect())
    };
    Ok([step(builder.clone().coupling(Lie(BackwardEuler)).build()?)?, step(builder.build()?)?])
}

fn is_far_negative(amounts: &[f64; SPECIES]) -> bool {
    amounts.iter().any(|&amount| amount < -FAR_NEGATIVE)
}

/// `None` if the network's own flow runs away, as a negative catalyst's does.
fn flaw(seed: u64) -> Option<Option<String>> {
    let case = Case::draw(seed);
    let root = reference::root(&case, 1.0)?;
    // One step cannot resolve a mode that is about as fast as itself. It mixes the states of these times.
    let [least, most] = reference::range(&case, [0.005, 100.0])?;
    if is_far_negative(&least) {
        return None;
    }
    let result = if case.species == 2 { stepped::<2>(&case) } else { stepped::<SPECIES>(&case) };
    let [by_euler, by_default] = match result {
        Ok(results) => results,
        // The flow may also go far negative before those times, and come back.
        Err(_) if is_far_negative(&reference::range(&case, [1e-20, 0.005])?[0]) => return None,
        Err(error) => return Some(Some(format!("seed {seed}: {error}"))),
    };
    let size = root.iter().chain(&case.start).fold(0.0, |size, amount| amount.abs().max(size));
    // Nor does it divide its amounts between fast reactions as they would.
    let halves =
        reference::root(&Case { start: reference::root(&case, 0.5)?, ..case.clone() }, 0.5)?;
    let is_right = |k: usize| {
        (by_euler[k] - root[k]).abs() <= 1e-3 * root[k].abs() + 1e-9 * size
            && (least[k].min(halves[k]).min(root[k]) - 0.02 * size
                ..=most[k].max(halves[k]).max(root[k]) + 0.02 * size)
                .contains(&by_default[k])
    };
    Some((!(0..case.species).all(is_right)).then(|| {
        format!(
            "seed {seed}: {by_euler:?} for {root:?}, and {by_default:?} for {least:?} to {most:?}"
        )
    }))
}

#[test]
fn a_stiff_step_ends_at_the_root_that_the_flow_leads_to() {
    let tried: Vec<_> = (0..CASES).into_par_iter().chain(TREACHEROUS).filter_map(flaw).collect();
    let flaws: Vec<_> = tried.iter().flatten().collect();
    println!("{} networks, {} wrong", tried.len(), flaws.len());
    assert!(flaws.is_empty(), "{flaws:#?}");
    assert!(tried.len() as u64 > CASES * 4 / 5);
}
