//! What passes a face between two layers of fluid that lie on different beds.
//!
//! The lower side is cut to its height above the higher bed (Audusse, Bouchut, Bristeau, Klein and
//! Perthame, 2004), and the flux is HLL's between the two cut states. What was cut away meets a wall.
//!
//! Each formula treats both sides alike to the bit, so that nothing passes a mirror.

use super::{Layer, root};
use crate::cubic::minmod;
use crate::state::state;
use crate::{FluxSystem, Precision, Real, State};

/// A cell at one of its faces.
pub(super) struct Edge<T, const M: usize> {
    /// The depth, then the other unknowns for each unit of it, then the coefficients.
    pub column: State<T, M>,
    /// How far the bed rises from this edge to the other.
    pub rise: T,
    /// The same by the bed's own slopes. The rest of the rise is a beach that a shore's cell draws as a step.
    pub cliff: T,
    /// 1 if the face is on the cell's right, and otherwise −1.
    pub outwards: f64,
}

pub(super) struct Passage<T, const M: usize> {
    /// Of the carried components, it holds only what the discharge does not carry.
    pub flux: State<T, M>,
    /// What the left cell and the right add to that flux, as they see it.
    pub pushes: [State<T, M>; 2],
}

/// The part of an edge that is above the other's bed.
struct Cut<T> {
    depth: T,
    celerity: T,
    /// Its celerity, as a share of the whole edge's.
    share: T,
    /// How far its speed carries it up a beach.
    climb: T,
    /// The share of the edge that meets a wall.
    walled: T,
}

impl Layer {
    #[inline(always)]
    fn cut<F: Precision, T: Real<F>, const M: usize>(&self, edge: &Edge<T, M>) -> Cut<T> {
        let (gravity, zero, one) = (self.gravity::<F>(), T::zero(), T::one());
        let (whole, velocity) = (edge.column[0], self.along(&edge.column));
        let beach = (edge.rise - minmod(edge.rise, edge.cliff)).greater(zero);
        let reach = (velocity * velocity * (F::from_f64(0.5) / gravity)).lesser(beach);
        let climb = if velocity * F::from_f64(edge.outwards) > F::zero() { reach } else { zero };
        let depth = Self::if_wet(whole - (edge.rise - climb).greater(zero));
        let inverse = whole.recip();
        let is_wet = Self::is_wet(whole);
        Cut {
            depth,
            celerity: root(depth * gravity),
            share: if is_wet { root(depth * inverse) } else { one },
            climb,
            walled: if is_wet {
                (edge.rise - reach).greater(zero).lesser(whole) * inverse
            } else {
                zero
            },
        }
    }

    /// The depth and velocity with which a cut edge carries a discharge. It pays for its speed with its
    /// head, so it is choked at the critical flow of that head.
    #[inline(always)]
    fn carrying<F: Precision, T: Real<F>>(&self, depth: T, own: T, discharge: T) -> [T; 2] {
        let (gravity, half) = (self.gravity::<F>(), F::from_f64(0.5));
        let critical = root((depth * gravity + own * own * half) * F::from_f64(2.0 / 3.0));
        let most = critical.greater(own.abs());
        let velocity = (discharge / depth).lesser(most).greater(-most);
        let drawdown = (velocity * velocity - own * own).greater(T::zero()) * (half / gravity);
        if Self::is_wet(depth) {
            [Self::if_wet(depth - drawdown), velocity]
        } else {
            [T::zero(); 2]
        }
    }

    #[inline(always)]
    pub(super) fn passage<F: Precision, T: Real<F>, const M: usize>(
        &self,
        system: &impl FluxSystem<M, F>,
        [left, right]: &[Edge<T, M>; 2],
    ) -> Passage<T, M> {
        let (gravity, zero) = (self.gravity::<F>(), T::zero());
        let (behind, ahead) = (self.cut(left), self.cut(right));
        let (left_velocity, right_velocity) = (self.along(&left.column), self.along(&right.column));
        let (from_left, from_right) =
            (left.column[0] * left_velocity, right.column[0] * right_velocity);

        // Small waves have this discharge at the step. With it, each cut edge sends in the wave that the whole
        // edge would, so they lose energy at any contrast of depths.
        let linear = ((behind.share * from_left + ahead.share * from_right)
            + behind.celerity.greater(ahead.celerity) * (behind.depth - ahead.depth))
            / (behind.share + ahead.share);
        let [left_depth, left_cut_velocity] = self.carrying(
            behind.depth,
            left_velocity,
            behind.share * from_left + (T::one() - behind.share) * linear,
        );
        let [right_depth, right_cut_velocity] = self.carrying(
            ahead.depth,
            right_velocity,
            ahead.share * from_right + (T::one() - ahead.share) * linear,
        );
        let (left_state, right_state) = (
            self.state(system, &left.column, left_depth, left_cut_velocity, zero),
            self.state(system, &right.column, right_depth, right_cut_velocity, zero),
        );

        let (left_celerity, right_celerity) =
            (root(left_depth * gravity), root(right_depth * gravity));
        let slowest = (left_cut_velocity - left_celerity)
            .lesser(right_cut_velocity - right_celerity)
            .lesser(zero);
        let fastest = (left_cut_velocity + left_celerity)
            .greater(right_cut_velocity + right_celerity)
            .greater(zero);
        let scale = if fastest > slowest { (fastest - slowest).recip() } else { zero };
        let (left_flux, right_flux) = (system.flux(&left_state), system.flux(&right_state));
        let flux = state!(|k| if (k == 0) | (k == self.discharge) {
            ((fastest * left_flux[k] - slowest * right_flux[k])
                + slowest * fastest * (right_state[k] - left_state[k]))
                * scale
        } else {
            (fastest * (left_flux[k] - left_state[k] * left_cut_velocity)
                - slowest * (right_flux[k] - right_state[k] * right_cut_velocity))
                * scale
        });

        let on_left = self.push(system, left, &behind, [left_depth, left_cut_velocity], flux[0]);
        let on_right = self.push(system, right, &ahead, [right_depth, right_cut_velocity], flux[0]);
        // The cut states lie on one bed, so this is only what else the system's product holds.
        let shared = system.product_between(&left_state, &right_state).unwrap_or(state!(|_| zero));
        let half = F::from_f64(0.5);
        let pushes = [
            state!(|k| shared[k] * half + if k == self.discharge { on_left } else { zero }),
            state!(|k| -shared[k] * half + if k == self.discharge { on_right } else { zero }),
        ];
        Passage { flux, pushes }
    }

    /// What the bed does to an edge whose cut part has this depth and velocity, while so much passes the face.
    #[inline(always)]
    fn push<F: Precision, T: Real<F>, const M: usize>(
        &self,
        system: &impl FluxSystem<M, F>,
        edge: &Edge<T, M>,
        cut: &Cut<T>,
        [depth, velocity]: [T; 2],
        passing: T,
    ) -> T {
        let (gravity, zero) = (self.gravity::<F>(), T::zero());
        let (whole, own) = (edge.column[0], self.along(&edge.column));
        let pressures =
            self.along(&system.flux(&self.state(system, &edge.column, whole, zero, zero)))
                - self.along(&system.flux(&self.state(system, &edge.column, depth, zero, zero)));
        // A wall throws back what runs against it and does not pass. With pressure alone, sweeps along a
        // diagonal bank would gain energy.
        let reaction = cut.walled * root(whole * gravity) * (whole * own - passing);
        let speeding = depth * velocity * (own - velocity);
        pressures + speeding + depth * cut.climb * gravity + reaction * F::from_f64(edge.outwards)
    }
}
