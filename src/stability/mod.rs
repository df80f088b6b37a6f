//! Stability and monotonicity checks, each of which gives a [`Verdict`].
//!
//! [`Solver::report`](crate::Solver::report) runs those that apply to a solver. Each says what it
//! proves and of which scheme, or that a hypothesis fails and nothing is established. None stops a run.
//!
//! ```
//! use monoflux::stability;
//!
//! assert!(stability::cos2_condition_as_printed(1.0, 1.0, 1.0)?.passed());
//! let verdict = stability::cos2_condition(1.0, 1.0, 1.0)?;
//! assert_eq!((verdict.passed(), verdict.margin()), (false, -0.25));
//! println!("{verdict}");
//! # Ok::<(), monoflux::Error>(())
//! ```
//!
//! | Subject | Checks |
//! |---|---|
//! | Settings | [`cfl`], [`monotone_cubic`], [`monotone_midpoint`], [`kappa_range`], [`cos1_condition`], [`cos1_damping`], [`cos1_dissipation`], [`cos2_condition`], [`cos2_condition_as_printed`] |
//! | A flux or a source | [`hyperbolic`], [`dissipative`], [`backward_euler_stable`], [`runge_kutta_stable`] |
//! | A linear scheme | [`keeps_constants`], [`non_negative_diagonals`], [`unimodal_columns`], [`wave_row_sums`], [`wave_column_sums`], [`friedrichs`], [`generalised_friedrichs`], [`h_monotone`] |
//! | Any scheme's real step | [`monotone_in_variations`], [`stable_in_variations`] |
//! | A grid function | [`monotone`], [`peak`], [`valley`], [`mu_function`], [`eta_function`] |
//! | A step on given data | [`tvd`], [`periodic_tvd`], [`maximum_principle`], [`s_monotone`], [`g_monotone`], [`go_monotone`] |

mod blocks;
mod ends;
mod friedrichs;
pub(crate) mod model;
mod report;
mod second_law;
mod settings;
mod shape;
mod step;
mod variations;
mod verdict;

#[cfg(feature = "testing")]
pub(crate) use {report::MOST_GROWTH, second_law::MOST_GAIN};

pub use blocks::{
    h_monotone, keeps_constants, non_negative_diagonals, unimodal_columns, wave_column_sums,
    wave_row_sums,
};
pub use friedrichs::{friedrichs, generalised_friedrichs};
pub use model::{backward_euler_stable, dissipative, hyperbolic, runge_kutta_stable};
pub use report::Report;
pub use settings::{
    cfl, cos1_condition, cos1_damping, cos1_dissipation, cos1_max_aleph, cos1_max_courant,
    cos2_condition, cos2_condition_as_printed, cos2_max_aleph, cos2_max_courant, kappa_range,
    monotone_cubic, monotone_midpoint,
};
pub use shape::{eta_function, monotone, mu_function, peak, valley};
pub use step::{g_monotone, go_monotone, maximum_principle, periodic_tvd, s_monotone, tvd};
pub use variations::{monotone_in_variations, stable_in_variations};
pub use verdict::{Strength, Verdict};
