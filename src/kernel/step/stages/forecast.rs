//! What the source alone would do over a step, so that the step's length can be chosen to suit it.

use super::source_work::SourceWork;
use crate::kernel::outlook::{Tolerance, Variation};
use crate::kernel::passes::Interval;
use crate::kernel::tile::{Buffer, Row, Rows, Span, checked, fastest, new_row};
use crate::simd::vectorised;
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(crate) struct ForecastScratch<T, F, const M: usize> {
    /// Each forecast names them for itself.
    fields: [Buffer<T, M>; 5],
    row: Box<Row<F>>,
}

impl<T: Real<F>, F: Precision, const M: usize> ForecastScratch<T, F, M> {
    pub fn new() -> Result<Self, Error> {
        let fields =
            [Buffer::new()?, Buffer::new()?, Buffer::new()?, Buffer::new()?, Buffer::new()?];
        Ok(Self { fields, row: new_row(F::zero()) })
    }
}

/// The rate at the present states, probed at the ends of so many equal parts of the interval.
pub(crate) fn variation_in_time<F: Precision, T: Real<F>, const M: usize>(
    source: &SourceWork<'_, T, M>,
    v: &Rows<T, M>,
    cells: Span,
    over: Interval,
    parts: usize,
    ForecastScratch { fields: [first, last, probed, sizes, changes], row }: &mut ForecastScratch<
        T,
        F,
        M,
    >,
) -> Variation<M> {
    let share = |probe: usize| probe as f64 / parts as f64;
    let time = |probe| (over.t + share(probe) * over.dt).min(source.latest);
    let (pass, call) = (&source.passes.backward_euler, source.call(cells, over));
    if !pass.varies_in_time(v, call.clone(), &mut (0..=parts).map(time)) {
        return Variation::NONE;
    }
    pass.rates(v, call.clone(), time(0), first);
    pass.rates(v, call.clone(), time(parts), last);
    sizes
        .iter_mut()
        .chain(changes.iter_mut())
        .for_each(|sums| sums[cells.indices()].fill(T::zero()));
    let (mut found, weight) = (Variation::NONE, F::from_f64(1.0 / (parts + 1) as f64));
    for probe in 0..=parts {
        pass.rates(v, call.clone(), time(probe), probed);
        for k in 0..M {
            let (first, last, probed, share) =
                (&first[k], &last[k], &probed[k], F::from_f64(share(probe)));
            let (sizes, changes) = (&mut sizes[k], &mut changes[k]);
            vectorised!({
                for i in checked(cells.indices()) {
                    sizes[i] += probed[i].abs() * weight;
                    changes[i] += (probed[i] - first[i]).abs() * weight;
                }
            });
            let change = greatest(
                cells,
                row,
                #[inline(always)]
                move |i| probed[i] - first[i],
            );
            let bend = greatest(
                cells,
                row,
                #[inline(always)]
                move |i| probed[i] - first[i] - (last[i] - first[i]) * share,
            );
            (found.change[k], found.bend[k]) =
                (found.change[k].max(change), found.bend[k].max(bend));
        }
    }
    for k in 0..M {
        let where_it_changes =
            |of: &Row<T>, i: usize| if changes[k][i] > F::zero() { of[i] } else { T::zero() };
        found.mean_change[k] = greatest(cells, row, |i| changes[k][i]);
        found.mean_size[k] = greatest(cells, row, |i| where_it_changes(&sizes[k], i));
        found.state_size[k] = greatest(cells, row, |i| where_it_changes(&v[k], i));
    }
    found
}

/// The greatest gap between one backward Euler step and two of half the length, as a share of the
/// tolerance. It is infinite if either fails.
pub(crate) fn error_over<F: Precision, T: Real<F>, const M: usize>(
    source: &mut SourceWork<'_, T, M>,
    v: &Rows<T, M>,
    cells: Span,
    over: Interval,
    tolerance: &Tolerance<M>,
    ForecastScratch { fields: [whole, middle, halves, ..], row: sizes }: &mut ForecastScratch<
        T,
        F,
        M,
    >,
) -> f64 {
    let dt = 0.5 * over.dt;
    source.backward_euler(v, cells, over, whole);
    source.backward_euler(v, cells, Interval { t: over.t, dt }, middle);
    source.backward_euler(middle, cells, Interval { t: over.t + dt, dt }, halves);
    let errors = (0..M).map(|k| {
        let (whole, halves) = (&whole[k], &halves[k]);
        let [relative, absolute] = [tolerance.relative, tolerance.absolute[k]].map(F::from_f64);
        greatest(
            cells,
            sizes,
            #[inline(always)]
            move |i| {
                let error = (whole[i] - halves[i]).abs() / (halves[i].abs() * relative + absolute);
                error.lesser(F::INFINITY.into())
            },
        )
    });
    errors.fold(0.0, f64::max)
}

/// The greatest size of a quantity, leaving out NaN.
#[inline(always)]
fn greatest<F: Precision, T: Real<F>>(
    cells: Span,
    sizes: &mut Row<F>,
    quantity: impl Fn(usize) -> T,
) -> f64 {
    let row = &mut *sizes;
    vectorised!({
        for i in checked(cells.indices()) {
            row[i] = Real::abs(quantity(i).value()).greater(F::zero());
        }
    });
    fastest(&sizes[cells.indices()]).to_f64()
}
