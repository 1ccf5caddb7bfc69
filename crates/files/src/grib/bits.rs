//! Reading integers of any width from bytes, the highest bit first.

use super::octets::damaged;
use favest_io::{Error, Result};

/// The bits that one load gives, wherever in a byte they start.
const WINDOW: u32 = 56;

pub(super) fn too_few() -> Error {
    damaged("there are fewer values than points")
}

/// A position in bytes that go on with zeros, so that a loop need [`check`](Self::check) only once.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Fails if more has been read than there is.
    pub fn check(&self) -> Result<()> {
        if self.position > 8 * self.bytes.len() as u64 { Err(too_few()) } else { Ok(()) }
    }

    /// The next [`WINDOW`] bits or more, from the top of the word down.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get((self.position / 8) as usize..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_be_bytes(word) << (self.position % 8)
    }

    /// An integer of up to [`WINDOW`] bits.
    #[inline]
    pub fn take(&mut self, width: u32) -> u64 {
        // One shift by 64 would overflow.
        let value = self.peek() >> 1 >> (63 - width);
        self.position += u64::from(width);
        value
    }

    /// Numbers that are each written as so many zeros and a one.
    #[inline]
    pub fn take_unary(&mut self, numbers: &mut [u64]) -> Result<()> {
        let (mut window, mut ones) = (self.position, self.ones());
        let mut start = self.position;
        for number in numbers {
            while ones == 0 {
                window += u64::from(WINDOW);
                self.position = window;
                self.check()?;
                ones = self.ones();
            }
            let one = window + u64::from(ones.trailing_zeros());
            (*number, start, ones) = (one - start, one + 1, ones & (ones - 1));
        }
        self.position = start;
        Ok(())
    }

    /// The window from the bottom of the word up, where a one is quicker to clear.
    #[inline]
    fn ones(&self) -> u64 {
        self.peek().reverse_bits() & ((1 << WINDOW) - 1)
    }

    pub fn skip_to_byte(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 8] {
    std::array::from_fn(|k| rest.get(k).copied().unwrap_or(0))
}

/// The first `count` integers of `width` bits each.
pub(super) fn integers(bytes: &[u8], width: u8, count: usize) -> Result<impl Iterator<Item = u64>> {
    if u32::from(width) > WINDOW || count as u128 * u128::from(width) > bytes.len() as u128 * 8 {
        return Err(too_few());
    }
    let mut bits = Bits::new(bytes);
    Ok((0..count).map(move |_| bits.take(width.into())))
}
