//! A whole step of a layer of fluid with no staggering, for its shores, steps and films.
//!
//! Each cell is predicted over half the step on its limited slopes, and then gains what passes its faces.

use super::face_flux::impose;
use super::forced_source::forced_source;
use super::inspect::{Finding, Made, check_courant, inspect};
use super::source_work::SourceWork;
use crate::kernel::passes::{Detail, FaceRows, Interval, TerrainPass};
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Buffer, Health, Level, Row, Rows, combine, load, new_row, store};
use crate::{Error, Precision, Real, State};

/// The cells on each side that it reads: for the slopes, for a face, and for what a neighbour can give.
pub(crate) const UNSTAGGERED_REACH: usize = 3;

/// A face that a staggered run has already stepped.
#[derive(Clone, Copy)]
pub(crate) struct Seam<T, const M: usize> {
    /// So many cells' worth of the state.
    pub passed: State<T, M>,
    /// The state that the second half-step predicted there.
    pub middle: State<T, M>,
}

#[derive(Clone)]
pub(crate) struct Unstaggered<T, const M: usize> {
    columns: Buffer<T, M>,
    slopes: Buffer<T, M>,
    /// The states halfway through the step, and then their columns.
    predicted: Buffer<T, M>,
    fluxes: Buffer<T, M>,
    pushes: [Buffer<T, M>; 2],
    /// The share of each cell that its faces would draw.
    shares: Box<Row<T>>,
}

impl<T, const M: usize> Unstaggered<T, M> {
    pub fn new<F: Precision>() -> Result<Self, Error>
    where
        T: Real<F>,
    {
        Ok(Self {
            columns: Buffer::new()?,
            slopes: Buffer::new()?,
            predicted: Buffer::new()?,
            fluxes: Buffer::new()?,
            pushes: [Buffer::new()?, Buffer::new()?],
            shares: new_row(T::zero()),
        })
    }

    /// What passed each face in the step just taken, in cells' worth of the state.
    pub fn passed<F: Precision>(
        &self,
        frame: &Frame<'_, T, F, M>,
        seams: [Option<Seam<T, M>>; 2],
        passed: &mut Rows<T, M>,
    ) where
        T: Real<F>,
    {
        let (faces, lambda) = (frame.tile.owned(Level::Faces), 2.0 * frame.lambda().to_f64());
        combine(passed, faces.indices(), lambda, &self.fluxes, 0.0, &self.fluxes);
        for (seam, face) in seams.iter().zip([faces.start, faces.end - 1]) {
            seam.inspect(|seam| store(passed, face, &seam.passed));
        }
    }

    /// Steps and inspects the tile's cells, with an unsplit source if there is one. `seams` are its first
    /// face and its last, if they are staggered. Returns how often the guard acted.
    pub fn take<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        pass: &dyn TerrainPass<T, F, M>,
        states: &Rows<T, M>,
        seams: [Option<Seam<T, M>>; 2],
        mut source: Option<&mut SourceWork<'_, T, M>>,
        Made { states: next, inspection }: Made<'_, T, F, M>,
    ) -> Result<u64, Finding<M>>
    where
        T: Real<F>,
    {
        let Self { columns, slopes, predicted, fluxes, pushes: [behind, ahead], shares } = self;
        let (cells, faces) = (frame.tile.owned(Level::Centres), frame.tile.owned(Level::Faces));
        let (sloped, lambda) = (cells.grow(2), frame.lambda() * F::from_f64(2.0));
        let is_first_order = frame.kernel.method.aleph == Some(0.0);
        let detail = if is_first_order { Detail::None } else { Detail::All };

        pass.columns(states, cells.grow(UNSTAGGERED_REACH).indices(), columns);
        let explicit: &mut Rows<T, M> = if source.is_some() { next } else { predicted };
        pass.predict([states, columns], lambda, detail, sloped.indices(), [slopes, explicit]);
        // An end that takes its incoming wave from the edge cell would feed back whatever slopes there add to it.
        for face in frame.open_ends().filter(|_| !is_first_order) {
            let beside = sloped.start.max(face.saturating_sub(1))..sloped.end.min(face + 1);
            if !beside.is_empty() {
                pass.predict(
                    [states, columns],
                    lambda,
                    Detail::Surface,
                    beside,
                    [slopes, explicit],
                );
            }
        }
        if let Some(source) = &mut source {
            let over = Interval { t: frame.t, dt: frame.h };
            source.attempt(true, |source| source.backward_euler(next, sloped, over, predicted));
            frame.mirror_walls(predicted, sloped, Parity::Even);
        }
        frame.kernel.system.inspect(predicted, sloped.indices(), inspection);
        if !inspection.health.all_sound(sloped) {
            for i in sloped.indices().filter(|&i| inspection.health[i] != Health::Sound) {
                store(predicted, i, &load(states, i));
            }
            frame.kernel.system.inspect(predicted, sloped.indices(), inspection);
        }
        check_courant(frame, predicted, Level::Centres, inspection)?;

        // A face reads the bed of two cells on each side.
        for i in [sloped.start - 1, sloped.end] {
            store(predicted, i, &load(columns, i));
        }
        pass.fit(columns, sloped.indices(), [slopes, predicted]);
        let rows = FaceRows { fluxes, pushes: [behind, ahead] };
        pass.faces([predicted, slopes], detail, faces.grow(1).indices(), rows);
        pass.draw([columns, predicted, slopes], lambda, faces.indices(), shares, fluxes);

        let given = [(faces.start, &mut **ahead, -1.0), (faces.end - 1, &mut **behind, 1.0)];
        for (seam, (face, pushes, outwards)) in seams.into_iter().zip(given) {
            // A step of length zero passes nothing.
            if let Some(Seam { passed, middle }) = seam.filter(|_| lambda > F::zero()) {
                store(fluxes, face, &passed.map(|passed| passed / lambda));
                store(pushes, face, &pass.seam_push([predicted, slopes], face, &middle, outwards));
            }
        }
        impose(frame, faces, 1.0, fluxes, |_, _| {});
        let (at_cells, at_faces) =
            ([states, columns, predicted, slopes], [&**fluxes, behind, ahead]);
        pass.update(at_cells, at_faces, lambda, cells.indices(), next);

        let Some(source) = source else {
            inspect(frame, next, cells, inspection);
            return Ok(0);
        };
        let made = Made { states: next, inspection };
        Ok(forced_source(frame, states, cells, source, [columns, slopes, predicted], made))
    }
}
