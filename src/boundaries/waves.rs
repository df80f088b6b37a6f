//! The waves at a state on an end.

use super::stiff::Stiff;
use crate::eigen::in_step::eigenvectors;
use crate::state::{apply, block, state};
use crate::traits::boundary::Ghost;
use crate::{Eigenvectors, Precision, Real, State};

/// A wave slower than this share of the fastest may count as coming in or as not.
/// Test: `ends::kinds::an_inlet_runs_on_from_subsonic_to_supersonic_and_back`.
pub(super) const NEARLY_AT_REST: f64 = 0.02;

pub(super) struct EndWaves<T, const M: usize> {
    pub state: State<T, M>,
    /// What each component is measured against.
    pub sizes: State<T, M>,
    /// Each true wave's right vector is as large as `sizes`.
    pub vectors: Eigenvectors<T, M>,
    /// The speed of each into the grid.
    pub inwards: State<T, M>,
    /// From the most inward wave to the most outward. The coefficients' vectors come last.
    order: [usize; M],
    true_waves: usize,
    /// The source that they allow for.
    stiff: Option<Stiff<T>>,
}

impl<T: Copy, const M: usize> EndWaves<T, M> {
    pub fn at<F: Precision>(ghost: &Ghost<'_, T, M>, u: &State<T, M>) -> Option<Self>
    where
        T: Real<F>,
    {
        Some(Self::new(ghost, u, ghost.eigenvectors(u)?, None))
    }

    /// Those that a stiff source leaves of these.
    pub fn under<F: Precision>(&self, stiff: Stiff<T>, ghost: &Ghost<'_, T, M>) -> Option<Self>
    where
        T: Real<F>,
    {
        let u = &self.state;
        let columns: [_; M] = std::array::from_fn(|j| {
            let unit = state!(|k| T::from_f64(f64::from(k == j)));
            if j < ghost.unknowns() {
                stiff.left_of(ghost, u, &ghost.transport(u, &unit))
            } else {
                // A speed that is far from any other gives a coefficient a vector of its own.
                unit * T::from_f64(self.fastest() * (2 + j) as f64)
            }
        });
        let (vectors, _) = eigenvectors(&block!(|i, j| columns[j][i]))?;
        Some(Self::new(ghost, u, vectors, Some(stiff)))
    }

    fn new<F: Precision>(
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        vectors: Eigenvectors<T, M>,
        stiff: Option<Stiff<T>>,
    ) -> Self
    where
        T: Real<F>,
    {
        let is_true = |wave| (ghost.unknowns()..M).all(|k| vectors.right[(k, wave)] == F::zero());
        let (mut order, true_waves) =
            (std::array::from_fn(|wave| wave), (0..M).filter(|&wave| is_true(wave)).count());
        let zeros = state!(|_| T::zero());
        let mut waves =
            Self { state: *u, sizes: zeros, vectors, inwards: zeros, order, true_waves, stiff };
        for wave in (0..M).filter(|&wave| is_true(wave)) {
            waves.inwards[wave] = waves.inwards_at(ghost, u, wave);
        }
        let rank = |wave| if is_true(wave) { waves.inwards[wave].to_f64() } else { f64::MIN };
        order.sort_unstable_by(|&a, &b| rank(b).total_cmp(&rank(a)).then(a.cmp(&b)));
        waves.order = order;
        waves.measure(ghost);
        waves
    }

    /// Finds the sizes, and scales the vectors to them. A component that is zero has its size from its flux.
    fn measure<F: Precision>(&mut self, ghost: &Ghost<'_, T, M>)
    where
        T: Real<F>,
    {
        let (u, flux, fastest) = (self.state, ghost.flux(&self.state), self.fastest_as_number());
        self.sizes = state!(|k| {
            let carried = if fastest > F::zero() { flux[k].abs() / fastest } else { T::zero() };
            let size = u[k].abs() + carried;
            if size > F::MIN_POSITIVE / F::EPSILON { size } else { T::one() }
        });
        for wave in self.order.into_iter().take(self.true_waves) {
            let size = self.relative(&self.right(wave));
            for k in 0..M {
                self.vectors.right[(k, wave)] /= size;
                self.vectors.left[(wave, k)] *= size;
            }
        }
    }

    /// The true waves, from the most inward to the most outward.
    pub fn in_order(&self) -> &[usize] {
        &self.order[..self.true_waves]
    }

    /// A number for each true wave, and zero for a coefficient's vector.
    pub fn of_each<F>(&self, number: &dyn Fn(usize) -> T) -> State<T, M>
    where
        T: Real<F>,
    {
        let mut numbers = state!(|_| T::zero());
        self.in_order().iter().for_each(|&wave| numbers[wave] = number(wave));
        numbers
    }

    /// The speed into the grid that this wave's vector has at another state.
    pub fn inwards_at<F: Precision>(
        &self,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        wave: usize,
    ) -> T
    where
        T: Real<F>,
    {
        let moved = ghost.transport(u, &self.right(wave));
        self.strength(wave, &self.stiff.map_or(moved, |stiff| stiff.left_of(ghost, u, &moved)))
            * F::from_f64(-ghost.side().outwards())
    }

    pub fn right(&self, wave: usize) -> State<T, M> {
        state!(|k| self.vectors.right[(k, wave)])
    }

    /// How much of a wave there is in a change.
    pub fn strength<F>(&self, wave: usize, change: &State<T, M>) -> T
    where
        T: Real<F>,
    {
        (0..M).map(|k| self.vectors.left[(wave, k)] * change[k]).sum()
    }

    /// The same for each true wave.
    pub fn strengths<F>(&self, change: &State<T, M>) -> State<T, M>
    where
        T: Real<F>,
    {
        self.of_each(&|wave| self.strength(wave, change))
    }

    /// The change that waves of these strengths make.
    pub fn change<F>(&self, strengths: &State<T, M>) -> State<T, M>
    where
        T: Real<F>,
    {
        apply(&self.vectors.right, strengths)
    }

    /// The most that a change does to a component, as a share of its size.
    pub fn relative<F: Precision>(&self, change: &State<T, M>) -> T
    where
        T: Real<F>,
    {
        (0..M).fold(T::zero(), |most, k| (change[k].abs() / self.sizes[k]).greater(most))
    }

    pub fn fastest_as_number<F: Precision>(&self) -> T
    where
        T: Real<F>,
    {
        self.inwards.iter().fold(T::zero(), |most, speed| speed.abs().greater(most))
    }

    pub fn fastest<F: Precision>(&self) -> f64
    where
        T: Real<F>,
    {
        self.fastest_as_number().to_f64()
    }

    /// Whether a wave plainly comes in, faster than [`NEARLY_AT_REST`].
    pub fn enters<F: Precision>(&self, wave: usize) -> bool
    where
        T: Real<F>,
    {
        self.inwards[wave].to_f64() > NEARLY_AT_REST * self.fastest()
    }

    /// Whether it plainly goes out.
    pub fn leaves<F: Precision>(&self, wave: usize) -> bool
    where
        T: Real<F>,
    {
        self.inwards[wave].to_f64() < -NEARLY_AT_REST * self.fastest()
    }
}
