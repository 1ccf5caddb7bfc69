//! Buffers that one field leaves to the next.

use crate::error::Result;
use crate::{memory, process};
use std::sync::Mutex;

/// As many buffers as have been in use at once.
#[derive(Default)]
pub(super) struct Scratch(Mutex<Vec<Vec<f64>>>);

impl Scratch {
    /// Lends `len` numbers, which hold whatever their last user left.
    pub fn with<R>(&self, len: usize, work: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<R> {
        let spare = process::lock(&self.0)
            .and_then(|mut spares| spares.pop())
            .filter(|spare| spare.len() >= len);
        let mut buffer = spare.map_or_else(|| memory::zeroed("a copy of a field", len), Ok)?;
        let result = work(&mut buffer[..len]);
        if let Some(mut spares) = process::lock(&self.0) {
            spares.push(buffer);
        }
        result
    }
}
