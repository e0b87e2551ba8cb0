//! An item appears only after all of its prerequisites.

use crate::problem::constraint::{Conflict, Rule, View};
use crate::{Arguments, Constraint, Error, Item};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let (item, prerequisites) = (arguments.integer("item")?, arguments.indices("prerequisites")?);
    Ok(Constraint {
        needs: prerequisites.iter().map(|&needed| (item, needed)).collect(),
        precedes: prerequisites.iter().map(|&needed| (needed, item)).collect(),
        ..Constraint::from_rule(Requires { scope: [&[item], prerequisites].concat() })
    })
}

struct Requires {
    /// The item, and then the prerequisites.
    scope: Vec<Item>,
}

impl Requires {
    /// The prerequisites that do not come before a position.
    fn unmet<'a>(&'a self, sequence: &'a View, position: usize) -> impl Iterator<Item = Item> {
        let is_unmet = move |&item: &Item| sequence.first(item).is_none_or(|at| at >= position);
        self.scope[1..].iter().copied().filter(is_unmet)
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

    fn conflict(&self, sequence: &View, choice: usize) -> Conflict {
        let at = sequence.first(self.scope[0]).expect("the rule is broken");
        match self.unmet(sequence, at).next() {
            // Mostly the prerequisite: removing the item would undo the move that brought it in.
            Some(item) if !choice.is_multiple_of(4) => Conflict { item, positions: 0..at + 1 },
            _ => Conflict { item: self.scope[0], positions: at..sequence.length() },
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
