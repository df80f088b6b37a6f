//! Properties of a system or a source, at one state.

use super::Failure;
use super::failure::{applies, ensure, ensure_verdict};
use crate::eigen::{dynamic, radius};
use crate::error::all_finite;
use crate::scheme::Model;
use crate::stability::model::judge_jacobian;
use crate::state::differentiate;
use crate::{Block, Eigenvectors, FluxSystem, Scheme, Source, State, stability};

/// Loose enough for a flux that is differentiated by differences.
pub(super) const TOLERANCE: f64 = 1e-7;

fn claims<const M: usize>(system: &impl FluxSystem<M>, u: &[f64; M]) -> Result<Claims<M>, Failure> {
    all_finite("the state", *u)?;
    Ok(Claims::of(system, &(*u).into()))
}

/// A hand-written [`jacobian`](FluxSystem::jacobian) is the derivative of the flux.
///
/// # Errors
/// If it is not, or the system has none.
pub fn jacobian_agrees<const M: usize>(
    system: &impl FluxSystem<M>,
    u: &[f64; M],
) -> Result<(), Failure> {
    claims(system, u)?.check_jacobian()
}

/// The given [`wave_speed`](FluxSystem::wave_speed) is at least the size of each eigenvalue.
///
/// # Errors
/// If it is less, or the system gives none.
pub fn wave_speed_agrees<const M: usize>(
    system: &impl FluxSystem<M>,
    u: &[f64; M],
) -> Result<(), Failure> {
    claims(system, u)?.check_wave_speed()
}

/// The given [`eigenvectors`](FluxSystem::eigenvectors) have `L·R = I`, and make `L·A·R` diagonal.
///
/// # Errors
/// If they do not, or the system gives none.
pub fn eigenvectors_agree<const M: usize>(
    system: &impl FluxSystem<M>,
    u: &[f64; M],
) -> Result<(), Failure> {
    claims(system, u)?.check_eigenvectors()
}

/// The flux passes [`stability::hyperbolic`].
///
/// # Errors
/// If it does not.
pub fn hyperbolic<const M: usize>(
    system: &impl FluxSystem<M>,
    u: &[f64; M],
) -> Result<(), Failure> {
    claims(system, u)?.check_hyperbolic()
}

/// The source passes [`stability::dissipative`].
///
/// # Errors
/// If it does not.
pub fn dissipative<const M: usize>(
    source: &impl Source<M>,
    u: &[f64; M],
    x: f64,
    t: f64,
) -> Result<(), Failure> {
    ensure_verdict(&stability::dissipative(source, &(*u).into(), x, t)?, "")
}

/// Along a contact's vector `r`, its speed changes at the rate `l·A′(r) r`, which must vanish.
pub(super) fn contacts<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
) -> Result<(), Failure> {
    let vectors =
        scheme.model().given_eigenvectors(u).ok_or(Failure::NotApplicable("no eigenvectors"))?;
    let marks = vectors.contacts.ok_or(Failure::NotApplicable("no wave is marked"))?;
    (0..M).filter(|&wave| marks[wave]).try_for_each(|wave| {
        let (left, right) = (vectors.left.row(wave), vectors.right.column(wave).into_owned());
        let (mut change, mut terms) = (0.0, 0.0);
        for j in 0..M {
            let unit = State::<f64, M>::from_fn(|k, _| (k == j).into()).map(Into::into);
            let bend = differentiate::<f64, f64, M>(|u| scheme.dual_kernel().points.transport(u, &unit), u);
            change += (left * bend * right)[0] * right[j];
            terms += (left.abs() * bend.abs() * right.abs())[0] * right[j].abs();
        }
        // A flux that is differentiated by differences has half as many digits in a second derivative.
        ensure(change.abs() <= TOLERANCE.sqrt() * terms, || {
            format!("wave {wave} is marked as a contact, but its speed changes by {change:.3e} along its vector")
        })
    })
}

/// What a system's overrides say of a state, beside what its flux says.
pub(super) struct Claims<const M: usize> {
    true_jacobian: Block<f64, M>,
    /// The same, unless the system has coefficients or a product.
    wave_matrix: Block<f64, M>,
    jacobian: Option<Block<f64, M>>,
    wave_speed: Option<f64>,
    eigenvectors: Option<Eigenvectors<f64, M>>,
}

impl<const M: usize> Claims<M> {
    pub(super) fn of(system: &dyn Model<f64, M>, u: &State<f64, M>) -> Self {
        let true_jacobian = differentiate::<f64, f64, M>(|u| system.dual_flux(u), u);
        Self {
            true_jacobian,
            wave_matrix: if system.is_plain() { true_jacobian } else { system.jacobian(u) },
            jacobian: system.given_jacobian(u),
            wave_speed: system.given_wave_speed(u),
            eigenvectors: system.given_eigenvectors(u),
        }
    }

    pub(super) fn check_jacobian(&self) -> Result<(), Failure> {
        let given = self.jacobian.ok_or(Failure::NotApplicable("no hand-written Jacobian"))?;
        let truth = self.true_jacobian;
        each_entry(&truth, |i, j| {
            let tolerance = TOLERANCE * (truth[(i, j)].abs() + TOLERANCE * truth.amax());
            ensure((given[(i, j)] - truth[(i, j)]).abs() <= tolerance, || {
                format!(
                    "entry ({i}, {j}) of the Jacobian is {}, but the flux gives {}",
                    given[(i, j)],
                    truth[(i, j)]
                )
            })
        })
    }

    pub(super) fn check_wave_speed(&self) -> Result<(), Failure> {
        let given = self.wave_speed.ok_or(Failure::NotApplicable("no hand-written wave speed"))?;
        let fastest = radius(&dynamic(&self.wave_matrix))?;
        ensure(given.abs() >= fastest * (1.0 - 10.0 * TOLERANCE), || {
            format!("the wave speed is {given}, but the flux has a wave of speed {fastest}")
        })
    }

    pub(super) fn check_eigenvectors(&self) -> Result<(), Failure> {
        let Eigenvectors { right, left, .. } =
            self.eigenvectors.ok_or(Failure::NotApplicable("no eigenvectors"))?;
        applies(self.check_hyperbolic().is_ok(), "the state has no full set of eigenvectors")?;
        let a = self.wave_matrix;
        let (identity, identity_size) = (left * right, left.abs() * right.abs());
        let (speeds, speeds_size) = (left * a * right, left.abs() * a.abs() * right.abs());
        each_entry(&a, |i, j| {
            let wanted = f64::from(i == j);
            ensure(
                (identity[(i, j)] - wanted).abs() <= TOLERANCE * (1.0 + identity_size[(i, j)]),
                || {
                    format!(
                        "left vector {i} times right vector {j} is {}, not {wanted}",
                        identity[(i, j)]
                    )
                },
            )?;
            ensure(i == j || speeds[(i, j)].abs() <= TOLERANCE * speeds_size.max(), || {
                format!("entry ({i}, {j}) of L·A·R is {}, not 0", speeds[(i, j)])
            })
        })
    }

    pub(super) fn check_hyperbolic(&self) -> Result<(), Failure> {
        ensure_verdict(&judge_jacobian(&self.wave_matrix)?, "")
    }
}

pub(super) fn each_entry<const M: usize>(
    jacobian: &Block<f64, M>,
    check: impl Fn(usize, usize) -> Result<(), Failure>,
) -> Result<(), Failure> {
    all_finite("the flux's Jacobian", jacobian.iter().copied())?;
    (0..M * M).try_for_each(|entry| check(entry / M, entry % M))
}
