//! The constants of the default scheme that were chosen by trial.
//!
//! Each names the test that covers it. Bounds on round-off follow from the
//! arithmetic, and stay beside it.

use crate::Precision;
use crate::simd::is_single;

/// The roughness from which a wave is wholly limited. A sine passes half of it at nine cells to a
/// wavelength, which is about where an unlimited slope stops being the more accurate.
///
/// Test: `tuning::a_sine_is_unlimited_from_about_nine_cells_to_a_wavelength`.
pub(crate) const TOLERANCE: f64 = 0.25;

/// The same for the fourth-order scheme, which resolves shorter waves. With more, short steps leave wiggles at
/// the foot of a contact.
///
/// Test: `fourth_order::its_errors_are_the_models`.
pub(crate) const FOURTH_ORDER_TOLERANCE: f64 = 0.4;

/// A node is limited at all once a component's roughness is this share of the tolerance. A wave's own onset is
/// a half. With as much here, a faint component could switch the limiting of a large wave.
///
/// Test: `slow_and_cold::variations_stay_bounded_long_after_two_blasts_have_met`.
pub(crate) const ONSET: f64 = 0.25;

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
/// twice that, the node's eigenvectors no longer describe its neighbours.
///
/// Test: `slow_and_cold::nohs_inflow_stays_smooth_and_its_plateau_level`.
pub(crate) const WEAK_WAVE: f64 = 0.25;

/// A state is cold if projecting on one of its waves magnifies the components by this much, and wholly so
/// from twice that. Air passes it at about Mach 4.5, so the shocks of ordinary tubes stay sharp.
///
/// Test: `slow_and_cold::nohs_inflow_stays_smooth_and_its_plateau_level`.
pub(crate) const COLD: f64 = 16.0;

/// A short step's smearing is taken back below a Courant number of one over this. With any less, too little
/// dissipation is left to keep wiggles from growing.
///
/// Test: `short_steps::the_error_levels_off_as_the_courant_number_falls`.
pub(crate) const FADE: f64 = 3.0;

/// To find contacts, a wave is probed at this share of the state's own size to each side. Much less would
/// leave its bend to round-off.
///
/// Test: `default_scheme::the_flux_alone_is_as_accurate`.
pub(crate) const PROBE: ByPrecision = ByPrecision { double: 0.01, single: 0.1 };

/// Across a wave as large as the state, a contact's speed changes by less than this share of the spread of
/// all the speeds. That spread is taken to be at least this share of the fastest.
///
/// Test: `default_scheme::the_flux_alone_is_as_accurate`.
pub(crate) const CONTACT: ByPrecision = ByPrecision { double: 1e-3, single: 0.02 };

/// An inflection counts in full once the lesser of its two bends is this share of the flux's change. With
/// much less, the faint bends that other waves cause would switch a large wave's slope.
///
/// Test: `slow_and_cold::variations_stay_bounded_long_after_two_blasts_have_met`.
pub(crate) const INFLECTION: f64 = 0.02;

/// Two states are much alike if no component differs by more than this share. No faster wave is looked for
/// between them. If there is one, it is still found at the face, and the step is retaken. So this
/// decides only speed, which the `ratios` benchmark's `euler-flux-only` shows.
pub(crate) const SLIGHT_JUMP: f64 = 1.0 / 128.0;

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
