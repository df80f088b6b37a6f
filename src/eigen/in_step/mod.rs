//! The waves of a system that gives only its flux: their eigenvectors, and which are contacts.
//!
//! Unlike `analysis`, this runs within a step. So it allocates nothing, works on dual numbers too, and
//! does not depend on the units of the components.

mod closed_form;
mod convexity;
mod null_spaces;
mod speeds;
mod tolerances;

pub(crate) use closed_form::{closed_form, has_closed_form};
pub(crate) use convexity::{contacts, inflections};

use crate::traits::levels::Levels;
use crate::{Block, Eigenvectors, FluxSystem, Precision, Real, State};

/// The work at a node grows as the fourth power of the number of components.
pub(crate) const MAX_COMPONENTS: usize = 32;

pub(crate) fn given_or_computed<F: Precision, T: Real<F>, const M: usize>(
    system: &impl FluxSystem<M, F>,
    u: &State<T, M>,
) -> Option<Eigenvectors<T, M>> {
    system.eigenvectors(u).or_else(|| {
        if const { M > MAX_COMPONENTS } {
            None
        } else {
            eigenvectors(&system.separated_wave_matrix(u))
        }
    })
}

/// The eigenvectors of a Jacobian, unless its speeds are complex, or its waves so nearly parallel
/// that round-off would swamp them. Waves of equal speed get any basis of their subspace.
#[inline(never)]
fn eigenvectors<F: Precision, T: Real<F>, const M: usize>(
    jacobian: &Block<T, M>,
) -> Option<Eigenvectors<T, M>> {
    if const { has_closed_form(M) } {
        let (vectors, sound) = closed_form(jacobian);
        if sound {
            return Some(vectors);
        }
    }
    if const { M > 1 && M <= MAX_COMPONENTS } { null_spaces::eigenvectors(jacobian) } else { None }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::state::{block, from_rows};

    /// A matrix with these speeds and irregular eigenvectors, in units that differ by `contrast`.
    fn with_speeds<const M: usize>(speeds: [f64; M], contrast: f64) -> Block<f64, M> {
        let right: Block<f64, M> =
            block!(|i, j| f64::from(i == j) + 0.3 * ((7 * i + j * j + 1) as f64).sin());
        let a = right * Block::from_diagonal(&speeds.into()) * right.try_inverse().unwrap();
        block!(|i, j| a[(i, j)] * contrast.powi(i as i32 - j as i32))
    }

    fn check<const M: usize>(speeds: [f64; M]) {
        for contrast in [1.0, 1e-6, 1e9] {
            let a = with_speeds(speeds, contrast);
            let Eigenvectors { right, left, .. } =
                eigenvectors::<f64, f64, M>(&a).unwrap_or_else(|| panic!("{speeds:?} {contrast}"));
            let found = (left * a * right).diagonal();
            let rebuilt = right * Block::from_diagonal(&found) * left;
            let unscaled: Block<f64, M> =
                block!(|i, j| rebuilt[(i, j)] / contrast.powi(i as i32 - j as i32));
            assert_abs_diff_eq!(unscaled, with_speeds(speeds, 1.0), epsilon = 1e-8);
        }
    }

    #[test]
    fn the_vectors_make_the_jacobian_diagonal_in_any_units() {
        check([-1.0, 2.0]);
        check([-1.0, 0.0, 1.0]);
        check([99.0, 100.5, 101.0]);
        check([-1.0, 0.5, 0.5]);
        check([-1.0, 0.0, 0.0, 0.0, 1.0]);
        check([-2.0, -1.0001, -1.0, 0.0, 1.0, 1.0001, 2.0]);
        check(std::array::from_fn::<_, 12, _>(|k| (k / 2) as f64));
    }

    #[test]
    fn speeds_that_are_all_equal_but_for_round_off_get_a_basis() {
        assert!(eigenvectors::<f64, f64, 3>(&with_speeds([3.0; 3], 1.0)).is_some());
    }

    #[test]
    fn there_are_none_without_a_full_set_of_real_waves() {
        fn none<const M: usize>(rows: [[f64; M]; M]) {
            assert_eq!(eigenvectors::<f64, f64, M>(&from_rows(rows)), None, "{rows:?}");
        }
        none([[0.0, 1.0], [-1.0, 0.0]]);
        none([[0.0, 1.0], [0.0, 0.0]]);
        none([[0.0, 1.0], [-0.09, 0.6]]);
        none([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
        none([[1.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, -1.0]]);
        none([[f64::NAN; 4]; 4]);
    }
}
