//! States and small matrices, and ways to build them that always inline.

use nalgebra::{ArrayStorage, SMatrix, SVector};

use crate::{Precision, Real};

/// The `M` conserved quantities at one node. Make one from an array with `.into()`.
pub type State<T, const M: usize> = SVector<T, M>;

/// An `M` × `M` matrix, such as a flux's Jacobian. Index it by `(row, column)`.
pub type Block<T, const M: usize> = SMatrix<T, M, M>;

/// What can be given as a state: an array or a [`State`], a reference to one, or for a scalar law a
/// plain number. This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a state of {M} components in `{F}`",
    label = "expected an array `[{F}; {M}]`, or a `State`"
)]
pub trait IntoState<const M: usize, F = f64> {
    #[doc(hidden)]
    fn into_state(self, seal: Seal) -> State<F, M>;
}

/// Cannot be named from outside, so [`IntoState`] cannot be implemented there.
#[derive(Debug)]
pub struct Seal;

pub(crate) fn to_state<const M: usize, F>(given: impl IntoState<M, F>) -> State<F, M> {
    given.into_state(Seal)
}

macro_rules! into_state {
    ($([$($generics:tt)*] $m:tt, $float:ty, $given:ty, |$u:ident| $state:expr;)*) => {$(
        impl<$($generics)*> IntoState<$m, $float> for $given {
            fn into_state(self, _: Seal) -> State<$float, $m> {
                let $u = self;
                $state
            }
        }
    )*};
}

into_state! {
    [const M: usize, F: Precision] M, F, [F; M], |u| u.into();
    [const M: usize, F: Precision] M, F, &[F; M], |u| (*u).into();
    [const M: usize, F: Precision] M, F, State<F, M>, |u| u;
    [const M: usize, F: Precision] M, F, &State<F, M>, |u| *u;
    [] 1, f64, f64, |u| [u].into();
    [] 1, f64, &f64, |u| [*u].into();
    [] 1, f32, f32, |u| [u].into();
    [] 1, f32, &f32, |u| [*u].into();
}

/// `std::array::from_fn` is not always inlined, and one call left in a loop keeps it scalar.
#[inline(always)]
pub(crate) fn array_from_fn<T: Copy, const M: usize>(entry: impl Fn(usize) -> T) -> [T; M] {
    let mut array = [entry(0); M];
    for k in 1..M {
        array[k] = entry(k);
    }
    array
}

/// No two of its components are equal or opposite, so a linear map shows on it what it does to each.
pub(crate) fn unlike_components<const M: usize>() -> State<f64, M> {
    State::from_fn(|k, _| ((k + 1) as f64).sqrt())
}

/// Above this many components, matrices are too large for inlining to pay.
const MANY_COMPONENTS: usize = 16;

/// `matrix_work!(M, { .. })`: code that holds `M` × `M` matrices.
///
/// It is inlined for a few components. For many it is a call, because an unoptimised build gives
/// every inlined matrix a place of its own on the stack.
macro_rules! matrix_work {
    ($m:expr, $body:block) => {
        $crate::state::inline_if_few::<_, { $m }>(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use matrix_work;

#[inline(always)]
pub(crate) fn inline_if_few<R, const M: usize>(work: impl FnOnce() -> R) -> R {
    #[inline]
    fn call<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    if const { M > MANY_COMPONENTS } { call(work) } else { work() }
}

/// `state!(|k| expression)`: the state whose component `k` is the expression.
macro_rules! state {
    (|$k:pat_param| $component:expr) => {
        nalgebra::SVector::from_array_storage(nalgebra::ArrayStorage([
            $crate::state::array_from_fn(
                #[inline(always)]
                |$k: usize| $component,
            ),
        ]))
    };
}
pub(crate) use state;

/// `block!(|i, j| expression)`: the matrix whose entry in row `i`, column `j` is the expression.
macro_rules! block {
    (|$i:ident, $j:ident| $entry:expr) => {
        $crate::state::block_from_fn(
            #[inline(always)]
            |$i: usize, $j: usize| $entry,
        )
    };
}
pub(crate) use block;

#[inline(always)]
pub(crate) fn block_from_fn<T: Copy, const M: usize>(
    entry: impl Fn(usize, usize) -> T,
) -> Block<T, M> {
    block_from_columns(
        #[inline(always)]
        |j| {
            array_from_fn(
                #[inline(always)]
                |i| entry(i, j),
            )
        },
    )
}

#[inline(always)]
fn block_from_columns<T: Copy, const M: usize>(column: impl Fn(usize) -> [T; M]) -> Block<T, M> {
    matrix_work!(M, { Block::from_array_storage(ArrayStorage(array_from_fn(column))) })
}

#[inline(always)]
pub(crate) fn from_rows<T: Copy, const M: usize>(rows: [[T; M]; M]) -> Block<T, M> {
    block!(|i, j| rows[i][j])
}

#[inline(always)]
pub(crate) fn apply<F, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
    u: &State<T, M>,
) -> State<T, M> {
    state!(|i| {
        let mut sum = a[(i, 0)] * u[0];
        for j in 1..M {
            sum += a[(i, j)] * u[j];
        }
        sum
    })
}

/// It pairs the terms from both ends. Waves in order of speed then give a mirror image the same bits, and
/// so do two momenta in the middle of a state if the axes are exchanged.
#[inline(always)]
pub(crate) fn sum_in_pairs<F, T: Real<F>, const M: usize>(terms: &State<T, M>) -> T {
    let mut sum = terms[M / 2];
    if M.is_multiple_of(2) {
        sum += terms[(M - 1) / 2];
    }
    for first in 0..(M - 1) / 2 {
        sum += terms[first] + terms[M - 1 - first];
    }
    sum
}

/// [`apply`], with such sums.
#[inline(always)]
pub(crate) fn apply_in_pairs<F, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
    u: &State<T, M>,
) -> State<T, M> {
    state!(|i| sum_in_pairs::<F, T, M>(&state!(|j| a[(i, j)] * u[j])))
}

#[inline(always)]
pub(crate) fn product<F, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
    b: &Block<T, M>,
) -> Block<T, M> {
    block!(|i, j| {
        let mut sum = a[(i, 0)] * b[(0, j)];
        for k in 1..M {
            sum += a[(i, k)] * b[(k, j)];
        }
        sum
    })
}

#[inline(always)]
pub(crate) fn trace<F, T: Real<F>, const M: usize>(a: &Block<T, M>) -> T {
    let mut sum = a[(0, 0)];
    for k in 1..M {
        sum += a[(k, k)];
    }
    sum
}

/// The mean of the eigenvalues, and the matrix less that mean.
#[inline(always)]
pub(crate) fn centre<F: Precision, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
) -> (T, Block<T, M>) {
    let mean = trace(a) * F::from_f64(1.0 / M as f64);
    (mean, block!(|i, j| if i == j { a[(i, j)] - mean } else { a[(i, j)] }))
}

#[inline(always)]
pub(crate) fn values<F: Precision, T: Real<F>, const M: usize>(u: &State<T, M>) -> State<F, M> {
    state!(|k| u[k].value())
}

#[inline(always)]
pub(crate) fn widen<F, T: Real<F>, const M: usize>(u: &State<T, M>) -> State<f64, M> {
    state!(|k| u[k].to_f64())
}

pub(crate) fn widen_block<F, T: Real<F>, const M: usize>(a: &Block<T, M>) -> Block<f64, M> {
    block!(|i, j| a[(i, j)].to_f64())
}

#[inline(always)]
pub(crate) fn narrow<F, T: Real<F>, const M: usize>(u: &State<f64, M>) -> State<T, M> {
    state!(|k| T::from_f64(u[k]))
}

/// Runs `function` on dual numbers: its value at `u`, and its derivative along `direction`.
#[inline(always)]
pub(crate) fn directional<F, T: Real<F>, const M: usize>(
    function: impl Fn(&State<T::Dual, M>) -> State<T::Dual, M>,
    u: &State<T, M>,
    direction: &State<T, M>,
) -> (State<T, M>, State<T, M>) {
    let dual = function(&state!(|k| u[k].with_tangent(direction[k])));
    (state!(|k| T::split(dual[k]).0), state!(|k| T::split(dual[k]).1))
}

/// The Jacobian of `function` at `u`, a column from each run on dual numbers.
#[inline(always)]
pub(crate) fn differentiate<F, T: Real<F>, const M: usize>(
    function: impl Fn(&State<T::Dual, M>) -> State<T::Dual, M>,
    u: &State<T, M>,
) -> Block<T, M> {
    block_from_columns(
        #[inline(always)]
        |j| {
            let dual =
                function(&state!(|k| u[k].with_tangent(if k == j { T::one() } else { T::zero() })));
            array_from_fn(
                #[inline(always)]
                |i| T::split(dual[i]).1,
            )
        },
    )
}

/// A reflection that changes the sign of some components, and keeps the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mirror<const M: usize> {
    pub odd: [bool; M],
}

impl<const M: usize> Mirror<M> {
    pub fn reflect<F, T: Real<F>>(&self, u: &State<T, M>) -> State<T, M> {
        state!(|k| if self.odd[k] { -u[k] } else { u[k] })
    }
}
