//! A solver whose grid is cut into a subdomain for each MPI rank. It needs the feature `mpi`.
//!
//! Give a builder a communicator, before the initial data. The result is a
//! [`cartesian::Solver`](crate::cartesian::Solver), also in one dimension, and has a single process's bits.
//!
//! ```no_run
//! use monoflux::cartesian::{Euler, Solver};
//! use monoflux::{Grid, mpi};
//!
//! let universe = mpi::initialize().expect("MPI is started once");
//! let (air, side) = (Euler::<3>::new(1.4)?, Grid::new(0.0, 1.0, 512)?);
//! let mut solver = Solver::builder(air, [side; 3])
//!     .communicator(&universe.world())
//!     .initial(|[x, ..]| air.conserved(1.0, [0.0; 3], if x < 0.5 { 10.0 } else { 1.0 }))
//!     .build()?;
//! solver.advance_to(0.05)?;
//! println!("cells {:?} of a mass of {}", solver.block(), solver.integral(|_, u| u[0])?);
//! # Ok::<(), monoflux::Error>(())
//! ```
//!
//! Every rank must make each call that returns a `Result`, and all get the same error. The others read
//! this rank's cells, and send nothing.

mod cut;
mod wire;

mod ranks;

mod alike;
mod gather;

mod start;

pub use ranks::Ranks;
