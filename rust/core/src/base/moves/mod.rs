//! The changes that a search makes to a sequence.

#[cfg(test)]
pub mod tests;

use std::ops::{Deref, Range};

use smallvec::{SmallVec, smallvec};

use crate::Item;

/// A *position* holds an item. A *slot* is where one can go: slot j is just before position j.
///
/// ```
/// use seqmax_core::Move;
///
/// let mut sequence = vec![5, 6, 7, 8, 9];
/// Move::Shift { from: 0, to: 2 }.apply(&mut sequence);
/// assert_eq!(sequence, [6, 7, 5, 8, 9]);
/// Move::ShiftBlock { from: 3, to: 0, length: 2 }.apply(&mut sequence);
/// assert_eq!(sequence, [8, 9, 6, 7, 5]);
/// Move::Reverse { first: 1, last: 4 }.apply(&mut sequence);
/// assert_eq!(sequence, [8, 5, 7, 6, 9]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Puts an item in a slot.
    Insert { slot: usize, item: Item },
    /// Takes out the item at a position.
    Remove { position: usize },
    /// Puts an item in place of the one at a position.
    Replace { position: usize, item: Item },
    /// The item at `from` ends up at `to`, and those between close the gap.
    Shift { from: usize, to: usize },
    /// Two items change places.
    Swap { first: usize, second: usize },
    /// The `length` items that start at `from` end up starting at `to`: the Or-opt move of tours.
    ShiftBlock { from: usize, to: usize, length: usize },
    /// Turns round the items from `first` to `last`, both included: the 2-opt move of tours.
    Reverse { first: usize, last: usize },
    /// Puts several items in a slot, in this order.
    InsertBlock { slot: usize, items: Block },
    /// Takes out these items, which start at `position`.
    RemoveBlock { position: usize, items: Block },
}

/// A few items, held inline so that a move stays cheap to copy. More of them take several moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    items: [Item; Self::CAPACITY],
    length: u8,
}

impl Block {
    pub const CAPACITY: usize = 6;

    /// `None` unless there are from one to [`CAPACITY`](Self::CAPACITY) items.
    pub fn new(items: &[Item]) -> Option<Self> {
        let mut block = Self { items: [0; Self::CAPACITY], length: items.len() as u8 };
        block.items.get_mut(..items.len())?.copy_from_slice(items);
        (!items.is_empty()).then_some(block)
    }
}

impl Deref for Block {
    type Target = [Item];

    fn deref(&self) -> &[Item] {
        &self.items[..usize::from(self.length)]
    }
}

impl Move {
    #[inline(always)]
    pub fn apply(self, sequence: &mut Vec<Item>) {
        match self {
            Self::Insert { slot, item } => sequence.insert(slot, item),
            Self::Remove { position } => drop(sequence.remove(position)),
            Self::Replace { position, item } => sequence[position] = item,
            Self::Shift { from, to } => shift(sequence, from, to, 1),
            Self::Swap { first, second } => sequence.swap(first, second),
            Self::ShiftBlock { from, to, length } => shift(sequence, from, to, length),
            Self::Reverse { first, last } => sequence[first..=last].reverse(),
            Self::InsertBlock { .. } | Self::RemoveBlock { .. } => {
                sequence.splice(self.span(), self.added().iter().copied());
            }
        }
    }

    /// The move that leads back to `before`.
    #[inline(always)]
    pub fn inverse(self, before: &[Item]) -> Self {
        match self {
            Self::Insert { slot, .. } => Self::Remove { position: slot },
            Self::Remove { position } => Self::Insert { slot: position, item: before[position] },
            Self::Replace { position, .. } => Self::Replace { position, item: before[position] },
            Self::Shift { from, to } => Self::Shift { from: to, to: from },
            Self::Swap { .. } | Self::Reverse { .. } => self,
            Self::ShiftBlock { from, to, length } => {
                Self::ShiftBlock { from: to, to: from, length }
            }
            Self::InsertBlock { slot, items } => Self::RemoveBlock { position: slot, items },
            Self::RemoveBlock { position, items } => Self::InsertBlock { slot: position, items },
        }
    }

    /// The items that it brings in. They end up at the start of its [`span`](Self::span).
    #[inline(always)]
    pub fn added(&self) -> &[Item] {
        match self {
            Self::Insert { item, .. } | Self::Replace { item, .. } => std::slice::from_ref(item),
            Self::InsertBlock { items, .. } => items,
            _ => &[],
        }
    }

    /// The items that it takes out.
    #[inline(always)]
    pub fn removed(self, before: &[Item]) -> &[Item] {
        match self {
            Self::Remove { position } | Self::Replace { position, .. } => &before[position..][..1],
            Self::RemoveBlock { position, items } => &before[position..][..items.len()],
            _ => &[],
        }
    }

    /// The items that it adds, removes or moves, in two lists. All others keep their order.
    #[inline(always)]
    pub fn touched<'a>(&'a self, before: &'a [Item]) -> [&'a [Item]; 2] {
        match *self {
            Self::Shift { from, .. } => [&before[from..][..1], &[]],
            Self::Swap { first, second } => [&before[first..][..1], &before[second..][..1]],
            Self::ShiftBlock { from, length, .. } => [&before[from..][..length], &[]],
            Self::Reverse { first, last } => [&before[first..=last], &[]],
            _ => [self.added(), self.removed(before)],
        }
    }

    /// Whether it changes only the order of the items.
    #[inline(always)]
    pub fn is_reordering(self) -> bool {
        self.growth() == 0 && self.added().is_empty()
    }

    /// What it adds to the length.
    #[inline(always)]
    pub fn growth(self) -> isize {
        match self {
            Self::Insert { .. } => 1,
            Self::Remove { .. } => -1,
            Self::InsertBlock { items, .. } => items.len() as isize,
            Self::RemoveBlock { items, .. } => -(items.len() as isize),
            _ => 0,
        }
    }

    /// The positions that it rewrites. Later items only move by [`growth`](Self::growth).
    #[inline(always)]
    pub fn span(self) -> Range<usize> {
        match self {
            Self::Insert { slot, .. } | Self::InsertBlock { slot, .. } => slot..slot,
            Self::Remove { position } | Self::Replace { position, .. } => position..position + 1,
            Self::Shift { from: a, to: b }
            | Self::Swap { first: a, second: b }
            | Self::Reverse { first: a, last: b } => a.min(b)..a.max(b) + 1,
            Self::ShiftBlock { from, to, length } => from.min(to)..from.max(to) + length,
            Self::RemoveBlock { position, items } => position..position + items.len(),
        }
    }

    /// The slots at which it parts two neighbours, in rising order. The items between two of them
    /// stay together, though they may be turned round. The cuts of the [inverse](Self::inverse) are
    /// where new neighbours meet.
    pub fn cuts(self) -> SmallVec<[usize; 4]> {
        let Range { start, end } = self.span();
        let block_edge = |from, to, length| if from < to { from + length } else { from };
        let mut cuts: SmallVec<_> = match self {
            Self::Shift { from, to } => smallvec![start, block_edge(from, to, 1), end],
            Self::ShiftBlock { from, to, length } => {
                smallvec![start, block_edge(from, to, length), end]
            }
            Self::Swap { .. } if end - start > 1 => smallvec![start, start + 1, end - 1, end],
            Self::Reverse { .. } => smallvec![start, end],
            _ => (start..=end).collect(),
        };
        cuts.dedup();
        cuts
    }

    /// The item that is at a position afterwards.
    pub fn item_at(self, before: &[Item], at: usize) -> Item {
        let span = self.span();
        if at < span.start {
            return before[at];
        }
        match self {
            Self::Shift { .. }
            | Self::Swap { .. }
            | Self::ShiftBlock { .. }
            | Self::Reverse { .. } => before[self.inverse(before).reordered(at)],
            _ => match self.added().get(at - span.start) {
                Some(&item) => item,
                None => before[at.wrapping_add_signed(-self.growth())],
            },
        }
    }

    /// Where the item at a position ends up, unless it is removed.
    pub fn destination(self, at: usize) -> Option<usize> {
        let span = self.span();
        if at < span.start {
            Some(at)
        } else if at >= span.end {
            Some(at.wrapping_add_signed(self.growth()))
        } else {
            self.is_reordering().then(|| self.reordered(at))
        }
    }

    /// Where a reordering takes the item at a position.
    fn reordered(self, at: usize) -> usize {
        let shifted = |from: usize, to: usize, length: usize| {
            if (from..from + length).contains(&at) {
                return at - from + to;
            }
            let closed = if at > from { at - length } else { at };
            if closed >= to { closed + length } else { closed }
        };
        match self {
            Self::Shift { from, to } => shifted(from, to, 1),
            Self::ShiftBlock { from, to, length } => shifted(from, to, length),
            Self::Swap { first, second } if at == first || at == second => first + second - at,
            Self::Reverse { first, last } if (first..=last).contains(&at) => first + last - at,
            _ => at,
        }
    }

    /// Whether it inserts or removes a single item.
    #[inline(always)]
    pub fn is_step(self) -> bool {
        matches!(self, Self::Insert { .. } | Self::Remove { .. })
    }

    /// The same change as removals and insertions of single items. This is how a state follows a
    /// move that it has no shortcut for.
    pub fn as_steps(self, before: &[Item]) -> SmallVec<[Self; 2]> {
        if self.is_step() {
            return smallvec![self];
        }
        let (span, mut steps) = (self.span(), SmallVec::new());
        let mut relocate = |position: usize, count: usize, slot: usize, items: &[Item]| {
            steps.extend(std::iter::repeat_n(Self::Remove { position }, count));
            steps.extend(items.iter().zip(slot..).map(|(&item, slot)| Self::Insert { slot, item }));
        };
        match self {
            Self::Shift { from, to } | Self::ShiftBlock { from, to, .. } => {
                let [block, _] = self.touched(before);
                relocate(from, block.len(), to, block);
            }
            Self::Swap { .. } if span.len() == 1 => {}
            Self::Swap { .. } => {
                let (low, high) = (span.start, span.end - 1);
                relocate(high, 1, low, &[before[high]]);
                relocate(low + 1, 1, high, &[before[low]]);
            }
            Self::Reverse { first, last } => {
                (first..last)
                    .for_each(|slot| relocate(last, 1, slot, &[before[first + last - slot]]));
            }
            _ => relocate(span.start, span.len(), span.start, self.added()),
        }
        steps
    }
}

fn shift(sequence: &mut [Item], from: usize, to: usize, length: usize) {
    if from < to {
        sequence[from..to + length].rotate_left(length);
    } else {
        sequence[to..from + length].rotate_right(length);
    }
}
