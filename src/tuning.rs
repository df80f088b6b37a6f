//! The constants of the default scheme that were chosen by trial.
//!
//! Each names the test that pins it. Bounds on round-off follow from the
//! arithmetic, and stay beside it.

use crate::Precision;
use crate::simd::is_single;

/// The roughness from which a wave is wholly limited. A sine passes half of it at eleven cells to a wavelength.
/// With more, the shoulder of a shock passes for the crest of a sine, and overshoots.
///
/// Test: `tuning::a_sine_is_unlimited_from_twelve_cells_to_a_wavelength`.
pub(crate) const TOLERANCE: f64 = 0.4;

/// A contact is not steepened where this share of its variation over seven nodes runs against the rest. With a half,
/// a sine of nine cells gains energy. With much less, contacts that are born wide sharpen later.
///
/// Test: `tuning::no_sine_gains_energy_by_being_steepened`.
pub(crate) const BACKWARDS: f64 = 1.0 / 6.0;

/// Variations under this share of a quantity's size may be round-off that has built up, and are not rough.
///
/// Test: `tuning::a_jump_is_limited_unless_it_may_be_round_off`.
pub(crate) const NOISE: ByPrecision = ByPrecision { double: 1e-10, single: 5e-5 };

/// Variations under this share of a node's largest component are none, whatever their units. A wave sends
/// such a trace far ahead of it, in a component that is otherwise zero, and limiting that would only cost time.
///
/// Test: `tuning::a_jump_is_limited_unless_it_is_a_trace_beside_the_other_components`.
pub(crate) const TRACE: f64 = 1e-70;

/// A wave is weak if it changes by less than this share of its own part of the state, across a node. From
/// twice that, the node's eigenvectors no longer describe its neighbours, and no contact is steepened.
///
/// Test: `tuning::a_strong_shock_is_not_steepened_as_a_contact`.
pub(crate) const WEAK_WAVE: f64 = 0.25;

/// A state is cold if projecting on one of its waves magnifies the components by this much, and wholly so
/// from twice that. Air passes it at about Mach 4.5, so the shocks of ordinary tubes stay sharp.
///
/// Test: `slow_and_cold::nohs_inflow_stays_smooth_and_its_plateau_level`.
pub(crate) const COLD: f64 = 16.0;

/// A short step's smearing is taken back below a Courant number of one over this. With any less, too little
/// dissipation is left to keep wiggles from growing.
///
/// Test: `tuning::a_step_is_short_below_a_courant_number_of_a_third`.
pub(crate) const FADE: f64 = 3.0;

/// To find contacts, a wave is probed at this share of the state's own size to each side. Much less would
/// leave its bend to round-off, and more would stray from a contact that is curved.
///
/// Test: `convexity::tests::the_probe_stays_near_the_state_and_clear_of_round_off`.
pub(crate) const PROBE: ByPrecision = ByPrecision { double: 0.01, single: 0.1 };

/// Across a wave as large as the state, a contact's speed changes by less than this share of the spread of
/// all the speeds. That spread is taken to be at least this share of the fastest.
///
/// Test: `convexity::tests::a_wave_is_a_contact_if_its_speed_hardly_changes`.
pub(crate) const CONTACT: ByPrecision = ByPrecision { double: 1e-3, single: 0.02 };

/// An inflection counts in full once the lesser of its two bends is this share of the flux's change. With
/// much less, the faint bends that other waves cause would switch a large wave's slope.
///
/// Test: `slow_and_cold::variations_stay_bounded_long_after_two_blasts_have_met`.
pub(crate) const INFLECTION: f64 = 0.02;

/// Two states are much alike if no component differs by more than this share. No faster wave is looked for
/// between them. If a face then has one, the step is retaken. Looking everywhere would slow a flux
/// that gives no wave speed, as the `ratios` benchmark's `euler-flux-only` shows.
///
/// Test: `tuning::a_faster_wave_is_foreseen_within_a_jump_unless_that_is_slight`.
pub(crate) const SLIGHT_JUMP: f64 = 1.0 / 128.0;

/// Where a tracer is rough, its slope is this many times the steeper of its two differences. With 1, a front widens until it
/// passes for smooth, and then without end. With much more, a narrow plume is squared off.
///
/// Test: `tracers::accuracy::a_front_is_no_wider_than_a_contact_and_a_plume_keeps_its_shape`.
pub(crate) const FRONT: f64 = 1.05;

/// Tracers whose fractions add up to within this of 1 are a whole mixture, and keep their sum. Tables give
/// compositions to three or four digits.
///
/// Test: `tracers::mixtures::a_mixture_keeps_its_sum_and_other_tracers_are_independent`.
pub(crate) const WHOLE_MIXTURE: f64 = 2e-3;

#[derive(Clone, Copy)]
pub(crate) struct ByPrecision {
    double: f64,
    single: f64,
}

impl ByPrecision {
    #[inline(always)]
    pub fn get<F: Precision>(self) -> F {
        F::from_f64(if is_single::<F>() { self.single } else { self.double })
    }
}
