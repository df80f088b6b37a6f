//! Passes that call the flux system alone.

use std::ops::{BitOr, Range};
use std::sync::Arc;

use super::runs::next_positive_run;
use super::speed_gradient::with_derivative;
use crate::kernel::outcome::Waves;
use crate::kernel::tile::{Health, Inspection, Row, Rows, Span, checked, in_vectors, load, store};
use crate::simd::vectorised;
use crate::state::{state, values};
use crate::traits::levels::Levels;
use crate::tuning::SLIGHT_JUMP;
use crate::{Block, FluxSystem, FluxSystemExt, Precision, Real, State};

/// The units of round-off that the difference of two fluxes may hold.
pub(super) const FLUX_ROUND_OFF: f64 = 4.0;

/// Whether `f′` of a scalar law grows with `u` between two states, or falls, or does neither.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Bend(u8);

impl Bend {
    pub const NONE: Self = Self(0);
    pub const CONVEX: Self = Self(1);
    pub const CONCAVE: Self = Self(2);
    pub const BOTH: Self = Self(3);
}

impl BitOr for Bend {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(crate) trait SystemPass<T, F, const M: usize>: Send + Sync {
    /// Each node's health and wave speed.
    fn inspect(&self, v: &Rows<T, M>, nodes: Range<usize>, inspection: &mut Inspection<F>);

    /// The speed between each node and the next. With `false` no gap needs that, and none is written.
    /// With `only_jumps`, it is zero between states that are much alike.
    fn probe_gaps(
        &self,
        v: &Rows<T, M>,
        gaps: Range<usize>,
        only_jumps: bool,
        speeds: &mut Row<F>,
    ) -> bool;

    /// Whether the system gives a speed ceiling for any of these states.
    fn any_ceiling(&self, v: &Rows<T, M>, nodes: Range<usize>) -> bool;

    /// The `known` wave speeds, with their derivatives if `T` has any.
    fn differentiable_speeds(
        &self,
        v: &Rows<T, M>,
        nodes: Range<usize>,
        known: &Row<F>,
        speeds: &mut Row<T>,
    );

    /// Marks each child that is faster than the ceilings of both parents.
    fn mark_runaways(&self, parents: &Rows<T, M>, children: Span, inspection: &mut Inspection<F>);

    /// Whether a scalar flux may be convex in the gap after one of these nodes, and concave in another.
    fn bends_both_ways(&self, v: &Rows<T, M>, gaps: Range<usize>) -> bool;

    /// How it bends in each of those gaps, if it does by more than round-off.
    fn mark_bends(&self, v: &Rows<T, M>, gaps: Range<usize>, bends: &mut Row<Bend>);

    /// `f(v)`.
    fn fluxes(&self, v: &Rows<T, M>, nodes: Range<usize>, out: &mut Rows<T, M>);

    /// `(A + B)s`.
    fn transports(&self, v: &Rows<T, M>, s: &Rows<T, M>, nodes: Range<usize>, out: &mut Rows<T, M>);

    /// The waves of one state, if it is sound.
    fn examine(&self, u: &State<F, M>) -> Result<Waves, Health>;

    /// What [`probe_gaps`](Self::probe_gaps) finds between two states.
    fn gap_speed(&self, left: &State<F, M>, right: &State<F, M>) -> F;

    fn ceiling(&self, u: &State<F, M>) -> Option<F>;

    fn gives_eigenvectors(&self, u: &State<F, M>) -> bool;

    fn admissible(&self, u: &State<T, M>) -> bool;

    fn jacobian(&self, u: &State<F, M>) -> Block<F, M>;

    fn reflect(&self, u: &State<T, M>) -> Option<State<T, M>>;
}

pub(crate) struct SystemLoops<S>(pub Arc<S>);

impl<S, T, F, const M: usize> SystemPass<T, F, M> for SystemLoops<S>
where
    S: FluxSystem<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn inspect(&self, v: &Rows<T, M>, nodes: Range<usize>, inspection: &mut Inspection<F>) {
        let (system, speeds, searched) = (&*self.0, &mut *inspection.speeds, nodes.clone());
        let all_sound = vectorised!({
            let mut faults = 0;
            for run in in_vectors::<F>(searched) {
                for i in checked(run) {
                    let u = values(&load(v, i));
                    let (speed, admissible) = (system.max_speed(&u), system.admissible(&u));
                    faults += u64::from(!(is_finite(&u, speed) & admissible));
                    speeds[i] = speed;
                }
            }
            faults == 0
        });
        inspection.health.clear();
        for i in if all_sound { 0..0 } else { nodes } {
            inspection.health.mark(i, health(system, &values(&load(v, i)), inspection.speeds[i]));
        }
    }

    fn probe_gaps(
        &self,
        v: &Rows<T, M>,
        nodes: Range<usize>,
        only_jumps: bool,
        speeds: &mut Row<F>,
    ) -> bool {
        let system = &*self.0;
        // Where a system always gives its speed, or never, the compiler drops this loop.
        let ends = nodes.start..nodes.end + 1;
        let wanted = vectorised!({
            let mut wanted = false;
            for i in checked(ends) {
                wanted |= needs_probe(system, &values(&load(v, i)));
            }
            wanted
        });
        let mut rest = if wanted { nodes } else { 0..0 };
        if wanted & only_jumps {
            let (nodes, speeds) = (rest.clone(), &mut *speeds);
            let jumps = vectorised!({
                let mut jumps = 0;
                for i in checked(nodes) {
                    let is_jump = is_jump(&values(&load(v, i)), &values(&load(v, i + 1)));
                    speeds[i] = if is_jump { F::one() } else { F::zero() };
                    jumps += u64::from(is_jump);
                }
                jumps
            });
            if jumps == 0 {
                return true;
            }
        }
        while !rest.is_empty() {
            let run = if only_jumps {
                next_positive_run::<F, F, 0>(&mut rest, speeds)
            } else {
                Some(std::mem::take(&mut rest))
            };
            let (gaps, speeds) = (run.unwrap_or_default(), &mut *speeds);
            if gaps.is_empty() {
                break;
            }
            vectorised!({
                for run in in_vectors::<F>(gaps) {
                    for i in checked(run) {
                        let (left, right) = (values(&load(v, i)), values(&load(v, i + 1)));
                        let speed = gap_speed(system, &left, &right);
                        let counts = (M == 1) | !only_jumps | is_jump(&left, &right);
                        speeds[i] = if counts { speed } else { F::zero() };
                    }
                }
            });
        }
        wanted
    }

    fn any_ceiling(&self, v: &Rows<T, M>, nodes: Range<usize>) -> bool {
        let system = &*self.0;
        vectorised!({
            let mut found = false;
            for i in checked(nodes) {
                found |= system.speed_ceiling(&values(&load(v, i))).is_some();
            }
            found
        })
    }

    fn differentiable_speeds(
        &self,
        v: &Rows<T, M>,
        nodes: Range<usize>,
        known: &Row<F>,
        speeds: &mut Row<T>,
    ) {
        for i in checked(nodes) {
            speeds[i] = with_derivative(&*self.0, &load(v, i), known[i]);
        }
    }

    fn mark_runaways(&self, parents: &Rows<T, M>, children: Span, inspection: &mut Inspection<F>) {
        let (system, speeds) = (&*self.0, &**inspection.speeds);
        let (lefts, speeds) = (children.parents().without_last(), &speeds[children.indices()]);
        if !SystemPass::<T, F, M>::any_ceiling(self, parents, lefts.indices()) {
            return;
        }
        let any = vectorised!({
            let mut any = false;
            for (left, &speed) in checked(lefts.indices()).zip(speeds) {
                any |= runs_away(system, parents, left, speed);
            }
            any
        });
        for (left, &speed) in lefts.indices().zip(if any { speeds } else { &[] }) {
            if runs_away(system, parents, left, speed) {
                inspection.health.mark(lefts.level.child_after(left), Health::Runaway);
            }
        }
    }

    fn bends_both_ways(&self, v: &Rows<T, M>, gaps: Range<usize>) -> bool {
        let system = &*self.0;
        // For a flux that is plainly convex, the compiler drops this loop.
        M == 1
            && vectorised!({
                let (mut convex, mut concave) = (false, false);
                for i in checked(gaps) {
                    let found = convex_and_concave(system, v, i, false);
                    (convex, concave) = (convex | found[0], concave | found[1]);
                }
                convex & concave
            })
    }

    fn mark_bends(&self, v: &Rows<T, M>, gaps: Range<usize>, bends: &mut Row<Bend>) {
        let system = &*self.0;
        if const { M == 1 } {
            vectorised!({
                for i in checked(gaps) {
                    let [convex, concave] = convex_and_concave(system, v, i, true);
                    bends[i] = Bend(u8::from(convex) * Bend::CONVEX.0)
                        | Bend(u8::from(concave) * Bend::CONCAVE.0);
                }
            });
        }
    }

    fn fluxes(&self, v: &Rows<T, M>, nodes: Range<usize>, out: &mut Rows<T, M>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                store(out, i, &S::in_unknowns(&system.flux(&load(v, i))));
            }
        });
    }

    fn transports(
        &self,
        v: &Rows<T, M>,
        s: &Rows<T, M>,
        nodes: Range<usize>,
        out: &mut Rows<T, M>,
    ) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                store(out, i, &system.transport(&load(v, i), &load(s, i)));
            }
        });
    }

    fn examine(&self, u: &State<F, M>) -> Result<Waves, Health> {
        let (speed, ceiling) = (self.0.max_speed(u), self.0.speed_ceiling(u));
        let health = health(&*self.0, u, speed);
        let waves = Waves { fastest: speed.to_f64(), may_drain: ceiling.is_some(), ..Waves::NONE };
        if health == Health::Sound { Ok(waves) } else { Err(health) }
    }

    fn gap_speed(&self, left: &State<F, M>, right: &State<F, M>) -> F {
        gap_speed(&*self.0, left, right)
    }

    fn ceiling(&self, u: &State<F, M>) -> Option<F> {
        self.0.speed_ceiling(u)
    }

    fn gives_eigenvectors(&self, u: &State<F, M>) -> bool {
        self.0.eigenvectors(u).is_some()
    }

    fn admissible(&self, u: &State<T, M>) -> bool {
        self.0.admissible(&values(u))
    }

    fn jacobian(&self, u: &State<F, M>) -> Block<F, M> {
        self.0.wave_matrix(u)
    }

    fn reflect(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.reflect(u)
    }
}

#[inline(always)]
fn is_finite<F: Precision, const M: usize>(u: &State<F, M>, speed: F) -> bool {
    // One test of the sum finds a NaN or an infinity in any term.
    let mut sum = u[0];
    for k in 1..M {
        sum += u[k];
    }
    (sum + speed).is_finite()
}

fn health<F: Precision, const M: usize>(
    system: &impl FluxSystem<M, F>,
    u: &State<F, M>,
    speed: F,
) -> Health {
    match (system.admissible(u), is_finite(u, speed)) {
        (false, _) => Health::Inadmissible,
        (true, false) => Health::NotFinite,
        (true, true) => Health::Sound,
    }
}

/// Whether a child of this speed is faster than the ceilings of the parent `left` and the next.
#[inline(always)]
fn runs_away<F: Precision, T: Real<F>, const M: usize>(
    system: &impl FluxSystem<M, F>,
    parents: &Rows<T, M>,
    left: usize,
    speed: F,
) -> bool {
    let (left, right) = (values(&load(parents, left)), values(&load(parents, left + 1)));
    match (system.speed_ceiling(&left), system.speed_ceiling(&right)) {
        (Some(left), Some(right)) => speed > left.greater(right),
        _ => false,
    }
}

/// A system's own `wave_speed` answers for the gaps beside a state. A scalar law's does not.
#[inline(always)]
fn needs_probe<F: Precision, const M: usize>(
    system: &impl FluxSystem<M, F>,
    u: &State<F, M>,
) -> bool {
    M == 1 || system.wave_speed(u).is_none()
}

#[inline(always)]
fn is_jump<F: Precision, const M: usize>(left: &State<F, M>, right: &State<F, M>) -> bool {
    let mut excess = F::zero();
    for k in 0..M {
        excess =
            ((right[k] - left[k]).abs() - left[k].abs() * F::from_f64(SLIGHT_JUMP)).greater(excess);
    }
    excess > F::zero()
}

/// A flux that is not convex can have faster waves between two states than at either.
#[inline(always)]
fn gap_speed<F: Precision, const M: usize>(
    system: &impl FluxSystem<M, F>,
    left: &State<F, M>,
    right: &State<F, M>,
) -> F {
    let mut speed = system.max_speed(&state!(|k| (left[k] + right[k]) * F::from_f64(0.5)));
    if M == 1 {
        let fluxes = [system.flux(left)[0], system.flux(right)[0]];
        speed = secant([left[0], right[0]], fluxes).greater(speed);
    }
    let wanted = needs_probe(system, left) | needs_probe(system, right);
    if wanted & speed.is_finite() { speed } else { F::zero() }
}

#[inline(always)]
fn convex_and_concave<F: Precision, T: Real<F>, const M: usize>(
    system: &impl FluxSystem<M, F>,
    v: &Rows<T, M>,
    gap: usize,
    past_round_off: bool,
) -> [bool; 2] {
    let (left, right) = (values(&load(v, gap)), values(&load(v, gap + 1)));
    let (a, b) = (system.jacobian_matrix(&left)[(0, 0)], system.jacobian_matrix(&right)[(0, 0)]);
    let (rises, falls) = (left[0] < right[0], left[0] > right[0]);
    // A linear flux that is differentiated by differences bends only by round-off.
    let counts = !past_round_off | ((b - a).abs() > (a.abs() + b.abs()) * F::EPSILON.sqrt());
    [counts & (rises & (a < b) | falls & (a > b)), counts & (rises & (a > b) | falls & (a < b))]
}

/// The speed of a jump, less its round-off. A step that respects it keeps the Lax–Friedrichs value
/// between its parents, whatever the flux does between them.
#[inline(always)]
fn secant<F: Precision>([left, right]: [F; 2], [left_flux, right_flux]: [F; 2]) -> F {
    let size = left_flux.abs() + right_flux.abs();
    let round_off = size * F::EPSILON * F::from_f64(FLUX_ROUND_OFF) + F::MIN_POSITIVE;
    let jump = (right - left).abs();
    let speed = ((right_flux - left_flux).abs() - round_off) / jump;
    if jump > left.abs() * F::EPSILON.sqrt() { speed } else { F::zero() }
}
