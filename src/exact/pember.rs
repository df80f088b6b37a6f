use crate::error::{finite, require};
use crate::systems::Pember;
use crate::{Error, State};

/// A rarefaction of [`Pember`]'s model in the limit `τ → 0`, where `u` moves at `u/(1 + m q0) + a`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PemberRarefaction {
    model: Pember,
    left: f64,
    right: f64,
    jump: f64,
}

impl PemberRarefaction {
    /// Takes the model, `u` on each side, and the jump's position.
    ///
    /// # Errors
    /// If a number is not finite, or `u` falls from left to right, which would make a shock.
    pub fn new(model: Pember, left: f64, right: f64, jump: f64) -> Result<Self, Error> {
        let (left, right) = (finite("u on the left", left)?, finite("u on the right", right)?);
        require(right >= left, "u on the right", right, "at least u on the left")?;
        Ok(Self { model, left, right, jump: finite("the jump's position", jump)? })
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 2> {
        let u = (super::ray(x, self.jump, t) - self.model.a.get::<f64>())
            * self.model.relaxation_factor();
        self.model.equilibrium(u.clamp(self.left, self.right))
    }
}
