//! Entropies, and the second law.

mod excess;
mod given;
mod reports;
