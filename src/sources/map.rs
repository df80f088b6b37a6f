//! A number for each cell of a grid.

use std::sync::Arc;

use crate::error::{length, non_negative, reserve};
use crate::grid::{LinePlace, MAX_DIMENSIONS, Subdomain};
use crate::{Error, Grid};

/// A point this share of a cell from a face is taken to be on it.
const ON_A_FACE: f64 = 1e-6;

/// A number for each cell of a grid in `D` dimensions, such as the roughness of the ground. None is negative.
///
/// The grid need not be the solver's. Past its sides, the nearest cell's number holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Map<const D: usize>(pub(crate) Raster);

impl<const D: usize> Map<D> {
    /// From the numbers in the order of a solver's cells, in which the last axis varies fastest.
    ///
    /// # Errors
    /// If there is not one for each cell, or one is negative or not finite.
    pub fn new(grids: [Grid; D], values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        const { assert!(D > 0 && D <= MAX_DIMENSIONS, "there may be one, two or three dimensions") };
        let count = Subdomain::all_of(grids).count()?;
        let mut kept = reserve(count)?;
        // One more shows that there are too many, even if they never end.
        for value in values.into_iter().take(count + 1) {
            kept.push(non_negative("a map's value", value)?);
        }
        length("a map's values", kept.len(), count)?;
        let mut axes =
            [Axis { left: 0.0, inverse_width: 0.0, last: 0.0, stride: 0 }; MAX_DIMENSIONS];
        let mut stride = count;
        for (axis, grid) in axes.iter_mut().zip(grids) {
            stride /= grid.cells();
            let last = (grid.cells() - 1) as f64;
            *axis = Axis { left: grid.left(), inverse_width: grid.dx().recip(), last, stride };
        }
        Ok(Self(Raster { axes, values: kept.into() }))
    }

    /// From a function of each cell's centre.
    ///
    /// # Errors
    /// If a value is negative or not finite.
    pub fn from_fn(grids: [Grid; D], value: impl FnMut([f64; D]) -> f64) -> Result<Self, Error> {
        Self::new(grids, Subdomain::all_of(grids).centres().map(value))
    }
}

/// A [`Map`] in any number of dimensions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Raster {
    axes: [Axis; MAX_DIMENSIONS],
    values: Arc<[f64]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Axis {
    left: f64,
    inverse_width: f64,
    /// The index of the last cell.
    last: f64,
    stride: usize,
}

impl Axis {
    /// Where the numbers of the cell start that lies so many widths past `x`.
    #[inline(always)]
    fn offset(&self, x: f64, widths: f64) -> usize {
        ((x - self.left) * self.inverse_width + widths).max(0.0).min(self.last) as usize
            * self.stride
    }
}

impl Raster {
    /// On a face, it is the mean of both cells, so that round-off favours neither.
    #[inline(always)]
    pub fn at<const D: usize>(&self, point: [f64; D]) -> f64 {
        let (mut before, mut after) = (0, 0);
        for axis in 0..D {
            before += self.axes[axis].offset(point[axis], -ON_A_FACE);
            after += self.axes[axis].offset(point[axis], ON_A_FACE);
        }
        0.5 * (self.value(before) + self.value(after))
    }

    /// At these cells' centres on a line.
    pub fn along(&self, place: &LinePlace, centres: &[f64], values: &mut [f64]) {
        let others = (0..place.dimensions).filter(|&axis| axis != place.axis);
        let first: usize =
            others.map(|axis| self.axes[axis].offset(place.position[axis], 0.0)).sum();
        for (value, &x) in values.iter_mut().zip(centres) {
            *value = self.value(first + self.axes[place.axis].offset(x, 0.0));
        }
    }

    /// With no way to panic, which would keep a whole loop scalar.
    #[inline(always)]
    fn value(&self, index: usize) -> f64 {
        self.values.get(index).copied().unwrap_or(f64::NAN)
    }
}
