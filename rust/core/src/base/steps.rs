//! Sums over the steps from each item of a sequence to the next. A *closed* sequence also steps from
//! its last item back to its first, if it has two or more.

use std::iter::Sum;
use std::ops::{Add, Range, Sub};

use crate::{Item, Move};

pub fn each(sequence: &[Item], is_closed: bool) -> impl Iterator<Item = (Item, Item)> + Clone {
    let back =
        (is_closed && sequence.len() > 1).then(|| (sequence[sequence.len() - 1], sequence[0]));
    sequence.windows(2).map(|pair| (pair[0], pair[1])).chain(back)
}

/// The positions whose steps a move turns round, unless that makes no difference.
pub fn turned(change: Move, is_symmetric: impl FnOnce() -> bool) -> Range<usize> {
    if matches!(change, Move::Reverse { .. }) && !is_symmetric() { change.span() } else { 0..0 }
}

/// What a move adds to the sum. Only the steps at its cuts change, and those that are [`turned`].
pub fn delta<T: Add<Output = T> + Sub<Output = T> + Sum>(
    change: Move,
    before: &[Item],
    is_closed: bool,
    turned: Range<usize>,
    weight: impl Fn(Item, Item) -> T,
) -> T {
    let at_cuts = |change: Move, length: usize, item: &dyn Fn(usize) -> Item| {
        let inner = change.cuts().into_iter().filter(|slot| (1..length).contains(slot));
        let back = (is_closed && length > 1).then(|| weight(item(length - 1), item(0)));
        inner.map(|slot| weight(item(slot - 1), item(slot))).chain(back).sum::<T>()
    };
    let length = before.len().wrapping_add_signed(change.growth());
    let made = at_cuts(change.inverse(before), length, &|at| change.item_at(before, at));
    let turning = each(&before[turned], false).map(|(a, b)| weight(b, a) - weight(a, b));
    made - at_cuts(change, before.len(), &|at| before[at]) + turning.sum()
}
