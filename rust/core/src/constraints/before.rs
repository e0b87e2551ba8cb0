//! No `first` comes after a `second`. Neither has to appear.

use crate::problem::constraint::{Conflict, Rule, View};
use crate::{Arguments, Constraint, Error, Item};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let (first, second) = (arguments.integer("first")?, arguments.integer("second")?);
    let rule = Before([first, second]);
    Ok(Constraint { precedes: vec![(first, second)], ..Constraint::from_rule(rule) })
}

/// The two items differ.
struct Before([Item; 2]);

impl Before {
    /// The positions of a `second` and of a later `first`.
    fn inversion(&self, sequence: &View) -> Option<(usize, usize)> {
        let [first, second] = self.0;
        Some((sequence.first(second)?, sequence.last(first)?)).filter(|(early, late)| early < late)
    }
}

impl Rule for Before {
    fn scope(&self) -> Option<&[Item]> {
        Some(&self.0)
    }

    fn violation(&self, sequence: &View) -> u32 {
        u32::from(self.inversion(sequence).is_some())
    }

    fn conflict(&self, sequence: &View, choice: usize) -> Conflict {
        let (early, late) = self.inversion(sequence).expect("the rule is broken");
        match choice % 2 {
            0 => Conflict { item: self.0[0], positions: 0..early + 1 },
            _ => Conflict { item: self.0[1], positions: late..sequence.length() },
        }
    }

    fn may_append(&self, start: &View, item: Item, is_required: &dyn Fn(Item) -> bool) -> bool {
        let [first, second] = self.0;
        match item == first {
            true => start.first(second).is_none(),
            false => !is_required(first) || start.first(first).is_some(),
        }
    }

    fn allows_exchange(&self, first: Item, second: Item) -> bool {
        !(self.0.contains(&first) && self.0.contains(&second))
    }

    fn survives_removal(&self) -> bool {
        true
    }
}
