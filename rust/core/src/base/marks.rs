use std::cell::RefCell;

use crate::Item;

/// A number for some of many indices, that costs nothing to clear.
#[derive(Default)]
pub(crate) struct Marks {
    /// The use that set an entry, and its number.
    entries: Vec<(u32, u32)>,
    current: u32,
}

impl Marks {
    pub fn new(size: usize) -> Self {
        Self { entries: vec![(0, 0); size], current: 1 }
    }

    /// Lends this thread's marks, all unset, for indices below `size`. `work` must not ask again.
    pub fn with<T>(size: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static MARKS: RefCell<Marks> = RefCell::default());
        MARKS.with_borrow_mut(|marks| {
            if marks.entries.len() < size {
                *marks = Self::new(size);
            }
            marks.clear();
            work(marks)
        })
    }

    pub fn clear(&mut self) {
        if self.current == u32::MAX {
            *self = Self::new(self.entries.len());
        }
        self.current += 1;
    }

    #[inline(always)]
    pub fn set(&mut self, index: Item, number: usize) {
        self.entries[index as usize] = (self.current, number as u32);
    }

    #[inline(always)]
    pub fn get(&self, index: Item) -> Option<usize> {
        let (set_by, number) = self.entries[index as usize];
        (set_by == self.current).then_some(number as usize)
    }
}
