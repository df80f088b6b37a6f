use super::ShallowWater;
use super::shallow_water::{is_wet, velocity};
use crate::state::state;
use crate::{Coefficient, Eigenvectors, Error, FluxSystem, Precision, Real, State, Straddle};

/// Shallow water over a bed of height `b`, with depth `h`, velocity `v` and gravity `g`:
///
/// ```text
/// u = (h, hv, b),   h_t + (hv)_x = 0,   (hv)_t + (hv² + gh²/2)_x + gh·b_x = 0
/// ```
///
/// The bed may be rough, have steps, and stand out of the water. A lake at rest stays so to
/// round-off. Thin water is as in [`ShallowWater`], and friction is
/// [`Manning`](crate::sources::Manning).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct River {
    flat: ShallowWater,
}

impl River {
    /// Takes `g`.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn new(gravity: f64) -> Result<Self, Error> {
        Ok(Self { flat: ShallowWater::new(gravity)? })
    }

    /// The state of still water whose surface is at this height. It is dry if the bed is higher.
    pub fn at_rest(&self, surface: f64, bed: f64) -> State<f64, 3> {
        [if surface < bed { 0.0 } else { surface - bed }, 0.0, bed].into()
    }

    #[inline(always)]
    fn celerity<F: Precision, T: Real<F>>(&self, depth: T) -> T {
        if is_wet(depth) { (depth * self.flat.gravity_in::<F>()).sqrt() } else { T::zero() }
    }

    /// What a wall adds to the pressure of water that moves against it: `c·q`. Without that, a narrow
    /// pool between banks slowly starts to slosh.
    #[inline(always)]
    fn bank_reaction<F: Precision, T: Real<F>>(
        &self,
        [depth, discharge]: [T; 2],
        height_above_water: T,
        depth_on_top: T,
    ) -> T {
        let exposed =
            height_above_water.lesser(depth) - depth_on_top * F::from_f64(DROWNED_BANK.recip());
        let velocity = velocity(depth, discharge);
        let speed = self.celerity(depth) - velocity.abs() * F::from_f64(CLIMBING_FROUDE.recip());
        velocity * exposed.greater(T::zero()) * speed.greater(T::zero())
    }

    /// The nearest to the given one with which both halves of a cell keep about its velocity. The
    /// depth's slope is the bed's doing, so the limiter cannot see to that.
    #[inline(always)]
    fn discharge_slope<F: Precision, T: Real<F>>(
        &self,
        u: &State<T, 3>,
        [depth_slope, wanted]: [T; 2],
    ) -> T {
        let (velocity, shallower) =
            (self.flat.primitive(&water(u))[1], u[0] - depth_slope.abs() * F::from_f64(0.25));
        let room =
            shallower * (velocity.abs() + self.celerity(u[0])) * F::from_f64(VELOCITY_SPREAD);
        let in_step = velocity * depth_slope;
        wanted.lesser(in_step + room).greater(in_step - room)
    }
}

/// The most that the velocity may vary across a cell, as a share of the fastest wave's speed.
const VELOCITY_SPREAD: f64 = 0.25;
/// A step in the bed is abrupt if the depth changes by over this many times the lesser one.
const ABRUPT_STEP: f64 = 2.0;
/// That holds below this Froude number. Moving water needs its slopes more than it is upset by them.
const STILL_FROUDE: f64 = 0.1;
/// A bank throws nothing back once the water on it is this share of the water below.
const DROWNED_BANK: f64 = 0.25;
/// From this Froude number on, water at a bank is taken to be climbing a beach that the grid draws as steps.
const CLIMBING_FROUDE: f64 = 0.25;

#[inline(always)]
fn within<F: Precision, T: Real<F>>(value: T, bound: T) -> T {
    value.lesser(bound).greater(-bound)
}

#[inline(always)]
fn water<F, T: Real<F>>(u: &State<T, 3>) -> State<T, 2> {
    [u[0], u[1]].into()
}

impl<F: Precision> FluxSystem<3, F> for River {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 3>) -> State<T, 3> {
        let flux = self.flat.flux(&water(u));
        [flux[0], flux[1], T::zero()].into()
    }

    /// The energy, `(hv² + gh²)/2 + ghb`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 3>) -> Option<T> {
        Some(self.flat.entropy(&water(u))? + u[0] * u[2] * self.flat.gravity_in::<F>())
    }

    #[inline(always)]
    fn product<T: Real<F>>(&self, u: &State<T, 3>, change: &State<T, 3>) -> Option<State<T, 3>> {
        Some([T::zero(), u[0] * change[2] * self.flat.gravity_in::<F>(), T::zero()].into())
    }

    /// Of a step that stands out of the lower water, only the part under its surface pushes on it.
    /// The rest is a fall for the upper water (Chen and Noelle, 2017).
    #[inline(always)]
    fn product_between<T: Real<F>>(
        &self,
        left: &State<T, 3>,
        right: &State<T, 3>,
    ) -> Option<State<T, 3>> {
        let (behind, ahead, step) =
            (left[0].greater(T::zero()), right[0].greater(T::zero()), right[2] - left[2]);
        let (submerged, upper) =
            (step.lesser(behind).greater(-ahead), if step > F::zero() { ahead } else { behind });
        let force = (behind + ahead) * submerged * F::from_f64(0.5) + upper * (step - submerged);
        let pool = if step > F::zero() { [behind, left[1]] } else { [ahead, right[1]] };
        let reaction = self.bank_reaction(pool, (step - submerged).abs(), upper);
        Some([T::zero(), force * self.flat.gravity_in::<F>() + reaction, T::zero()].into())
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0] + u[2], u[1], u[2]].into())
    }

    /// Where an edge would be dry, the surface keeps its slope and the bed gives way (Audusse and
    /// others, 2004).
    #[inline(always)]
    fn fit_slope<T: Real<F>>(&self, u: &State<T, 3>, slope: &State<T, 3>) -> Option<State<T, 3>> {
        let depth_slope = within(slope[0], u[0] + u[0]);
        let discharge_slope = self.discharge_slope(u, [depth_slope, slope[1]]);
        Some([depth_slope, discharge_slope, slope[2] + (slope[0] - depth_slope)].into())
    }

    /// The water fills the lower half first. As the upper half dries, the depth that passes between
    /// them falls to nothing.
    #[inline(always)]
    fn straddle<T: Real<F>>(&self, u: &State<T, 3>, slope: &State<T, 3>) -> Option<Straddle<T, 3>> {
        let (one, quarter, [h, q, bed]) = (T::one(), F::from_f64(0.25), [u[0], u[1], u[2]]);
        let most = h * F::from_f64(4.0);
        let depth_slope = within(slope[0], most);
        let discharge_slope = if slope[0].abs() < most {
            self.discharge_slope(u, [depth_slope, slope[1]])
        } else {
            q * slope[0].signum() * F::from_f64(4.0)
        };
        // The halves' depths are h(1 ± tilt), as far as the bed is the cause.
        let step = slope[0].abs().lesser(slope[2].abs());
        let tilt = if (step < most) & is_wet(h) { step / most } else { one };

        // No more may pass than the shallower half could give.
        let room = (one - tilt) * (q.abs() + h * self.celerity(h));
        let passing = if q.abs() > room { room / q.abs() } else { one };
        let opening = (one - tilt * tilt).lesser(passing);
        // From the mean surface down to that of the deeper half.
        let drop = (depth_slope + slope[2]) * slope[0].signum() * quarter;
        let middle = [h * opening, within(q, room), bed + (h + drop) * (one - opening)];
        Some(Straddle::new([depth_slope, discharge_slope, slope[2]].into(), middle.into(), opening))
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0], if is_wet(u[0]) { u[1] } else { T::zero() }, u[2]].into())
    }

    #[inline(always)]
    fn is_abrupt(&self, left: &State<F, 3>, right: &State<F, 3>) -> bool {
        let (deepening, shallower) = (right[0] - left[0], left[0].lesser(right[0]));
        // A film that runs down a slope is no pool, however its depth varies.
        let is_pool = (deepening + right[2] - left[2]).abs() < deepening.abs() * F::from_f64(0.5);
        let [depth, discharge] =
            if deepening > F::zero() { [right[0], right[1]] } else { [left[0], left[1]] };
        let fastest = depth * F::from_f64(STILL_FROUDE);
        let is_still =
            discharge * discharge < fastest * fastest * depth * self.flat.gravity_in::<F>();
        (deepening.abs() > shallower * F::from_f64(ABRUPT_STEP)) & is_pool & is_still
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 3>) -> Option<F> {
        self.flat.wave_speed(&water(u))
    }

    #[inline(always)]
    fn speed_ceiling(&self, u: &State<F, 3>) -> Option<F> {
        self.flat.speed_ceiling(&water(u))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 3>) -> bool {
        self.flat.admissible(&water(u))
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 3>) -> Option<Eigenvectors<T, 3>> {
        Some(self.flat.eigenvectors(&water(u))?.with_coefficients())
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some(state!(|k| if k == 1 { -u[k] } else { u[k] }))
    }
}
