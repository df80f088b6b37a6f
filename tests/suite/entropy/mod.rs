//! Entropies, and the second law.

mod excess;
