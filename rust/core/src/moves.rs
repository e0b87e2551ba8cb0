//! The small changes that a search makes to a sequence.

use std::ops::Range;

use crate::Item;

/// A *position* holds an item. A *slot* is where one can go: slot j is just before position j.
///
/// ```
/// use seqmax_core::Move;
///
/// let mut sequence = vec![7, 8, 9];
/// Move::Shift { from: 0, to: 2 }.apply(&mut sequence);
/// assert_eq!(sequence, [8, 9, 7]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Insert {
        slot: usize,
        item: Item,
    },
    Remove {
        position: usize,
    },
    Replace {
        position: usize,
        item: Item,
    },
    /// The item at `from` ends up at `to`, and those between close the gap.
    Shift {
        from: usize,
        to: usize,
    },
    Swap {
        first: usize,
        second: usize,
    },
}

impl Move {
    #[inline]
    pub fn apply(self, sequence: &mut Vec<Item>) {
        match self {
            Self::Insert { slot, item } => sequence.insert(slot, item),
            Self::Remove { position } => drop(sequence.remove(position)),
            Self::Replace { position, item } => sequence[position] = item,
            Self::Shift { from, to } if from < to => sequence[from..=to].rotate_left(1),
            Self::Shift { from, to } => sequence[to..=from].rotate_right(1),
            Self::Swap { first, second } => sequence.swap(first, second),
        }
    }

    /// The move that leads back to `before`.
    pub fn inverse(self, before: &[Item]) -> Self {
        match self {
            Self::Insert { slot, .. } => Self::Remove { position: slot },
            Self::Remove { position } => Self::Insert { slot: position, item: before[position] },
            Self::Replace { position, .. } => Self::Replace { position, item: before[position] },
            Self::Shift { from, to } => Self::Shift { from: to, to: from },
            Self::Swap { .. } => self,
        }
    }

    #[inline]
    pub fn added(self) -> Option<Item> {
        match self {
            Self::Insert { item, .. } | Self::Replace { item, .. } => Some(item),
            _ => None,
        }
    }

    #[inline]
    pub fn removed(self, before: &[Item]) -> Option<Item> {
        match self {
            Self::Remove { position } | Self::Replace { position, .. } => Some(before[position]),
            _ => None,
        }
    }

    /// The items that it adds, removes or moves. All others keep their order.
    pub fn touched(self, before: &[Item]) -> [Option<Item>; 2] {
        match self {
            Self::Shift { from, .. } => [Some(before[from]), None],
            Self::Swap { first, second } => [Some(before[first]), Some(before[second])],
            _ => [self.added(), self.removed(before)],
        }
    }

    /// What it adds to the length.
    #[inline]
    pub fn growth(self) -> isize {
        match self {
            Self::Insert { .. } => 1,
            Self::Remove { .. } => -1,
            _ => 0,
        }
    }

    /// The positions that it rewrites. Later items only move by [`growth`](Self::growth).
    #[inline]
    pub fn span(self) -> Range<usize> {
        match self {
            Self::Insert { slot, .. } => slot..slot,
            Self::Remove { position } | Self::Replace { position, .. } => position..position + 1,
            Self::Shift { from: a, to: b } | Self::Swap { first: a, second: b } => {
                a.min(b)..a.max(b) + 1
            }
        }
    }

    /// The item that is at a position afterwards.
    #[inline]
    pub fn item_at(self, before: &[Item], at: usize) -> Item {
        match self {
            Self::Insert { slot: position, item } | Self::Replace { position, item }
                if at == position =>
            {
                item
            }
            Self::Insert { slot, .. } => before[at - usize::from(at > slot)],
            Self::Remove { position } => before[at + usize::from(at >= position)],
            Self::Shift { from, to } => before[shifted(at, to, from)],
            Self::Swap { first, second } => before[swapped(at, first, second)],
            Self::Replace { .. } => before[at],
        }
    }

    /// Where the item at a position ends up, unless it is removed.
    pub fn destination(self, at: usize) -> Option<usize> {
        match self {
            Self::Insert { slot, .. } => Some(at + usize::from(at >= slot)),
            Self::Remove { position } => (at != position).then(|| at - usize::from(at > position)),
            Self::Replace { position, .. } => (at != position).then_some(at),
            Self::Shift { from, to } => Some(shifted(at, from, to)),
            Self::Swap { first, second } => Some(swapped(at, first, second)),
        }
    }

    /// The same change as removals and insertions.
    pub fn as_steps(self, before: &[Item]) -> impl Iterator<Item = Self> + use<> {
        let out_and_in = |position, slot, item| {
            [Some(Self::Remove { position }), Some(Self::Insert { slot, item })]
        };
        let steps = match self {
            Self::Insert { .. } | Self::Remove { .. } => [[Some(self), None], [None; 2]],
            Self::Replace { position, item } => [out_and_in(position, position, item), [None; 2]],
            Self::Shift { from, to } => [out_and_in(from, to, before[from]), [None; 2]],
            Self::Swap { first, second } if first == second => [[None; 2]; 2],
            Self::Swap { first, second } => {
                let (low, high) = (first.min(second), first.max(second));
                [out_and_in(high, low, before[high]), out_and_in(low + 1, high, before[low])]
            }
        };
        steps.into_iter().flatten().flatten()
    }
}

fn shifted(at: usize, from: usize, to: usize) -> usize {
    if at == from {
        return to;
    }
    let closed = at - usize::from(at > from);
    closed + usize::from(closed >= to)
}

fn swapped(at: usize, first: usize, second: usize) -> usize {
    if at == first || at == second { first + second - at } else { at }
}

/// Moves that differ in one respect, and so can share most of the work of pricing them.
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
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Self::Insertions { items, .. } | Self::Replacements { items, .. } => items.len(),
            Self::Placements { slots: range, .. }
            | Self::Removals { positions: range }
            | Self::Shifts { to: range, .. }
            | Self::Swaps { seconds: range, .. } => range.len(),
        }
    }

    #[inline]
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

/// Where each item of a sequence without repeats is.
pub(crate) struct Positions(Vec<u32>);

impl Positions {
    const ABSENT: u32 = u32::MAX;

    pub fn new(items: usize) -> Self {
        Self(vec![Self::ABSENT; items])
    }

    #[inline(always)]
    pub fn get(&self, item: Item) -> Option<usize> {
        let position = self.0[item as usize];
        (position != Self::ABSENT).then_some(position as usize)
    }

    /// Empties the sequence and follows that.
    pub fn clear(&mut self, sequence: &mut Vec<Item>) {
        sequence.drain(..).for_each(|item| self.0[item as usize] = Self::ABSENT);
    }

    /// Makes a move on the sequence and follows it. Returns how many positions changed.
    #[inline]
    pub fn apply(&mut self, change: Move, sequence: &mut Vec<Item>) -> usize {
        if let Some(item) = change.removed(sequence) {
            self.0[item as usize] = Self::ABSENT;
        }
        change.apply(sequence);
        let span = change.span();
        let end = if change.growth() == 0 { span.end } else { sequence.len() };
        let step = if let Move::Swap { .. } = change { (span.len() - 1).max(1) } else { 1 };
        for position in (span.start..end).step_by(step) {
            self.0[sequence[position] as usize] = position as u32;
        }
        (end - span.start) / step
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Every move on a sequence of this length that leaves the `fixed` first positions alone.
    pub fn every_move(fixed: usize, length: usize, items: &[Item]) -> Vec<Moves<'_>> {
        let mut all = vec![Moves::Removals { positions: fixed..length }];
        all.extend((fixed..=length).map(|slot| Moves::Insertions { slot, items }));
        all.extend(items.iter().map(|&item| Moves::Placements { item, slots: fixed..length + 1 }));
        for position in fixed..length {
            all.push(Moves::Replacements { position, items });
            all.push(Moves::Shifts { from: position, to: fixed..length });
            all.push(Moves::Shifts { from: position, to: position + 1..length });
            all.push(Moves::Swaps { first: position, seconds: fixed..length });
        }
        all
    }

    #[test]
    fn every_description_of_a_move_agrees_with_making_it() {
        let before = vec![4, 0, 3, 1, 2];
        for moves in every_move(0, before.len(), &[5]) {
            for change in (0..moves.count()).map(|index| moves.get(index)) {
                let (mut after, mut positions) = (Vec::new(), Positions::new(6));
                for (slot, &item) in before.iter().enumerate() {
                    positions.apply(Move::Insert { slot, item }, &mut after);
                }
                positions.apply(change, &mut after);
                let find = |item: Item| after.iter().position(|&other| other == item);
                assert!((0..6).all(|item| positions.get(item) == find(item)), "{change:?}");
                assert!((0..after.len()).all(|at| change.item_at(&before, at) == after[at]));
                assert!((0..before.len()).all(|at| change.destination(at) == find(before[at])));
                let mut stepped = before.clone();
                change.as_steps(&before).for_each(|step| step.apply(&mut stepped));
                assert_eq!(stepped, after, "{change:?}");
                change.inverse(&before).apply(&mut stepped);
                assert_eq!(stepped, before, "{change:?}");
            }
        }
    }
}
