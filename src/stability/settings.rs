//! Conditions on ℵ, ϰ and the Courant number `Cr`.

use super::verdict::Check;
use super::{Strength, Verdict};
use crate::Error;
use crate::error::{finite, fraction, non_negative};

const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// `Cr ≤ 1`. Necessary for every scheme here, and sufficient for Lax–Friedrichs.
///
/// # Errors
/// If `courant` is negative or not finite.
pub fn cfl(courant: f64) -> Result<Verdict, Error> {
    let check = Check {
        name: "CFL",
        strength: Strength::Necessary,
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
    in_range("monotone cubic", "0 ≤ ℵ ≤ 0.75", advice, finite("aleph", aleph)?, 0.75)
}

/// `0 ≤ ℵ ≤ 1`. Necessary and sufficient for every such cubic's midpoint to lie between its ends.
///
/// # Errors
/// If `aleph` is not finite.
pub fn monotone_midpoint(aleph: f64) -> Result<Verdict, Error> {
    in_range(
        "monotone midpoint",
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
    in_range("range of ϰ", "0 ≤ ϰ ≤ 1", "Keep ϰ in this range.", finite("kappa", kappa)?, 1.0)
}

fn in_range(
    name: &'static str,
    inequality: &'static str,
    advice: &'static str,
    value: f64,
    most: f64,
) -> Result<Verdict, Error> {
    let check = Check { name, strength: Strength::NecessaryAndSufficient, inequality, advice };
    Ok(check.judge(if value < 0.0 { value } else { most - value }, 0.0))
}

/// `ϰℵ + Cr ≤ 1`. Sufficient for COS1's scheme in variations to be stable.
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos1_condition(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let check = Check {
        name: "COS1 stability",
        strength: Strength::Sufficient,
        inequality: "ϰℵ + Cr ≤ 1",
        advice: "",
    };
    let limits = remedy(cos1_max_courant(aleph, kappa)?, cos1_max_aleph(kappa, courant).ok());
    Ok(check.judge(1.0 - kappa * aleph - courant, ROUND_OFF).with_remedy(limits))
}

/// `Cr² < 1 − ϰ`. Necessary for COS1's leading error to damp rather than steepen.
///
/// # Errors
/// If ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos1_dissipation(kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(0.0, kappa, courant)?;
    let advice = "Refining the grid need not help; lower ϰ or the Courant number, or use COS2.";
    let check = Check {
        name: "COS1 dissipation",
        strength: Strength::Necessary,
        inequality: "Cr² < 1 − ϰ",
        advice,
    };
    Ok(check.judge(1.0 - kappa - courant * courant, -f64::MIN_POSITIVE))
}

/// `|ϰ − c²|ℵ + c ≤ 1` for every `c` in `[0, Cr]`. Sufficient for COS2's scheme in variations to be
/// stable. It is no maximum principle for a nonlinear flux.
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos2_condition(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let inequality = "|ϰ − c²|ℵ + c ≤ 1 for every c in [0, Cr]";
    let check =
        Check { name: "COS2 stability", strength: Strength::Sufficient, inequality, advice: "" };
    // The left side has one inner maximum, at c = 1/2ℵ.
    let margin = |c: f64| 1.0 - (kappa - c * c).abs() * aleph - c;
    let limits = remedy(cos2_max_courant(aleph, kappa)?, cos2_max_aleph(kappa, courant).ok());
    Ok(check
        .judge(margin(courant).min(margin(courant.min(0.5 / aleph.abs()))), ROUND_OFF)
        .with_remedy(limits))
}

/// `(ϰ − Cr²)ℵ + Cr ≤ 1`, as Borisov and Mond print it. Neither necessary nor sufficient: it looks
/// at the fastest wave alone. Use [`cos2_condition`].
///
/// # Errors
/// If ℵ or ϰ is outside [0, 1], or `courant` is negative or not finite.
pub fn cos2_condition_as_printed(aleph: f64, kappa: f64, courant: f64) -> Result<Verdict, Error> {
    check_ranges(aleph, kappa, courant)?;
    let (inequality, advice) =
        ("(ϰ − Cr²)ℵ + Cr ≤ 1", "Go by the condition for every wave instead.");
    let check = Check {
        name: "COS2 stability as printed",
        strength: Strength::Neither,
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
