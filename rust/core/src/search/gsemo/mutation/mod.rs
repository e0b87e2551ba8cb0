//! GSEMO's mutation: a Poisson number of insertions and deletions.
//!
//! A child is described by how it differs from its parent, since most are rejected from that alone.
//! `tests.rs` checks the children's distribution against the definition, enumerated edit by edit.

mod draw;
mod lanes;
mod pool;
#[cfg(test)]
mod tests;

pub use draw::{Draw, EARLY_KINDS, MAX_EDITS, RUN, Stream, split};
pub use lanes::{LANES, Lanes};
pub use pool::{LISTED, Pool};
use rand::Rng;

use crate::{FeasibleSet, Item};

/// `item` is inserted before the parent's position `at`, or deleted from there.
///
/// Lists of edits are in the order of the child.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edit {
    pub item: Item,
    pub at: u32,
    /// What the edit adds to the length: 1 or -1, or 0 for one that came to nothing.
    pub step: i32,
}

impl Edit {
    #[inline(always)]
    pub fn inserts(self) -> bool {
        self.step > 0
    }

    #[inline(always)]
    pub fn deletes(self) -> bool {
        self.step < 0
    }

    /// The first of the parent's positions that follows the edit.
    #[inline(always)]
    pub fn resume(self) -> u32 {
        self.at + u32::from(self.deletes())
    }
}

#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub sequence: &'a [Item],
    pub pool: &'a Pool,
    pub fixed: usize,
    pub repeats: bool,
}

impl<'a> Parent<'a> {
    /// `pool` is that of this sequence.
    pub fn new(problem: &FeasibleSet, sequence: &'a [Item], pool: &'a Pool) -> Self {
        Self { sequence, pool, fixed: problem.fixed(), repeats: problem.shape.repeats }
    }

    /// Writes the net edits of a draw into `buffer`, and returns how many there are.
    pub fn edits(self, draw: Draw, buffer: &mut [Edit; MAX_EDITS]) -> usize {
        let (mut words, mut count) = (draw.words(), 0);
        let mut free = (self.sequence.len() - self.fixed) as u32;
        for number in 0..draw.edits() {
            let inserts = match number {
                ..EARLY_KINDS => draw.inserts(number),
                _ => words.next_u64() & 1 == 1,
            };
            let (word, slots) = (words.next_u64(), free + u32::from(inserts));
            let position = self.fixed as u32 + split(word, slots, 0).0;
            // Walk past the edits before this position, turning it into one of the parent's.
            let (mut index, mut at) = (0, position);
            while index < count && buffer[index].at < at + u32::from(buffer[index].deletes()) {
                at = at.wrapping_add_signed(-buffer[index].step);
                index += 1;
            }
            let (item, step) = if inserts {
                match self.unused_item(&buffer[..count], word, slots, &mut words) {
                    Some(item) => (item, 1),
                    None => continue,
                }
            } else if free == 0 {
                continue;
            } else if index < count && buffer[index].inserts() && buffer[index].at == at {
                buffer.copy_within(index + 1..count, index);
                (count, free) = (count - 1, free - 1);
                continue;
            } else {
                (self.sequence[at as usize], -1)
            };
            let mut carried = Edit { item, at, step };
            count += 1;
            buffer[index..count].iter_mut().for_each(|edit| std::mem::swap(edit, &mut carried));
            free = free.wrapping_add_signed(step);
        }
        count
    }

    /// A uniform item among those that the child so far may take.
    fn unused_item(
        self,
        edits: &[Edit],
        mut word: u64,
        slots: u32,
        words: &mut impl Rng,
    ) -> Option<Item> {
        let edits = if self.repeats { &[] } else { edits };
        let deleted = || edits.iter().filter(|edit| edit.deletes()).map(|edit| edit.item);
        let freed = deleted().count();
        let choices = self.pool.len() + freed;
        if choices == edits.len() - freed {
            return None;
        }
        loop {
            let number = split(word, slots, choices as u32).1 as usize;
            let item = self.pool.get(number).or_else(|| deleted().nth(number - self.pool.len()))?;
            if !edits.iter().any(|edit| edit.inserts() && edit.item == item) {
                return Some(item);
            }
            word = words.next_u64();
        }
    }

    /// Writes out the child of a draw.
    pub fn mutate(self, draw: Draw, child: &mut Vec<Item>) {
        let mut edits = [Edit::default(); MAX_EDITS];
        let count = self.edits(draw, &mut edits);
        child.clear();
        let mut copied = 0;
        for edit in &edits[..count] {
            child.extend_from_slice(&self.sequence[copied..edit.at as usize]);
            child.extend(edit.inserts().then_some(edit.item));
            copied = edit.resume() as usize;
        }
        child.extend_from_slice(&self.sequence[copied..]);
    }
}
