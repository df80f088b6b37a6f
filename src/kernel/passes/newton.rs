//! What a source step remembers of each node.

use std::ops::Range;

use crate::kernel::tile::{Buffer, Row, Rows, load, new_row, store};
use crate::sources::failure::Unsolved;
use crate::state::state;
use crate::{Error, Precision, Real, State};

/// How far the iteration on many nodes at once got. It is as wide as an `f32`, to keep that loop's
/// vectors full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Progress {
    Solved,
    Iterating,
    /// The equations are too far from linear for undamped iteration to be trusted.
    Nonlinear,
}

#[derive(Clone)]
pub(crate) struct Newton<T, const M: usize> {
    pub(super) progress: Box<Row<Progress>>,
    /// Of a step with two.
    pub(super) first_stage: Buffer<T, M>,
    /// The nodes whose path was last found to be far from linear.
    pub doubted: Box<Row<bool>>,
    pub failures: Failures,
}

impl<T, const M: usize> Newton<T, M> {
    pub fn new<F>() -> Result<Self, Error>
    where
        T: Real<F>,
    {
        Ok(Self {
            progress: new_row(Progress::Solved),
            first_stage: Buffer::new()?,
            doubted: new_row(false),
            failures: Failures { unsolved: new_row(None), any: false, recording: true },
        })
    }

    /// Calls `solve` on each node that is not yet solved. If that fails, the node is NaN.
    pub(super) fn solve_the_rest<F: Precision>(
        &mut self,
        from: &Rows<T, M>,
        nodes: Range<usize>,
        to: &mut Rows<T, M>,
        solve: impl Fn(usize, &State<T, M>) -> Result<State<T, M>, Unsolved>,
    ) where
        T: Real<F>,
    {
        for i in nodes.filter(|&i| self.progress[i] != Progress::Solved) {
            let start = load(from, i);
            store(to, i, &state!(|_| T::from_f64(f64::NAN)));
            if start.iter().all(|u| u.is_finite()) {
                match solve(i, &start) {
                    Ok(solution) => store(to, i, &solution),
                    Err(_) if !self.failures.recording => {}
                    Err(failure) => {
                        (self.failures.unsolved[i], self.failures.any) = (Some(failure), true)
                    }
                }
            }
        }
    }
}

/// The nodes at which a source step found no solution. A parent shares its index with one of its
/// children, so its failure explains that child's.
#[derive(Clone)]
pub(crate) struct Failures {
    unsolved: Box<Row<Option<Unsolved>>>,
    any: bool,
    /// It is off for stages that the step can do without.
    pub recording: bool,
}

impl Failures {
    pub fn at(&self, index: usize) -> Option<Unsolved> {
        self.unsolved[index]
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.any) {
            self.unsolved.fill(None);
        }
    }
}
