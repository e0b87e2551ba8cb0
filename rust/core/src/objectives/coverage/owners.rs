//! Follows each covered element's *owner*: the first item of the sequence to cover it.

use super::Coverage;
use super::state::Cover;
use crate::State;
use crate::base::positions::Positions;
use crate::{Item, Move};

pub struct Owners<'a> {
    pub coverage: &'a Coverage,
    pub cover: Cover<'a>,
    pub sequence: Vec<Item>,
    positions: Positions,
    /// By element, while it is covered.
    owners: Vec<Item>,
    /// By position, the weight that its item owns.
    pub owned: Vec<f64>,
}

impl<'a> Owners<'a> {
    pub fn new(coverage: &'a Coverage) -> Self {
        Self {
            coverage,
            cover: Cover::new(coverage),
            sequence: Vec::new(),
            positions: Positions::new(coverage.covers.height()),
            owners: vec![0; coverage.weights.len()],
            owned: Vec::new(),
        }
    }

    /// The position of an element's owner, if it is covered.
    pub fn owner(&self, element: Item) -> Option<usize> {
        let is_covered = self.cover.holders[element as usize].0 > 0;
        is_covered.then(|| self.positions.get(self.owners[element as usize]))?
    }

    /// The position of the next item to cover an element that `owner` owns, and the work to find it.
    fn heir(&self, element: Item, owner: Item) -> (Option<usize>, u64) {
        match self.cover.holders[element as usize] {
            (1, _) => (None, 5),
            (2, names) => (self.positions.get(names ^ owner), 5),
            _ => {
                let items = self.coverage.covered_by.columns(element);
                let others = items.iter().filter(|&&item| item != owner);
                (others.filter_map(|&item| self.positions.get(item)).min(), 2 * items.len() as u64)
            }
        }
    }

    pub fn row_cost(&self, item: Item) -> u64 {
        10 + 5 * self.coverage.covers.columns(item).len() as u64
    }

    /// Reports each element that a position owns with its heir, and returns the work.
    pub fn each_heir(&self, position: usize, mut report: impl FnMut(Item, Option<usize>)) -> u64 {
        let item = self.sequence[position];
        let mut work = self.row_cost(item);
        for &element in self.coverage.covers.columns(item) {
            if self.owners[element as usize] == item {
                let (heir, cost) = self.heir(element, item);
                report(element, heir);
                work += cost;
            }
        }
        work
    }

    fn insert(&mut self, slot: usize, item: Item) -> u64 {
        let mut taken = 0.0;
        for &element in self.coverage.covers.columns(item) {
            let (weight, owner) = (self.coverage.weights[element as usize], self.owner(element));
            if owner.is_none_or(|at| at >= slot) {
                owner.inspect(|&at| self.owned[at] -= weight);
                self.owners[element as usize] = item;
                taken += weight;
            }
        }
        self.owned.insert(slot, taken);
        self.row_cost(item)
    }

    fn remove(&mut self, position: usize) -> u64 {
        let mut heirs = Vec::new();
        let work = self.each_heir(position, |element, heir| heirs.extend(heir.zip(Some(element))));
        for (heir, element) in heirs {
            self.owners[element as usize] = self.sequence[heir];
            self.owned[heir] += self.coverage.weights[element as usize];
        }
        self.owned.remove(position);
        work
    }

    /// Writes what an item covers, by the position that owns it. The last entry is for new elements.
    pub fn share_out(&self, item: Item, shared: &mut Vec<f64>) {
        let length = self.sequence.len();
        shared.clear();
        shared.resize(length + 1, 0.0);
        for &element in self.coverage.covers.columns(item) {
            shared[self.owner(element).unwrap_or(length)] +=
                self.coverage.weights[element as usize];
        }
    }

    /// Returns the work.
    pub fn apply(&mut self, change: Move) -> u64 {
        let mut work = 0;
        for step in change.as_steps(&self.sequence) {
            work += match step {
                Move::Insert { slot, item } => self.insert(slot, item),
                _ => self.remove(step.span().start),
            };
            work += self.cover.apply(step) + self.positions.apply(step, &mut self.sequence) as u64;
        }
        work
    }

    pub fn clear(&mut self) -> u64 {
        self.positions.clear(&mut self.sequence);
        self.owned.clear();
        self.cover.clear()
    }
}
