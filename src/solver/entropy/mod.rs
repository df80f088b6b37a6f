//! The entropy that a solver holds above its state of rest.

mod descent;
mod rest;
mod tally;

use std::borrow::Cow;

use rest::{Cells, Rest};
pub(super) use tally::Tally;

use super::{Launch, Solver};
use crate::error::{finite, reserve, setup};
use crate::scheme::Entropy;
use crate::{Error, Precision, State};

/// An entropy is trusted to this many units of its terms' round-off. A logarithm in physical units loses tens.
const ROUND_OFF: f64 = 64.0;

const NO_ENTROPY: &str = "the system gives no entropy; implement `entropy`";
const NO_REST: &str = "no state of rest was found; the entropy must be finite and strictly convex, which an audit checks";

pub(crate) struct Excess<const M: usize> {
    pub total: f64,
    /// Of the entropy itself, which is as a rule far more than that of `total`.
    pub round_off: f64,
    potential: State<f64, M>,
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// How far the total entropy is above that of the state of rest, as
    /// [on a line](crate::Solver::entropy_excess).
    ///
    /// # Errors
    /// If the system gives no entropy, it is not finite, or no state of rest is found.
    pub fn entropy_excess(&self) -> Result<f64, Error> {
        self.driver.processes.check_call("entropy_excess", [0.0; 2])?;
        Ok(self.excess()?.total)
    }

    pub(crate) fn excess(&self) -> Result<Excess<M>, Error> {
        let (processes, axes) = (&self.driver.processes, self.scheme().axes());
        let states = match self.solid_cells() {
            None => Cow::Borrowed(&self.states[..]),
            Some(_) => {
                let mut list = processes.agree(reserve(self.fluid_states().len()))?;
                list.extend(self.fluid_states().map(<[F; M]>::from));
                Cow::Owned(list)
            }
        };
        // A rank that has no fluid leaves it to the others to say whether there is an entropy.
        let entropy =
            states.first().map_or(Some(Entropy::of(&axes[0])), |&u| axes[0].entropy(&u.into()));
        let entropy =
            processes.agree(entropy.ok_or(Error::InvalidSetup { problem: NO_ENTROPY }))?;
        let add_up = &|numbers: &mut [f64]| processes.add_up(numbers);
        excess(&Cells { entropy, axes, states: &states, add_up }, self.cell_volume())
    }
}

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// The excess when the solver was built, and now. `None` if there is no entropy, or something can feed it.
    pub(crate) fn excess_then_and_now(&self) -> Result<Option<(f64, Excess<M>)>, Error> {
        let Some((start, tally)) = self.start_tally.zip(Tally::of(self)) else {
            return Ok(None);
        };
        let now = self.excess()?;
        let growth = tally.growth_since(&start, &now.potential) * self.cell_volume();
        Ok(Some((finite("the entropy at the start", now.total - growth)?, now)))
    }
}

fn excess<const M: usize, F: Precision>(
    cells: &Cells<M, F>,
    volume: f64,
) -> Result<Excess<M>, Error> {
    let rest = Rest::of(cells).ok_or(Error::InvalidSetup { problem: NO_REST })?;
    let (mut sums, mut base) = ([0.0; 3], None::<Tangent<M>>);
    let [total, round_off, failures] = &mut sums;
    for u in cells.iter() {
        let Some(at) = rest.state(&u) else {
            *failures += 1.0;
            break;
        };
        let known = base.filter(|tangent| tangent.at == at);
        let tangent = base.insert(known.unwrap_or_else(|| Tangent::new(cells, at)));
        let [height, error] = tangent.height_of(cells.entropy, &u);
        *total += height + (tangent.gradient - rest.potential).dot(&(u - at));
        *round_off += error;
    }
    (cells.add_up)(&mut sums);
    let [total, round_off, failures] = sums;
    setup(failures == 0.0, NO_REST)?;
    let total = finite("the excess of entropy", total * volume)?;
    Ok(Excess { total, round_off: round_off * volume, potential: rest.potential })
}

/// The plane that touches the entropy at one state.
#[derive(Clone, Copy)]
struct Tangent<const M: usize> {
    at: State<f64, M>,
    value: f64,
    gradient: State<f64, M>,
}

impl<const M: usize> Tangent<M> {
    fn new<F: Precision>(cells: &Cells<M, F>, at: State<f64, M>) -> Self {
        let gradient = cells.entropy.gradient(&at, cells.unknowns());
        Self { at, value: cells.entropy.value(&at), gradient }
    }

    /// How far the entropy at `u` is above the plane, and the entropy's round-off.
    ///
    /// Near the point of contact that is a small difference of large values. The integral of the slope from
    /// there loses only half as many digits, but Gauss's rule for it fails further out. So it is taken
    /// wherever it is within round-off of the difference.
    fn height_of<F: Precision>(&self, entropy: Entropy<F, M>, u: &State<f64, M>) -> [f64; 2] {
        let (change, value) = (u - self.at, entropy.value(u));
        let terms =
            value.abs() + self.value.abs() + self.gradient.abs().dot(&(u.abs() + self.at.abs()));
        let round_off = ROUND_OFF * F::EPSILON.to_f64() * terms;
        let slope = |share: f64| entropy.slope(&(self.at + change * share), &change);
        let (offset, on_plane) = (12f64.sqrt().recip(), self.gradient.dot(&change));
        let (difference, integral) =
            (value - self.value, 0.5 * (slope(0.5 - offset) + slope(0.5 + offset)));
        let rise = if (integral - difference).abs() <= round_off { integral } else { difference };
        [rise - on_plane, round_off]
    }
}
