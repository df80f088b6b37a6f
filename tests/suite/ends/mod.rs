//! Ends that impose a flow or a pressure, open ends, and budgets.

mod dry;
mod given;
mod kinds;
mod modes;
mod reflections;
mod sides;
