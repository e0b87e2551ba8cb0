use std::sync::Arc;

use super::{Constraint, Facts, NO_GROUP, Rule, Suspect, View};
use crate::Item;
use crate::marks::Marks;

/// Two positions that hold the same group differ by at least a distance.
pub struct Spacing {
    groups: Vec<u32>,
    distance: usize,
}

impl Spacing {
    /// `groups` is by item, each below the number of items or [`NO_GROUP`].
    pub fn new(groups: Vec<u32>, distance: usize) -> Self {
        Self { groups, distance }
    }

    /// Reports each position that comes too soon after the last of its group, with that one.
    fn each_clash(&self, sequence: &View, mut report: impl FnMut([usize; 2])) {
        Marks::with(self.groups.len(), |latest| {
            for position in 0..sequence.length() {
                let group = self.groups[sequence.at(position) as usize];
                if group != NO_GROUP {
                    if let Some(last) = latest.get(group).filter(|at| position - at < self.distance)
                    {
                        report([last, position]);
                    }
                    latest.set(group, position);
                }
            }
        });
    }
}

impl Constraint for Spacing {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        if self.distance > 1 {
            facts.rules.push(self);
        }
    }
}

impl Rule for Spacing {
    fn scope(&self) -> Option<&[Item]> {
        None
    }

    fn violation(&self, sequence: &View) -> u32 {
        let mut clashes = 0;
        self.each_clash(sequence, |_| clashes += 1);
        clashes
    }

    fn cost(&self, length: usize) -> u64 {
        20 + 6 * length as u64
    }

    fn suspect(&self, sequence: &View, choice: usize) -> Suspect {
        let mut positions = Vec::new();
        self.each_clash(sequence, |pair| positions.extend(pair));
        let item = sequence.at(positions[choice % positions.len()]);
        Suspect { item, positions: 0..sequence.length() }
    }

    fn may_append(&self, start: &View, item: Item, _: &dyn Fn(Item) -> bool) -> bool {
        let (group, length) = (self.groups[item as usize], start.length());
        let mut near = length.saturating_sub(self.distance - 1)..length;
        group == NO_GROUP || near.all(|at| self.groups[start.at(at) as usize] != group)
    }

    fn allows_exchange(&self, first: Item, second: Item) -> bool {
        self.groups[first as usize] == self.groups[second as usize]
    }
}
