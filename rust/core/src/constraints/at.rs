use std::sync::Arc;

use super::{Constraint, Facts, Rule, Suspect, View};
use crate::Item;

/// An item is at a position. Negative positions count from the end.
pub struct At {
    pub item: Item,
    pub position: isize,
}

impl At {
    /// The position from the start, if the sequence is long enough to have it.
    fn index(&self, length: usize) -> Option<usize> {
        let origin = if self.position < 0 { length } else { 0 };
        origin.checked_add_signed(self.position).filter(|&index| index < length)
    }

    /// The shortest length that has the position.
    fn reach(&self) -> usize {
        self.position.unsigned_abs() + usize::from(self.position >= 0)
    }
}

impl Constraint for At {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        facts.required.push(self.item);
        facts.min_length = facts.min_length.max(self.reach());
        facts.pins.push((self.item, self.position));
        facts.rules.push(self);
    }
}

impl Rule for At {
    fn scope(&self) -> Option<&[Item]> {
        None
    }

    fn violation(&self, sequence: &View) -> u32 {
        u32::from(self.index(sequence.length()).is_none_or(|at| sequence.at(at) != self.item))
    }

    fn suspect(&self, sequence: &View, _choice: usize) -> Suspect {
        let length = sequence.length();
        let positions = match self.index(length) {
            // One inserted for a position from the end goes a slot further on.
            Some(at) => at..at + 1 + usize::from(self.position < 0),
            None => 0..length + 1,
        };
        Suspect { item: self.item, positions }
    }

    fn may_append(&self, start: &View, item: Item, _: &dyn Fn(Item) -> bool) -> bool {
        let (next, is_unique) = (start.length(), start.positions.is_some());
        match usize::try_from(self.position) {
            Ok(position) if position == next => item == self.item,
            Ok(_) => !(is_unique && item == self.item),
            Err(_) => {
                !is_unique || start.first(self.item).is_none_or(|at| next < at + self.reach())
            }
        }
    }

    fn allows_exchange(&self, first: Item, second: Item) -> bool {
        first != self.item && second != self.item
    }
}
