//! The test problems, shared by the examples, the tests and the benchmarks.

#![allow(dead_code, unused_imports, reason = "each program uses a part of the catalogue")]

mod field_simulation;
pub mod fields;
mod gradient;
mod problems;
mod settings;
mod simulation;

pub use field_simulation::FieldSimulation;
pub use fields::FieldProblem;
pub use problems::{Problem, shu_osher, two_blasts};
pub use settings::{CouplingName, Limit, SchemeName, Settings};
pub use simulation::{Counts, Measures, Profile, Running, Simulation};

pub type Fallible<T> = Result<T, Box<dyn std::error::Error>>;
