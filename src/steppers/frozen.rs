//! The weights of the paper's reduced scheme in variations, in which `α = s[i]/Δv` and
//! `β = s[i+1]/Δv` are frozen. The two-stage ℵ acts on them, and the analysis reports them.

use crate::state::{block, matrix_work, product, state};
use crate::steppers::StepperKind;
use crate::{Block, Precision, State};

/// A node as the reduced scheme sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frozen<F, const M: usize> {
    pub value: State<F, M>,
    pub slope: State<F, M>,
    pub jacobian: Block<F, M>,
}

impl<F: Precision, const M: usize> Frozen<F, M> {
    pub fn zero() -> Self {
        Self { value: State::zeros(), slope: State::zeros(), jacobian: Block::zeros() }
    }
}

/// `[C, D]`, the weights of a staggered node's left and right parents. With `r = Δt/Δx`:
///
/// ```text
/// C = (I + r A[i] + B)/2,   D = (I − r A[i+1] − B)/2,
/// B = ϰ(β − α)/4 − (r²/4)(A[i+1]² β − A[i]² α)
/// ```
///
/// First-order steppers have no `r²` term. Between equal values, `α = β = 0`.
#[inline]
pub(crate) fn half_step_weights<F: Precision, const M: usize>(
    [left, right]: [&Frozen<F, M>; 2],
    r: F,
    stepper: StepperKind,
    kappa: f64,
) -> [Block<F, M>; 2] {
    let ratio = |node: &Frozen<F, M>| -> State<F, M> {
        state!(|k| {
            let jump = right.value[k] - left.value[k];
            if jump == F::zero() { F::zero() } else { node.slope[k] / jump }
        })
    };
    let ratios = [ratio(left), ratio(right)];
    let times_ratio =
        |matrix: &Block<F, M>, side: usize| block!(|i, j| matrix[(i, j)] * ratios[side][j]);
    weights_from_ratios([left, right], times_ratio, r, stepper, kappa)
}

/// The same for any `α` and `β`. `times_ratio` multiplies a matrix by the first or the second.
#[inline]
pub(crate) fn weights_from_ratios<F: Precision, const M: usize>(
    [left, right]: [&Frozen<F, M>; 2],
    times_ratio: impl Fn(&Block<F, M>, usize) -> Block<F, M>,
    r: F,
    stepper: StepperKind,
    kappa: f64,
) -> [Block<F, M>; 2] {
    let [half, quarter, kappa] = [0.5, 0.25, kappa].map(F::from_f64);
    let first_order = matches!(stepper, StepperKind::LaxFriedrichs | StepperKind::Cos1);
    let r_squared = if first_order { F::zero() } else { r * r };
    let identity = |i: usize, j: usize| if i == j { F::one() } else { F::zero() };
    let b: Block<F, M> = matrix_work!(M, {
        let of_side = |node: &Frozen<F, M>, side: usize| {
            matrix_work!(M, {
                let squared = product(&node.jacobian, &node.jacobian);
                [times_ratio(&block!(|i, j| identity(i, j)), side), times_ratio(&squared, side)]
            })
        };
        let ([alpha, behind], [beta, ahead]) = (&of_side(left, 0), &of_side(right, 1));
        block!(|i, j| ((beta[(i, j)] - alpha[(i, j)]) * kappa
            - (ahead[(i, j)] - behind[(i, j)]) * r_squared)
            * quarter)
    });
    [
        block!(|i, j| (identity(i, j) + left.jacobian[(i, j)] * r + b[(i, j)]) * half),
        block!(|i, j| (identity(i, j) - right.jacobian[(i, j)] * r - b[(i, j)]) * half),
    ]
}

/// `[F, G, H]`, the weights of cells `i − 1`, `i` and `i + 1` in a full step, from the `[C, D]` of
/// the cell's two faces and of the cell itself.
#[inline]
pub(crate) fn full_step_weights<F: Precision, const M: usize>(
    [left_face, right_face]: [&[Block<F, M>; 2]; 2],
    [c, d]: &[Block<F, M>; 2],
) -> [Block<F, M>; 3] {
    let (from_left, from_right) = (product(c, &left_face[1]), product(d, &right_face[0]));
    [
        product(c, &left_face[0]),
        block!(|i, j| from_left[(i, j)] + from_right[(i, j)]),
        product(d, &right_face[1]),
    ]
}
