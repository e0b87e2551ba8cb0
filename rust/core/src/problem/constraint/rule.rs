use std::ops::Range;

use super::view::View;
use crate::{Item, Move};

/// A condition that counting items cannot express, such as one on their order.
///
/// The search follows each rule's violation through its moves. It asks a rule only about the moves
/// that touch its scope, and a [`View`] finds any item or position without a scan.
pub trait Rule: Send + Sync {
    /// The items whose presence and order among themselves decide it, or `None` if any move can.
    fn scope(&self) -> Option<&[Item]>;

    /// Zero if the sequence obeys it, and otherwise roughly the number of moves that it takes to.
    fn violation(&self, sequence: &View) -> u32;

    /// The violation after a move, given the one before it. A rule that has to read the whole
    /// sequence for [`violation`](Self::violation) should work this out near the move's
    /// [cuts](Move::cuts) instead. A reversal also turns round the items between its cuts, so a rule
    /// that minds their direction must read those again.
    fn violation_after(&self, sequence: &View, change: Move, _violation: u32) -> u32 {
        self.violation(&sequence.after(change))
    }

    /// The work of [`violation_after`](Self::violation_after) in a sequence of this length.
    fn cost(&self, _length: usize) -> u64 {
        10
    }

    /// An item to move, add or remove in a sequence that breaks it. `choice` is a random number.
    fn conflict(&self, sequence: &View, choice: usize) -> Conflict;

    /// False only if no sequence that begins with `start` and `item`, and holds every item that
    /// `is_required`, can obey it. Each earlier item in the scope has passed this test.
    ///
    /// `greedy` and `gsemo` rely on it. Unless the constraint also has required items, a least length
    /// or a least quota, it must refuse every item after which the sequence would break the rule.
    fn may_append(&self, start: &View, item: Item, is_required: &dyn Fn(Item) -> bool) -> bool;

    /// The most of these items that a sequence of this length can hold, if the rule limits that.
    fn most_among(&self, _items: &[Item], _repeats: bool, length: usize) -> usize {
        length
    }

    /// Whether these two, as neighbours, can always change places in a sequence that obeys it. The
    /// branch and bound then tries only one of their orders.
    fn allows_exchange(&self, _first: Item, _second: Item) -> bool {
        false
    }

    /// Whether a sequence that obeys it always still does after any item is removed.
    fn survives_removal(&self) -> bool {
        false
    }
}

/// An item that is part of a violation.
pub struct Conflict {
    pub item: Item,
    /// The positions at which it might do better.
    pub positions: Range<usize>,
}
