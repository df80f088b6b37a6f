//! Exact solutions on the whole line, to measure a scheme against.
//!
//! Each has `at(x, t)`, which gives the conserved state. Times before zero count as zero.

mod bump;
mod burgers_box;
mod dam_break;
mod euler_riemann;
mod gas_waves;
mod pember;
mod relaxation_wave;
mod two_gas_riemann;

pub use bump::SubcriticalBump;
pub use burgers_box::BurgersBox;
pub use dam_break::DamBreak;
pub use euler_riemann::EulerRiemann;
pub use pember::PemberRarefaction;
pub use relaxation_wave::RelaxationWave;
pub use two_gas_riemann::TwoGasRiemann;

/// `(x − jump)/t`. At the start, the jump itself belongs to the right side.
fn ray(x: f64, jump: f64, t: f64) -> f64 {
    match (t <= 0.0 && !x.is_nan(), x < jump) {
        (true, true) => f64::NEG_INFINITY,
        (true, false) => f64::INFINITY,
        (false, _) => (x - jump) / t,
    }
}

/// Where an increasing function crosses zero in `[low, high]`, with `low ≥ 0`. Halving the range of
/// bit patterns reaches the last bit in 64 steps at any scale.
fn root(low: f64, high: f64, function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (low.to_bits(), high.to_bits());
    while high > low + 1 {
        let middle = low.midpoint(high);
        if function(f64::from_bits(middle)) < 0.0 { low = middle } else { high = middle }
    }
    f64::from_bits(high)
}
