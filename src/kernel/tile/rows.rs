//! A tile's arrays, one row for each component.

use std::ops::{Deref, DerefMut, Range};

use nalgebra::ArrayStorage;

use crate::error::allocate;
use crate::simd::{IS_VECTORISED, unrolled, vectorised};
use crate::state::state;
use crate::{Error, Precision, Real, State};

/// The most cells that a tile owns. Shorter tiles spend more on their halos and on starting each stream
/// of memory, and longer ones take the rows of a large system out of the cache.
pub(crate) const MAX_TILE: usize = 2048;
/// The most nodes that a plan may read on either side of a tile.
pub(crate) const MAX_HALO: usize = 160;
/// A fixed length puts the rows at constant offsets, so the compiler can see that they do not overlap.
pub(crate) const CAPACITY: usize = MAX_TILE + 2 * MAX_HALO;
/// The numbers in the widest vector, a cache line of `f32`.
pub(crate) const LANES: usize = 16;
/// A run this long is made to start on a cache line. That costs an extra vector, and saves more, since its
/// loads and stores then split no line.
const ALIGNED_RUN: usize = 384;
/// How far from its own node a loop over [`checked`] indices may read.
pub(crate) const STENCIL_REACH: usize = 2;

/// One number for each node of a tile and its halo.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Row<T>([T; CAPACITY]);

pub(crate) type Rows<T, const M: usize> = [Row<T>; M];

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

pub(crate) fn new_row<T: Copy>(fill: T) -> Box<Row<T>> {
    Box::new(Row([fill; CAPACITY]))
}

/// Rows on the heap. They are made and cloned one by one, since many would not fit on the stack.
pub(crate) struct Buffer<T, const M: usize>(Box<Rows<T, M>>);

impl<T, const M: usize> Buffer<T, M> {
    pub fn new<F>() -> Result<Self, Error>
    where
        T: Real<F>,
    {
        allocate(Row([T::zero(); CAPACITY]), M).map(Self::from_rows)
    }

    fn from_rows(rows: Vec<Row<T>>) -> Self {
        Self(rows.try_into().unwrap_or_else(|_| unreachable!("there is a row for each component")))
    }
}

impl<T: Clone, const M: usize> Clone for Buffer<T, M> {
    fn clone(&self) -> Self {
        Self::from_rows(self.0.to_vec())
    }
}

impl<T, const M: usize> Deref for Buffer<T, M> {
    type Target = Rows<T, M>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, const M: usize> DerefMut for Buffer<T, M> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The same nodes, in a form that lets the compiler drop the bounds checks of a five-node stencil. A loop
/// that keeps one leaves its whole last vector to scalar code.
#[inline(always)]
pub(crate) fn checked(nodes: Range<usize>) -> impl Iterator<Item = usize> {
    checked_within::<STENCIL_REACH>(nodes)
}

/// The numbers in the widest vector.
#[inline(always)]
pub(crate) const fn lanes<F>() -> usize {
    LANES * size_of::<f32>() / size_of::<F>()
}

/// The nodes as up to three runs of whole vectors, which may overlap. A loop that can do a node twice is
/// then left with no single nodes, each of which would cost as much as a vector.
#[inline(always)]
pub(crate) fn in_vectors<F>(nodes: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    // If the compiler knew a short run's length, it would unroll that into scalar code.
    let width = std::hint::black_box(lanes::<F>());
    let head = if nodes.len() > ALIGNED_RUN { nodes.start.wrapping_neg() & (width - 1) } else { 0 };
    let tail = if nodes.len() > width { (nodes.len() - head) & (width - 1) } else { 0 };
    (usize::from(head == 0)..2 + usize::from(tail > 0)).map(
        #[inline(always)]
        move |run| match run {
            0 => nodes.start..nodes.start + width,
            1 => nodes.start + head..nodes.end - tail,
            _ => nodes.end - width..nodes.end,
        },
    )
}

/// The same as [`checked`] for a stencil of any reach.
#[inline(always)]
pub(crate) fn checked_within<const REACH: usize>(
    nodes: Range<usize>,
) -> impl Iterator<Item = usize> {
    checked_in::<REACH, CAPACITY>(nodes)
}

/// The same in arrays of any length.
#[inline(always)]
pub(crate) fn checked_in<const REACH: usize, const LENGTH: usize>(
    nodes: Range<usize>,
) -> impl Iterator<Item = usize> {
    assert!(nodes.start >= REACH && nodes.end <= LENGTH - REACH);
    // It counts the stencil's first node, so that no index is found by subtraction.
    (nodes.start - REACH..nodes.end.saturating_sub(REACH).min(LENGTH - 2 * REACH)).map(
        #[inline(always)]
        |first| first + REACH,
    )
}

#[inline(always)]
pub(crate) fn load<T: Copy, const M: usize>(rows: &Rows<T, M>, node: usize) -> State<T, M> {
    if const { !IS_VECTORISED } {
        return state!(|k| rows[k][node]);
    }
    // Even a small loop makes the compiler forget that these are in bounds, which a stencil of dual numbers needs.
    let mut u = [rows[0][node]; M];
    unrolled::<M>(
        #[inline(always)]
        |k| u[k] = rows[k][node],
    );
    State::from_array_storage(ArrayStorage([u]))
}

#[inline(always)]
pub(crate) fn store<T: Copy, const M: usize>(rows: &mut Rows<T, M>, node: usize, u: &State<T, M>) {
    for k in 0..M {
        rows[k][node] = u[k];
    }
}

/// The largest of some wave speeds, none of which is NaN or negative.
#[inline(never)]
pub(crate) fn fastest<F: Precision>(speeds: &[F]) -> F {
    vectorised!({
        // The compiler will not reorder a float reduction, so the lanes are spelt out.
        let Some(&(mut lanes)) = speeds.last_chunk::<LANES>() else {
            return speeds.iter().fold(F::zero(), |most, &speed| most.greater(speed));
        };
        for chunk in speeds.as_chunks::<LANES>().0 {
            for lane in 0..LANES {
                lanes[lane] = lanes[lane].greater(chunk[lane]);
            }
        }
        for width in [LANES / 2, LANES / 4, LANES / 8, 1] {
            for lane in 0..width {
                lanes[lane] = lanes[lane].greater(lanes[lane + width]);
            }
        }
        lanes[0]
    })
}

/// Whether any item passes the test. It does not stop at the first, so that it is vectorised.
#[inline(never)]
pub(crate) fn any<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> bool {
    vectorised!({
        let mut found = false;
        for &item in items {
            found |= test(item);
        }
        found
    })
}

/// `out = scale·(a + weight·b)`.
#[inline(never)]
pub(crate) fn combine<F: Precision, T: Real<F>, const M: usize>(
    out: &mut Rows<T, M>,
    nodes: Range<usize>,
    scale: f64,
    a: &Rows<T, M>,
    weight: f64,
    b: &Rows<T, M>,
) {
    let (scale, weight) = (F::from_f64(scale), F::from_f64(weight));
    vectorised!({
        for k in 0..M {
            for i in checked(nodes.clone()) {
                out[k][i] = (a[k][i] + b[k][i] * weight) * scale;
            }
        }
    });
}
