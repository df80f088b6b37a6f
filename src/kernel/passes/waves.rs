//! Limiting each wave of a node's own Jacobian, everywhere or only where the data are rough.

use std::ops::Range;
use std::sync::Arc;

use super::runs::{GROUP, next_positive_run};
use super::sensor::{limited_share, measure, screen};
use super::slopes::{ByComponent, SlopeInput, SlopePass, SlopeRows, estimate_row, stencil};
use super::wave_limiter::{Kinds, RoughNode, WaveLimiter, limit_by_kind, limit_plainly};
use crate::cubic::minmod;
use crate::eigen::in_step::{self, closed_form, has_closed_form};
use crate::kernel::tile::{Row, Rows, checked, load, store};
use crate::reconstructions::{Estimate, Stencil};
use crate::simd::vectorised;
use crate::state::{matrix_work, state};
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
        rows: &mut SlopeRows<T, F>,
    ) {
        if const { M == 1 } {
            if HYBRID && rows.keeps_roughness {
                measure(
                    &*self.system,
                    data,
                    around(&nodes),
                    self.tolerance,
                    &mut rows.roughness,
                    s,
                );
            }
            self.limiter.slopes(data, nodes, s, rows)
        } else {
            self.of_system(data, nodes, s, rows)
        }
    }

    fn slope(&self, stencil: &Stencil<T>) -> T {
        self.limiter.reconstruction.slope(stencil)
    }
}

impl<S, R: Reconstruction<F>, F: Precision, const HYBRID: bool> ByWave<S, R, F, HYBRID> {
    fn of_system<T: Real<F>, const M: usize>(
        &self,
        data: SlopeInput<'_, T, M>,
        nodes: Range<usize>,
        s: &mut Rows<T, M>,
        rows: &mut SlopeRows<T, F>,
    ) where
        S: FluxSystem<M, F>,
    {
        let SlopeRows {
            suspicion,
            roughness,
            awaiting_vectors,
            mostly_suspect,
            keeps_roughness,
            ..
        } = rows;
        let estimate = |nodes: &Range<usize>, s: &mut Rows<T, M>| {
            for (v, s) in data.levels.iter().zip(s) {
                estimate_row(self.limiter.estimate, v, nodes.clone(), s);
            }
        };
        if const { !HYBRID } {
            estimate(&nodes, s);
            return self.limit(data, nodes, roughness, s, awaiting_vectors);
        }

        if *keeps_roughness {
            roughness[around(&nodes)].fill(T::zero());
        }
        let (has_own_estimate, mut suspects) = (self.limiter.estimate != Estimate::FourthOrder, 0);
        let mut measure_and_limit = |mut rest: Range<usize>, s: &mut Rows<T, M>| {
            suspects += measure(&*self.system, data, around(&rest), self.tolerance, roughness, s);
            if has_own_estimate {
                estimate(&rest, s);
            }
            let mut done = rest.start;
            while let Some(mut run) = next_positive_run::<F, T>(&mut rest, roughness) {
                // Smooth nodes keep their slopes, so a last run may take in some to fill its vectors.
                run.start = run.end.saturating_sub(run.len().next_multiple_of(GROUP / 2)).max(done);
                done = run.end;
                self.limit(data, run, roughness, s, awaiting_vectors);
            }
        };
        if *mostly_suspect || has_own_estimate {
            measure_and_limit(nodes.clone(), s);
        } else if screen(data.levels, around(&nodes), self.tolerance, s, suspicion) {
            let mut rest = nodes.clone();
            while let Some(run) = next_positive_run::<F, F>(&mut rest, suspicion) {
                measure_and_limit(run, s);
            }
        }
        *mostly_suspect = suspects > nodes.len() / 3 * 2;
    }

    /// Replaces the estimates in `s` by the slopes.
    #[inline(never)]
    fn limit<T: Real<F>, const M: usize>(
        &self,
        data: SlopeInput<'_, T, M>,
        nodes: Range<usize>,
        roughness: &Row<T>,
        s: &mut Rows<T, M>,
        awaiting_vectors: &mut Row<bool>,
    ) where
        S: FluxSystem<M, F>,
    {
        let (system, limiter) = (&*self.system, &*self.limiter.reconstruction);
        let waves = NodeLimiter::<S, R, F, HYBRID> {
            system,
            limiter,
            steepening: F::from_f64(self.sharp_contacts.into()),
        };
        let any_left = {
            let (nodes, s, awaiting) = (nodes.clone(), &mut *s, &mut *awaiting_vectors);
            vectorised!({
                let mut any_left = false;
                for i in checked(nodes) {
                    let (estimate, share) = (load(s, i), waves.share(roughness, i));
                    let (limited, found) =
                        waves.limit_if_quick(RoughNode { data, i, estimate: &estimate });
                    let wanted = share > F::zero();
                    let slope = waves.blend(&estimate, &limited, share);
                    store(s, i, &state!(|k| if wanted & found { slope[k] } else { estimate[k] }));
                    awaiting[i] = wanted & !found;
                    any_left |= wanted & !found;
                }
                any_left
            })
        };
        for i in nodes.filter(|&i| any_left && awaiting_vectors[i]) {
            let estimate = load(s, i);
            let limited = waves.limit_alone(RoughNode { data, i, estimate: &estimate });
            store(s, i, &waves.blend(&estimate, &limited, waves.share(roughness, i)));
        }
    }
}

fn around(run: &Range<usize>) -> Range<usize> {
    run.start - 1..run.end + 1
}

/// The work at one node.
struct NodeLimiter<'a, S, R, F, const HYBRID: bool> {
    system: &'a S,
    limiter: &'a R,
    steepening: F,
}

impl<S, R, F: Copy, const HYBRID: bool> Clone for NodeLimiter<'_, S, R, F, HYBRID> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, R, F: Copy, const HYBRID: bool> Copy for NodeLimiter<'_, S, R, F, HYBRID> {}

impl<'a, S, R, F: Precision, const HYBRID: bool> NodeLimiter<'a, S, R, F, HYBRID> {
    #[inline(always)]
    fn without_system(self) -> WaveLimiter<'a, R, F> {
        WaveLimiter { limiter: self.limiter, steepening: self.steepening }
    }

    /// `1 − θ`, the share of the limited slope.
    #[inline(always)]
    fn share<T: Real<F>>(self, roughness: &Row<T>, i: usize) -> T {
        if HYBRID { limited_share(roughness, i) } else { T::one() }
    }

    #[inline(always)]
    fn blend<T: Real<F>, const M: usize>(
        self,
        estimate: &State<T, M>,
        limited: &State<T, M>,
        share: T,
    ) -> State<T, M> {
        state!(|k| if HYBRID {
            estimate[k] * (T::one() - share) + limited[k] * share
        } else {
            limited[k]
        })
    }

    /// The limited slope, if there is a way to it that is worth vectorising, and whether there is.
    ///
    /// Finding the vectors or their kinds is not, with many components or on dual numbers: it would
    /// take long to compile, for little gain.
    #[inline(always)]
    fn limit_if_quick<T: Real<F>, const M: usize>(
        self,
        node @ RoughNode { data, i, estimate }: RoughNode<'_, T, M>,
    ) -> (State<T, M>, bool)
    where
        S: FluxSystem<M, F>,
        R: Reconstruction<F>,
    {
        matrix_work!(M, {
            let (u, system) = (load(data.states, i), self.system);
            let (vectors, found) = match system.eigenvectors(&u) {
                Some(given) if !HYBRID || given.contacts.is_some() => (given, true),
                _ if const { !has_closed_form(M) || T::IS_DUAL } => return (*estimate, false),
                Some(given) => (given, true),
                None => closed_form(&system.separated_wave_matrix(&u)),
            };
            let kinds = if const { HYBRID && has_closed_form(M) && !T::IS_DUAL } {
                Kinds::of(system, &vectors, data.states, i)
            } else {
                Kinds::stated::<S, F>(&vectors, &u)
            };
            let vectors = &system.in_levels(&u, &vectors);
            (limit::<F, T, M, HYBRID>(self.without_system(), vectors, &kinds, node), found)
        })
    }

    /// The limited slope of a node that the vector loop left.
    #[inline(never)]
    fn limit_alone<T: Real<F>, const M: usize>(
        self,
        node @ RoughNode { data, i, estimate }: RoughNode<'_, T, M>,
    ) -> State<T, M>
    where
        S: FluxSystem<M, F>,
        R: Reconstruction<F>,
    {
        let (u, system) = (load(data.states, i), self.system);
        let Some(vectors) = &matrix_work!(M, { in_step::given_or_computed(system, &u) }) else {
            return state!(|k| {
                let stencil = data.place(i, stencil(&data.levels[k], i, estimate[k]));
                if HYBRID {
                    minmod(stencil.backward(), stencil.forward())
                } else {
                    self.limiter.slope(&stencil)
                }
            });
        };
        let kinds = matrix_work!(M, {
            if const { HYBRID } {
                Kinds::of(system, vectors, data.states, i)
            } else {
                Kinds::stated::<S, F>(vectors, &u)
            }
        });
        let vectors = &matrix_work!(M, { system.in_levels(&u, vectors) });
        limit_alone::<F, T, M, HYBRID>(self.without_system(), vectors, &kinds, node)
    }
}

/// Apart, so that systems of one size share it.
#[inline(never)]
fn limit_alone<F: Precision, T: Real<F>, const M: usize, const HYBRID: bool>(
    limiter: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    node: RoughNode<'_, T, M>,
) -> State<T, M> {
    limit::<F, T, M, HYBRID>(limiter, vectors, kinds, node)
}

#[inline(always)]
fn limit<F: Precision, T: Real<F>, const M: usize, const HYBRID: bool>(
    limiter: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    node: RoughNode<'_, T, M>,
) -> State<T, M> {
    if const { HYBRID } {
        limit_by_kind(limiter, vectors, kinds, node)
    } else {
        limit_plainly(limiter.limiter, vectors, node)
    }
}
