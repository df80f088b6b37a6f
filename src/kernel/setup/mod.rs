//! What is fixed when a scheme is built: its method, the plan of a step, and its compiled parts.

mod carrier;
mod compiled;
mod method;
mod plan;
mod reference;
mod task;

pub(crate) use carrier::{Carrier, CarrierWorker, Fractions, TracerParts};
pub(crate) use compiled::{Kernel, SourcePasses, Steady};
pub(crate) use method::{Limiting, Method, Staging, Tracing};
pub(crate) use plan::{Action, Extent, Job, Plan, Reach};
pub(crate) use reference::{Balance, Reference, SteadyLine, Term};
pub(crate) use task::{Observer, Parent, Task};
