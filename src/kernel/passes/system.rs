//! Passes that call the flux system alone.

use std::ops::Range;
use std::sync::Arc;

use crate::cubic::minmod;
use crate::kernel::field::{Field, Row, checked, load, store, vectorised};
use crate::state::{array_from_fn, state, values};
use crate::{Block, Eigenvectors, FluxSystem, FluxSystemExt, Precision, Real, State};

pub(crate) trait SystemPass<T, F, const M: usize>: Send + Sync {
    /// Each node's wave speed, or infinity where the state is not finite and admissible.
    fn inspect(&self, v: &Field<T, M>, nodes: Range<usize>, speeds: &mut Row<F>);

    /// The speed between each node and the next. `false` if the system has no need of it.
    fn probe_between(&self, v: &Field<T, M>, nodes: Range<usize>, speeds: &mut Row<F>) -> bool;

    /// Makes a child's speed infinite if it passes the ceilings of both parents. The first child
    /// belongs to the first of the `left` parents.
    fn mark_runaways(&self, parents: &Field<T, M>, left: Range<usize>, children: &mut [F]);

    /// For a scalar law, marks with 1 each node where the data are monotone and `f′` is not. With
    /// `false` there is none, and the marks are not written.
    fn mark_inflections(&self, v: &Field<T, M>, nodes: Range<usize>, marks: &mut Row<F>) -> bool;

    /// `f(v)`.
    fn fluxes(&self, v: &Field<T, M>, nodes: Range<usize>, out: &mut Field<T, M>);

    /// `A s`.
    fn drift(&self, v: &Field<T, M>, s: &Field<T, M>, nodes: Range<usize>, out: &mut Field<T, M>);

    fn admissible(&self, u: &State<T, M>) -> bool;

    fn jacobian(&self, u: &State<F, M>) -> Block<F, M>;

    fn eigenvectors(&self, u: &State<F, M>) -> Option<Eigenvectors<F, M>>;

    #[cfg(feature = "testing")]
    fn claims(&self, u: &State<F, M>) -> crate::traits::flux::Claims<F, M>;

    /// The mirror image, or NaN if the system has none.
    fn reflect(&self, u: &State<T, M>) -> State<T, M>;
}

pub(crate) struct Physics<S>(pub Arc<S>);

impl<S, T, F, const M: usize> SystemPass<T, F, M> for Physics<S>
where
    S: FluxSystem<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn inspect(&self, v: &Field<T, M>, nodes: Range<usize>, speeds: &mut Row<F>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                let u = values(&load(v, i));
                let speed = system.max_speed(&u);
                let mut sum = speed;
                for k in 0..M {
                    sum += u[k];
                }
                speeds[i] =
                    if system.admissible(&u) & sum.is_finite() { speed } else { F::INFINITY };
            }
        });
    }

    fn probe_between(&self, v: &Field<T, M>, nodes: Range<usize>, speeds: &mut Row<F>) -> bool {
        let system = &*self.0;
        if nodes.is_empty() || M > 1 && system.wave_speed(&values(&load(v, nodes.start))).is_some()
        {
            return false;
        }
        vectorised!({
            for i in checked(nodes) {
                let (left, right) = (values(&load(v, i)), values(&load(v, i + 1)));
                let mut speed =
                    system.max_speed(&state!(|k| (left[k] + right[k]) * F::from_f64(0.5)));
                if M == 1 {
                    speed =
                        secant(left[0], right[0], system.flux(&left)[0], system.flux(&right)[0])
                            .greater(speed);
                }
                speeds[i] = if speed.is_finite() { speed } else { F::zero() };
            }
        });
        true
    }

    fn mark_runaways(&self, parents: &Field<T, M>, left: Range<usize>, children: &mut [F]) {
        let system = &*self.0;
        if system.speed_ceiling(&values(&load(parents, left.start))).is_none() {
            return;
        }
        vectorised!({
            for (i, speed) in checked(left).zip(children) {
                let (left, right) = (values(&load(parents, i)), values(&load(parents, i + 1)));
                if let (Some(left), Some(right)) =
                    (system.speed_ceiling(&left), system.speed_ceiling(&right))
                {
                    *speed = if *speed > left.greater(right) { F::INFINITY } else { *speed };
                }
            }
        });
    }

    fn mark_inflections(&self, v: &Field<T, M>, nodes: Range<usize>, marks: &mut Row<F>) -> bool {
        let system = &*self.0;
        // For a flux that is plainly convex, the compiler drops this loop.
        let suspected = M == 1 && {
            let gaps = nodes.start - 1..nodes.end;
            vectorised!({
                let (mut convex, mut concave) = (false, false);
                for i in checked(gaps) {
                    let ((left, a), (right, b)) =
                        (value_and_speed(system, v, i), value_and_speed(system, v, i + 1));
                    convex |= (left < right) & (a < b) | (left > right) & (a > b);
                    concave |= (left < right) & (a > b) | (left > right) & (a < b);
                }
                convex & concave
            })
        };
        if suspected {
            vectorised!({
                for i in checked(nodes) {
                    let [(left, a), (here, b), (right, c)] = array_from_fn(
                        #[inline(always)]
                        |j| value_and_speed(system, v, i + j - 1),
                    );
                    // A linear flux that is differentiated by differences turns only by round-off.
                    let turns = minmod(b - a, b - c).abs() > b.abs() * F::EPSILON.sqrt();
                    let monotone = minmod(here - left, right - here) != F::zero();
                    marks[i] = if turns & monotone { F::one() } else { F::zero() };
                }
            });
        }
        suspected
    }

    fn fluxes(&self, v: &Field<T, M>, nodes: Range<usize>, out: &mut Field<T, M>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                store(out, i, &system.flux(&load(v, i)));
            }
        });
    }

    fn drift(&self, v: &Field<T, M>, s: &Field<T, M>, nodes: Range<usize>, out: &mut Field<T, M>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                store(out, i, &system.derivative(&load(v, i), &load(s, i)));
            }
        });
    }

    fn admissible(&self, u: &State<T, M>) -> bool {
        self.0.admissible(&values(u))
    }

    fn jacobian(&self, u: &State<F, M>) -> Block<F, M> {
        self.0.jacobian_matrix(u)
    }

    fn eigenvectors(&self, u: &State<F, M>) -> Option<Eigenvectors<F, M>> {
        self.0.eigenvectors(u)
    }

    #[cfg(feature = "testing")]
    fn claims(&self, u: &State<F, M>) -> crate::traits::flux::Claims<F, M> {
        crate::traits::flux::Claims::of(&*self.0, u)
    }

    fn reflect(&self, u: &State<T, M>) -> State<T, M> {
        self.0.reflect(u).unwrap_or_else(|| state!(|_| T::from_f64(f64::NAN)))
    }
}

/// `u` and `f′(u)` of a scalar law.
#[inline(always)]
fn value_and_speed<F: Precision, T: Real<F>, const M: usize>(
    system: &impl FluxSystem<M, F>,
    v: &Field<T, M>,
    node: usize,
) -> (F, F) {
    let u = values(&load(v, node));
    (u[0], system.jacobian_matrix(&u)[(0, 0)])
}

/// The speed of a jump, less its round-off. A step that respects it keeps the Lax–Friedrichs value
/// between its parents, whatever the flux does between them.
#[inline(always)]
fn secant<F: Precision>(left: F, right: F, left_flux: F, right_flux: F) -> F {
    let round_off =
        (left_flux.abs() + right_flux.abs()) * F::EPSILON * F::from_f64(4.0) + F::MIN_POSITIVE;
    let jump = (right - left).abs();
    let speed = ((right_flux - left_flux).abs() - round_off) / jump;
    if jump > left.abs() * F::EPSILON.sqrt() { speed } else { F::zero() }
}
