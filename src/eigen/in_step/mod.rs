//! The waves of a system that gives only its flux: their eigenvectors, and which are contacts. Also the
//! rates of a source.
//!
//! Unlike `analysis`, this runs within a step. So it allocates nothing, works on dual numbers too, and
//! does not depend on the units of the components.

mod closed_form;
mod convexity;
mod null_spaces;
mod rates;
mod shear;
mod speeds;
mod tolerances;

pub(crate) use closed_form::{closed_form, has_closed_form};
pub(crate) use convexity::{contacts, inflections};
pub(crate) use rates::rates;
pub(crate) use shear::shear_waves;

use crate::traits::levels::Levels;
use crate::{Block, Eigenvectors, FluxSystem, Precision, Real, State};

/// The work at a node grows as the fourth power of the number of components.
pub(crate) const MAX_COMPONENTS: usize = 32;

/// With `PARTED`, computed waves of one speed are parted into shear and the rest. For computed ones, `firsts` gets the
/// first wave that has each one's speed. Returning that too would copy the vectors, which a large system's stack cannot hold.
pub(crate) fn given_or_computed<S, F, T, const M: usize, const PARTED: bool>(
    system: &S,
    u: &State<T, M>,
    firsts: &mut [usize; M],
) -> Option<Eigenvectors<T, M>>
where
    S: FluxSystem<M, F>,
    F: Precision,
    T: Real<F>,
{
    system.eigenvectors(u).or_else(|| {
        if const { M > MAX_COMPONENTS } {
            return None;
        }
        let (mut vectors, found) = eigenvectors(&system.separated_wave_matrix(u))?;
        *firsts = found;
        if const { PARTED && S::OTHER_AXES > 0 } {
            shear::part_shear(system, u, &mut vectors, firsts);
        }
        Some(vectors)
    })
}

/// The eigenvectors of a Jacobian, unless its speeds are complex, or its waves so nearly parallel
/// that round-off would swamp them. Waves of equal speed lie side by side, in any basis of their subspace.
/// With the vectors comes the first wave that has each one's speed.
#[inline(never)]
pub(crate) fn eigenvectors<F: Precision, T: Real<F>, const M: usize>(
    jacobian: &Block<T, M>,
) -> Option<(Eigenvectors<T, M>, [usize; M])> {
    if const { has_closed_form(M) } {
        let (vectors, sound) = closed_form(jacobian);
        if sound {
            return Some((vectors, std::array::from_fn(|wave| wave)));
        }
    }
    if const { M > 1 && M <= MAX_COMPONENTS } { null_spaces::eigenvectors(jacobian) } else { None }
}

/// How much of a wave there is in `change`.
#[inline(always)]
fn along<F, T: Real<F>, const M: usize>(
    vectors: &Eigenvectors<T, M>,
    wave: usize,
    change: &State<T, M>,
) -> T {
    let mut sum = vectors.left[(wave, 0)] * change[0];
    for k in 1..M {
        sum += vectors.left[(wave, k)] * change[k];
    }
    sum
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
            let (Eigenvectors { right, left, .. }, _) =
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
