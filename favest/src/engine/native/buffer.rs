//! Large work arrays: aligned, zero until touched, and on huge pages where the system has them.

use crate::error::Result;
use crate::memory;
use bytemuck::Pod;
use memmap2::MmapMut;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

pub(super) const WHAT: &str = "a native plan";

pub(super) struct Buffer<T> {
    pages: MmapMut,
    element: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub fn new(len: usize) -> Result<Self> {
        let bytes = len.max(1) * size_of::<T>();
        memory::require(WHAT, bytes)?;
        let pages = MmapMut::map_anon(bytes).map_err(|_| memory::refusal(WHAT, bytes))?;
        // With huge pages the strided passes miss the TLB less often. A refusal does no harm.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Buffer { pages, element: PhantomData })
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.pages)
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.pages)
    }
}
