use crate::error::{finite, positive, require};
use crate::{Error, State};

/// Burgers' equation from `u = height` on `(left, right)`, and 0 elsewhere.
///
/// A fan spreads from the left edge, overtakes the shock, and then slows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BurgersBox {
    left: f64,
    right: f64,
    height: f64,
}

impl BurgersBox {
    /// Takes the box's edges and height.
    ///
    /// # Errors
    /// If one is not finite, or the width or the height is not positive.
    pub fn new(left: f64, right: f64, height: f64) -> Result<Self, Error> {
        let (left, right) =
            (finite("the box's left edge", left)?, finite("the box's right edge", right)?);
        require(right > left, "the box's right edge", right, "greater than its left edge")?;
        Ok(Self { left, right, height: positive("the box's height", height)? })
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 1> {
        let (width, travel) = (self.right - self.left, self.height * t.max(0.0));
        let shock = if travel <= 2.0 * width {
            self.right + 0.5 * travel
        } else {
            self.left + (2.0 * width * travel).sqrt()
        };
        [if x <= self.left || x >= shock {
            0.0
        } else {
            super::ray(x, self.left, t).clamp(0.0, self.height)
        }]
        .into()
    }
}
