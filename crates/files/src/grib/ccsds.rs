//! CCSDS packing, template 5.42: the adaptive Rice code of CCSDS 121.0-B-3. The sections cited are
//! that standard's.

use super::bits::Bits;
use super::octets::{Octets, damaged};
use favest_io::Result;

// The options in octet 22, which are libaec's. The others only lay out its output.
const SIGNED: u8 = 1;
const PREDICTED: u8 = 8;
const RESTRICTED: u8 = 16;
const PADDED: u8 = 32;

/// The blocks in a segment, beyond whose end no run of zero blocks goes (3.5).
const SEGMENT: usize = 64;

struct Code {
    /// The bits of a sample.
    width: u32,
    /// The bits that name a block's option (5.2).
    option_width: u32,
    /// The samples in a block.
    block: usize,
    /// The blocks from one reference sample to the next.
    interval: usize,
}

/// Fills `values` with the scaled samples.
pub(super) fn unpack(
    representation: &Octets,
    bytes: &[u8],
    scale: impl Fn(f64) -> f64,
    values: &mut [f64],
) -> Result<()> {
    let (width, options) = (u32::from(representation.byte(20)?), representation.byte(22)?);
    let option_width = match width {
        1..=2 if options & RESTRICTED != 0 => 1,
        3..=4 if options & RESTRICTED != 0 => 2,
        1..=8 => 3,
        9..=16 => 4,
        _ => 5,
    };
    let block = usize::from(representation.byte(23)?);
    let interval = representation.unsigned(24, 2)? as usize;
    if !(1..=32).contains(&width) || block == 0 || block % 2 == 1 || interval == 0 {
        return Err(damaged("its CCSDS parameters are out of range"));
    }
    let code = Code { width, option_width, block, interval };
    let is_predicted = options & PREDICTED != 0;
    // Flipping the top bit brings signed samples into the order of unsigned ones.
    let sign = u64::from(options & SIGNED != 0) << (width - 1);
    let (mut bits, most) = (Bits::new(bytes), (1 << width) - 1);
    let mut samples = vec![0; (block * interval).min(values.len().next_multiple_of(block))];
    for values in values.chunks_mut(block * interval) {
        let samples = &mut samples[..values.len().next_multiple_of(block)];
        code.read_interval(&mut bits, is_predicted, samples)?;
        bits.check()?;
        if options & PADDED != 0 {
            bits.skip_to_byte();
        }
        if samples.iter().fold(0, |all, sample| all | sample) > most {
            return Err(damaged("a CCSDS sample has too many bits"));
        }
        let value_of = |sample: u64| scale(f64::from(sample as u32));
        if is_predicted {
            let mut sample = samples[0] ^ sign;
            values[0] = value_of(samples[0]);
            for (value, &mapped) in values[1..].iter_mut().zip(&samples[1..]) {
                sample = following(sample, mapped, most);
                *value = value_of(sample ^ sign);
            }
        } else {
            values.iter_mut().zip(samples).for_each(|(value, sample)| *value = value_of(*sample));
        }
    }
    Ok(())
}

/// Undoes the mapping of differences (4.4). They count 0, −1, 1, −2, … until one side reaches the
/// end of the range `0..=most`, and then go on to the other side alone.
#[inline]
fn following(sample: u64, mapped: u64, most: u64) -> u64 {
    if mapped <= 2 * sample.min(most - sample) {
        sample.wrapping_add((mapped >> 1) ^ (mapped & 1).wrapping_neg())
    } else if sample <= most / 2 {
        mapped
    } else {
        most - mapped
    }
}

impl Code {
    /// Reads whole blocks. The first of them may begin with a reference sample, which is not coded.
    fn read_interval(&self, bits: &mut Bits, has_reference: bool, all: &mut [u64]) -> Result<()> {
        let mut number = 0;
        while let Some(block) = all.get_mut(number * self.block..(number + 1) * self.block) {
            let option = bits.take(self.option_width) as u32;
            let is_paired = option == 0 && bits.take(1) == 1;
            let first = usize::from(has_reference && number == 0);
            if first == 1 {
                block[0] = bits.take(self.width);
            }
            let (coded, mut blocks) = (&mut block[first..], 1);
            if is_paired {
                read_pairs(bits, coded)?;
            } else if option == 0 {
                blocks = self.zero_blocks(bits, number)?;
                let end = all.len().min((number + blocks) * self.block);
                all[number * self.block + first..end].fill(0);
            } else if option == (1 << self.option_width) - 1 {
                coded.iter_mut().for_each(|sample| *sample = bits.take(self.width));
            } else {
                // The high parts of all the samples come first, and then their low bits (3.3).
                bits.take_unary(coded)?;
                let low = option - 1;
                coded.iter_mut().for_each(|sample| *sample = *sample << low | bits.take(low));
            }
            number += blocks;
        }
        Ok(())
    }

    /// The length of the run that starts at block `number` (3.5).
    fn zero_blocks(&self, bits: &mut Bits, number: usize) -> Result<usize> {
        let (mut code, left) = ([0], self.interval - number);
        bits.take_unary(&mut code)?;
        let blocks = match code[0] as usize {
            short @ 0..4 => short + 1,
            4 => left.min(SEGMENT - number % SEGMENT),
            long => long,
        };
        if blocks > left { Err(damaged("a CCSDS run is too long")) } else { Ok(blocks) }
    }
}

/// The second extension (3.4) codes a pair (a, b) as (a + b)(a + b + 1)/2 + b. A reference sample
/// takes the place of the first a.
fn read_pairs(bits: &mut Bits, coded: &mut [u64]) -> Result<()> {
    for pair in coded.rchunks_mut(2).rev() {
        let mut code = [0];
        bits.take_unary(&mut code)?;
        let sum = ((8 * code[0] + 1).isqrt() - 1) / 2;
        let b = code[0] - sum * (sum + 1) / 2;
        pair.copy_from_slice(&[sum - b, b][2 - pair.len()..]);
    }
    Ok(())
}
