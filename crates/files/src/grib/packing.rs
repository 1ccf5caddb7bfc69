//! Unpacking the values of a field. The `grib` crate decodes the images. It trusts the sizes in them
//! and scales in single precision, so the checks and the scaling are done here. Its decoders of
//! complex and CCSDS packing take several times as long as ours.

use std::fs::File;
use std::iter::repeat;
use std::ops::Range;

use grib::Grib2SubmessageDecoder;

use super::bits::integers;
use super::geometry::Geometry;
use super::octets::{Octets, damaged, ibm_float, miscounted};
use super::spectral::Stream;
use super::{ccsds, groups};
use crate::guard::guarded;
use favest_io::{Budget, Error, Result, fail};

/// Room for the values, their copy in rows, and the buffers of the hungriest decoder (JPEG 2000).
pub(super) const BYTES_PER_POINT: usize = 64;

const REPACK: &str = "repack it with `grib_set -r -s packingType=grid_simple in.grib out.grib`";

pub(super) enum Packing {
    Edition1 { decimal_scale: i32 },
    Edition2 { representation: Range<u64> },
}

/// Where the sections of a field lie in the file.
pub(super) struct Packed {
    pub packing: Packing,
    pub bitmap: Option<Range<u64>>,
    pub data: Range<u64>,
}

impl Packed {
    /// The real or the imaginary parts of a spectral field's coefficients.
    pub fn unpack_spectral(
        &self,
        file: &File,
        is_imaginary: bool,
        budget: Budget,
        values: &mut [f64],
    ) -> Result<()> {
        if self.bitmap.is_some() {
            return Err(damaged("it is spectral, but has a bitmap"));
        }
        let read = |range: &Range<u64>| Octets::read(file, range.clone(), budget);
        let (data, degree) = (read(&self.data)?, values.len().isqrt() - 1);
        let stream = match &self.packing {
            Packing::Edition1 { decimal_scale } => {
                Stream::of_edition1(&data, *decimal_scale, degree)
            }
            Packing::Edition2 { representation } => {
                Stream::of_edition2(&read(representation)?, &data, degree)
            }
        };
        stream?.unpack(degree, is_imaginary, values)
    }

    /// Gives each point its value, in the message's order. Missing ones are NaN.
    pub fn unpack(
        &self,
        file: &File,
        grid: &Geometry,
        mut budget: Budget,
        values: &mut [f64],
    ) -> Result<()> {
        budget.charge(&grid.shape, BYTES_PER_POINT)?;
        let read = |range: &Range<u64>| Octets::read(file, range.clone(), budget);
        let mut is_present = Vec::new();
        if let Some(bitmap) = self.bitmap.as_ref().map(read).transpose()? {
            let is_first = matches!(self.packing, Packing::Edition1 { .. });
            if bitmap.byte(6)? != 0 || (is_first && bitmap.byte(5)? != 0) {
                fail!("its bitmap is one that the file names but does not hold");
            }
            is_present.extend(integers(bitmap.tail(7, 0)?, 1, values.len())?.map(|bit| bit == 1));
        }
        let mut count = values.len() - is_present.iter().filter(|&&present| !present).count();
        let packed = &mut values[..count];
        match &self.packing {
            _ if count == 0 => {}
            Packing::Edition1 { decimal_scale } => {
                edition1(&read(&self.data)?, *decimal_scale, grid.is_reduced, packed)?
            }
            Packing::Edition2 { representation } => {
                edition2(read(representation)?, read(&self.data)?, packed)?
            }
        }
        // From the end, so that no value is overwritten before it has moved.
        for (point, present) in is_present.into_iter().enumerate().rev() {
            count -= usize::from(present);
            values[point] = if present { values[count] } else { f64::NAN };
        }
        Ok(())
    }
}

/// Fills `values`, or fails if there are too few numbers.
fn fill(values: &mut [f64], numbers: impl Iterator<Item = f64>) -> Result<()> {
    let count = values.iter_mut().zip(numbers).map(|(value, number)| *value = number).count();
    if count == values.len() { Ok(()) } else { Err(miscounted()) }
}

/// Simple packing.
fn simple(bytes: &[u8], width: u8, scale: impl Fn(f64) -> f64, values: &mut [f64]) -> Result<()> {
    // The usual width gets a loop that the compiler can vectorise.
    if width == 16 {
        let pairs = bytes.as_chunks().0.iter();
        return fill(values, pairs.map(|&pair| scale(u16::from_be_bytes(pair).into())));
    }
    fill(values, integers(bytes, width, values.len())?.map(|packed| scale(packed as i64 as f64)))
}

/// The function (R + X·2ᴱ) / 10ᴰ of a packed integer X.
pub(super) fn scaling(reference: f64, binary: i64, decimal: i32) -> Result<impl Fn(f64) -> f64> {
    let (step, factor) = (2_f64.powi(binary as i32), 10_f64.powi(-decimal));
    if !(reference.is_finite() && step.is_normal() && factor.is_normal()) {
        return Err(damaged("its scale is not a finite number"));
    }
    Ok(move |packed: f64| (reference + packed * step) * factor)
}

fn edition1(data: &Octets, decimal: i32, is_reduced: bool, values: &mut [f64]) -> Result<()> {
    let (flags, width) = (data.byte(4)?, data.byte(11)?);
    if flags & 0xd0 != 0 {
        fail!("second-order packing is not supported; {REPACK}");
    }
    let reference = ibm_float(data.unsigned(7, 4)? as u32);
    if width == 0 {
        return fill(values, repeat(reference));
    }
    // GRIB 1 states no number of points, so only this shows that a reduced grid was understood.
    let bytes = data.tail(12, 0)?;
    let held = (8 * bytes.len()).saturating_sub(usize::from(flags & 0x0f)) / usize::from(width);
    let is_padded = bytes.len() > 1 << 22;
    if is_reduced && !is_padded && held > values.len() + 7 / usize::from(width) {
        return Err(miscounted());
    }
    simple(bytes, width, scaling(reference, data.signed(5, 2)?, decimal)?, values)
}

fn edition2(mut representation: Octets, data: Octets, values: &mut [f64]) -> Result<()> {
    let count = values.len();
    if representation.unsigned(6, 4)? != count as u64 {
        return Err(miscounted());
    }
    let template = match representation.unsigned(10, 2)? {
        4 => return floats(representation.byte(12)?, &data, values),
        known @ (0 | 2 | 3 | 40 | 41 | 42) => known,
        other => fail!("the packing of template 5.{other} is not supported; {REPACK}"),
    };
    let reference = f64::from(f32::from_bits(representation.unsigned(12, 4)? as u32));
    let decimal = representation.signed(18, 2)? as i32;
    let scale = scaling(reference, representation.signed(16, 2)?, decimal)?;
    let width = representation.byte(20)?;
    let is_constant = match template {
        2 | 3 => representation.unsigned(32, 4)? == 0,
        _ => width == 0,
    };
    match template {
        // The writers of constant fields do not scale the reference.
        _ if is_constant => return fill(values, repeat(reference)),
        0 => return simple(data.tail(6, 0)?, width, scale, values),
        2 | 3 if representation.byte(22)? != 1 => {
            fail!("complex packing row by row is not supported; {REPACK}")
        }
        2 | 3 => return groups::unpack(&representation, &data, scale, values),
        42 => return ccsds::unpack(&representation, data.tail(6, 0)?, scale, values),
        40 => check_jpeg(&data, count)?,
        _ => representation.0[19] = png_depth(&data, count)?,
    }
    // With R = E = D = 0, the crate gives the packed integers. Octet 21 says whether the values were
    // integers. That changes nothing, but the crate refuses such fields, so it is cleared.
    representation.byte(21)?;
    representation.0[11..19].fill(0);
    representation.0[20] = 0;
    guarded(|| {
        let failure = |error: grib::GribError| {
            let cause = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
            Error::new(format!(
                "it cannot be unpacked ({cause:.200}); download it again, or if it is sound, {REPACK}"
            ))
        };
        let no_bitmap = vec![0, 0, 0, 6, 6, 255];
        let decoder = Grib2SubmessageDecoder::new(count, representation.0, no_bitmap, data.0)
            .map_err(failure)?;
        let packed = decoder.dispatch().map_err(failure)?;
        fill(values, packed.map(|packed| scale(packed.into())))
    })
}

fn floats(precision: u8, data: &Octets, values: &mut [f64]) -> Result<()> {
    let bytes = data.tail(6, 0)?;
    match precision {
        1 => fill(values, bytes.as_chunks().0.iter().map(|&x| f32::from_be_bytes(x).into())),
        2 => fill(values, bytes.as_chunks().0.iter().map(|&x| f64::from_be_bytes(x))),
        _ => fail!("numbers of more than 64 bits are not supported; {REPACK}"),
    }
}

/// The code stream, which starts at octet 6, must be one grey image of `count` pixels.
fn check_jpeg(data: &Octets, count: usize) -> Result<()> {
    // The decoder's wavelet transform is in single precision.
    const MAX_DEPTH: u8 = 24;
    // Each tile costs memory however small it is. The usual writers make one.
    const MAX_TILES: u64 = 1024;
    let number = |offset: usize| data.unsigned(6 + offset, 4);
    if number(0)? != 0xff4f_ff51 {
        fail!("its JPEG 2000 image is not a bare code stream; {REPACK}");
    }
    let (width, height) = (number(8)?, number(12)?);
    if width * height != count as u64 || data.unsigned(46, 2)? != 1 {
        return Err(miscounted());
    }
    let tiles = width.div_ceil(number(24)?.max(1)) * height.div_ceil(number(28)?.max(1));
    if tiles > MAX_TILES || data.byte(48)? >= MAX_DEPTH {
        fail!("JPEG 2000 is read to {MAX_DEPTH} unsigned bits and {MAX_TILES} tiles; {REPACK}");
    }
    Ok(())
}

/// The bits of a pixel, which may be more than those of a value.
fn png_depth(data: &Octets, count: usize) -> Result<u8> {
    let (width, height) = (data.unsigned(22, 4)?, data.unsigned(26, 4)?);
    if width * height != count as u64 {
        return Err(miscounted());
    }
    match (data.byte(30)?, data.byte(31)?) {
        (depth @ (1 | 2 | 4 | 8 | 16), 0) if height == 1 || width * u64::from(depth) % 8 == 0 => {
            Ok(depth)
        }
        (8, 2) => Ok(24),
        (8, 6) => Ok(32),
        _ => fail!("its kind of PNG image is not supported; {REPACK}"),
    }
}
