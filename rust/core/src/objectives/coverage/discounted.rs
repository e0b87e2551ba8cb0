//! The state of a coverage with a discount.

use std::ops::Range;

use super::Coverage;
use super::owners::Owners;
use crate::objective::prelude::*;

pub struct Discounted<'a> {
    coverage: &'a Coverage,
    discount: &'a [f64],
    owners: Owners<'a>,
    value: f64,
    scratch: Vec<f64>,
}

impl<'a> Discounted<'a> {
    pub fn new(coverage: &'a Coverage, discount: &'a [f64]) -> Self {
        Self { coverage, discount, owners: Owners::new(coverage), value: 0.0, scratch: Vec::new() }
    }

    /// What the owners from a position on gain by moving `step` places.
    fn moved(&self, first: usize, step: isize) -> f64 {
        let change = |at: usize| self.discount[at.wrapping_add_signed(step)] - self.discount[at];
        (first..self.owners.owned.len()).map(|at| self.owners.owned[at] * change(at)).sum()
    }

    /// What an inserted item gains, once the later owners have moved.
    fn gain(&self, slot: usize, item: Item) -> f64 {
        let gain = |&element: &Item| {
            let had = match self.owners.owner(element) {
                Some(at) if at < slot => return 0.0,
                Some(at) => self.discount[at + 1],
                None => 0.0,
            };
            self.coverage.weights[element as usize] * (self.discount[slot] - had)
        };
        self.coverage.covers.columns(item).iter().map(gain).sum()
    }

    /// Moving up a slot wins a step of the discount on what the item covers ahead of the rest, and
    /// loses it on what the item that it passes covers without it.
    fn evaluate_placements(&mut self, item: Item, slots: Range<usize>, values: &mut Vec<f64>) {
        let (length, discount, start) = (self.owners.sequence.len(), self.discount, values.len());
        let mut shared = std::mem::take(&mut self.scratch);
        self.owners.share_out(item, &mut shared);
        let (mut ahead, mut after) =
            (shared[length], self.value + discount[length] * shared[length]);
        for slot in (slots.start..=length).rev() {
            if slot < length {
                ahead += shared[slot];
                after += (discount[slot] - discount[slot + 1]) * (ahead - self.owners.owned[slot]);
            }
            values.extend((slot < slots.end).then_some(after));
        }
        values[start..].reverse();
        self.scratch = shared;
    }
}

impl State for Discounted<'_> {
    fn sequence(&self) -> &[Item] {
        &self.owners.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let (length, work) = (self.owners.sequence.len(), self.owners.apply(change));
        if matches!(change, Move::Insert { slot, .. } if slot == length) {
            self.value += self.owners.owned[length] * self.discount[length];
            return work;
        }
        self.value =
            self.owners.owned.iter().zip(self.discount).map(|(owned, by)| owned * by).sum();
        work + 2 * length as u64
    }

    fn clear(&mut self) -> u64 {
        self.value = 0.0;
        self.owners.clear()
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let later = 2 * (self.owners.sequence.len() - change.span().end) as u64;
        match change {
            Move::Insert { slot, item } => {
                meter.spend(later + self.owners.row_cost(item))?;
                Ok(self.value + self.moved(slot, 1) + self.gain(slot, item))
            }
            Move::Remove { position } => {
                let mut change = self.moved(position + 1, -1);
                let work = self.owners.each_heir(position, |element, heir| {
                    let kept = heir.map_or(0.0, |at| self.discount[at - 1]);
                    change +=
                        self.coverage.weights[element as usize] * (kept - self.discount[position]);
                });
                meter.spend(later + work)?;
                Ok(self.value + change)
            }
            _ => evaluate_by_steps(self, change, meter),
        }
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        match *moves {
            Moves::Insertions { slot, items } if slot == self.owners.sequence.len() => {
                let after = |&i: &Item| {
                    self.value + self.discount[slot] * self.owners.cover.scores[i as usize]
                };
                values.extend(items.iter().map(after));
                meter.spend(items.len() as u64)
            }
            Moves::Insertions { slot, items } => {
                let base = self.value + self.moved(slot, 1);
                items.iter().try_for_each(|&item| {
                    values.push(base + self.gain(slot, item));
                    meter.spend(self.owners.row_cost(item))
                })
            }
            Moves::Placements { item, ref slots } => {
                self.evaluate_placements(item, slots.clone(), values);
                meter.spend(self.owners.row_cost(item) + 3 * self.owners.sequence.len() as u64)
            }
            _ => evaluate_by_removing(self, moves, values, meter),
        }
    }

    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        self.owners.cover.gains(meter)
    }
}
