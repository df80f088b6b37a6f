//! The state of rest: of all fields with a solver's conserved totals, that of least entropy.
//!
//! There, the entropy's gradient is one **potential** in every cell, except at an edge of the admissible
//! states, as on dry land. The potential is zero in a component that is not conserved. Without coefficients
//! the state is the mean. With them, Newton's method finds the potential that gives the right totals.

use super::descent::{Convex, Expansion, Least, least};
use crate::boundaries::BoundaryKind;
use crate::scheme::Entropy;
use crate::state::{narrow, unlike_components, widen};
use crate::{Block, Precision, Scheme, State};

/// The cells of a solver, and its entropy.
pub(super) struct Cells<'a, const M: usize, F: Precision> {
    pub entropy: Entropy<'a, F, M>,
    pub axes: &'a [Scheme<M, F>],
    /// This process's.
    pub states: &'a [[F; M]],
    /// Sums numbers over the processes.
    pub add_up: &'a dyn Fn(&mut [f64]),
}

pub(super) struct Rest<'a, const M: usize, F: Precision> {
    cells: &'a Cells<'a, M, F>,
    pub potential: State<f64, M>,
    /// The state itself, or with coefficients a first guess.
    mean: State<f64, M>,
    is_conserved: [bool; M],
}

impl<const M: usize, F: Precision> Cells<'_, M, F> {
    pub fn iter(&self) -> impl Iterator<Item = State<f64, M>> {
        self.states.iter().map(|&u| widen::<F, F, M>(&u.into()))
    }

    pub fn unknowns(&self) -> usize {
        self.axes[0].method().unknowns
    }

    pub fn is_uniform_at_rest(&self) -> bool {
        self.axes[0].model().is_plain()
    }

    fn is_sound(&self, u: &State<f64, M>) -> bool {
        self.axes[0].kernel().points.is_sound(&narrow(u))
    }

    fn mean(&self) -> State<f64, M> {
        let (mut total, mut count) =
            (self.iter().sum::<State<f64, M>>(), [self.states.len() as f64]);
        (self.add_up)(total.as_mut_slice());
        (self.add_up)(&mut count);
        total / count[0]
    }

    /// What walls leave of a state that fills the grid.
    fn between_walls(&self, u: State<f64, M>) -> State<f64, M> {
        let walled = self.axes.iter().filter(|axis| {
            axis.method().ends.contains(&BoundaryKind::Wall) || axis.mask().is_some()
        });
        walled.fold(u, |u, axis| {
            let u = self.entropy.rounded(&u);
            axis.model().mirror_image(&narrow(&u)).map_or(u, |image| (u + widen(&image)) * 0.5)
        })
    }

    /// The components that neither a wall nor a product pushes on.
    fn conserved(&self) -> [bool; M] {
        let generic = self.entropy.rounded(&unlike_components());
        let mut pushes = (self.between_walls(generic) - generic).abs();
        for axis in self.axes {
            let product = |&u: &[F; M]| axis.model().given_product(&u.into(), &narrow(&generic));
            self.states.iter().filter_map(product).for_each(|push| pushes += widen(&push).abs());
        }
        (self.add_up)(pushes.as_mut_slice());
        std::array::from_fn(|k| k < self.unknowns() && pushes[k] == 0.0)
    }
}

impl<'a, const M: usize, F: Precision> Rest<'a, M, F> {
    /// Every process makes this call, and all get `None` if any does.
    pub fn of(cells: &'a Cells<'a, M, F>) -> Option<Self> {
        let mean = cells.entropy.rounded(&cells.between_walls(cells.mean()));
        if cells.is_uniform_at_rest() {
            let potential = cells.entropy.gradient(&mean, M);
            return Some(Self { cells, potential, mean, is_conserved: [true; M] });
        }
        let is_conserved = cells.conserved();
        let is_kept = |k: usize| is_conserved[k] || k >= cells.unknowns();
        let still = State::from_fn(|k, _| if is_kept(k) { mean[k] } else { 0.0 });
        let mean = if cells.is_sound(&still) { still } else { mean };
        let mut rest = Self { cells, potential: State::zeros(), mean, is_conserved };
        let guess = rest.in_conserved(cells.entropy.gradient(&mean, cells.unknowns()));
        rest.potential =
            least(&rest, guess, F::EPSILON.to_f64()).filter(|found| !found.is_at_edge)?.at;
        Some(rest)
    }

    /// In the cell that now has the state `u`.
    pub fn state(&self, u: &State<f64, M>) -> Option<State<f64, M>> {
        if self.cells.is_uniform_at_rest() {
            return Some(self.mean);
        }
        Some(self.cells.entropy.rounded(&self.settle(u, self.potential)?.at))
    }

    fn settle(&self, u: &State<f64, M>, potential: State<f64, M>) -> Option<Least<M>> {
        let cells = self.cells;
        let guess = State::from_fn(|k, _| if k < cells.unknowns() { self.mean[k] } else { u[k] });
        let start = if cells.is_sound(&guess) { guess } else { *u };
        least(&Tilted { cells, potential }, start, F::EPSILON.to_f64())
    }

    fn in_conserved(&self, u: State<f64, M>) -> State<f64, M> {
        State::from_fn(|k, _| if self.is_conserved[k] { u[k] } else { 0.0 })
    }
}

/// The excess as a function of the potential. Its gradient is what the state of rest holds too much of.
impl<const M: usize, F: Precision> Convex<M> for Rest<'_, M, F> {
    fn expand(&self, potential: &State<f64, M>) -> Option<Expansion<M>> {
        let [mut surplus, mut terms] = [State::<f64, M>::zeros(); 2];
        let mut response = Block::<f64, M>::zeros();
        for u in self.cells.iter() {
            let Some(rest) = self.settle(&u, *potential) else {
                // The sum tells the other processes.
                surplus.fill(f64::NAN);
                break;
            };
            surplus += rest.at - u;
            terms += u.abs();
            response += rest.response;
        }
        for numbers in [surplus.as_mut_slice(), terms.as_mut_slice(), response.as_mut_slice()] {
            (self.cells.add_up)(numbers);
        }
        let are_conserved = |i: usize, j: usize| self.is_conserved[i] && self.is_conserved[j];
        surplus.iter().all(|number| number.is_finite()).then(|| Expansion {
            gradient: self.in_conserved(surplus),
            terms,
            hessian: Block::from_fn(
                |i, j| if are_conserved(i, j) { response[(i, j)] } else { 0.0 },
            ),
        })
    }
}

/// `η(u) − potential·u` in one cell, which is least at rest.
struct Tilted<'a, const M: usize, F: Precision> {
    cells: &'a Cells<'a, M, F>,
    potential: State<f64, M>,
}

impl<const M: usize, F: Precision> Convex<M> for Tilted<'_, M, F> {
    fn expand(&self, u: &State<f64, M>) -> Option<Expansion<M>> {
        let (entropy, unknowns) = (self.cells.entropy, self.cells.unknowns());
        let gradient = entropy.gradient(u, unknowns) - self.potential;
        (self.cells.is_sound(u) && gradient.iter().all(|number| number.is_finite())).then(|| {
            Expansion {
                gradient,
                terms: self.potential.abs(),
                hessian: entropy.hessian(u, unknowns),
            }
        })
    }

    fn slope(&self, u: &State<f64, M>, along: &State<f64, M>) -> Option<f64> {
        self.cells
            .is_sound(u)
            .then(|| self.cells.entropy.slope(u, along) - self.potential.dot(along))
    }
}
