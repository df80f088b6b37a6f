//! Errors and faults as words, so that every rank can have the one that any has met.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use crate::kernel::{Fault, FaultKind, Phase};
use crate::sources::failure::Unsolved;
use crate::{Error, Location, SourceFailure, State};

type Words<'a> = std::slice::Iter<'a, u64>;

pub(super) trait Wire: Sized {
    fn write(&self, words: &mut Vec<u64>);

    /// `None` unless the words came from [`Self::write`].
    fn read(words: &mut Words<'_>) -> Option<Self>;
}

macro_rules! in_one_word {
    ($($type:ty: $write:expr, $read:expr;)*) => {$(
        impl Wire for $type {
            fn write(&self, words: &mut Vec<u64>) {
                words.push($write(*self));
            }

            fn read(words: &mut Words<'_>) -> Option<Self> {
                words.next().copied().map($read)
            }
        }
    )*};
}

in_one_word! {
    f64: f64::to_bits, f64::from_bits;
    usize: |number| number as u64, |word| word as usize;
    u8: u64::from, |word| word as u8;
    bool: u64::from, |word| word != 0;
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, words: &mut Vec<u64>) {
        self.len().write(words);
        self.iter().for_each(|item| item.write(words));
    }

    fn read(words: &mut Words<'_>) -> Option<Self> {
        (0..usize::read(words)?).map(|_| T::read(words)).collect()
    }
}

impl<T: Wire + Clone, const N: usize> Wire for [T; N] {
    fn write(&self, words: &mut Vec<u64>) {
        self.to_vec().write(words);
    }

    fn read(words: &mut Words<'_>) -> Option<Self> {
        Vec::read(words)?.try_into().ok()
    }
}

impl<const M: usize> Wire for State<f64, M> {
    fn write(&self, words: &mut Vec<u64>) {
        <[f64; M]>::from(*self).write(words);
    }

    fn read(words: &mut Words<'_>) -> Option<Self> {
        <[f64; M]>::read(words).map(Self::from)
    }
}

/// A program has few such texts, and each is kept once.
impl Wire for &'static str {
    fn write(&self, words: &mut Vec<u64>) {
        self.as_bytes().to_vec().write(words);
    }

    fn read(words: &mut Words<'_>) -> Option<Self> {
        static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let text = String::from_utf8(Vec::read(words)?).ok()?;
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let text = kept.get(&*text).copied().unwrap_or_else(|| text.leak());
        kept.insert(text);
        Some(text)
    }
}

/// Each form of a type, as its tag, the pattern that also builds it, and its fields.
macro_rules! by_fields {
    ($([$($generics:tt)*] $type:ty { $($tag:literal: [$($form:tt)*] $($field:ident)*;)* })*) => {$(
        impl<$($generics)*> Wire for $type {
            fn write(&self, words: &mut Vec<u64>) {
                match self {$(
                    $($form)* => {
                        words.push($tag);
                        $($field.write(words);)*
                    }
                )*}
            }

            fn read(words: &mut Words<'_>) -> Option<Self> {
                match *words.next()? {
                    $($tag => {
                        $(let $field = Wire::read(words)?;)*
                        Some($($form)*)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

by_fields! {
    [] Location {
        1: [Self { node, x, t, ghost, dimensions, cell, position }] node x t ghost dimensions cell position;
    }
    [] Option<Location> {
        1: [None];
        2: [Some(at)] at;
    }
    [] SourceFailure {
        1: [Self::RateNotFinite];
        2: [Self::DerivativeNotFinite];
        3: [Self::NoRoot];
        4: [Self::StepDeclined];
    }
    [] Phase {
        1: [Self::Input];
        2: [Self::Operation(index)] index;
    }
    [const M: usize] FaultKind<M> {
        1: [Self::NotFinite(state)] state;
        2: [Self::Inadmissible(state)] state;
        3: [Self::Courant { speed }] speed;
        4: [Self::Unsolved(Unsolved { cause, residual })] cause residual;
        5: [Self::Setup(problem)] problem;
        6: [Self::EndRefused(reason)] reason;
    }
    [const M: usize] Fault<M> {
        1: [Self { phase, at, kind }] phase at kind;
    }
    [] Error {
        1: [Self::InvalidParameter { name, value, expected }] name value expected;
        2: [Self::InvalidEntry { name, index, value, expected }] name index value expected;
        3: [Self::WrongLength { name, expected, found }] name expected found;
        4: [Self::InvalidSetup { problem }] problem;
        5: [Self::TooLarge { name, requested, limit }] name requested limit;
        6: [Self::OutOfMemory { bytes }] bytes;
        7: [Self::NotFinite { at, state }] at state;
        8: [Self::Inadmissible { at, state }] at state;
        9: [Self::CourantExceeded { at, courant, max_step }] at courant max_step;
        10: [Self::SourceUnsolved { at, cause, residual }] at cause residual;
        11: [Self::EndRefused { at, reason }] at reason;
        12: [Self::StepTooSmall { dt, t, at }] dt t at;
        13: [Self::TooManySteps { dt, end, at }] dt end at;
        14: [Self::NotConverged { task }] task;
        15: [Self::IllConditioned { estimate, other }] estimate other;
    }
}
