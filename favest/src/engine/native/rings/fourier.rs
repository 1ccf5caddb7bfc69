//! Along the rings of a group: `z_j = Σ_μ Z_μ exp(iμ(φ_0 + 2πj/n))`, and its transpose.
//!
//! On a ring that is too short for the degree, orders alias: `μ` adds to bin `μ mod n`. Every FFT is
//! a forward one, which a synthesis turns into the inverse by filling the bins in reverse.

use super::group::{Abreast, Ffts, Group, fill_waves};
use super::modes::Bins;
use super::transpose::{GROUP, Points};
use crate::engine::native::legendre::{Patch, TILE};
use crate::engine::native::simd::{Isa, dispatch};
use crate::engine::native::values::Converter;
use crate::engine::native::vectors::Vectors;
use crate::error::Result;
use crate::fields::{Field, FieldMut, Real};
use crate::frame::Frame;
use crate::rule::Ring;
use crate::sample::Basis;
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The ring on a lane, and its values.
pub(super) type Lane<'a, F> = Option<(&'a Ring, F)>;

/// The values of a ring, with the weight of each if they differ.
pub(super) type Weighted<'a> = (Field<'a>, Option<&'a [f64]>);

/// One thread's scratch space for the FFTs of a group.
pub(super) struct Fourier {
    points: Vec<[Abreast; 2]>,
    lane_room: Vec<[Abreast; 2]>,
    /// Four rings, or the modes of four, on their way to or from `points`.
    rows: [Vec<Complex64>; 4],
    /// For rings that are transformed apart.
    bins: Vec<Complex64>,
    ring_room: Vec<Complex64>,
    /// 0, 1, 2 and so on: the places of their modes.
    in_order: Vec<u32>,
    values: Values,
}

/// Converts a ring's values, and keeps its `exp(iφ)` for as long as rings need the same ones.
#[derive(Default)]
struct Values {
    converter: Converter,
    first_longitude: f64,
    waves: Vec<Complex64>,
}

impl Values {
    /// Only Cartesian components need the frames.
    #[cfg_attr(optimized, inline(always))]
    fn on(&mut self, ring: &Ring, basis: Basis) -> (&mut Converter, impl Iterator<Item = Frame>) {
        let is_known = (self.first_longitude, self.waves.len()) == (ring.first_longitude, ring.len);
        if basis == Basis::Cartesian && !is_known {
            self.waves.resize(ring.len, Complex64::ZERO);
            self.first_longitude = ring.first_longitude;
            fill_waves(&mut self.waves, ring.first_longitude, TAU / ring.len as f64);
        }
        let latitude = ring.latitude;
        (&mut self.converter, self.waves.iter().map(move |w| latitude.frame(w.re, w.im)))
    }

    #[inline(never)]
    fn load(&mut self, isa: Isa, ring: &Ring, given: (Weighted, usize), z: &mut [Complex64]) {
        let ((field, weights), part) = given;
        dispatch!(isa, |_| {
            let (converter, frames) = self.on(ring, field.form().basis);
            converter.load((field, part), frames, z);
            z.iter_mut().zip(weights.unwrap_or_default()).for_each(|(z, weight)| *z *= weight);
        })
    }

    #[inline(never)]
    fn store(
        &mut self,
        isa: Isa,
        ring: &Ring,
        z: &[Complex64],
        to: (&mut FieldMut, usize),
    ) -> Result<()> {
        dispatch!(isa, |_| {
            let (converter, frames) = self.on(ring, to.0.form().basis);
            converter.store(z, frames, to)
        })
    }
}

impl Fourier {
    pub fn new(groups: &[Group], orders: usize) -> Self {
        let (mut len, mut lane_room, mut longest, mut ring_room, mut modes) = (0, 0, 0, 0, 0);
        for group in groups {
            match &group.ffts {
                Ffts::Abreast(fft) => {
                    (len, lane_room) = (fft.len().max(len), fft.room().max(lane_room))
                }
                Ffts::Apart(ffts) => {
                    modes = 2 * orders;
                    for fft in ffts.iter().flatten() {
                        longest = longest.max(fft.len());
                        ring_room = ring_room.max(fft.get_inplace_scratch_len());
                    }
                }
            }
        }
        let (len, zeros) = (len.max(modes), |len| vec![Complex64::ZERO; len]);
        Fourier {
            points: vec![Zeroable::zeroed(); len],
            lane_room: vec![Zeroable::zeroed(); lane_room],
            rows: [len; 4].map(zeros),
            bins: zeros(longest),
            ring_room: zeros(ring_room),
            in_order: (0..modes as u32).collect(),
            values: Values::default(),
        }
    }

    /// From a group's lanes of `patches`, one for each tile in reach, to the values of its rings.
    #[cfg_attr(optimized, inline(always))]
    pub fn synthesize<'a, S: Vectors>(
        &mut self,
        (isa, simd): (Isa, S),
        group: &Group,
        patches: impl ExactSizeIterator<Item = &'a Patch> + Clone,
        (lanes, part): (&mut [Lane<FieldMut>; GROUP], usize),
    ) -> Result<()> {
        let Fourier { points, lane_room, rows, bins, ring_room, in_order, values } = self;
        let places = match &group.ffts {
            Ffts::Abreast(fft) => &fft.places,
            Ffts::Apart(_) => &in_order[..2 * TILE * patches.len()],
        };
        let len = places.len();
        let points = Points { numbers: cast_slice_mut(&mut points[..len]), len };
        Bins { simd, group, places }.fill(patches, points.numbers);
        if let Ffts::Abreast(fft) = &group.ffts {
            let sequences = points.numbers.chunks_mut(2 * len * S::F64_LANES);
            for (numbers, lanes) in sequences.zip(lanes.chunks(S::F64_LANES)) {
                if lanes.iter().any(Option::is_some) {
                    fft.unscramble(isa, numbers, cast_slice_mut(lane_room));
                }
            }
        }
        for (four, lanes) in lanes.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            if lanes.iter().all(Option::is_none) {
                continue;
            }
            if let (Ffts::Abreast(_), [Some((_, a)), Some((_, b)), Some((_, c)), Some((_, d))]) =
                (&group.ffts, &mut *lanes)
                && write_directly(simd, &points, 4 * four, [a, b, c, d])
            {
                for (_, field) in lanes.iter().flatten() {
                    field.check_overflow()?;
                }
                continue;
            }
            let to = rows.each_mut().map(|row| [cast_slice_mut(row), &mut []]);
            points.write::<S, f64, false>(simd, 4 * four, to);
            for ((lane, row), index) in lanes.iter_mut().zip(&*rows).zip(4 * four..) {
                let Some((ring, field)) = lane else { continue };
                let mut z = &row[..len];
                if let Ffts::Apart(ffts) = &group.ffts
                    && let Some(fft) = &ffts[index]
                {
                    let bins = &mut bins[..ring.len];
                    fold(z, bins);
                    fft.process_with_scratch(bins, ring_room);
                    z = bins;
                }
                values.store(isa, ring, z, (field, part))?;
            }
        }
        Ok(())
    }

    /// The transpose of [`synthesize`](Self::synthesize), with a weight for each lane.
    #[cfg_attr(optimized, inline(always))]
    pub fn analyze<S: Vectors>(
        &mut self,
        (isa, simd): (Isa, S),
        group: &Group,
        (lanes, part): (&[Lane<Weighted>; GROUP], usize),
        weights: &Abreast,
        patches: &mut [Patch],
    ) {
        let Fourier { points, lane_room, rows, bins, ring_room, in_order, values } = self;
        let places = match &group.ffts {
            Ffts::Abreast(fft) => &fft.places,
            Ffts::Apart(_) => &in_order[..2 * TILE * patches.len()],
        };
        let len = places.len();
        let mut points = Points { numbers: cast_slice_mut(&mut points[..len]), len };
        for (four, lanes) in lanes.as_chunks::<4>().0.iter().enumerate() {
            let plain = lanes.map(|lane| lane.and_then(|(_, (f, own))| own.is_none().then_some(f)));
            if let (Ffts::Abreast(_), [Some(a), Some(b), Some(c), Some(d)]) = (&group.ffts, plain)
                && read_directly(simd, &mut points, 4 * four, [a, b, c, d])
            {
                continue;
            }
            for ((lane, row), index) in lanes.iter().zip(&mut *rows).zip(4 * four..) {
                let row = &mut row[..len];
                match (*lane, &group.ffts) {
                    (None, _) => row.fill(Complex64::ZERO),
                    (Some((ring, field)), Ffts::Abreast(_)) => {
                        values.load(isa, ring, (field, part), row)
                    }
                    (Some((ring, field)), Ffts::Apart(ffts)) => {
                        let bins = &mut bins[..ring.len];
                        values.load(isa, ring, (field, part), bins);
                        ffts[index]
                            .iter()
                            .for_each(|fft| fft.process_with_scratch(bins, ring_room));
                        unfold(bins, row);
                    }
                }
            }
            let from = rows.each_ref().map(|row| [cast_slice(row), &[]]);
            points.read::<S, f64, false>(simd, 4 * four, from);
        }
        if let Ffts::Abreast(fft) = &group.ffts {
            let sequences = points.numbers.chunks_mut(2 * len * S::F64_LANES);
            for (numbers, lanes) in sequences.zip(lanes.chunks(S::F64_LANES)) {
                if lanes.iter().any(Option::is_some) {
                    fft.scramble(isa, numbers, cast_slice_mut(lane_room));
                }
            }
        }
        Bins { simd, group, places }.read(points.numbers, weights, patches);
    }
}

/// Adds up the modes that share a bin. In both lists the negative ones run back from the end.
#[cfg_attr(optimized, inline(always))]
fn fold(modes: &[Complex64], bins: &mut [Complex64]) {
    let (first, last) = modes.split_at(modes.len() / 2);
    bins.fill(Complex64::ZERO);
    for run in first.chunks(bins.len()) {
        bins.iter_mut().zip(run).for_each(|(bin, mode)| *bin += mode);
    }
    for run in last.rchunks(bins.len()) {
        let start = bins.len() - run.len();
        bins[start..].iter_mut().zip(run).for_each(|(bin, mode)| *bin += mode);
    }
}

/// The transpose of [`fold`].
#[cfg_attr(optimized, inline(always))]
fn unfold(bins: &[Complex64], modes: &mut [Complex64]) {
    let (first, last) = modes.split_at_mut(modes.len() / 2);
    first.chunks_mut(bins.len()).for_each(|run| run.copy_from_slice(&bins[..run.len()]));
    for run in last.rchunks_mut(bins.len()) {
        run.copy_from_slice(&bins[bins.len() - run.len()..]);
    }
}

/// Reads four rings where they lie, if they have one of the usual arrangements.
#[cfg_attr(optimized, inline(always))]
fn read_directly<S: Vectors>(
    simd: S,
    points: &mut Points,
    first: usize,
    fields: [Field; 4],
) -> bool {
    #[cfg_attr(optimized, inline(always))]
    fn all<'a, T: Real>(fields: &[Field<'a>; 4], arrays: usize) -> Option<[[&'a [T]; 2]; 4]> {
        let [a, b, c, d] = fields;
        Some([
            a.two_numbers(arrays)?,
            b.two_numbers(arrays)?,
            c.two_numbers(arrays)?,
            d.two_numbers(arrays)?,
        ])
    }
    if let Some(rings) = all(&fields, 2) {
        points.read::<S, f32, true>(simd, first, rings);
    } else if let Some(rings) = all(&fields, 2) {
        points.read::<S, f64, true>(simd, first, rings);
    } else if let Some(rings) = all(&fields, 1) {
        points.read::<S, f64, false>(simd, first, rings);
    } else {
        return false;
    }
    true
}

/// The inverse of [`read_directly`].
#[cfg_attr(optimized, inline(always))]
fn write_directly<S: Vectors>(
    simd: S,
    points: &Points,
    first: usize,
    mut fields: [&mut FieldMut; 4],
) -> bool {
    #[cfg_attr(optimized, inline(always))]
    fn all<'a, T: Real>(
        fields: &'a mut [&mut FieldMut; 4],
        arrays: usize,
    ) -> Option<[[&'a mut [T]; 2]; 4]> {
        let [a, b, c, d] = fields;
        Some([
            a.two_numbers(arrays)?,
            b.two_numbers(arrays)?,
            c.two_numbers(arrays)?,
            d.two_numbers(arrays)?,
        ])
    }
    if let Some(rings) = all(&mut fields, 2) {
        points.write::<S, f32, true>(simd, first, rings);
    } else if let Some(rings) = all(&mut fields, 2) {
        points.write::<S, f64, true>(simd, first, rings);
    } else if let Some(rings) = all(&mut fields, 1) {
        points.write::<S, f64, false>(simd, first, rings);
    } else {
        return false;
    }
    true
}
