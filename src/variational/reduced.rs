//! The reduced scheme of a solver's next step, and its ℵ field.

use super::BlockMatrix;
use super::trace::{Record, Trace};
use crate::error::setup;
use crate::state::{block, matrix_work, product, widen, widen_block};
use crate::steppers::StepperKind;
use crate::steppers::frozen::{Frozen, full_step_weights, weights_from_ratios};
use crate::{Block, Eigenvectors, Error, Precision, Scheme, Solver, State};

/// The units of round-off under which a difference is none.
const ROUND_OFF: f64 = 4.0;
/// Against such a difference, anything this many times as large is not round-off too.
const SIGNIFICANT: f64 = 1e3;

/// Borisov and Mond's reduced scheme in variations: the limiter is frozen, and the terms that
/// vanish on constant data are left out, as is any source.
///
/// With `r = Δt/Δx`, and `α = s[i]/Δv`, `β = s[i+1]/Δv` as diagonal matrices, a half-step is
///
/// ```text
/// δv[i+½] = C δv[i] + D δv[i+1]
/// C = (I + r A[i] + B)/2,   D = (I − r A[i+1] − B)/2
/// B = ϰ(β − α)/4 − (r²/4)(A[i+1]² β − A[i]² α)
/// ```
///
/// COS1 and Lax–Friedrichs have no `r²` term. Between equal values, `α = β = 0`. Where slopes are limited
/// by wave, `α` and `β` are diagonal in their own node's waves. What a short step returns through a face
/// is frozen in the same way, and is a part of the full step. So for a linear flux, the weights give the
/// step itself.
#[derive(Clone, Debug)]
pub struct Reduced<const M: usize> {
    halves: [Vec<[Block<f64, M>; 2]>; 2],
    /// For each face, what a short step returns, over the difference across it.
    returns: Vec<State<f64, M>>,
    periodic: Result<bool, Error>,
}

impl<const M: usize> Reduced<M> {
    /// Of a step of length `dt` from the solver's present states.
    ///
    /// # Errors
    /// If that step would fail, or has no reduced scheme: with a staged stepper or your own, coefficients or
    /// balance, or a slope between equal values, as an unlimited one may be.
    pub fn new<F: Precision>(solver: &Solver<M, F>, dt: f64) -> Result<Self, Error> {
        let (scheme, method) = (solver.scheme(), solver.scheme().method());
        setup(
            method.stepper != StepperKind::Custom
                && method.staging.is_none()
                && !method.limits_levels,
            "the reduced scheme covers neither a staged stepper or one of your own, nor coefficients or balance; use `Solver::jacobian`",
        )?;
        let Trace { centres, faces } = Trace::of_step(solver, dt)?;
        let mut halves = [Vec::new(), Vec::new()];
        for (weights, parents) in halves.iter_mut().zip([&centres, &faces]) {
            for pair in parents.windows(2) {
                push_weights(
                    weights,
                    scheme,
                    [&pair[0].node, &pair[1].node],
                    dt / solver.grid().dx(),
                )?;
            }
        }
        let returns =
            faces.iter().zip(centres.windows(2)).map(|(Record { returned, .. }, cells)| {
                let (left, right) = (widen(&cells[0].node.value), widen(&cells[1].node.value));
                ratios::<F, M>(&widen(returned), &(right - left), &left.abs())
            });
        Ok(Self {
            halves,
            returns: returns.collect::<Result<_, _>>()?,
            periodic: solver.check_for_hidden_ring().map(|()| method.is_periodic()),
        })
    }

    /// `[C, D]` for each face, from the grid's left end to its right.
    pub fn first_half(&self) -> &[[Block<f64, M>; 2]] {
        &self.halves[0]
    }

    /// `[C, D]` for each cell, as made from its two faces.
    pub fn second_half(&self) -> &[[Block<f64, M>; 2]] {
        &self.halves[1]
    }

    /// `[F, G, H]` for each cell: `δv[i] ← F δv[i−1] + G δv[i] + H δv[i+1]` over the full step.
    pub fn full_step(&self) -> Vec<[Block<f64, M>; 3]> {
        let mut weights = Vec::with_capacity(self.halves[1].len());
        for (faces, cell) in self.halves[0].windows(2).zip(&self.halves[1]) {
            weights.push(full_step_weights([&faces[0], &faces[1]], cell));
        }
        for ([f, g, h], returns) in weights.iter_mut().zip(self.returns.windows(2)) {
            for k in 0..M {
                f[(k, k)] += returns[0][k];
                g[(k, k)] -= returns[0][k] + returns[1][k];
                h[(k, k)] += returns[1][k];
            }
        }
        weights
    }

    /// [`full_step`](Self::full_step) as a matrix. An end that is not periodic has zero gradient.
    ///
    /// # Errors
    /// If a weight is not finite, or the band is too large.
    pub fn to_matrix(&self) -> Result<BlockMatrix<M>, Error> {
        let weights = self.full_step();
        let weight = |cell: usize, offset: isize| weights[cell][(offset + 1) as usize];
        let matrix = if self.periodic.clone()? {
            BlockMatrix::periodic(weights.len(), 1, weight)
        } else {
            BlockMatrix::zero_gradient(weights.len(), 1, weight)
        };
        matrix.map(BlockMatrix::into_linearisation)
    }
}

/// Apart, so that its matrices are on the stack only while it runs.
fn push_weights<F: Precision, const M: usize>(
    weights: &mut Vec<[Block<f64, M>; 2]>,
    scheme: &Scheme<M, F>,
    parents: [&Frozen<F, M>; 2],
    r: f64,
) -> Result<(), Error> {
    let (method, jump) = (scheme.method(), widen(&parents[1].value) - widen(&parents[0].value));
    let mut sides = Vec::with_capacity(2);
    for parent in parents {
        push_ratio(&mut sides, scheme, parent, &jump)?;
    }
    let times_ratio = |matrix: &Block<F, M>, side: usize| product(matrix, &sides[side]);
    let [c, d] =
        &weights_from_ratios(parents, times_ratio, F::from_f64(r), method.stepper, method.kappa);
    matrix_work!(M, { weights.push([widen_block(c), widen_block(d)]) });
    Ok(())
}

/// The matrix that takes this jump to a parent's slope.
fn push_ratio<F: Precision, const M: usize>(
    sides: &mut Vec<Block<F, M>>,
    scheme: &Scheme<M, F>,
    parent: &Frozen<F, M>,
    jump: &State<f64, M>,
) -> Result<(), Error> {
    let (slope, size) = (widen(&parent.slope), widen(&parent.value).abs());
    let by_wave = scheme.method().limits_by_wave::<M>();
    let vectors = by_wave.then(|| scheme.kernel().points.eigenvectors(&parent.value));
    let Some(Some(Eigenvectors { right, left, .. })) = &vectors else {
        let ratios = ratios::<F, M>(&slope, jump, &size)?;
        sides.push(block!(|i, j| F::from_f64(if i == j { ratios[i] } else { 0.0 })));
        return Ok(());
    };
    let in_waves = |u: &State<f64, M>, weight: fn(f64) -> f64| {
        State::from_fn(|wave, _| (0..M).map(|k| weight(left[(wave, k)].to_f64()) * u[k]).sum())
    };
    let [slope, jump] = [&slope, jump].map(|u| in_waves(u, std::convert::identity));
    let ratios = ratios::<F, M>(&slope, &jump, &in_waves(&size, f64::abs))?;
    let term = |i, wave, j| right[(i, wave)].to_f64() * ratios[wave] * left[(wave, j)].to_f64();
    sides.push(block!(|i, j| F::from_f64((0..M).map(|wave| term(i, wave, j)).sum())));
    Ok(())
}

/// Each amount over its jump, among values of these sizes.
fn ratios<F: Precision, const M: usize>(
    amounts: &State<f64, M>,
    jumps: &State<f64, M>,
    sizes: &State<f64, M>,
) -> Result<State<f64, M>, Error> {
    let round_off = sizes * (ROUND_OFF * F::EPSILON.to_f64());
    setup(
        (0..M).all(|k| {
            jumps[k].abs() > round_off[k] || amounts[k].abs() <= SIGNIFICANT * round_off[k]
        }),
        "this step has no reduced scheme, since a slope lies between equal values; use `Solver::jacobian`",
    )?;
    Ok(amounts.zip_map(jumps, |amount, jump| if jump == 0.0 { 0.0 } else { amount / jump }))
}

impl<const M: usize, F: Precision> Solver<M, F> {
    /// The ℵ that a step of length `dt` would use, as `(x, ℵ)` from left to right: at the centres
    /// for its first half, and at the faces for its second. It is 0 where the guard flattens a node.
    ///
    /// It is the limiter's. On a system, [`Hybrid`](crate::reconstructions::Hybrid) slopes apply that
    /// limiter only where the data are rough.
    ///
    /// # Errors
    /// If that step would fail, or the reconstruction states no ℵ.
    pub fn aleph_field(&self, dt: f64) -> Result<Vec<(f64, f64)>, Error> {
        let Trace { centres, faces } = Trace::of_step(self, dt)?;
        let points = (0..=2 * self.grid().cells()).map(|point| {
            let parent = if point % 2 == 0 { &faces[point / 2] } else { &centres[point / 2 + 1] };
            Some((self.grid().position(0.5 * point as f64), parent.aleph?))
        });
        let problem = "the reconstruction states no aleph; implement `Reconstruction::aleph`";
        points.collect::<Option<_>>().ok_or(Error::InvalidSetup { problem })
    }
}
