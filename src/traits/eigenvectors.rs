//! The waves of a flux at one state.

use crate::state::{array_from_fn, block, from_rows};
use crate::{Block, Precision, Real};

/// The eigenvectors of a flux's Jacobian, in any order and scaling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eigenvectors<T, const M: usize> {
    pub(crate) right: Block<T, M>,
    pub(crate) left: Block<T, M>,
    pub(crate) contacts: Option<[bool; M]>,
    pub(crate) shear: Option<[bool; M]>,
}

impl<T: Copy, const M: usize> Eigenvectors<T, M> {
    /// `right[k]` and `left[k]` belong to wave `k`, and are scaled so that their dot product is 1.
    #[inline(always)]
    pub fn new(right: [[T; M]; M], left: [[T; M]; M]) -> Self {
        Self::from_blocks(block!(|i, j| right[j][i]), from_rows(left))
    }

    /// Says which waves are contacts, whose speed is the same on both sides of them, and that
    /// the speed of every other wave changes steadily across it, as a sound wave's does.
    ///
    /// The default scheme keeps contacts sharp, and is cautious with a wave that is not convex. If
    /// it is not told, it finds both from the flux, which is slower.
    #[inline(always)]
    #[must_use]
    pub fn with_contacts(self, contacts: [bool; M]) -> Self {
        Self { contacts: Some(contacts), ..self }
    }

    /// Says which contacts are shear waves: those that another axis's flux turns into other waves.
    ///
    /// The default scheme does not steepen them, since that would add energy. In several dimensions it finds
    /// them from the flux if it is not told, which is slower.
    #[inline(always)]
    #[must_use]
    pub fn with_shear(self, shear: [bool; M]) -> Self {
        Self { shear: Some(shear), ..self }
    }

    /// For a system of `N` components, whose last ones are coefficients and take no part in a wave.
    #[inline(always)]
    pub fn with_coefficients<F, const N: usize>(self) -> Eigenvectors<T, N>
    where
        T: Real<F>,
    {
        const { assert!(N >= M, "the coefficients come after the other components") };
        let (zero, one) = (T::zero(), T::one());
        Eigenvectors {
            right: block!(|i, j| if i < M && j < M {
                self.right[(i, j)]
            } else if i == j {
                one
            } else {
                zero
            }),
            left: block!(|i, j| if i < M && j < M {
                self.left[(i, j)]
            } else if i == j {
                one
            } else {
                zero
            }),
            contacts: padded(self.contacts),
            shear: padded(self.shear),
        }
    }

    #[inline(always)]
    pub(crate) fn from_blocks(right: Block<T, M>, left: Block<T, M>) -> Self {
        Self { right, left, contacts: None, shear: None }
    }

    #[inline(always)]
    pub(crate) fn values<F: Precision>(&self) -> Eigenvectors<F, M>
    where
        T: Real<F>,
    {
        let (right, left) =
            (block!(|i, j| self.right[(i, j)].value()), block!(|i, j| self.left[(i, j)].value()));
        Eigenvectors { right, left, contacts: self.contacts, shear: self.shear }
    }

    /// Each component as a wave of its own.
    #[inline(always)]
    pub(crate) fn identity<F>() -> Self
    where
        T: Real<F>,
    {
        let identity = block!(|i, j| if i == j { T::one() } else { T::zero() });
        Self::from_blocks(identity, identity)
    }

    /// The matrix `R` whose columns are the right eigenvectors.
    pub fn right(&self) -> &Block<T, M> {
        &self.right
    }

    /// The inverse of `R`, whose rows are the left eigenvectors.
    pub fn left(&self) -> &Block<T, M> {
        &self.left
    }
}

/// With no mark on the waves that are added.
#[inline(always)]
fn padded<const M: usize, const N: usize>(marks: Option<[bool; M]>) -> Option<[bool; N]> {
    let marks = marks?;
    Some(array_from_fn(
        #[inline(always)]
        |wave| wave < M && marks[wave],
    ))
}
