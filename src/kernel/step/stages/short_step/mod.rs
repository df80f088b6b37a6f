//! Takes back the smearing of a short step.
//!
//! A step of length zero still averages twice. With `s` the slopes at the centres and `s′` those at
//! the faces, what it moves through a face is pure dissipation:
//!
//! ```text
//! F⁰ = ϰ(s[i] + s[i+1])/16 + ϰs′/8 − (v[i+1] − v[i])/4
//! ```
//!
//! The second half-step returns `max(0, 1 − 3Cr)²·F⁰`, with the Courant number of the face and its
//! two neighbours. So the step changes nothing as `Δt → 0`, and is itself from `Cr = ⅓` up.

mod transposed;

pub(super) use transposed::Returning;

use super::coefficients::Coefficients;
use super::inspect::Made;
use super::source_work::SourceWork;
use super::stage::Stage;
use crate::kernel::passes::{Interval, NodeRows};
use crate::kernel::setup::Method;
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{
    Buffer, Health, HealthRow, Inspection, Row, Rows, Span, any, checked, load, new_row, store,
};
use crate::simd::vectorised;
use crate::sources::coupling::CouplingKind;
use crate::state::{array_from_fn, state, values};
use crate::tuning::{FADE, NOISE};
use crate::{Error, Precision, Real};

/// A source that changes a jump by the share `z` within the step has done as much to its smear. So
/// the return is cut by `1 − 2z`, and never outlasts the jump.
const SOURCE_FADE: f64 = 2.0;
/// The units of round-off by which a corrected scalar may pass its neighbours.
const EXTREMUM_ROUND_OFF: f64 = 16.0;

#[derive(Clone)]
pub(super) struct ShortStep<T, const M: usize> {
    /// Whether any face of the tile is slow enough. If not, the rows below hold nothing.
    active: bool,
    /// The states that the first half-step started from.
    start: Buffer<T, M>,
    /// The share of `F⁰` to return at each face.
    shares: Buffer<T, M>,
    /// The terms of `F⁰` that the first half-step knows.
    first_terms: Buffer<T, M>,
    /// What is returned through each face.
    returned: Buffer<T, M>,
    speeds: Box<Row<T>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for ShortStep<T, M> {
    fn is_used(method: &Method) -> bool {
        method.short_steps
    }

    fn new(_: &Method) -> Result<Self, Error> {
        Ok(Self {
            active: false,
            start: Buffer::new()?,
            shares: Buffer::new()?,
            first_terms: Buffer::new()?,
            returned: Buffer::new()?,
            speeds: new_row(T::zero()),
        })
    }
}

impl<T, const M: usize> ShortStep<T, M> {
    /// After the first half-step, which made the inspected `faces` from `v` and `s`.
    pub fn remember<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        centres @ NodeRows { values: v, slopes: s, .. }: NodeRows<'_, T, M>,
        faces: Span,
        Made { states: w, inspection }: Made<'_, T, F, M>,
        source: Option<&mut SourceWork<'_, T, M>>,
    ) where
        T: Real<F>,
    {
        let fade = frame.lambda() * F::from_f64(2.0 * FADE);
        self.active = any(&inspection.speeds[faces.indices()], |speed| speed * fade < F::one());
        if !self.active {
            return;
        }
        let Self { start, shares, first_terms, returned, speeds, .. } = self;
        let (cells, inner) = (faces.parents(), faces.shrink(1));
        frame.kernel.system.differentiable_speeds(w, faces.indices(), &inspection.speeds, speeds);
        let slope_weight = F::from_f64(frame.kernel.method.kappa / 16.0);
        for k in 0..M {
            start[k][cells.indices()].copy_from_slice(&v[k][cells.indices()]);
            let (v, s, speeds) = (&v[k], &s[k], &**speeds);
            let (shares, first_terms) = (&mut shares[k], &mut first_terms[k]);
            vectorised!({
                for i in checked(inner.indices()) {
                    let speed = speeds[i - 1].greater(speeds[i + 1]).greater(speeds[i]);
                    let root = (T::one() - speed * fade).greater(T::zero());
                    shares[i] = root * root;
                    first_terms[i] =
                        (s[i - 1] + s[i]) * slope_weight - (v[i] - v[i - 1]) * F::from_f64(0.25);
                }
            });
        }
        let radius = frame.kernel.method.radius;
        if let Some(radius) = radius {
            leave_widening(centres, w, radius, inner, slope_weight, first_terms);
        }
        // Under Lie's splitting the source acts only after both half-steps.
        if let Some(source) =
            source.filter(|_| frame.kernel.method.coupling != Some(CouplingKind::Lie))
        {
            let relaxed = &mut **returned;
            let over = Interval { t: frame.t, dt: 2.0 * frame.h };
            source.attempt(true, |source| source.backward_euler(v, cells, over, relaxed));
            // In a steady state the flux undoes what the source does, and no slope changes.
            // Nor does one in the step of length zero that a staged stepper takes. With a radius, that has been seen to.
            let lags =
                frame.reference.is_none() && frame.kernel.staged.is_none() && radius.is_none();
            let lag = F::from_f64(if lags { 0.5 } else { 0.0 });
            fade_with_source(v, relaxed, inner, lag, shares, first_terms);
        }
    }

    /// In the second half-step, once these faces have their slopes. Gives itself if it has work.
    pub fn prepare<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        slopes: &Rows<T, M>,
        faces: Span,
        coefficients: Option<&Coefficients<T, F, M>>,
    ) -> Option<&mut Self>
    where
        T: Real<F>,
    {
        if !self.active {
            return None;
        }
        let slope_weight = F::from_f64(frame.kernel.method.kappa / 8.0);
        for k in 0..M {
            let (shares, first_terms, slopes) = (&self.shares[k], &self.first_terms[k], &slopes[k]);
            let returned = &mut self.returned[k];
            vectorised!({
                for i in checked(faces.indices()) {
                    let amount = (first_terms[i] + slopes[i] * slope_weight) * shares[i];
                    // A plain zero leaves the bits of a tile that has no work.
                    returned[i] = if shares[i] > F::zero() { amount } else { T::zero() };
                }
            });
        }
        if let Some(coefficients) = coefficients {
            // What came to the lower half of a shore's cell was not smeared there from the upper.
            for face in faces.indices().filter(|&face| coefficients.is_shut(face)) {
                self.withhold(face);
            }
        }
        frame.mirror_walls(&mut self.returned, faces, Parity::Odd);
        Some(self)
    }

    pub fn is_active(&self) -> bool {
        self.active
    }

    pub fn returned(&self) -> &Rows<T, M> {
        &self.returned
    }

    pub fn apply<F>(&self, next: &mut Rows<T, M>, cells: Span)
    where
        T: Real<F>,
    {
        for (next, returned) in next.iter_mut().zip(self.returned.iter()) {
            vectorised!({
                for i in checked(cells.indices()) {
                    next[i] -= returned[i] - returned[i + 1];
                }
            });
        }
    }

    /// Returns nothing through this face. Says whether that is a change.
    pub fn withhold<F: Precision>(&mut self, face: usize) -> bool
    where
        T: Real<F>,
    {
        let acted = self.acts_at(face);
        store(&mut self.returned, face, &state!(|_| T::zero()));
        acted
    }

    fn acts_at<F: Precision>(&self, face: usize) -> bool
    where
        T: Real<F>,
    {
        self.returned.iter().any(|returned| returned[face].value() != F::zero())
    }

    /// A corrected cell is near its own earlier state, so that state's ceiling counts too.
    pub fn excuse_runaways<F: Precision>(
        &self,
        frame: &Frame<'_, T, F, M>,
        cells: Span,
        Inspection { health, speeds, .. }: &mut Inspection<F>,
    ) where
        T: Real<F>,
    {
        if !health.any(cells, |health| health == Health::Runaway) {
            return;
        }
        for i in cells.indices() {
            if health[i] == Health::Runaway && (self.acts_at(i) || self.acts_at(i + 1)) {
                let ceiling = frame.kernel.system.ceiling(&values(&load(&self.start, i)));
                if ceiling.is_some_and(|ceiling| speeds[i] <= ceiling) {
                    health.excuse(i);
                }
            }
        }
    }

    /// Marks each corrected scalar that is not between its faces `w` and its own earlier value.
    /// Those three are neighbours on a path of the old total variation, which therefore cannot grow.
    pub fn mark_new_extrema<F: Precision>(
        &self,
        w: &Rows<T, M>,
        next: &Rows<T, M>,
        cells: Span,
        health: &mut HealthRow,
    ) where
        T: Real<F>,
    {
        let (start, returned, w, next) = (&self.start[0], &self.returned[0], &w[0], &next[0]);
        health.mark_where(
            cells.indices(),
            Health::NewExtremum,
            #[inline(always)]
            move |i| {
                let [left, old, right] = [w[i].value(), start[i].value(), w[i + 1].value()];
                let (least, most) =
                    (left.lesser(right).lesser(old), left.greater(right).greater(old));
                let round_off = most.greater(-least)
                    * (F::EPSILON * F::from_f64(EXTREMUM_ROUND_OFF))
                    + F::MIN_POSITIVE;
                let outside = (next[i] < least - round_off) | (next[i] > most + round_off);
                let corrected =
                    (returned[i].value() != F::zero()) | (returned[i + 1].value() != F::zero());
                outside & corrected
            },
        );
    }
}

/// A face's slope has a part `u·Δr` from its radius. What the first half-step did to that part is no smearing, and
/// returning it would make a flux that does not vanish towards the axis. `w` are the faces that it made.
#[inline(never)]
fn leave_widening<F: Precision, T: Real<F>, const M: usize>(
    centres: NodeRows<'_, T, M>,
    w: &Rows<T, M>,
    radius: usize,
    faces: Span,
    slope_weight: F,
    first_terms: &mut Rows<T, M>,
) {
    let (r, widenings, on_faces) = (&centres.values[radius], &centres.slopes[radius], &w[radius]);
    vectorised!({
        for k in 0..radius {
            for i in checked(faces.indices()) {
                let widening =
                    (r[i] - r[i - 1]) * F::from_f64(4.0) - (widenings[i] + widenings[i - 1]);
                let change = w[k][i] - centres.mean_of_halves(k, i - 1);
                first_terms[k][i] -= change / on_faces[i] * widening * slope_weight;
            }
        }
    });
}

/// `relaxed` holds the states `v` after the source alone has acted for the whole step.
#[inline(never)]
fn fade_with_source<F: Precision, T: Real<F>, const M: usize>(
    v: &Rows<T, M>,
    relaxed: &Rows<T, M>,
    faces: Span,
    lag: F,
    shares: &mut Rows<T, M>,
    first_terms: &mut Rows<T, M>,
) {
    vectorised!({
        for k in 0..M {
            for i in checked(faces.indices()) {
                let (v, relaxed) = (&v[k], &relaxed[k]);
                // Over three faces, since one jump alone vanishes at an extremum.
                let [a, b, c] = [v[i - 1] - v[i - 2], v[i] - v[i - 1], v[i + 1] - v[i]];
                let changes: [T; 4] = array_from_fn(
                    #[inline(always)]
                    |j| relaxed[i + j - 2] - v[i + j - 2],
                );
                let [da, db, dc] =
                    [changes[1] - changes[0], changes[2] - changes[1], changes[3] - changes[2]];
                // On a plateau all these are round-off, whose ratios and signs must not decide.
                let noise =
                    T::from(v[i].value().abs() * NOISE.get::<F>() + F::MIN_POSITIVE / F::EPSILON);
                let change = (da.abs() + dc.abs()) + db.abs();
                let jump = ((a.abs() + c.abs()) + b.abs()).greater(noise);
                // This also fails for a stage that had no solution, which is NaN.
                let is_mild = change.value() * F::from_f64(SOURCE_FADE) < jump.value();
                // The share by which the jumps grow, as least squares fit it.
                let scale = jump.recip();
                let [wa, wb, wc] = [a * scale, b * scale, c * scale];
                let growth =
                    ((da * wa + dc * wc) + db * wb) / ((a * wa + c * wc) + b * wb).greater(noise);
                let (size, z) =
                    if is_mild { (change * scale, growth) } else { (T::zero(), T::zero()) };
                shares[k][i] *=
                    if is_mild { T::one() - size * F::from_f64(SOURCE_FADE) } else { T::zero() };
                // The slopes at the faces, which these terms must cancel, are half a step later.
                first_terms[k][i] *= z * lag + F::one();
            }
        }
    });
}
