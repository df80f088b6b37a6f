//! A staged stepper replaces each parent's slope and flux, having read its neighbours'.

use std::mem::swap;

use super::parents::Parents;
use super::stage::Stage;
use crate::kernel::passes::{NodeRows, StageInput};
use crate::kernel::setup::{Method, Reach};
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Buffer, Row, Rows, Span, new_row};
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(super) struct Refiner<T, const M: usize> {
    stages: Vec<Buffer<T, M>>,
    /// The new slopes and fluxes, until they change places with the parents'.
    results: [Buffer<T, M>; 2],
    /// The roughness under slopes that have no sensor.
    ones: Box<Row<T>>,
    /// Whether a stage has read what it may not, since this was last asked.
    pub overreached: bool,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for Refiner<T, M> {
    fn is_used(method: &Method) -> bool {
        method.staging.is_some()
    }

    fn reach(method: &Method) -> Reach {
        Reach::of_formula(method.staged_reach())
    }

    fn new(method: &Method) -> Result<Self, Error> {
        let stages = method.staging.map_or(0, |staging| staging.stages);
        Ok(Self {
            stages: (0..stages).map(|_| Buffer::new()).collect::<Result<_, _>>()?,
            results: [Buffer::new()?, Buffer::new()?],
            ones: new_row(T::one()),
            overreached: false,
        })
    }
}

impl<T, const M: usize> Refiner<T, M> {
    /// `roughness` is given if the slopes have a sensor. Returns the nodes that are final.
    pub fn refine<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        nodes: Span,
        roughness: Option<&Row<T>>,
        Parents { slopes, fluxes, sourced, .. }: &mut Parents<T, M>,
    ) -> Span
    where
        T: Real<F>,
    {
        let Some(pass) = &frame.kernel.staged else { return nodes };
        let input = StageInput {
            nodes: NodeRows { values: sourced.as_deref().unwrap_or(states), slopes, fluxes },
            roughness: roughness.unwrap_or(&self.ones),
            lambda: frame.lambda(),
            dx: frame.tile.grid.dx(),
        };
        let [new_slopes, new_fluxes] = &mut self.results;
        self.overreached |= !pass.run(input, nodes, &mut self.stages, [new_slopes, new_fluxes]);
        swap(slopes, new_slopes);
        swap(fluxes, new_fluxes);

        let nodes = nodes.shrink(frame.kernel.method.staged_reach());
        frame.mirror_walls(slopes, nodes, Parity::Odd);
        frame.mirror_walls(fluxes, nodes, Parity::Odd);
        nodes
    }
}
