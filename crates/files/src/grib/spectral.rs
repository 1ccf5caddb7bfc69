//! Spherical harmonic coefficients in simple and in complex packing.
//!
//! A message lists the orders `m ≥ 0`, each with its degrees, as real and imaginary parts. Its
//! harmonics have a mean square of 1 and no Condon–Shortley phase, so our coefficient is
//! `√(4π) (-1)^m` times the message's. Complex packing keeps the low degrees as floats, and packs
//! the others times `(l(l+1))^P`.

use std::f64::consts::PI;

use super::bits::{integers, too_few};
use super::octets::{Octets, damaged, ibm_float, miscounted};
use super::packing::scaling;
use favest_io::{Result, fail};

const REPACK: &str = "repack it with `grib_set -r -s packingType=spectral_simple in.grib out.grib`";

/// How the numbers of one message are stored.
pub(super) struct Stream<'a> {
    /// The mean alone, or both parts of the low degrees.
    floats: Vec<f64>,
    /// In complex packing, the highest of those degrees and the power `P`.
    subset: Option<(usize, f64)>,
    /// ECMWF's GRIB 1 multiplies that highest degree too, as if it were packed.
    scales_last_float: bool,
    packed: &'a [u8],
    width: u8,
    reference: f64,
    /// The binary and the decimal scale.
    scales: (i64, i32),
}

/// The degree of a triangular truncation, from `J`, `K` and `M`.
pub(super) fn triangle(section: &Octets, first: usize, len: usize) -> Result<Option<usize>> {
    let [j, k, m] = [0, 1, 2].map(|at| section.unsigned(first + at * len, len));
    let j = j?;
    Ok((j == k? && j == m?).then_some(j as usize))
}

/// The subset's degree, and the bytes of its floats and of the rest.
fn subset(degree: Option<usize>, bytes: &[u8], size: usize) -> Result<(usize, &[u8], &[u8])> {
    let Some(degree) = degree else { fail!("its unpacked part is not triangular; {REPACK}") };
    let parts = bytes.split_at_checked((degree + 1) * (degree + 2) * size).ok_or_else(too_few)?;
    Ok((degree, parts.0, parts.1))
}

impl<'a> Stream<'a> {
    pub fn of_edition1(data: &'a Octets, decimal: i32, whole: usize) -> Result<Self> {
        let ibm = |first| Ok::<_, favest_io::Error>(ibm_float(data.unsigned(first, 4)? as u32));
        let (floats, subset, packed) = match data.byte(4)? & 0xd0 {
            0x80 => (vec![ibm(12)?], None, data.tail(16, 0)?),
            0xc0 => {
                let (degree, floats, packed) =
                    subset(triangle(data, 16, 1)?, data.tail(19, 0)?, 4)?;
                // Where nothing is packed, ECMWF writes IEEE's floats in this edition too.
                let float = |&x| {
                    if degree == whole {
                        f32::from_be_bytes(x).into()
                    } else {
                        ibm_float(u32::from_be_bytes(x))
                    }
                };
                let floats = floats.as_chunks().0.iter().map(float);
                (floats.collect(), Some((degree, data.signed(14, 2)? as f64 / 1e3)), packed)
            }
            _ => return Err(damaged("its grid is spectral, but its values are not")),
        };
        let (width, reference, scales) = (data.byte(11)?, ibm(7)?, (data.signed(5, 2)?, decimal));
        Ok(Stream { floats, subset, scales_last_float: true, packed, width, reference, scales })
    }

    pub fn of_edition2(section: &Octets, data: &'a Octets, degree: usize) -> Result<Self> {
        let ieee =
            |first| section.unsigned(first, 4).map(|bits| f64::from(f32::from_bits(bits as u32)));
        let (all, bytes) = ((degree as u64 + 1) * (degree as u64 + 2), data.tail(6, 0)?);
        // Writers differ on whether the mean counts.
        if !(all - 1..=all).contains(&section.unsigned(6, 4)?) {
            return Err(miscounted());
        }
        let (floats, subset, packed) = match section.unsigned(10, 2)? {
            50 => (vec![ieee(21)?], None, bytes),
            51 => {
                let size = match section.byte(35)? {
                    code @ 1..=2 => 4 * usize::from(code),
                    _ => fail!("the precision of its unpacked part is not supported; {REPACK}"),
                };
                let (degree, floats, packed) = subset(triangle(section, 25, 2)?, bytes, size)?;
                let floats = match size {
                    4 => {
                        floats.as_chunks().0.iter().map(|&x| f32::from_be_bytes(x).into()).collect()
                    }
                    _ => floats.as_chunks().0.iter().map(|&x| f64::from_be_bytes(x)).collect(),
                };
                (floats, Some((degree, section.signed(21, 4)? as f64 / 1e6)), packed)
            }
            other => fail!("the spectral packing of template 5.{other} is not supported; {REPACK}"),
        };
        let (width, reference) = (section.byte(20)?, ieee(12)?);
        let scales = (section.signed(16, 2)?, section.signed(18, 2)? as i32);
        Ok(Stream { floats, subset, scales_last_float: false, packed, width, reference, scales })
    }

    /// Writes the real or the imaginary parts of all our coefficients, at the index `l(l+1) + m`.
    pub fn unpack(self, degree: usize, is_imaginary: bool, values: &mut [f64]) -> Result<()> {
        let count =
            ((degree + 1) * (degree + 2)).checked_sub(self.floats.len()).ok_or_else(miscounted)?;
        let scale = scaling(self.reference, self.scales.0, self.scales.1)?;
        let mut packed = integers(self.packed, self.width, count)?.map(|x| scale(x as f64));
        let (mut floats, (last, power)) =
            (self.floats.into_iter(), self.subset.unwrap_or_default());
        let is_scaled =
            |l: usize| l > last || (l == last && self.scales_last_float && last < degree);
        let gain =
            |l: usize| if is_scaled(l) { ((l * (l + 1)).max(1) as f64).powf(-power) } else { 1.0 };
        // The decimal scale applies to floats only if they are all that there is.
        let unit =
            (4.0 * PI).sqrt() * if last == degree { 10_f64.powi(-self.scales.1) } else { 1.0 };
        let gains: Vec<f64> = (0..=degree).map(|l| unit * gain(l)).collect();
        for (m, l) in (0..=degree).flat_map(|m| (m..=degree).map(move |l| (m, l))) {
            let mut next =
                || if l <= last { floats.next() } else { None }.or_else(|| packed.next());
            let (re, im) = next().zip(next()).ok_or_else(too_few)?;
            let value = gains[l]
                * if !is_imaginary {
                    re
                } else if m > 0 {
                    im
                } else {
                    0.0
                };
            values[l * (l + 1) - m] = if is_imaginary { -value } else { value };
            values[l * (l + 1) + m] = if m % 2 == 0 { value } else { -value };
        }
        Ok(())
    }
}
