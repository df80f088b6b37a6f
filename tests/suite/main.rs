//! The crate as its users see it. One binary, so that the generic code is compiled once.

#[path = "../../examples/catalogue/mod.rs"]
mod catalogue;
#[path = "../../examples/solve/command/mod.rs"]
mod command;
#[path = "../../examples/plotting/mod.rs"]
mod plotting;
#[path = "../random_problems/shared/mod.rs"]
mod random;
mod support;

mod averages;
mod axisymmetry;
mod bad_input;
mod boundaries;
mod cartesian;
mod cartesian_sources;
mod coefficients;
mod curved;
mod default_scheme;
mod ends;
mod entropy;
mod events;
mod exact_solutions;
mod examples;
mod figures;
mod flawed_models;
mod flaws;
mod fourth_order;
mod gradients;
mod hard_flows;
mod host;
mod interpolant;
mod invariants;
mod kit;
mod nonlinear_sources;
mod numbers;
mod own_parts;
mod parity;
mod plain_loop;
mod proofs;
mod rivers;
mod rough_sources;
mod scalar_laws;
mod short_steps;
mod slow_and_cold;
mod solids;
mod solve;
mod source_steps;
mod sources;
mod spectra;
mod stability_blocks;
mod stability_checks;
mod symmetric;
mod systems;
mod terrain;
mod time;
mod tracers;
mod tuning;
mod variational;
mod vectors;
mod verdicts;
mod violent;
mod whole_problems;
