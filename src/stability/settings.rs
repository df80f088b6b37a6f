//! Conditions on ℵ, ϰ and the Courant number `Cr`. None of them knows the system or the data.

use super::verdict::Check;
use super::{Strength, Verdict};
use crate::Error;
use crate::error::{finite, fraction, non_negative};

const ROUND_OFF: f64 = 8.0 * f64::EPSILON;
/// From this ℵ up, the limiter leaves the slope of smooth data at least first-order accurate.
const MINMOD_ALEPH: f64 = 0.25;

const REDUCED: &str =
    "every reduced scheme of a single wave that these settings allow to be S-monotone";

const COS1_DAMPING: Check = Check {
    name: "COS1 dissipation",
    strength: Strength::Necessary,
    property: "COS1's leading error to damp the fastest smooth wave",
    inequality: "Cr² < 1 − ϰ·min(1, 4ℵ)",
    advice: "Refining the grid need not help; lower ϰ or the Courant number, or use COS2.",
};

/// `Cr ≤ 1`. Necessary for a staggered step to be stable.
///
/// # Errors
/// If `courant` is negative or not finite.
pub fn cfl(courant: f64) -> Result<Verdict, Error> {
    let check = Check {
        name: "CFL",
        strength: Strength::Necessary,
        property: "a staggered step to be stable",
        inequality: "Cr ≤ 1",
        advice: "Take a shorter step.",
    };
    Ok(check.judge(1.0 - non_negative("the Courant number", courant)?, ROUND_OFF))
}

/// `0 ≤ ℵ ≤ 0.75`. Necessary and sufficient for every cubic that the limiter allows to be monotone.
///
/// # Errors
/// If `aleph` is not finite.
pub fn monotone_cubic(aleph: f64) -> Result<Verdict, Error> {
    let advice = "A step needs only a monotone midpoint; for interpolation, keep ℵ in this range.";
    in_range(
        "monotone cubic",
        "every cubic that the limiter allows to be monotone",
        "0 ≤ ℵ ≤ 0.75",
        advice,
        finite("aleph", aleph)?,
        0.75,
    )
}

/// `0 ≤ ℵ ≤ 1`. Necessary and sufficient for every such cubic's midpoint to lie between its ends.
///
/// # Errors
/// If `aleph` is not finite.
pub fn monotone_midpoint(aleph: f64) -> Result<Verdict, Error> {
    in_range(
        "monotone midpoint",
        "every such cubic's midpoint to lie between its ends",
        "0 ≤ ℵ ≤ 1",
        "Keep ℵ in this range.",
        finite("aleph", aleph)?,
        1.0,
    )
}

/// `0 ≤ ϰ ≤ 1`. Necessary and sufficient for the staggered average to be a blend of the parents'
/// mean and the cubic's midpoint.
///
/// # Errors
/// If `kappa` is not finite.
pub fn kappa_range(kappa: f64) -> Result<Verdict, Error> {
    in_range(
        "range of ϰ",
        "the staggered mean to be a blend of the plain mean and that midpoint",
        "0 ≤ ϰ ≤ 1",
        "Keep ϰ in this range.",
        finite("kappa", kappa)?,
        1.0,
    )
}

fn in_range(
    name: &'static str,
    property: &'static str,
    inequality: &'static str,
    advice: &'static str,
    value: f64,
    most: f64,
) -> Result<Verdict, Error> {
    let check =
        Check { name, strength: Strength::NecessaryAndSufficient, property, inequality, advice };
    Ok(check.judge(if value < 0.0 { value } else { most - value }, 0.0))
}

/// `ϰℵ + Cr ≤ 1`. Sufficient for COS1's [reduced scheme](crate::variational::Reduced) of a single wave to
/// be S-monotone. That gives scalar advection a maximum principle.
///
/// It says nothing of the true scheme in variations, which can grow without bound even there.
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos1_condition(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let check = Check {
        name: "COS1 stability",
        strength: Strength::Sufficient,
        property: REDUCED,
        inequality: "ϰℵ + Cr ≤ 1",
        advice: "",
    };
    let limits = remedy(cos1_max_courant(aleph, kappa)?, cos1_max_aleph(kappa, courant).ok());
    Ok(check.judge(1.0 - kappa * aleph - courant, ROUND_OFF).with_remedy(limits))
}

/// `Cr² < 1 − ϰ`: [`cos1_damping`] for an ℵ of ¼ or more.
///
/// # Errors
/// If ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos1_dissipation(kappa: f64, courant: f64) -> Result<Verdict, Error> {
    let (inequality, property) =
        ("Cr² < 1 − ϰ", "COS1's leading error to damp the fastest smooth wave, if ℵ ≥ ¼");
    Ok(cos1_damping(MINMOD_ALEPH, kappa, courant)?.renamed(Check {
        inequality,
        property,
        ..COS1_DAMPING
    }))
}

/// `Cr² < 1 − ϰ·min(1, 4ℵ)`. Necessary for COS1's leading error to damp a smooth wave of that Courant
/// number, with the monotone cubic's slopes.
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos1_damping(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let margin = 1.0 - kappa * (aleph / MINMOD_ALEPH).min(1.0) - courant * courant;
    Ok(COS1_DAMPING.judge(margin, -f64::MIN_POSITIVE))
}

/// `ϰ·min(1, 4ℵ) = 1`.
pub(super) fn second_order(aleph: f64, kappa: f64) -> Verdict {
    let check = Check {
        name: "second order",
        strength: Strength::Necessary,
        property: "the next step to be second order at every node",
        inequality: "ϰ = 1 and ℵ ≥ ¼",
        advice: "The step is first order; raise ϰ or ℵ.",
    };
    check.judge(kappa * (aleph / MINMOD_ALEPH).min(1.0) - 1.0, ROUND_OFF)
}

/// `|ϰ − c²|ℵ + c ≤ 1` for every `c` in `[0, Cr]`. Sufficient for COS2's
/// [reduced scheme](crate::variational::Reduced) of a single wave to be S-monotone. That gives scalar
/// advection a maximum principle.
///
/// It says nothing of a nonlinear flux, of a system that is limited by component, or of the true scheme
/// in variations.
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos2_condition(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let inequality = "|ϰ − c²|ℵ + c ≤ 1 for every c in [0, Cr]";
    let check = Check {
        name: "COS2 stability",
        strength: Strength::Sufficient,
        property: REDUCED,
        inequality,
        advice: "",
    };
    // The left side has one inner maximum, at c = 1/2ℵ.
    let margin = |c: f64| 1.0 - (kappa - c * c).abs() * aleph - c;
    let limits = remedy(cos2_max_courant(aleph, kappa)?, cos2_max_aleph(kappa, courant).ok());
    Ok(check
        .judge(margin(courant).min(margin(courant.min(0.5 / aleph.abs()))), ROUND_OFF)
        .with_remedy(limits))
}

/// `(ϰ − Cr²)ℵ + Cr ≤ 1`, as Borisov and Mond print it. Necessary for what [`cos2_condition`] gives,
/// but not sufficient: it looks at the fastest wave alone.
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos2_condition_as_printed(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let (inequality, advice) =
        ("(ϰ − Cr²)ℵ + Cr ≤ 1", "Go by the condition for every wave instead.");
    let check = Check {
        name: "COS2 stability as printed",
        strength: Strength::Necessary,
        property: REDUCED,
        inequality,
        advice,
    };
    Ok(check.judge(1.0 - (kappa - courant * courant) * aleph - courant, ROUND_OFF))
}

/// The largest Courant number that passes [`cos1_condition`].
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1].
pub fn cos1_max_courant(aleph: f64, kappa: f64) -> Result<f64, Error> {
    Ok(1.0 - fraction("aleph", aleph)? * fraction("kappa", kappa)?)
}

/// The largest ℵ, up to 1, that passes [`cos1_condition`].
///
/// # Errors
/// If ϰ or `courant` is outside [0, 1].
pub fn cos1_max_aleph(kappa: f64, courant: f64) -> Result<f64, Error> {
    let (kappa, room) = (fraction("kappa", kappa)?, 1.0 - fraction("the Courant number", courant)?);
    Ok(if room >= kappa { 1.0 } else { room / kappa })
}

/// The largest Courant number that passes [`cos2_condition`].
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1].
pub fn cos2_max_courant(aleph: f64, kappa: f64) -> Result<f64, Error> {
    let product = fraction("aleph", aleph)? * fraction("kappa", kappa)?;
    // The first crossing with c² below ϰ, or else the one above.
    let discriminant = 1.0 - 4.0 * aleph * (1.0 - product);
    let slow = 2.0 * (1.0 - product) / (1.0 + discriminant.abs().sqrt());
    let fast = 2.0 * (1.0 + product) / (1.0 + (1.0 + 4.0 * aleph * (1.0 + product)).sqrt());
    Ok(if discriminant > 0.0 && slow * slow < kappa { slow } else { fast }.min(1.0))
}

/// The largest ℵ, up to 1, that passes [`cos2_condition`].
///
/// # Errors
/// If ϰ or `courant` is outside [0, 1].
pub fn cos2_max_aleph(kappa: f64, courant: f64) -> Result<f64, Error> {
    let (kappa, courant) = (fraction("kappa", kappa)?, fraction("the Courant number", courant)?);
    // (1 − c)/|ϰ − c²| has one inner minimum. `min` drops the 0/0 at ϰ = Cr = 1.
    let inner = 1.0 - (1.0 - kappa).sqrt();
    let at_inner = if inner <= courant { 0.5 / inner } else { 1.0 };
    Ok(at_inner.min((1.0 - courant) / (kappa - courant * courant).abs()).min(1.0))
}

fn check_ranges(aleph: f64, kappa: f64, courant: f64) -> Result<(), Error> {
    fraction("aleph", aleph)?;
    fraction("kappa", kappa)?;
    non_negative("the Courant number", courant).map(drop)
}

fn remedy(courant: f64, aleph: Option<f64>) -> String {
    // Rounded down, so that the advice passes when it is typed in.
    let round = |limit: f64| (limit * 1e3 + 1e-12).floor() / 1e3;
    let options = [
        (round(courant) > 0.0).then(|| format!("the Courant number to {}", round(courant))),
        aleph.map(|aleph| format!("ℵ to {}", round(aleph))),
    ];
    let options: Vec<_> = options.into_iter().flatten().collect();
    if options.is_empty() {
        "Lower both ℵ and the Courant number.".into()
    } else {
        format!("Lower {}.", options.join(", or "))
    }
}
