use std::sync::Arc;

use super::{Constraint, Facts, Rule, Suspect, View};
use crate::Item;

/// No `first` comes after a `second`. Neither has to appear.
pub struct Before([Item; 2]);

impl Before {
    /// The two differ.
    pub fn new(first: Item, second: Item) -> Self {
        Self([first, second])
    }

    /// The positions of a `second` and of a later `first`.
    fn inversion(&self, sequence: &View) -> Option<(usize, usize)> {
        let [first, second] = self.0;
        Some((sequence.first(second)?, sequence.last(first)?)).filter(|(early, late)| early < late)
    }
}

impl Constraint for Before {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        facts.precedes.push(self.0.into());
        facts.rules.push(self);
    }
}

impl Rule for Before {
    fn scope(&self) -> Option<&[Item]> {
        Some(&self.0)
    }

    fn violation(&self, sequence: &View) -> u32 {
        u32::from(self.inversion(sequence).is_some())
    }

    fn suspect(&self, sequence: &View, choice: usize) -> Suspect {
        let (early, late) = self.inversion(sequence).expect("the rule is broken");
        match choice % 2 {
            0 => Suspect { item: self.0[0], positions: 0..early + 1 },
            _ => Suspect { item: self.0[1], positions: late..sequence.length() },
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
