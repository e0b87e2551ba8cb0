//! Flat tables for the screens.

/// A table whose look-ups cannot fail, so that a loop over them can be vectorised. An index past the
/// end gives the last entry.
#[derive(Clone)]
pub(crate) struct Lookup<T>(Vec<T>);

impl<T: Copy> Lookup<T> {
    pub fn new(length: usize, fill: T) -> Self {
        Self(vec![fill; length.max(1)])
    }

    /// These entries, and then one that is `beyond`.
    pub fn of(entries: &[T], beyond: T) -> Self {
        Self([entries, &[beyond]].concat())
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> T {
        let last = (self.0.len() - 1).min(i32::MAX as usize) as u32;
        // SAFETY: the table is never empty, and the index is at most its last.
        unsafe { *self.0.get_unchecked(index.min(last) as usize) }
    }

    /// Entries to write to. The table grows to hold them, with `fill`.
    pub fn slice_mut(&mut self, start: usize, length: usize, fill: T) -> &mut [T] {
        if self.0.len() < start + length {
            self.0.resize(start + length, fill);
        }
        &mut self.0[start..start + length]
    }

    pub fn set(&mut self, index: usize, value: T) {
        self.slice_mut(index, 1, value)[0] = value;
    }
}

/// Where a member's `length + 1` rows start, in a table with rows for every length.
#[inline(always)]
pub(crate) fn first_row(length: u32) -> u32 {
    length.wrapping_mul(length + 1) / 2
}
