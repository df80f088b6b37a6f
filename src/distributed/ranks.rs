//! The processes of an MPI communicator.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use mpi::collective::SystemOperation;
use mpi::environment::is_finalized;
use mpi::point_to_point::send_receive_into;
use mpi::topology::{Process, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use super::cut;
use super::wire::Wire;
use crate::Error;
use crate::error::setup;
use crate::kernel::{Fault, Findings, Outcome, Processes, Tally, Waves};

/// The most that are reduced at once, in a buffer on the stack.
const REDUCED: usize = 64;
/// That of a Rust program that panics.
const PANIC_STATUS: i32 = 101;

const UNREADABLE: &str =
    "a rank met an error that this one cannot read; run the same program on all";
const FINALISED: &str =
    "MPI has been finalised; keep its `Universe` for as long as the solver is used";
const OUT_OF_STEP: &str = "the ranks made different calls, or gave one different arguments";

/// Marks a solver whose grid is shared among MPI ranks.
///
/// It sends on its own duplicate of the communicator, and only from the thread that calls it. Once MPI is
/// finalised, its states can still be read, and any call that would send is an error. A panic that drops
/// it aborts every rank, so that none is left waiting.
#[derive(Clone)]
pub struct Ranks {
    communicator: Rc<SimpleCommunicator>,
    rank: usize,
    size: usize,
    /// The subdomains along each axis. They are chosen when a builder first needs them.
    pub(super) counts: OnceCell<Rc<[usize]>>,
    /// Whether the user has been told this rank's cells, and may rely on them.
    pub(super) is_promised: Cell<bool>,
}

impl Ranks {
    pub(super) fn new(communicator: &impl Communicator) -> Self {
        Self {
            communicator: Rc::new(communicator.duplicate()),
            rank: communicator.rank() as usize,
            size: communicator.size() as usize,
            counts: OnceCell::new(),
            is_promised: Cell::new(false),
        }
    }

    pub(super) fn rank(&self) -> usize {
        self.rank
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Of a builder that has its data, or of a solver.
    pub(super) fn counts(&self) -> &[usize] {
        self.counts.get().expect("the cut is chosen before any states are held")
    }

    /// Sends to one rank while it receives from another. An empty list is neither sent nor awaited.
    pub(super) fn swap(&self, to: usize, sent: &[f64], from: usize, received: &mut [f64]) {
        let (to, from) = (self.process(to), self.process(from));
        match (sent.is_empty(), received.is_empty()) {
            (false, false) => _ = send_receive_into(sent, &to, received, &from),
            (false, true) => to.send(sent),
            (true, false) => _ = from.receive_into(received),
            (true, true) => {}
        }
    }

    pub(super) fn process(&self, rank: usize) -> Process<'_> {
        self.communicator.process_at_rank(rank as i32)
    }

    pub(super) fn are_alike(&self, thing: impl Hash) -> bool {
        let mut hasher = DefaultHasher::new();
        thing.hash(&mut hasher);
        let hash = (hasher.finish() >> (u64::BITS - f64::MANTISSA_DIGITS)) as f64;
        let mut extremes = [hash, -hash];
        self.greatest(&mut extremes);
        extremes[0] == -extremes[1]
    }

    fn reduce(&self, numbers: &mut [f64], operation: SystemOperation) {
        for numbers in numbers.chunks_mut(REDUCED) {
            let own = &mut [0.0; REDUCED][..numbers.len()];
            own.copy_from_slice(numbers);
            self.communicator.all_reduce_into(&*own, numbers, operation);
        }
    }

    /// Of all the ranks' faults, the one that a single process would report.
    fn first_fault<const M: usize>(&self, own: Option<Fault<M>>) -> Option<Fault<M>> {
        let mut words = written(own.as_ref());
        let mut length = [words.len() as f64];
        self.greatest(&mut length);
        words.resize(length[0] as usize, 0);
        let mut all = vec![0u64; words.len() * self.size()];
        self.communicator.all_gather_into(&words[..], &mut all[..]);
        let faults = all.chunks(words.len()).filter_map(|words| Fault::read(&mut words.iter()));
        faults.map(Outcome::from).fold(Outcome::default(), Outcome::merge).fault
    }
}

fn written(thing: Option<&impl Wire>) -> Vec<u64> {
    let mut words = Vec::new();
    thing.inspect(|thing| thing.write(&mut words));
    words
}

impl Processes for Ranks {
    fn greatest(&self, numbers: &mut [f64]) {
        self.reduce(numbers, SystemOperation::max());
    }

    fn add_up(&self, numbers: &mut [f64]) {
        self.reduce(numbers, SystemOperation::sum());
    }

    fn merge<const M: usize>(&self, outcome: &mut Outcome<M>) {
        let Outcome { found: Findings { waves, tally }, fault } = *outcome;
        let flags = [waves.may_drain, waves.has_gaps, tally != Tally::default(), fault.is_some()];
        let mut numbers = [waves.fastest; 5];
        numbers[1..].copy_from_slice(&flags.map(f64::from));
        self.greatest(&mut numbers);
        let [_, may_drain, has_gaps, any_counted, any_fault] = numbers.map(|flag| flag > 0.0);
        let mut counts = [tally.guarded as f64, tally.left_out as f64];
        if any_counted {
            self.add_up(&mut counts);
        }
        let waves = Waves { fastest: numbers[0], may_drain, has_gaps };
        outcome.found = Findings {
            waves,
            tally: Tally { guarded: counts[0] as u64, left_out: counts[1] as u64 },
        };
        outcome.fault = if any_fault { self.first_fault(fault) } else { None };
    }

    fn agree<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        setup(!is_finalized(), FINALISED)?;
        let mut words = written(result.as_ref().err());
        let ranks_from_here = if result.is_ok() { 0 } else { self.size() - self.rank() };
        let mut most = [ranks_from_here as f64, words.len() as f64];
        self.greatest(&mut most);
        if most[0] == 0.0 {
            return result;
        }
        words.resize(most[1] as usize, 0);
        self.process(self.size() - most[0] as usize).broadcast_into(&mut words[..]);
        Err(Error::read(&mut words.iter()).unwrap_or(Error::InvalidSetup { problem: UNREADABLE }))
    }

    fn check_call(&self, name: &str, arguments: [f64; 2]) -> Result<(), Error> {
        setup(!is_finalized(), FINALISED)?;
        setup(self.are_alike((name, arguments.map(f64::to_bits))), OUT_OF_STEP)
    }

    fn shift(&self, axis: usize, end: usize, sent: &[f64], received: &mut [f64]) {
        let [to, from] =
            [end, 1 - end].map(|end| cut::neighbour(self.rank, self.counts(), axis, end));
        self.swap(to, sent, from, received);
    }
}

impl Drop for Ranks {
    fn drop(&mut self) {
        if is_finalized() {
            // Freeing it now would abort the job, and MPI has already taken it back.
            std::mem::forget(self.communicator.clone());
        } else if std::thread::panicking() {
            self.communicator.abort(PANIC_STATUS);
        }
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank, self.size)
    }
}
