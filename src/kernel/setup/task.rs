//! One step of one line, which all of its tiles share.

use super::compiled::Kernel;
use super::plan::Job;
use super::reference::Reference;
use crate::State;
use crate::grid::LinePlace;
use crate::kernel::tile::Level;
use crate::traits::end_view::Passing;

#[derive(Clone, Copy)]
pub(crate) struct Task<'a, T, F, const M: usize> {
    pub job: Job,
    pub kernel: &'a Kernel<T, F, M>,
    pub place: &'a LinePlace,
    /// Whether the scheme's boundary lies past each end of the line, and not a host's cells or a rank's.
    pub has_boundary: [bool; 2],
    /// The fluxes that each end imposes.
    pub imposed: &'a [Passing<T, M>; 2],
    pub reference: Option<&'a Reference<F>>,
    pub observer: Option<Observer<'a, T, M>>,
}

/// One parent as its half-step left it.
pub(crate) struct Parent<T, const M: usize> {
    pub level: Level,
    /// Counted from the grid's first cell or face. A left ghost cell's is negative.
    pub node: isize,
    pub value: State<T, M>,
    pub slope: State<T, M>,
    /// What a short step returns through a face.
    pub returned: State<T, M>,
    /// ℵ as the two stages and the guard left it, if the reconstruction states one.
    pub aleph: Option<f64>,
}

/// Is shown the parents of each node that a tile owns.
pub(crate) type Observer<'a, T, const M: usize> = &'a (dyn Fn(Parent<T, M>) + Sync);

impl<T: Copy, F: Copy, const M: usize> Task<'_, T, F, M> {
    /// See [`Job::check_input`].
    pub fn checking_input(&self, check_input: bool) -> Self {
        Self { job: Job { check_input, ..self.job }, ..*self }
    }
}
