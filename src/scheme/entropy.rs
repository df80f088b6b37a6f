//! A system's entropy and its derivatives, in `f64`.

use super::{Model, Scheme};
use crate::state::{narrow, widen};
use crate::{Block, Precision, State};

/// Every number is NaN where the system gives no entropy.
#[derive(Clone, Copy)]
pub(crate) struct Entropy<'a, F, const M: usize>(&'a dyn Model<F, M>);

impl<const M: usize, F: Precision> Scheme<M, F> {
    /// The system's entropy, if it gives one at this state.
    pub(crate) fn entropy(&self, sample: &State<F, M>) -> Option<Entropy<'_, F, M>> {
        self.model().given_entropy(sample).map(|_| Entropy::of(self))
    }
}

impl<'a, F: Precision, const M: usize> Entropy<'a, F, M> {
    pub fn of(scheme: &'a Scheme<M, F>) -> Self {
        Self(scheme.model())
    }

    pub fn value(self, u: &State<f64, M>) -> f64 {
        self.0.given_entropy(&narrow(u)).map_or(f64::NAN, F::to_f64)
    }

    pub fn slope(self, u: &State<f64, M>, along: &State<f64, M>) -> f64 {
        self.0.entropy_slope(&narrow(u), &narrow(along)).map_or(f64::NAN, F::to_f64)
    }

    /// By the first so many components. The other entries are zero.
    pub fn gradient(self, u: &State<f64, M>, components: usize) -> State<f64, M> {
        let mut gradient = State::zeros();
        for k in 0..components {
            let mut unit = State::zeros();
            unit[k] = 1.0;
            gradient[k] = self.slope(u, &unit);
        }
        gradient
    }

    /// By the first so many components. The other entries are zero.
    pub fn hessian(self, u: &State<f64, M>, components: usize) -> Block<f64, M> {
        let (u, mut hessian) = (narrow(u), Block::zeros());
        for i in 0..components {
            for j in 0..=i {
                let entry = self.0.entropy_curvature(&u, [i, j]).map_or(f64::NAN, F::to_f64);
                (hessian[(i, j)], hessian[(j, i)]) = (entry, entry);
            }
        }
        hessian
    }

    /// The state that the system is asked about in place of `u`.
    pub fn rounded(self, u: &State<f64, M>) -> State<f64, M> {
        widen::<F, F, M>(&narrow(u))
    }
}
