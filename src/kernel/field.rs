//! A tile's arrays, one row for each component.

use std::ops::{Deref, DerefMut, Range};

use crate::error::allocate;
pub(crate) use crate::simd::vectorised;
use crate::state::state;
use crate::{Error, Precision, State};

/// The most nodes that a tile owns.
pub(crate) const TILE: usize = 1536;
/// Where in a row a tile's first node sits. The room before it holds the largest halo.
pub(crate) const FIRST: usize = 160;
/// A fixed length puts the rows at constant offsets, so the compiler can see that they do not overlap.
pub(crate) const CAPACITY: usize = TILE + 2 * FIRST;

#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Row<T>([T; CAPACITY]);

pub(crate) type Field<T, const M: usize> = [Row<T>; M];

impl<T> Deref for Row<T> {
    type Target = [T; CAPACITY];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Row<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Built row by row on the heap, since a field of many components would not fit on the stack.
pub(crate) fn new_field<T: Copy, const M: usize>(fill: T) -> Result<Box<Field<T, M>>, Error> {
    let rows = allocate(Row([fill; CAPACITY]), M)?;
    Ok(rows.try_into().unwrap_or_else(|_| unreachable!("M rows were allocated")))
}

/// The same range, in a form that lets the compiler drop the bounds checks of a five-node stencil.
#[inline(always)]
pub(crate) fn checked(nodes: Range<usize>) -> Range<usize> {
    assert!(nodes.start >= 2 && nodes.end <= CAPACITY - 2);
    nodes.start.clamp(2, CAPACITY - 2)..nodes.end.min(CAPACITY - 2)
}

pub(crate) fn shrink(nodes: &Range<usize>, margin: usize) -> Range<usize> {
    nodes.start + margin..nodes.end - margin
}

#[inline(always)]
pub(crate) fn load<T: Copy, const M: usize>(field: &Field<T, M>, node: usize) -> State<T, M> {
    state!(|k| field[k][node])
}

#[inline(always)]
pub(crate) fn store<T: Copy, const M: usize>(
    field: &mut Field<T, M>,
    node: usize,
    u: &State<T, M>,
) {
    for k in 0..M {
        field[k][node] = u[k];
    }
}

/// The largest of some wave speeds, none of which is NaN.
#[inline(never)]
pub(crate) fn fastest<F: Precision>(speeds: &[F]) -> F {
    vectorised!({
        // The compiler will not reorder a float reduction, so the lanes are spelt out.
        let (chunks, rest) = speeds.as_chunks::<16>();
        let mut lanes = [F::zero(); 16];
        for chunk in chunks {
            for lane in 0..16 {
                lanes[lane] = lanes[lane].greater(chunk[lane]);
            }
        }
        for width in [8, 4, 2, 1] {
            for lane in 0..width {
                lanes[lane] = lanes[lane].greater(lanes[lane + width]);
            }
        }
        rest.iter().fold(lanes[0], |most, &speed| most.greater(speed))
    })
}
