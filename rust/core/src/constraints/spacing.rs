//! Two positions that hold the same group differ by at least a distance.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::marks::Marks;
use crate::problem::constraint::{Conflict, Groups, Rule, View};
use crate::{Arguments, Constraint, Error, Item, Move};

pub fn build(arguments: &Arguments) -> Result<Constraint, Error> {
    let groups = Groups::new(arguments.indices("groups")?)?;
    Ok(match arguments.integer("distance")? {
        0 | 1 => Constraint::default(),
        distance => Constraint::from_rule(Spacing { groups, distance }),
    })
}

/// A *collision* is a position that comes too soon after the last one of its group.
struct Spacing {
    groups: Groups,
    distance: usize,
}

impl Spacing {
    /// Reports the two positions of each collision among some positions, which are in rising order.
    fn each_collision(
        &self,
        sequence: &View,
        positions: impl Iterator<Item = usize>,
        mut report: impl FnMut([usize; 2]),
    ) {
        Marks::with(self.groups.count, |latest| {
            for position in positions {
                let Some(group) = self.groups.of(sequence.at(position)) else { continue };
                let last = latest.get(group as u32).filter(|last| position - last < self.distance);
                last.inspect(|&last| report([last, position]));
                latest.set(group as u32, position);
            }
        });
    }

    /// The positions that are near enough to a slot to collide across it.
    fn near(&self, slot: usize, length: usize) -> Range<usize> {
        slot.saturating_sub(self.distance - 1)..length.min(slot.saturating_add(self.distance - 1))
    }

    fn collisions_across(&self, sequence: &View, cuts: &[usize]) -> u32 {
        let (mut collisions, mut read) = (0, 0);
        let positions = cuts.iter().flat_map(|&cut| {
            let near = self.near(cut, sequence.length());
            near.start.max(std::mem::replace(&mut read, near.end))..near.end
        });
        self.each_collision(sequence, positions, |[early, late]| {
            collisions += u32::from(cuts.iter().any(|&cut| early < cut && cut <= late));
        });
        collisions
    }
}

impl Rule for Spacing {
    fn scope(&self) -> Option<&[Item]> {
        None
    }

    fn violation(&self, sequence: &View) -> u32 {
        let mut collisions = 0;
        self.each_collision(sequence, 0..sequence.length(), |_| collisions += 1);
        collisions
    }

    /// A stretch between two cuts keeps its collisions, even if it is turned round.
    fn violation_after(&self, sequence: &View, change: Move, violation: u32) -> u32 {
        let mended =
            if violation > 0 { self.collisions_across(sequence, &change.cuts()) } else { 0 };
        let made =
            self.collisions_across(&sequence.after(change), &sequence.inverse(change).cuts());
        violation + made - mended
    }

    fn cost(&self, length: usize) -> u64 {
        40 + 6 * length.min(self.distance.saturating_mul(4)) as u64
    }

    fn conflict(&self, sequence: &View, choice: usize) -> Conflict {
        let mut positions = Vec::new();
        self.each_collision(sequence, 0..sequence.length(), |pair| positions.extend(pair));
        let item = sequence.at(positions[choice % positions.len()]);
        Conflict { item, positions: 0..sequence.length() }
    }

    fn may_append(&self, start: &View, item: Item, _: &dyn Fn(Item) -> bool) -> bool {
        let (group, mut near) = (self.groups.of(item), self.near(start.length(), start.length()));
        group.is_none() || near.all(|at| self.groups.of(start.at(at)) != group)
    }

    /// Each group fits once into every whole stretch of the distance, and some once more into the rest.
    fn most_among(&self, items: &[Item], repeats: bool, length: usize) -> usize {
        let (each, mut supply) = (if repeats { length } else { 1 }, FxHashMap::default());
        items.iter().for_each(|&item| *supply.entry(self.groups.of(item)).or_insert(0) += each);
        let (free, whole) = (supply.remove(&None).unwrap_or(0), length / self.distance);
        let more = supply.values().filter(|&&count| count > whole).count();
        let spread: usize = supply.values().map(|&count| whole.min(count)).sum();
        length.min(free + spread + more.min(length % self.distance))
    }

    fn allows_exchange(&self, first: Item, second: Item) -> bool {
        self.groups.of(first) == self.groups.of(second)
    }
}
