//! The state of a coverage with a discount. Each element has an *owner*: the first item to cover it.

use std::ops::Range;

use super::Coverage;
use super::state::Cover;
use crate::moves::Positions;
use crate::state::{price_all_by_removing, price_by_steps};
use crate::{Evaluator, Halt, Item, Move, Moves, State};

pub struct Discounted<'a> {
    coverage: &'a Coverage,
    discount: &'a [f64],
    cover: Cover<'a>,
    sequence: Vec<Item>,
    positions: Positions,
    /// By element, while it is covered.
    owners: Vec<Item>,
    /// By position, the weight that its item owns.
    owned: Vec<f64>,
    value: f64,
    scratch: Vec<f64>,
}

impl<'a> Discounted<'a> {
    pub fn new(coverage: &'a Coverage, discount: &'a [f64]) -> Self {
        Self {
            coverage,
            discount,
            cover: Cover::new(coverage),
            sequence: Vec::new(),
            positions: Positions::new(coverage.covers.height()),
            owners: vec![0; coverage.weights.len()],
            owned: Vec::new(),
            value: 0.0,
            scratch: Vec::new(),
        }
    }

    /// The position of an element's owner, if it is covered.
    #[inline]
    fn owner(&self, element: Item) -> Option<usize> {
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

    /// What the owners from a position on gain by moving `step` places.
    fn moved(&self, first: usize, step: isize) -> f64 {
        let change = |at: usize| self.discount[at.wrapping_add_signed(step)] - self.discount[at];
        (first..self.owned.len()).map(|at| self.owned[at] * change(at)).sum()
    }

    /// What an inserted item gains, once the later owners have moved.
    fn gain(&self, slot: usize, item: Item) -> f64 {
        let gain = |&element: &Item| {
            let had = match self.owner(element) {
                Some(at) if at < slot => return 0.0,
                Some(at) => self.discount[at + 1],
                None => 0.0,
            };
            self.coverage.weights[element as usize] * (self.discount[slot] - had)
        };
        self.coverage.covers.columns(item).iter().map(gain).sum()
    }

    fn row_cost(&self, item: Item) -> u64 {
        10 + 5 * self.coverage.covers.columns(item).len() as u64
    }

    /// Reports each element that a position owns with its heir, and returns the work.
    fn each_heir(&self, position: usize, mut report: impl FnMut(Item, Option<usize>)) -> u64 {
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

    /// Moving up a slot wins a step of the discount on what the item covers ahead of the rest, and
    /// loses it on what the item that it passes covers without it.
    fn price_placements(&mut self, item: Item, slots: Range<usize>, prices: &mut Vec<f64>) {
        let (length, discount, start) = (self.sequence.len(), self.discount, prices.len());
        // What the item covers, by the position that owns it; the last is for new elements.
        let mut shared = std::mem::take(&mut self.scratch);
        shared.clear();
        shared.resize(length + 1, 0.0);
        for &element in self.coverage.covers.columns(item) {
            shared[self.owner(element).unwrap_or(length)] +=
                self.coverage.weights[element as usize];
        }
        let (mut ahead, mut price) =
            (shared[length], self.value + discount[length] * shared[length]);
        for slot in (slots.start..=length).rev() {
            if slot < length {
                ahead += shared[slot];
                price += (discount[slot] - discount[slot + 1]) * (ahead - self.owned[slot]);
            }
            prices.extend((slot < slots.end).then_some(price));
        }
        prices[start..].reverse();
        self.scratch = shared;
    }
}

impl State for Discounted<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let (mut work, length) = (0, self.sequence.len());
        for step in change.as_steps(&self.sequence) {
            work += match step {
                Move::Insert { slot, item } => self.insert(slot, item),
                _ => self.remove(step.span().start),
            };
            work += self.cover.apply(step) + self.positions.apply(step, &mut self.sequence) as u64;
        }
        if change.span().start == length {
            self.value += self.owned[length] * self.discount[length];
            return work;
        }
        self.value = self.owned.iter().zip(self.discount).map(|(owned, by)| owned * by).sum();
        work + 2 * length as u64
    }

    fn clear(&mut self) -> u64 {
        for position in (0..self.sequence.len()).rev() {
            self.positions.apply(Move::Remove { position }, &mut self.sequence);
        }
        self.owned.clear();
        self.value = 0.0;
        self.cover.clear()
    }

    fn value(&mut self, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.value)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        let later = 2 * (self.sequence.len() - change.span().end) as u64;
        match change {
            Move::Insert { slot, item } => {
                evaluator.spend(later + self.row_cost(item))?;
                Ok(self.value + self.moved(slot, 1) + self.gain(slot, item))
            }
            Move::Remove { position } => {
                let mut change = self.moved(position + 1, -1);
                let work = self.each_heir(position, |element, heir| {
                    let kept = heir.map_or(0.0, |at| self.discount[at - 1]);
                    change +=
                        self.coverage.weights[element as usize] * (kept - self.discount[position]);
                });
                evaluator.spend(later + work)?;
                Ok(self.value + change)
            }
            _ => price_by_steps(self, change, evaluator),
        }
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        match *moves {
            Moves::Insertions { slot, items } if slot == self.sequence.len() => {
                let price =
                    |&i: &Item| self.value + self.discount[slot] * self.cover.stakes[i as usize];
                prices.extend(items.iter().map(price));
                evaluator.spend(items.len() as u64)
            }
            Moves::Insertions { slot, items } => {
                let base = self.value + self.moved(slot, 1);
                items.iter().try_for_each(|&item| {
                    prices.push(base + self.gain(slot, item));
                    evaluator.spend(self.row_cost(item))
                })
            }
            Moves::Placements { item, ref slots } => {
                self.price_placements(item, slots.clone(), prices);
                evaluator.spend(self.row_cost(item) + 3 * self.sequence.len() as u64)
            }
            _ => price_all_by_removing(self, moves, prices, evaluator),
        }
    }

    fn order_matters(&self) -> bool {
        true
    }

    fn gains(&mut self, evaluator: &mut dyn Evaluator) -> Result<Option<&[f64]>, Halt> {
        self.cover.gains(evaluator)
    }
}
