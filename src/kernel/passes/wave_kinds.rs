//! What kind each of a node's waves is.

use crate::eigen::in_step::{contacts, inflections, shear_waves};
use crate::kernel::tile::{Rows, load};
use crate::state::{apply_in_pairs, array_from_fn, values};
use crate::traits::levels::Levels;
use crate::{Eigenvectors, FluxSystem, Precision, Real, State};

#[derive(Clone, Copy)]
pub(super) struct Kinds<T, const M: usize> {
    /// The contacts that are not shear.
    pub steepened: [bool; M],
    pub shear: [bool; M],
    /// Those whose speed changes across them: neither contacts nor coefficients.
    pub nonlinear: [bool; M],
    /// The vectors of coefficients, which do not move.
    pub coefficients: [bool; M],
    /// From 0 to 1, how clearly each flux changes from convex to concave here. A steep slope could
    /// then hold up a shock that should break into a fan. `None` if none ever does.
    pub inflections: Option<[T; M]>,
    /// How much of the state itself each wave is.
    pub parts: State<T, M>,
}

impl<T: Copy, const M: usize> Kinds<T, M> {
    /// As the system states them. With `PROBED`, what it does not state is found from its flux at node `i`.
    #[inline(always)]
    pub fn of<S: FluxSystem<M, F>, F: Precision, const PROBED: bool>(
        system: &S,
        vectors: &Eigenvectors<T, M>,
        v: &Rows<T, M>,
        i: usize,
    ) -> Self
    where
        T: Real<F>,
    {
        let (u, plain) = (load(v, i), vectors.values());
        // The flux alone says nothing of a wave that a product carries.
        let (contacts, inflections) = match vectors.contacts {
            None if const { PROBED && !S::NON_CONSERVATIVE } => {
                let near = [load(v, i - 1), u, load(v, i + 1)];
                let states = [values(&near[0]), values(&u), values(&near[2])];
                (contacts(system, &states, &plain), Some(inflections(system, &near, vectors)))
            }
            stated => (stated.unwrap_or([false; M]), None),
        };
        let shear = match vectors.shear {
            Some(stated) => stated,
            None => shear_waves(system, &values(&u), &plain, contacts),
        };
        let coefficients: [bool; M] = array_from_fn(
            #[inline(always)]
            |wave| S::is_coefficient(vectors, wave),
        );
        Self {
            steepened: array_from_fn(
                #[inline(always)]
                |wave| contacts[wave] & !shear[wave] & !coefficients[wave],
            ),
            nonlinear: array_from_fn(
                #[inline(always)]
                |wave| !contacts[wave] & !coefficients[wave],
            ),
            shear,
            coefficients,
            inflections,
            parts: apply_in_pairs(&vectors.left, &u),
        }
    }
}
