use super::{ray, root};
use crate::error::{finite, non_negative};
use crate::systems::ShallowWater;
use crate::{Error, State};

/// Still water released at a dam: Stoker's solution on a wet bed, and Ritter's on a dry one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DamBreak {
    water: ShallowWater,
    dam: f64,
    /// 1 if the water flows to the right, else −1.
    direction: f64,
    deep: f64,
    shallow: f64,
    /// The depth behind the bore.
    plateau: f64,
}

impl DamBreak {
    /// Takes the water, the depth on each side, and the dam's position.
    ///
    /// # Errors
    /// If a number is not finite, or a depth is negative.
    pub fn new(water: ShallowWater, left: f64, right: f64, dam: f64) -> Result<Self, Error> {
        let (left, right) = (
            non_negative("the left depth", left)?.abs(),
            non_negative("the right depth", right)?.abs(),
        );
        let (deep, shallow, direction) =
            (left.max(right), left.min(right), if left >= right { 1.0 } else { -1.0 });
        // The velocities behind the bore and after the fan, over √g, must agree.
        let mismatch = |h: f64| {
            (h - shallow) * (0.5 / h + 0.5 / shallow).sqrt() - 2.0 * (deep.sqrt() - h.sqrt())
        };
        let plateau = if shallow.is_normal() { root(shallow, deep, mismatch) } else { 0.0 };
        Ok(Self {
            water,
            dam: finite("the dam's position", dam)?,
            direction,
            deep,
            shallow,
            plateau,
        })
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 2> {
        let (g, ray) = (self.water.gravity(), self.direction * ray(x, self.dam, t));
        let (head, tail) = ((g * self.deep).sqrt(), (g * self.plateau).sqrt());
        let bore = if self.plateau > 0.0 {
            tail * (0.5 * (self.plateau / self.shallow + 1.0)).sqrt()
        } else {
            2.0 * head
        };
        if ray <= -head || ray >= bore {
            return [if ray <= -head { self.deep } else { self.shallow }, 0.0].into();
        }
        let celerity = ((2.0 * head - ray) / 3.0).clamp(tail, head);
        self.water.conserved(celerity * celerity / g, self.direction * 2.0 * (head - celerity))
    }
}
