//! Properties of a scheme on given data, and of a system or source at a given state.
//!
//! A scheme's property takes one automatic step, on cells of width 1. It sets its own boundaries,
//! and leaves out the source unless it says otherwise. It returns a [`Failure`] if the property is
//! broken or does not apply, or if the data are refused.

#![allow(clippy::missing_errors_doc, reason = "the module's docs say it once")]

use super::Failure;
use super::failure::{applies, ensure, ensure_verdict};
pub use super::model::{
    dissipative, eigenvectors_agree, hyperbolic, jacobian_agrees, wave_speed_agrees,
};
use crate::boundaries::{Outflow, Periodic};
use crate::cubic::limit;
use crate::norms::linf;
use crate::stability::{self, Verdict};
use crate::state::unlike_components;
use crate::variational::Derivative;
use crate::variational::trace::Trace;
use crate::{Error, Grid, IntoState, Scheme, Solver, State};

const ROUND_OFF: f64 = 1e-12;

pub(super) type States<const M: usize> = Vec<State<f64, M>>;

/// One step, with what came before it.
pub(super) struct Trial<const M: usize> {
    start: Solver<M>,
    pub end: Solver<M>,
    pub dt: f64,
    before: States<M>,
    pub after: States<M>,
}

/// The largest number in either list. One component's round-off reaches the others.
fn size<const M: usize>(first: &[State<f64, M>], second: &[State<f64, M>]) -> f64 {
    linf(first.iter().chain(second).flatten().copied())
}

pub(super) fn expect<const M: usize>(
    found: &[State<f64, M>],
    expected: &[State<f64, M>],
    context: &str,
) -> Result<(), Failure> {
    let tolerance = ROUND_OFF * size(found, expected);
    found.iter().flatten().zip(expected.iter().flatten()).enumerate().try_for_each(
        |(index, (found, expected))| {
            ensure((found - expected).abs() <= tolerance, || {
                format!(
                    "{context}, node {} component {} is {found}, not {expected}",
                    index / M,
                    index % M
                )
            })
        },
    )
}

pub(super) fn expect_conserved<const M: usize>(
    before: &[State<f64, M>],
    after: &[State<f64, M>],
) -> Result<(), Failure> {
    let change =
        after.iter().zip(before).map(|(after, before)| after - before).sum::<State<f64, M>>();
    let k = change.iamax();
    ensure(
        change[k].abs() <= ROUND_OFF * size(before, after) * (before.len() as f64).sqrt(),
        || format!("the sum of component {k} changes by {:.2e}", change[k]),
    )
}

pub(super) fn start<const M: usize, U: IntoState<M> + Copy>(
    scheme: &Scheme<M>,
    data: &[U],
) -> Result<Solver<M>, Error> {
    Solver::from_values(
        scheme,
        Grid::new(0.0, data.len().max(1) as f64, data.len())?,
        0.0,
        data.iter().copied(),
    )
}

impl<const M: usize> Trial<M> {
    pub fn new(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<Self, Error> {
        let start = start(scheme, data)?;
        let mut solver = start.clone();
        let dt = if solver.stable_step()?.is_finite() {
            solver.advance()?
        } else {
            solver.step(1.0).map(|()| 1.0)?
        };
        Ok(Self {
            dt,
            before: start.states().collect(),
            after: solver.states().collect(),
            start,
            end: solver,
        })
    }

    fn on_ring(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<Self, Error> {
        Self::new(&scheme.without_source().with_boundary(Periodic), data)
    }

    pub fn on_line(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<Self, Error> {
        Self::new(&scheme.without_source().with_boundary(Outflow), data)
    }

    /// The same step from other data.
    fn repeat(&self, data: &[State<f64, M>]) -> Result<States<M>, Error> {
        self.step_of(self.start.scheme(), data)
    }

    /// The same step by another scheme.
    pub fn repeat_with(&self, scheme: &Scheme<M>) -> Result<States<M>, Error> {
        self.step_of(scheme, &self.before)
    }

    fn step_of(&self, scheme: &Scheme<M>, data: &[State<f64, M>]) -> Result<States<M>, Error> {
        let mut solver = start(scheme, data)?;
        solver.step(self.dt)?;
        Ok(solver.states().collect())
    }

    pub fn size(&self) -> f64 {
        size(&self.before, &self.after)
    }

    /// Both the faces and the result must pass.
    fn judge(
        &self,
        check: impl Fn(&[State<f64, M>], &[State<f64, M>]) -> Result<Verdict, Error>,
    ) -> Result<(), Failure> {
        ensure_verdict(&check(&self.before, &self.after)?, " after a full step")?;
        let faces: States<M> = Trace::of_step(&self.start, self.dt)?
            .faces
            .iter()
            .map(|face| face.node.value)
            .collect();
        ensure_verdict(&check(&self.before, &faces)?, " after a half-step")
    }
}

/// On a ring, each component's sum is kept, unless a product changes it.
pub fn conservation<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let trial = Trial::on_ring(scheme, data)?;
    let [between, pushes] = [
        trial
            .before
            .windows(2)
            .map(|pair| scheme.kernel().points.product_between(&pair[0], &pair[1]).abs())
            .sum(),
        trial
            .before
            .iter()
            .filter_map(|u| scheme.model().given_product(u, &unlike_components()))
            .map(|push| push.abs())
            .sum::<State<f64, M>>(),
    ];
    let is_kept = |k: usize| between[k] + pushes[k] == 0.0;
    applies(
        (0..scheme.method().unknowns).any(is_kept),
        "a non-conservative product changes every component",
    )?;
    let after = trial.after.iter().zip(&trial.before);
    let kept = after.map(|(after, before)| {
        State::from_fn(|k, _| if is_kept(k) { after[k] } else { before[k] })
    });
    expect_conserved(&trial.before, &kept.collect::<States<M>>())
}

/// Each of the data's states, made constant, is kept.
pub fn constant_states<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    data.iter().try_for_each(|&u| {
        let trial = Trial::on_ring(scheme, &[u; 3])?;
        expect(&trial.after, &trial.before, "from constant data")
    })
}

/// Turning the data round a ring by one node turns the result likewise.
pub fn shift_symmetry<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let trial = Trial::on_ring(scheme, data)?;
    let shifted = |states: &States<M>| [&states[1..], &states[..1]].concat();
    expect(&trial.repeat(&shifted(&trial.before))?, &shifted(&trial.after), "after a shift")
}

/// Mirroring the data mirrors the result. It needs the system's [`reflect`](crate::FluxSystem::reflect).
pub fn mirror_symmetry<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let trial = Trial::on_ring(scheme, data)?;
    let mirrored = |states: &States<M>| {
        states
            .iter()
            .rev()
            .map(|u| scheme.model().mirror_image(u))
            .collect::<Option<States<M>>>()
            .ok_or(Failure::NotApplicable("the system has no `reflect`"))
    };
    expect(&trial.repeat(&mirrored(&trial.before)?)?, &mirrored(&trial.after)?, "in a mirror")
}

/// Each half-step passes [`stability::maximum_principle`].
pub fn maximum_principle<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    Trial::on_line(scheme, data)?.judge(stability::maximum_principle)
}

/// Each half-step passes [`stability::tvd`].
pub fn tvd<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    Trial::on_line(scheme, data)?.judge(stability::tvd)
}

/// Each half-step passes [`stability::g_monotone`].
pub fn g_monotone<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    Trial::on_line(scheme, data)?.judge(stability::g_monotone)
}

/// Each half-step passes [`stability::go_monotone`].
pub fn go_monotone<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    Trial::on_line(scheme, data)?.judge(stability::go_monotone)
}

/// Each half-step passes [`stability::s_monotone`].
pub fn s_monotone<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    Trial::on_line(scheme, data)?.judge(stability::s_monotone)
}

/// Each slope lies between 0 and `4ℵ` times either difference, for the ℵ that the reconstruction
/// [states](crate::Reconstruction::aleph) and the stability report relies on.
pub fn aleph_agrees<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let method = scheme.method();
    let aleph = method.aleph.ok_or(Failure::NotApplicable("the reconstruction states no ℵ"))?;
    applies(method.staging.is_none(), "a staged stepper replaces the slopes")?;
    applies(!method.limits_by_wave::<M>(), "slopes are limited by wave")?;
    let trial = Trial::on_line(scheme, data)?;
    Trace::of_step(&trial.start, trial.dt)?.centres.windows(3).enumerate().try_for_each(|(node, parents)| {
        let ([left, here, right], slope) = ([0, 1, 2].map(|i| parents[i].node.value), parents[1].node.slope);
        (0..M).try_for_each(|k| {
            let allowed = limit(slope[k], here[k] - left[k], right[k] - here[k], aleph);
            ensure((slope[k] - allowed).abs() <= ROUND_OFF * trial.size(), || {
                format!("the slope is {} at node {node} in component {k}, but ℵ = {aleph} allows {allowed}", slope[k])
            })
        })
    })
}

/// The step's Jacobian passes [`stability::h_monotone`].
pub fn h_monotone<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let trial = Trial::on_line(scheme, data)?;
    ensure_verdict(&stability::h_monotone(&trial.start.jacobian(trial.dt)?), "")
}

/// A step with the source ends in admissible states. The guard counts as a part of the scheme.
pub fn admissibility<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let scheme = scheme.with_boundary(Outflow);
    start(&scheme, data)?;
    Trial::new(&scheme, data).map(drop).map_err(|error| Failure::Violated(error.to_string()))
}

/// The derivative of a step with the source matches central differences, to 1e-6.
///
/// The data are first moved by about 0.1% of their size, off the limiter's kinks. A difference that
/// still straddles a kink is left out.
pub fn jacobian_matches_differences<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let scheme = scheme.with_boundary(Periodic);
    start(&scheme, data)?;
    let sizes: [f64; M] = std::array::from_fn(|k| linf(data.iter().map(|u| u[k])));
    let largest = if linf(sizes) > 0.0 { linf(sizes) } else { 1.0 };
    let sizes = sizes.map(|size| size.max(1e-3 * largest));
    let irregular = |seed: f64| -> States<M> {
        (0..data.len())
            .map(|node| {
                State::from_fn(|k, _| sizes[k] * (((node * M + k) as f64 + seed).powi(2)).sin())
            })
            .collect()
    };
    let moved = |from: &[State<f64, M>], along: &States<M>, by: f64| {
        from.iter().zip(along).map(|(u, d)| u + d * by).collect::<States<M>>()
    };

    let given: States<M> = data.iter().map(|&u| u.into()).collect();
    let nearby = [1e-3, -1e-3]
        .into_iter()
        .map(|by| moved(&given, &irregular(1.3), by))
        .find(|states| start(&scheme, states).is_ok());
    let nearby =
        nearby.ok_or(Failure::NotApplicable("the data are at the edge of the admissible set"))?;
    let mut trial = Trial::new(&scheme, &nearby.iter().map(|&u| u.into()).collect::<Vec<_>>())?;
    trial.dt *= 0.9;

    let direction = irregular(2.7);
    let exact = Derivative::of_step(&trial.start, trial.dt)?
        .apply(&direction.iter().flatten().copied().collect::<Vec<_>>())?;
    let tolerance = 1e-6 * trial.size().max(linf(exact.iter().copied()));
    let compare = |step: f64| {
        let [behind, here, ahead] =
            [-step, 0.0, step].map(|by| trial.repeat(&moved(&nearby, &direction, by)));
        let (behind, here, ahead) = (behind?, here?, ahead?);
        exact.iter().enumerate().try_for_each(|(index, exact)| {
            let [behind, here, ahead] = [&behind, &here, &ahead].map(|states| states[index / M][index % M]);
            let (difference, bend) = ((ahead - behind) / (2.0 * step), ((ahead - here) - (here - behind)).abs() / step);
            ensure((exact - difference).abs() <= tolerance + bend, || {
                format!("at node {} component {} the derivative is {exact}, but differences give {difference}", index / M, index % M)
            })
        })
    };
    // Two kinks within one difference can cancel in its bend.
    compare(1e-6).or_else(|failure| compare(2e-8).map_err(|_| failure))
}
