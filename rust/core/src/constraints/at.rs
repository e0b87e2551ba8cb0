//! An item is at a position. Negative positions count from the end.

use crate::problem::constraint::{Conflict, Rule, View};
use crate::{Arguments, Constraint, Error, Item};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let at = At { item: arguments.integer("item")?, position: arguments.integer("position")? };
    Ok(Constraint {
        required: vec![at.item],
        min_length: at.reach(),
        pins: vec![(at.item, at.position)],
        ..Constraint::from_rule(at)
    })
}

struct At {
    item: Item,
    position: isize,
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

impl Rule for At {
    fn scope(&self) -> Option<&[Item]> {
        None
    }

    fn violation(&self, sequence: &View) -> u32 {
        u32::from(self.index(sequence.length()).is_none_or(|at| sequence.at(at) != self.item))
    }

    fn conflict(&self, sequence: &View, _choice: usize) -> Conflict {
        let length = sequence.length();
        let positions = match self.index(length) {
            // One inserted for a position from the end goes a slot further on.
            Some(at) => at..at + 1 + usize::from(self.position < 0),
            None => 0..length + 1,
        };
        Conflict { item: self.item, positions }
    }

    fn may_append(&self, start: &View, item: Item, _: &dyn Fn(Item) -> bool) -> bool {
        let (next, is_unique) = (start.length(), !start.may_repeat());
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
