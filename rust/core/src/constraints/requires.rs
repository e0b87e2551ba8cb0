use std::sync::Arc;

use super::{Constraint, Facts, Rule, Suspect, View};
use crate::Item;

/// An item appears only after all of its prerequisites.
pub struct Requires {
    /// The item, and then the prerequisites.
    scope: Vec<Item>,
}

impl Requires {
    pub fn new(item: Item, prerequisites: &[Item]) -> Self {
        Self { scope: [&[item], prerequisites].concat() }
    }

    /// The prerequisites that do not come before a position.
    fn unmet<'a>(&'a self, sequence: &'a View, position: usize) -> impl Iterator<Item = Item> {
        let is_unmet = move |&item: &Item| sequence.first(item).is_none_or(|at| at >= position);
        self.scope[1..].iter().copied().filter(is_unmet)
    }
}

impl Constraint for Requires {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        for &prerequisite in &self.scope[1..] {
            facts.needs.push((self.scope[0], prerequisite));
            facts.precedes.push((prerequisite, self.scope[0]));
        }
        facts.rules.push(self);
    }
}

impl Rule for Requires {
    fn scope(&self) -> Option<&[Item]> {
        Some(&self.scope)
    }

    fn violation(&self, sequence: &View) -> u32 {
        sequence.first(self.scope[0]).map_or(0, |at| self.unmet(sequence, at).count() as u32)
    }

    fn cost(&self, _length: usize) -> u64 {
        5 * self.scope.len() as u64
    }

    fn suspect(&self, sequence: &View, choice: usize) -> Suspect {
        let at = sequence.first(self.scope[0]).expect("the rule is broken");
        match self.unmet(sequence, at).next() {
            // Mostly the prerequisite: removing the item would undo the move that brought it in.
            Some(item) if !choice.is_multiple_of(4) => Suspect { item, positions: 0..at + 1 },
            _ => Suspect { item: self.scope[0], positions: at..sequence.length() },
        }
    }

    fn may_append(&self, start: &View, item: Item, _: &dyn Fn(Item) -> bool) -> bool {
        item != self.scope[0] || self.unmet(start, start.length()).next().is_none()
    }

    fn allows_exchange(&self, first: Item, second: Item) -> bool {
        let needs = |item, other| item == self.scope[0] && self.scope[1..].contains(&other);
        !needs(first, second) && !needs(second, first)
    }
}
