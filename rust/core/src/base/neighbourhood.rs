use std::ops::Range;

use crate::{Item, Move};

/// A neighbourhood: moves that differ in one respect, and so can share most of the work of
/// evaluating them.
#[derive(Clone, Debug)]
pub enum Moves<'a> {
    Insertions { slot: usize, items: &'a [Item] },
    Replacements { position: usize, items: &'a [Item] },
    Placements { item: Item, slots: Range<usize> },
    Removals { positions: Range<usize> },
    Shifts { from: usize, to: Range<usize> },
    Swaps { first: usize, seconds: Range<usize> },
}

impl Moves<'_> {
    pub fn count(&self) -> usize {
        match self {
            Self::Insertions { items, .. } | Self::Replacements { items, .. } => items.len(),
            Self::Placements { slots: range, .. }
            | Self::Removals { positions: range }
            | Self::Shifts { to: range, .. }
            | Self::Swaps { seconds: range, .. } => range.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Move {
        match *self {
            Self::Insertions { slot, items } => Move::Insert { slot, item: items[index] },
            Self::Replacements { position, items } => {
                Move::Replace { position, item: items[index] }
            }
            Self::Placements { item, ref slots } => {
                Move::Insert { slot: slots.start + index, item }
            }
            Self::Removals { ref positions } => Move::Remove { position: positions.start + index },
            Self::Shifts { from, ref to } => Move::Shift { from, to: to.start + index },
            Self::Swaps { first, ref seconds } => {
                Move::Swap { first, second: seconds.start + index }
            }
        }
    }
}
