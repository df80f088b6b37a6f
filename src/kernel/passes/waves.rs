//! Limiting each wave of a node's own Jacobian, everywhere or only where the data are rough.

use std::ops::Range;
use std::sync::Arc;

use super::sensor::{SENSOR_REACH, fraction, measure, screen, show};
use super::slopes::{ByComponent, SlopeInput, SlopePass, SlopeRows, estimate_row, stencil};
use super::wave_kinds::Kinds;
use super::wave_limiter::{
    RoughNode, WaveLimiter, limit_by_kind, limit_if_warm, limit_plainly, limit_without_waves,
};
use crate::eigen::in_step::{self, closed_form, has_closed_form};
use crate::kernel::tile::{Row, Rows, checked_within, in_vectors, load, store};
use crate::reconstructions::{Estimate, Stencil};
use crate::simd::{IS_VECTORISED, vectorised};
use crate::state::{array_from_fn, matrix_work, state};
use crate::traits::levels::Levels;
use crate::{Eigenvectors, FluxSystem, Precision, Real, Reconstruction, State};

/// With `HYBRID` it is [`Hybrid`](crate::reconstructions::Hybrid). Without, every node is limited.
pub(crate) struct ByWave<S, R, F, const HYBRID: bool> {
    pub system: Arc<S>,
    pub limiter: ByComponent<R, F>,
    pub tolerance: F,
    pub sharp_contacts: bool,
}

impl<S, R, T, F, const M: usize, const HYBRID: bool> SlopePass<T, F, M> for ByWave<S, R, F, HYBRID>
where
    S: FluxSystem<M, F>,
    R: Reconstruction<F>,
    T: Real<F>,
    F: Precision,
{
    fn slopes(
        &self,
        data: SlopeInput<'_, T, M>,
        nodes: Range<usize>,
        s: &mut Rows<T, M>,
        rows: &mut SlopeRows<T, F, M>,
    ) {
        let shows = HYBRID && rows.roughness.is_some();
        let sensed = if shows { nodes.start - 1..nodes.end + 1 } else { nodes.clone() };
        if const { M > 1 } {
            self.of_system(data, nodes.clone(), sensed, s, rows);
        } else {
            if shows {
                measure(
                    &*self.system,
                    data,
                    &[sensed],
                    self.tolerance,
                    (&mut rows.excesses, None),
                    s,
                );
            }
            self.limiter.slopes(data, nodes.clone(), s, rows);
        }
        if let Some(roughness) = rows.roughness.as_deref_mut().filter(|_| HYBRID) {
            show(&rows.excesses, nodes, roughness);
        }
    }

    fn slope(&self, stencil: &Stencil<T>) -> T {
        self.limiter.reconstruction.slope(stencil)
    }
}

impl<S, R: Reconstruction<F>, F: Precision, const HYBRID: bool> ByWave<S, R, F, HYBRID> {
    /// The nodes that are `sensed` take in those that get slopes.
    fn of_system<T: Real<F>, const M: usize>(
        &self,
        data: SlopeInput<'_, T, M>,
        nodes: Range<usize>,
        sensed: Range<usize>,
        s: &mut Rows<T, M>,
        rows: &mut SlopeRows<T, F, M>,
    ) where
        S: FluxSystem<M, F>,
    {
        let SlopeRows {
            suspicion,
            excesses,
            suspect_runs,
            rough_runs,
            feeds,
            roughness,
            awaiting_vectors,
            mostly_suspect,
            ..
        } = rows;
        let estimate = |nodes: &Range<usize>, s: &mut Rows<T, M>| {
            for (v, s) in data.levels.iter().zip(s) {
                estimate_row(self.limiter.estimate, v, nodes.clone(), s);
            }
        };
        if const { !HYBRID } {
            estimate(&nodes, s);
            return self.limit(data, &[nodes], excesses, s, awaiting_vectors);
        }

        if roughness.is_some() {
            excesses[sensed.clone()].fill(T::zero());
        }
        let has_own_estimate = self.limiter.estimate != Estimate::FourthOrder;
        let all = std::slice::from_ref(&sensed);
        let measured: &[_] = if *mostly_suspect || has_own_estimate {
            all
        } else if screen(data.levels, sensed.start - 1..sensed.end, self.tolerance, s, suspicion) {
            suspect_runs.find::<F, F, 1>(all, sensed.clone(), suspicion)
        } else {
            return rough_runs.clear();
        };
        let found = (&mut **excesses, feeds.as_deref_mut());
        let suspects = measure(&*self.system, data, measured, self.tolerance, found, s);
        if has_own_estimate {
            estimate(&nodes, s);
        }
        let rough = rough_runs.find::<F, T, 0>(measured, nodes.clone(), excesses);
        self.limit(data, rough, excesses, s, awaiting_vectors);
        *mostly_suspect = suspects > nodes.len() / 2;
    }

    /// Replaces the estimates in `s` by the slopes.
    #[inline(never)]
    fn limit<T: Real<F>, const M: usize>(
        &self,
        data: SlopeInput<'_, T, M>,
        runs: &[Range<usize>],
        excesses: &Row<T>,
        s: &mut Rows<T, M>,
        awaiting_vectors: &mut Row<bool>,
    ) where
        S: FluxSystem<M, F>,
    {
        let waves = NodeLimiter::<S, R, F, HYBRID> {
            system: &self.system,
            limiter: WaveLimiter {
                limiter: &self.limiter.reconstruction,
                steepening: F::from_f64(self.sharp_contacts.into()),
                tolerance: self.tolerance,
            },
        };
        let any_left = {
            let (s, awaiting) = (&mut *s, &mut *awaiting_vectors);
            vectorised!({
                let (mut any_left, mut done) = (false, 0);
                for nodes in runs {
                    for run in in_vectors::<F>(nodes.clone()) {
                        for i in checked_within::<SENSOR_REACH>(run.clone()) {
                            let (estimate, share) = (load(s, i), waves.share(excesses, i));
                            let (slope, found) = waves.limit_if_quick(RoughNode {
                                data,
                                i,
                                estimate: &estimate,
                                share,
                            });
                            // Where two runs overlap, the estimates are gone.
                            let is_due = (share > F::zero()) & (i >= done);
                            store(
                                s,
                                i,
                                &state!(|k| if is_due & found { slope[k] } else { estimate[k] }),
                            );
                            awaiting[i] = (share > F::zero()) & !found;
                            any_left |= awaiting[i];
                        }
                        done = run.end;
                    }
                }
                any_left
            })
        };
        if !any_left {
            return;
        }
        for i in runs.iter().cloned().flatten().filter(|&i| awaiting_vectors[i]) {
            let (estimate, share) = (load(s, i), waves.share(excesses, i));
            store(s, i, &waves.limit_alone(RoughNode { data, i, estimate: &estimate, share }));
        }
    }
}

/// The work at one node.
struct NodeLimiter<'a, S, R, F, const HYBRID: bool> {
    system: &'a S,
    limiter: WaveLimiter<'a, R, F>,
}

impl<S, R, F: Copy, const HYBRID: bool> Clone for NodeLimiter<'_, S, R, F, HYBRID> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, R, F: Copy, const HYBRID: bool> Copy for NodeLimiter<'_, S, R, F, HYBRID> {}

impl<S, R, F: Precision, const HYBRID: bool> NodeLimiter<'_, S, R, F, HYBRID> {
    #[inline(always)]
    fn share<T: Real<F>>(self, excesses: &Row<T>, i: usize) -> T {
        if HYBRID { fraction(excesses[i]) } else { T::one() }
    }

    /// The limited slope, if there is a way to it that is worth vectorising, and whether there is.
    ///
    /// Finding the vectors or their kinds is not, with many components or on dual numbers: it would
    /// take long to compile, for little gain. Nor is a cold flow's, or any in a build that does not vectorise.
    #[inline(always)]
    fn limit_if_quick<T: Real<F>, const M: usize>(
        self,
        node @ RoughNode { data, i, estimate, .. }: RoughNode<'_, T, M>,
    ) -> (State<T, M>, bool)
    where
        S: FluxSystem<M, F>,
        R: Reconstruction<F>,
    {
        if const { !IS_VECTORISED } {
            return (*estimate, false);
        }
        matrix_work!(M, {
            let (u, system) = (load(data.states, i), self.system);
            let (vectors, found) = match system.eigenvectors(&u) {
                Some(given) if !HYBRID || given.contacts.is_some() => (given, true),
                _ if const { !has_closed_form(M) || T::IS_DUAL } => {
                    return (*estimate, false);
                }
                Some(given) => (given, true),
                None => closed_form(&system.separated_wave_matrix(&u)),
            };
            let in_levels = &system.in_levels(&u, &vectors);
            if const { !HYBRID } {
                return (limit_plainly(self.limiter.limiter, in_levels, node), found);
            }
            let kinds = if const { has_closed_form(M) && !T::IS_DUAL } {
                Kinds::of::<S, F, true>(system, &vectors, data.states, i)
            } else {
                Kinds::of::<S, F, false>(system, &vectors, data.states, i)
            };
            let (slope, is_warm) = limit_if_warm(self.limiter, in_levels, &kinds, node);
            (slope, found & is_warm)
        })
    }

    /// The limited slope of a node that the vector loop left.
    #[inline(never)]
    fn limit_alone<T: Real<F>, const M: usize>(
        self,
        node @ RoughNode { data, i, estimate, share }: RoughNode<'_, T, M>,
    ) -> State<T, M>
    where
        S: FluxSystem<M, F>,
        R: Reconstruction<F>,
    {
        let (u, system) = (load(data.states, i), self.system);
        let firsts = &mut array_from_fn(|wave| wave);
        let vectors = matrix_work!(M, {
            in_step::given_or_computed::<S, F, T, M, HYBRID>(system, &u, firsts)
        });
        let Some(vectors) = &vectors else {
            let stencils: [_; M] =
                array_from_fn(|k| data.place(i, stencil(&data.levels[k], i, estimate[k])));
            return if HYBRID {
                let limited = limit_without_waves(&stencils);
                state!(|k| estimate[k] * (T::one() - share) + limited[k] * share)
            } else {
                state!(|k| self.limiter.limiter.slope(&stencils[k]))
            };
        };
        let in_levels = &matrix_work!(M, { system.in_levels(&u, vectors) });
        if const { HYBRID } {
            let kinds =
                matrix_work!(M, { Kinds::of::<S, F, true>(system, vectors, data.states, i) });
            limit_by_kind(self.limiter, in_levels, &kinds, firsts, node)
        } else {
            plainly_alone(self.limiter.limiter, in_levels, node)
        }
    }
}

/// Apart, so that systems of one size share it.
#[inline(never)]
fn plainly_alone<F: Precision, T: Real<F>, const M: usize>(
    limiter: &impl Reconstruction<F>,
    vectors: &Eigenvectors<T, M>,
    node: RoughNode<'_, T, M>,
) -> State<T, M> {
    limit_plainly(limiter, vectors, node)
}
