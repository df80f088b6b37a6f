//! Between `ndarray`'s arrays and our lists of states, whose last axis is contiguous.

use ndarray::{Array, ArrayRef, ArrayViewD, ArrayViewMutD, Dimension, Slice};

use crate::error::{allocate, length, reserve};
use crate::grid::{MAX_DIMENSIONS, Subdomain};
use crate::{Error, Precision};

const WHOLE: &str = "a field has all of its subdomain's cells";

/// Its first `D + 1` entries count.
fn shape<const D: usize>(
    subdomain: &Subdomain<D>,
    components: usize,
) -> [usize; MAX_DIMENSIONS + 1] {
    std::array::from_fn(|axis| subdomain.shape().get(axis).copied().unwrap_or(components))
}

pub(crate) fn view<'a, T, const M: usize, const D: usize>(
    subdomain: &Subdomain<D>,
    states: &'a [[T; M]],
) -> ArrayViewD<'a, T> {
    ArrayViewD::from_shape(&shape(subdomain, M)[..=D], states.as_flattened()).expect(WHOLE)
}

pub(super) fn view_mut<'a, T, const M: usize, const D: usize>(
    subdomain: &Subdomain<D>,
    states: &'a mut [[T; M]],
) -> ArrayViewMutD<'a, T> {
    ArrayViewMutD::from_shape(&shape(subdomain, M)[..=D], states.as_flattened_mut()).expect(WHOLE)
}

/// The part of a field's axis that is not a host's ghost cells.
pub(super) fn own_part<const D: usize>(subdomain: &Subdomain<D>, axis: usize) -> Slice {
    if axis < D { subdomain.own(axis).into() } else { (..).into() }
}

/// Room for a solver's states.
pub(crate) fn blank<F: Precision, const M: usize, const D: usize>(
    subdomain: &Subdomain<D>,
) -> Result<Vec<[F; M]>, Error> {
    let cells = subdomain.count()?;
    // Asking for both copies at once lets the system refuse before any page is touched.
    std::hint::black_box(reserve::<[[F; M]; 2]>(cells)?);
    allocate([F::zero(); M], cells)
}

pub(crate) fn copied<F: Precision, const M: usize, const D: usize>(
    subdomain: &Subdomain<D>,
    field: &ArrayRef<F, impl Dimension>,
) -> Result<Vec<[F; M]>, Error> {
    check_shape(subdomain, M, field)?;
    let mut states = allocate([F::zero(); M], subdomain.count()?)?;
    view_mut(subdomain, &mut states).assign(field);
    Ok(states)
}

/// States as an array of the shape of the one that they were copied from.
pub(super) fn shaped_like<F, E: Dimension, const M: usize>(
    original: &ArrayRef<F, E>,
    states: Vec<[F; M]>,
) -> Array<F, E> {
    Array::from_shape_vec(original.raw_dim(), states.into_flattened()).expect(WHOLE)
}

pub(super) fn check_shape<T, const D: usize>(
    subdomain: &Subdomain<D>,
    components: usize,
    field: &ArrayRef<T, impl Dimension>,
) -> Result<(), Error> {
    const AXES: [&str; MAX_DIMENSIONS] =
        ["the field's first axis", "the field's second axis", "the field's third axis"];
    length("the field's shape, with an axis for the components,", field.ndim(), D + 1)?;
    (0..D).try_for_each(|axis| length(AXES[axis], field.shape()[axis], subdomain.shape()[axis]))?;
    length("the field's axis of components", field.shape()[D], components)
}
