//! Newton's method for the least value of a convex function, whose domain may bound some components.

use crate::{Block, State};

/// Far from the least value, as in a duct whose area spans many powers of ten, a step may only halve the
/// distance. This allows for that over the whole precision of an `f64`, several times.
const MOST_STEPS: usize = 300;
/// A gradient is trusted to this many units of its terms' round-off.
const GRADIENT_ROUND_OFF: f64 = 4.0;

pub(super) trait Convex<const M: usize> {
    /// `None` outside the domain.
    fn expand(&self, x: &State<f64, M>) -> Option<Expansion<M>>;

    /// The derivative along a direction, or `None` outside the domain.
    fn slope(&self, x: &State<f64, M>, along: &State<f64, M>) -> Option<f64> {
        Some(self.expand(x)?.gradient.dot(along))
    }
}

/// A component whose gradient and curvature are both zero stays as it is.
pub(super) struct Expansion<const M: usize> {
    pub gradient: State<f64, M>,
    /// The size of the terms that cancel in the gradient.
    pub terms: State<f64, M>,
    pub hessian: Block<f64, M>,
}

pub(super) struct Least<const M: usize> {
    pub at: State<f64, M>,
    /// How that point moves if a linear function is subtracted: the inverse Hessian of the free components.
    pub response: Block<f64, M>,
    pub is_at_edge: bool,
}

/// `None` if it is not found. `epsilon` is the round-off of the function.
pub(super) fn least<const M: usize>(
    function: &dyn Convex<M>,
    start: State<f64, M>,
    epsilon: f64,
) -> Option<Least<M>> {
    // The sign of each component's way out of the domain, or zero if it is not at an edge.
    let (mut x, mut outward) = (start, [0.0; M]);
    for _ in 0..MOST_STEPS {
        let Expansion { gradient, terms, hessian } = function.expand(&x)?;
        let is_free: [bool; M] = std::array::from_fn(|k| {
            outward[k] == 0.0 && (gradient[k] != 0.0 || hessian[(k, k)] != 0.0)
        });
        let response = inverse_among(is_free, hessian)?;
        let step = -(response * gradient);
        let (fall, sizes) = (-gradient.dot(&step), terms + hessian.abs() * x.abs());
        let noise = sizes * (GRADIENT_ROUND_OFF * epsilon);
        if fall > epsilon * sizes.dot(&x.abs()) + noise.dot(&(response.abs() * noise)) {
            x = search(function, x, step, fall, &mut outward)?;
        } else if let Some(k) = (0..M).find(|&k| gradient[k] * outward[k] > noise[k]) {
            outward[k] = 0.0;
        } else {
            // The value is right to round-off. One more step makes the point so too.
            let at = function.slope(&(x + step), &step).map_or(x, |_| x + step);
            return Some(Least { at, response, is_at_edge: outward != [0.0; M] });
        }
    }
    None
}

/// The inverse of some rows and columns, with zeros in the rest.
fn inverse_among<const M: usize>(
    is_free: [bool; M],
    matrix: Block<f64, M>,
) -> Option<Block<f64, M>> {
    let among = |matrix: Block<f64, M>, diagonal: f64| {
        let rest = |i, j| if i == j { diagonal } else { 0.0 };
        Block::<f64, M>::from_fn(
            |i, j| if is_free[i] && is_free[j] { matrix[(i, j)] } else { rest(i, j) },
        )
    };
    let inverse = among(among(matrix, 1.0).cholesky()?.inverse(), 0.0);
    inverse.iter().all(|entry| entry.is_finite()).then_some(inverse)
}

/// The whole step if that is downhill, or else a point along it where the slope is at most half of what it
/// was. If the domain ends first, it is that edge, and the components that meet it are marked.
fn search<const M: usize>(
    function: &dyn Convex<M>,
    x: State<f64, M>,
    step: State<f64, M>,
    fall: f64,
    outward: &mut [f64; M],
) -> Option<State<f64, M>> {
    let slope = |x: &State<f64, M>| function.slope(x, &step).filter(|slope| slope.is_finite());
    let (mut near, mut far) = (x, x + step);
    if slope(&far).is_some_and(|slope| slope <= 0.5 * fall) {
        return Some(far);
    }
    for _ in 0..=f64::MANTISSA_DIGITS {
        let middle = (near + far) * 0.5;
        match slope(&middle) {
            Some(slope) if slope.abs() <= 0.5 * fall => return Some(middle),
            Some(slope) if slope < 0.0 => near = middle,
            _ => far = middle,
        }
    }
    let with = |mut x: State<f64, M>, k: usize, value: f64| {
        x[k] = value;
        x
    };
    let before = *outward;
    for k in 0..M {
        if slope(&with(near, k, far[k])).is_none() {
            outward[k] = step[k].signum();
            // Halving only nears an edge at zero, as of a depth, and would leave a film on dry land.
            if near[k] * far[k] < 0.0 && slope(&with(near, k, 0.0)).is_some() {
                near[k] = 0.0;
            }
        }
    }
    (near != x || *outward != before).then_some(near)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `x·Hx/2 − pull·x`, where no component is negative.
    struct Bowl {
        hessian: Block<f64, 3>,
        pull: State<f64, 3>,
    }

    impl Convex<3> for Bowl {
        fn expand(&self, x: &State<f64, 3>) -> Option<Expansion<3>> {
            let Self { hessian, pull } = *self;
            let gradient = hessian * x - pull;
            (x.min() >= 0.0).then_some(Expansion { gradient, terms: pull.abs(), hessian })
        }
    }

    #[test]
    fn a_component_leaves_an_edge_that_it_met_on_the_way() {
        for seed in 0..500 {
            let noise = |k: usize| (1e4 * (f64::from(seed) + 0.01 * k as f64).sin()).sin();
            let root = Block::<f64, 3>::from_fn(|i, j| noise(1 + 3 * i + j));
            let hessian = root * root.transpose() + Block::identity() * 0.01;
            // The least point is chosen first. Where it is at an edge, the gradient points inwards.
            let signed = State::<f64, 3>::from_fn(|k, _| noise(10 + k));
            let expected = signed.map(|number| number.max(0.0));
            let bowl = Bowl { hessian, pull: hessian * expected + (signed - expected) };
            let found = least(&bowl, State::repeat(1.0), f64::EPSILON).unwrap();
            assert!((found.at - expected).amax() < 1e-12, "{seed}: {:?}", found.at);
        }
    }
}
