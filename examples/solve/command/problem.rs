//! A problem of any number of dimensions.

use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::catalogue::{
    Fallible, FieldProblem, FieldSimulation, Problem, Running, Settings, Simulation,
};

#[derive(Clone, Copy, PartialEq)]
pub enum AnyProblem {
    Line(Problem),
    Field(FieldProblem),
}

pub enum AnySimulation {
    Line(Box<dyn Simulation>),
    Field(Box<dyn FieldSimulation>),
}

impl ValueEnum for AnyProblem {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<AnyProblem>> = LazyLock::new(|| {
            let lines = Problem::value_variants().iter().copied().map(AnyProblem::Line);
            let fields = FieldProblem::value_variants().iter().copied().map(AnyProblem::Field);
            lines.chain(fields).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Line(problem) => problem.to_possible_value(),
            Self::Field(problem) => problem.to_possible_value(),
        }
    }
}

impl AnyProblem {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    /// Along one side, unless the user says.
    pub fn usual_cells(self) -> usize {
        if self == Self::Field(FieldProblem::Blast3d) { 64 } else { 200 }
    }

    pub fn start(self, cells: usize, settings: &Settings) -> Fallible<AnySimulation> {
        Ok(match self {
            Self::Line(problem) => AnySimulation::Line(problem.start(cells, settings)?),
            Self::Field(problem) => AnySimulation::Field(problem.start(cells, settings)?),
        })
    }
}

impl AnySimulation {
    pub fn running(&self) -> &dyn Running {
        match self {
            Self::Line(simulation) => &**simulation,
            Self::Field(simulation) => &**simulation,
        }
    }

    pub fn running_mut(&mut self) -> &mut dyn Running {
        match self {
            Self::Line(simulation) => &mut **simulation,
            Self::Field(simulation) => &mut **simulation,
        }
    }
}
