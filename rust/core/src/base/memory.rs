//! Rust aborts when an allocation fails, so whatever grows with the input asks here first.

use crate::Error;

/// Room for the small allocations that follow a large one.
const HEADROOM: usize = 8 << 20;

/// Checks that `bytes` can be allocated now.
pub fn ensure(bytes: usize, purpose: &'static str) -> Result<(), Error> {
    let mut probe = Vec::<u8>::new();
    let outcome = probe.try_reserve_exact(bytes.saturating_add(HEADROOM));
    // The optimiser would drop an allocation that nothing reads.
    std::hint::black_box(&mut probe);
    outcome.map_err(|_| Error::Memory { bytes, purpose })
}

/// Keeps a margin ahead of a structure that grows in many small allocations.
#[derive(Default)]
pub(crate) struct Reserve {
    left: usize,
}

impl Reserve {
    pub fn take(&mut self, bytes: usize, purpose: &'static str) -> Result<(), Error> {
        if bytes > self.left {
            self.left = bytes.max(HEADROOM);
            ensure(self.left, purpose)?;
        }
        self.left -= bytes;
        Ok(())
    }
}
