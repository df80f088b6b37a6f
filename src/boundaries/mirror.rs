//! Ghost cells that reflect waves as an end's conditions do, and add no energy.
//!
//! Ghost cells that continued the grid's own slope would reflect a wave by `1 + O((kΔx)²)`, which beats the scheme's
//! damping. These are a mirror instead. What is imposed, `C`, is odd about its value. What drives `C`, which is
//! `C′A u`, is even, but for the slope that the equations give it from the data alone: `C′A u_x = C′q/τ − C_t`.

use super::continuation::{level_and_waves, line_through, outward_slope};
use super::meeting::Met;
use super::stiff::Stiff;
use crate::state::{block, state};
use crate::traits::boundary::Ghost;
use crate::traits::end_view::{Base, Course};
use crate::{Precision, Real, State};

pub(super) fn mirrored<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    met: &Met<T, M>,
) -> Course<T, M> {
    let line = line_through(ghost, met.state);
    let Met { waves, relations, .. } = met;
    let (mirror, zeros) = (Mirror { ghost, met }, state!(|_| T::zero()));
    if mirror.pairs().next().is_none() {
        return line;
    }
    let columns: [_; M] = std::array::from_fn(|j| {
        let (level, image) = mirror.split(&state!(|k| T::from_f64(f64::from(k == j))));
        level + waves.change(&mirror.reflect(&image, zeros, &zeros))
    });

    // The coefficients are even about their trend, so that a rough medium is as symmetric as a smooth one.
    let slope = outward_slope(ghost);
    let ((level, own), (_, entering)) = (mirror.split(&slope), mirror.split(&line.trend));
    let unpaired = waves.of_each(&|wave| match () {
        () if relations.is_set[wave] => entering[wave],
        () if mirror.is_even(wave) => T::zero(),
        () => own[wave],
    });
    let slopes = mirror.slopes_from_data(&slope, &level, &own);
    let trend = level + level + waves.change(&mirror.reflect(&zeros, unpaired, &slopes));
    Course { trend, base: Base::Mirror(block!(|i, j| columns[j][i])), ..line }
}

/// A shut gate is a wall, however violent the flow. Only a source gives it a trend, which needs a state that is `met`.
pub(super) fn walled<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    met: &dyn Fn() -> Option<Met<T, M>>,
) -> Course<T, M> {
    let zeros = state!(|_| T::zero());
    let trend = ghost.end.gradient.and_then(|_| met()).map_or(zeros, |met| {
        let (mirror, slope) = (Mirror { ghost, met: &met }, outward_slope(ghost));
        let (level, own) = mirror.split(&slope);
        met.waves.change(&mirror.reflect(
            &zeros,
            zeros,
            &mirror.slopes_from_data(&slope, &level, &own),
        ))
    });
    Course { on_end: ghost.nearest()[0], base: Base::Wall, trend, fastest: 0.0, has_ended: false }
}

struct Mirror<'a, T, const M: usize> {
    ghost: &'a Ghost<'a, T, M>,
    met: &'a Met<T, M>,
}

impl<T: Copy, const M: usize> Mirror<'_, T, M> {
    fn split<F: Precision>(&self, change: &State<T, M>) -> (State<T, M>, State<T, M>)
    where
        T: Real<F>,
    {
        level_and_waves(self.ghost, &self.met.state, &self.met.waves, change)
    }

    /// Each wave that a condition sets, with the one that is its reflection's source.
    fn pairs<F: Precision>(&self) -> impl Iterator<Item = (usize, usize)>
    where
        T: Real<F>,
    {
        let (order, relations) = (self.met.waves.in_order(), &self.met.relations);
        let pairs = order.iter().copied().zip(order.iter().copied().rev()).take(order.len() / 2);
        pairs.filter(|&(entering, leaving)| {
            let is_reflected = relations.with_reflections(leaving)[entering] != F::zero();
            relations.is_set[entering] && !relations.is_set[leaving] && is_reflected
        })
    }

    /// Whether a wave has no condition, no partner and no way out. A slope in it would feed itself.
    fn is_even<F: Precision>(&self, wave: usize) -> bool
    where
        T: Real<F>,
    {
        let Met { waves, relations, .. } = self.met;
        !relations.is_set[wave]
            && !waves.leaves(wave)
            && self.pairs().all(|(_, leaving)| leaving != wave)
    }

    /// What waves with these slopes do to the condition of one, in the time that a unit speed takes over a cell.
    fn drive<F: Precision>(&self, set: usize, slopes: &State<T, M>) -> T
    where
        T: Real<F>,
    {
        self.met.relations.miss(set, &slopes.component_mul(&self.met.waves.inwards))
    }

    /// The waves in a ghost cell, from those in its `image`. Those with no partner are as in `strengths`, and each
    /// [`drive`](Self::drive) from the image to the ghost cell is twice that in `drives`.
    fn reflect<F: Precision>(
        &self,
        image: &State<T, M>,
        mut strengths: State<T, M>,
        drives: &State<T, M>,
    ) -> State<T, M>
    where
        T: Real<F>,
    {
        let Met { waves, relations, .. } = self.met;
        for &wave in waves.in_order().iter().filter(|&&wave| self.is_even(wave)) {
            strengths[wave] += image[wave];
        }
        for (entering, leaving) in self.pairs() {
            let evenness = relations.miss(entering, &(strengths + image));
            strengths[entering] -= evenness;

            let miss =
                self.drive(entering, &(strengths - image)) - drives[entering] * F::from_f64(2.0);
            // A whole mirror would divide by the ratio, and a weak reflection would then magnify a sudden change.
            let ratio = relations.with_reflections(leaving)[entering];
            let wholeness = (ratio * ratio).lesser(T::one());
            let (inwards, outwards) = (waves.inwards[entering], -waves.inwards[leaving]);
            // Without it, an image that hardly moves would leave the entering wave even, and so free of its condition.
            let closing =
                inwards + outwards.greater(inwards * (T::one() - wholeness) * F::from_f64(0.5));
            let due = if closing > F::zero() { -miss / closing } else { T::zero() };
            strengths[entering] += due;
            strengths[leaving] += due * ratio / (ratio * ratio).greater(T::one());
        }
        strengths
    }

    /// Each [`drive`](Self::drive) that the source and the change of the conditions ask for. `slope` is the grid's,
    /// which splits into `level` and the waves' `own`.
    fn slopes_from_data<F: Precision>(
        &self,
        slope: &State<T, M>,
        level: &State<T, M>,
        own: &State<T, M>,
    ) -> State<T, M>
    where
        T: Real<F>,
    {
        let (ghost, Met { state: u, waves, relations, .. }) = (self.ghost, self.met);
        let (dx, outwards) = (T::from_f64(ghost.dx()), T::from_f64(ghost.side().outwards()));
        let source = ghost.rate(u, ghost.end.x()) * dx;
        let mut forcing = source - ghost.transport(u, level) * outwards;
        if let Some(stiff) = Stiff::at(ghost, [u, &ghost.nearest()[0]], waves) {
            // Most of what is out of balance is undone before a wave has crossed a cell.
            let imbalance = source - ghost.transport(u, slope) * outwards;
            forcing += stiff.left_of(ghost, u, &imbalance) - imbalance;
        }
        let forcing = waves.strengths(&forcing);
        let (mut drives, round_off) = (forcing * T::zero(), F::EPSILON.sqrt());
        for (wave, _) in self.pairs() {
            let asked = relations.rates[wave] * dx - relations.miss(wave, &forcing);
            // A sudden change asks for a slope that no cell could show.
            let most = self.drive(wave, own).abs() * F::from_f64(2.0)
                + waves.fastest_as_number() * round_off;
            drives[wave] = asked.lesser(most).greater(-most);
        }
        drives
    }
}
