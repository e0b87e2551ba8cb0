//! GSEMO's mutation: a Poisson number of insertions and deletions.
//!
//! A child is described by how it differs from its parent, since most are rejected from that alone.

mod draw;
mod pool;
#[cfg(test)]
mod tests;

use std::hint::select_unpredictable as select;

pub use draw::{Draw, EARLY_KINDS, MAX_EDITS, Stream, split};
pub use pool::Pool;
use rand::Rng;

use crate::Item;

/// `item` is inserted before the parent's position `at`, or deleted from there.
///
/// Lists of edits are in the order of the child, and no edit undoes another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edit {
    pub item: Item,
    pub at: u16,
    /// What the edit adds to the length: 1 or -1.
    pub step: i16,
}

impl Edit {
    #[inline(always)]
    pub fn inserts(self) -> bool {
        self.step > 0
    }

    /// The first of the parent's positions that follows the edit.
    #[inline(always)]
    pub fn resume(self) -> usize {
        usize::from(self.at) + usize::from(!self.inserts())
    }
}

#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub sequence: &'a [Item],
    pub pool: &'a Pool,
    pub fixed: usize,
    pub repeats: bool,
}

/// Where a position of the child so far lies.
struct Location {
    /// How many edits come before it.
    index: usize,
    /// The position in the parent.
    at: usize,
    /// Whether it holds the item that edit `index` inserted.
    inserted: bool,
}

#[inline(always)]
fn locate(edits: &[Edit], position: usize) -> Location {
    let (mut index, mut shift, mut shift_before, mut inserted) = (0, 0, 0, false);
    for edit in edits {
        let (in_child, step) = (edit.at as isize + shift, edit.step as isize);
        let before = in_child < position as isize + isize::from(!edit.inserts());
        index += usize::from(before);
        shift_before += select(before, step, 0);
        inserted |= edit.inserts() & (in_child == position as isize);
        shift += step;
    }
    Location { index, at: position.wrapping_sub(shift_before as usize), inserted }
}

impl Parent<'_> {
    /// The net edits of a draw, written into `buffer`.
    pub fn edits(self, draw: Draw, buffer: &mut [Edit; MAX_EDITS]) -> usize {
        let (mut words, mut count) = (draw.words(), 0);
        let mut free = self.sequence.len() - self.fixed;
        for number in 0..draw.edits() {
            let inserts = match number {
                ..EARLY_KINDS => draw.inserts(number),
                _ => words.next_u64() & 1 == 1,
            };
            let (position, rest) = split(words.next_u64(), free + usize::from(inserts));
            let Location { index, at, inserted } = locate(&buffer[..count], self.fixed + position);
            let (item, step) = if inserts {
                match self.unused_item(&buffer[..count], rest, &mut words) {
                    Some(item) => (item, 1),
                    None => continue,
                }
            } else if free == 0 {
                continue;
            } else if inserted {
                buffer[index..count].rotate_left(1);
                (count, free) = (count - 1, free - 1);
                continue;
            } else {
                (self.sequence[at], -1)
            };
            let mut carried = Edit { item, at: at as u16, step };
            count += 1;
            buffer[index..count].iter_mut().for_each(|edit| std::mem::swap(edit, &mut carried));
            free = free.wrapping_add_signed(step.into());
        }
        count
    }

    /// A uniform item among those that the child so far may take.
    fn unused_item(self, edits: &[Edit], mut word: u64, words: &mut impl Rng) -> Option<Item> {
        let edits = if self.repeats { &[] } else { edits };
        let deleted = || edits.iter().filter(|edit| !edit.inserts()).map(|edit| edit.item);
        let freed = deleted().count();
        let choices = self.pool.len() + freed;
        if choices == edits.len() - freed {
            return None;
        }
        loop {
            let number = split(word, choices).0;
            let item = self.pool.get(number).or_else(|| deleted().nth(number - self.pool.len()))?;
            if !edits.iter().any(|edit| edit.inserts() && edit.item == item) {
                return Some(item);
            }
            word = words.next_u64();
        }
    }

    /// [`edits`](Self::edits) without branches, for a draw of `COUNT <= EARLY_KINDS` edits. `None` in
    /// the rare case that one is impossible, undoes another or must draw its item again.
    #[inline(always)]
    pub fn plain_edits<const COUNT: usize>(self, draw: Draw) -> Option<[Edit; COUNT]> {
        let (mut words, mut edits) = (draw.words(), [Edit::default(); COUNT]);
        let last = self.sequence.len().checked_sub(1)?;
        let mut free = self.sequence.len() - self.fixed;
        let (mut choices, mut rare) = (self.pool.len(), false);
        for count in 0..COUNT {
            let inserts = draw.inserts(count);
            let slots = free.wrapping_add(usize::from(inserts));
            let (position, rest) = split(words.next_u64(), slots);
            let place = locate(&edits[..count], self.fixed.wrapping_add(position));
            let number = select(inserts, split(rest, choices).0, 0);
            let item = select(inserts, self.pool.get(number)?, self.sequence[place.at.min(last)]);
            rare |= (slots == 0) | (!inserts & place.inserted);
            if !self.repeats {
                edits[..count].iter().for_each(|edit| rare |= edit.item == item);
                choices += usize::from(!inserts);
            }
            let mut carried = Edit { item, at: place.at as u16, step: select(inserts, 1, -1) };
            free = free.wrapping_add_signed(carried.step.into());
            for (index, edit) in edits[..count].iter_mut().enumerate() {
                let stays = index < place.index;
                (*edit, carried) = (select(stays, *edit, carried), select(stays, carried, *edit));
            }
            edits[count] = carried;
        }
        (!rare).then_some(edits)
    }

    /// Writes out the child of a draw.
    pub fn mutate(self, draw: Draw, child: &mut Vec<Item>) {
        let mut edits = [Edit::default(); MAX_EDITS];
        let count = self.edits(draw, &mut edits);
        child.clear();
        let mut copied = 0;
        for edit in &edits[..count] {
            child.extend_from_slice(&self.sequence[copied..edit.at.into()]);
            child.extend(edit.inserts().then_some(edit.item));
            copied = edit.resume();
        }
        child.extend_from_slice(&self.sequence[copied..]);
    }
}
