//! What the whole suite shares with the quick part of it that `cargo test` runs.

#![allow(dead_code, reason = "the quick part leaves out some systems")]

pub mod artery;
pub mod bare;
pub mod ends;
pub mod family;
pub mod floods;
pub mod remains;
pub mod revolved;
pub mod states;
pub mod tracers;
