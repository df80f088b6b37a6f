//! The breaches that docs/limits.md owns to. Any other fails the suite.

use monoflux::testing::{Failure, Property};

/// Without coefficients, no breach of the second law that is owned to has a larger factor.
const MOST_GAIN: f64 = 2.0;
/// Between a cold gas's derivative and its transpose.
const MOST_GAP: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remains {
    /// It holds once contacts are not steepened.
    SharpContacts,
    /// The flow is cold, or can open a vacuum.
    Fast,
    /// An area, a medium or the share of two gases varies.
    Coefficients,
    /// Its steep slopes undershoot, and one faint, rough wave takes all others to second order.
    FourthOrder,
    /// Variations grow on a slow flow in several dimensions.
    SlowShear,
    /// An end meets a large jump by its linear waves.
    JumpAtAnEnd,
    /// A hypersonic gas draws away from a reservoir, and the end finds no state for its total pressure.
    EndUnmet,
}

pub struct Circumstances {
    /// The greatest at the start.
    pub mach: f64,
    pub varies_coefficients: bool,
    pub dimensions: usize,
    pub is_fourth_order: bool,
    /// Whether the row holds without sharp contacts.
    pub holds_if_blunt: bool,
}

impl Remains {
    pub fn of(row: Property, failure: &Failure, met: &Circumstances) -> Option<Self> {
        let is_law = matches!(row, Property::SecondLaw | Property::BoundedVariations);
        let reason = match failure {
            Failure::Violated(_) if is_law && met.varies_coefficients => {
                return Some(Self::Coefficients);
            }
            Failure::Violated(reason) => reason,
            _ => return None,
        };
        let (least_mach, by_shear) = match row {
            Property::SecondLaw if gain(reason)? <= MOST_GAIN => (5.0, false),
            Property::BoundedVariations => (2.0, met.dimensions > 1 && met.mach < 0.01),
            Property::Transpose => {
                return (met.mach > 100.0 && gap(reason)? <= MOST_GAP).then_some(Self::Fast);
            }
            _ => return None,
        };
        let causes = [
            (Self::Fast, met.mach > least_mach),
            (Self::SharpContacts, met.holds_if_blunt),
            (Self::FourthOrder, met.is_fourth_order),
            (Self::SlowShear, by_shear),
        ];
        causes.into_iter().find_map(|(cause, is_met)| is_met.then_some(cause))
    }
}

fn gain(reason: &str) -> Option<f64> {
    reason.strip_suffix(" times its start")?.rsplit(' ').next()?.parse().ok()
}

fn gap(reason: &str) -> Option<f64> {
    reason.split("differ by ").nth(1)?.split(' ').next()?.parse().ok()
}
