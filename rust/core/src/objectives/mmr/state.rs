//! Keeps each position's highest cosine to an earlier item.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Mmr, NONE};
use crate::matrix::Cosines;
use crate::objective::prelude::*;
use crate::simd;
use crate::simd::higher;

pub struct Nearest<'a> {
    mmr: &'a Mmr,
    cosines: Cosines<'a>,
    sequence: Vec<Item>,
    /// By position.
    nearest: Vec<f64>,
    value: f64,
    /// By item, its highest cosine to the items `compared`, which began the sequence at some time.
    closest: Vec<f64>,
    compared: Vec<Item>,
    scratch: Vec<f64>,
    /// For items that were evaluated at the end since the last move that was no appending: the length
    /// then, and their highest cosine to the items so far.
    at_the_end: FxHashMap<Item, (usize, f64)>,
}

impl<'a> Nearest<'a> {
    pub fn new(mmr: &'a Mmr) -> Self {
        let (sequence, nearest, value, closest, compared, scratch, at_the_end) = Default::default();
        let cosines = Cosines::new(&mmr.vectors);
        Self { mmr, cosines, sequence, nearest, value, closest, compared, scratch, at_the_end }
    }

    /// What the item at a position would gain at the position `to`.
    #[inline(always)]
    fn gain(&self, position: usize, to: usize, nearest: f64) -> f64 {
        self.mmr.discount.at(to) * self.mmr.gain(self.sequence[position], nearest)
    }

    fn value_before(&self, end: usize) -> f64 {
        (0..end).fold(0.0, |total, at| total + self.gain(at, at, self.nearest[at]))
    }

    /// The highest cosine of the item at `position`, were the earlier one at `gone` removed.
    fn nearest_without(&mut self, position: usize, gone: usize) -> f64 {
        let (item, sequence) = (self.sequence[position], &self.sequence);
        if self.cosines.between(sequence[gone], item) < self.nearest[position] {
            return self.nearest[position];
        }
        let others = (0..position).filter(|&at| at != gone);
        others.fold(NONE, |most, at| higher(most, self.cosines.between(sequence[at], item)))
    }

    /// Compares an item only with those that were appended since its last turn.
    fn nearest_at_the_end(&mut self, item: Item) -> f64 {
        let (seen, nearest) = self.at_the_end.entry(item).or_insert((0, NONE));
        *nearest = higher(*nearest, self.cosines.highest(item, &self.sequence, *seen));
        *seen = self.sequence.len();
        *nearest
    }

    fn evaluate_appending(&mut self, item: Item) -> f64 {
        let nearest = self.nearest_at_the_end(item);
        self.value + self.mmr.discount.at(self.sequence.len()) * self.mmr.gain(item, nearest)
    }

    fn insert(&mut self, slot: usize, item: Item) {
        let mut own = NONE;
        for (position, &other) in self.sequence.iter().enumerate() {
            let most = if position < slot { &mut own } else { &mut self.nearest[position] };
            *most = higher(*most, self.cosines.between(other, item));
        }
        self.sequence.insert(slot, item);
        self.nearest.insert(slot, own);
    }

    fn remove(&mut self, gone: usize) {
        for position in gone + 1..self.sequence.len() {
            self.nearest[position] = self.nearest_without(position, gone);
        }
        self.sequence.remove(gone);
        self.nearest.remove(gone);
    }

    /// Only the positions from `low` to `high` have other items before them afterwards.
    fn evaluate_swap(&mut self, low: usize, high: usize) -> f64 {
        let (delayed, advanced) = (self.sequence[low], self.sequence[high]);
        let mut nearest_of = |item: Item, among: Range<usize>| {
            let others = self.sequence[among].iter();
            others.fold(NONE, |most, &other| higher(most, self.cosines.between(other, item)))
        };
        let first = nearest_of(advanced, 0..low);
        let last = higher(self.nearest[low], nearest_of(delayed, low + 1..high + 1));
        let mut after = self.value + self.gain(high, low, first) + self.gain(low, high, last);
        for at in low + 1..high {
            let to_advanced = self.cosines.between(advanced, self.sequence[at]);
            let nearest = higher(self.nearest_without(at, low), to_advanced);
            after += self.gain(at, at, nearest);
        }
        (low..=high).fold(after, |after, at| after - self.gain(at, at, self.nearest[at]))
    }

    /// Running sums of the gains before each slot and after it.
    fn evaluate_placements(
        &mut self,
        item: Item,
        slots: Range<usize>,
        mut report: impl FnMut(f64),
    ) {
        let (length, mut scratch) = (self.sequence.len(), std::mem::take(&mut self.scratch));
        scratch.clear();
        scratch.extend(self.sequence.iter().map(|&other| self.cosines.between(other, item)));
        scratch.resize(2 * length + 1, 0.0);
        let (cosines, after) = scratch.split_at_mut(length);
        for at in (slots.start..length).rev() {
            after[at] =
                after[at + 1] + self.gain(at, at + 1, higher(self.nearest[at], cosines[at]));
        }
        let (mut before, mut own) = (0.0, NONE);
        for slot in 0..slots.end {
            if slot >= slots.start {
                let gain = self.mmr.discount.at(slot) * self.mmr.gain(item, own);
                report(before + gain + after[slot]);
            }
            if slot < length {
                before += self.gain(slot, slot, self.nearest[slot]);
                own = higher(own, cosines[slot]);
            }
        }
        self.scratch = scratch;
    }

    /// Writes the value with every item at a slot to `scratch`, by the rows of the chosen items.
    fn evaluate_slot(&mut self, slot: usize, meter: &mut Meter) -> Result {
        let (mmr, before) = (self.mmr, self.value_before(slot));
        let row_work = 20 + mmr.relevance.len() as u64 / 2;
        if self.compared.is_empty() || !self.sequence[..slot].starts_with(&self.compared) {
            self.closest = vec![NONE; mmr.relevance.len()];
            self.compared.clear();
        }
        for &earlier in &self.sequence[self.compared.len()..slot] {
            meter.spend(row_work)?;
            combine(&mut self.closest, self.cosines.row(earlier, meter)?, higher);
            self.compared.push(earlier);
        }
        let (factor, penalty) = (mmr.discount.at(slot), mmr.diversity);
        self.scratch.clone_from(&mmr.relevance);
        combine(&mut self.scratch, &self.closest, |relevance, closest| {
            before + factor * (relevance - penalty * if closest == NONE { 0.0 } else { closest })
        });
        for position in slot..self.sequence.len() {
            meter.spend(row_work)?;
            let (item, nearest) = (self.sequence[position], self.nearest[position]);
            let (factor, relevance) = (mmr.discount.at(position + 1), mmr.relevance[item as usize]);
            combine(&mut self.scratch, self.cosines.row(item, meter)?, |after, cosine| {
                after + factor * (relevance - penalty * higher(nearest, cosine))
            });
        }
        meter.spend(3 * row_work)
    }

    fn take_work(&mut self) -> u64 {
        20 + 6 * self.sequence.len() as u64 + self.cosines.take_work()
    }
}

#[inline(always)]
fn combine(numbers: &mut [f64], others: &[f64], new: impl Fn(f64, f64) -> f64) {
    simd::vectorised!(numbers.iter_mut().zip(others).for_each(|(x, &other)| *x = new(*x, other)));
}

impl State for Nearest<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        if let Move::Insert { slot, item } = change
            && slot == self.sequence.len()
        {
            self.value = self.evaluate_appending(item);
            let nearest = self.nearest_at_the_end(item);
            self.nearest.push(nearest);
            self.sequence.push(item);
            self.mmr.latest.keep(&self.sequence, &self.nearest);
            return 60 + self.cosines.take_work();
        }
        self.at_the_end.clear();
        self.cosines.forget_sequence();
        for step in change.as_steps(&self.sequence) {
            match step {
                Move::Insert { slot, item } => self.insert(slot, item),
                _ => self.remove(step.span().start),
            }
        }
        self.value = self.value_before(self.sequence.len());
        self.take_work()
    }

    fn clear(&mut self) -> u64 {
        (self.sequence, self.nearest, self.value, self.at_the_end) = Default::default();
        self.cosines.forget_sequence();
        10
    }

    /// The work is counted in full, whatever was kept, so that a second run is like the first.
    fn reset(&mut self, sequence: &[Item], meter: &mut Meter) -> Result {
        let mmr = self.mmr;
        meter.spend(self.clear())?;
        let mut nearest = mmr.latest.start_of(sequence);
        for (position, &item) in sequence.iter().enumerate() {
            meter.spend(20 + position as u64 * mmr.vectors.cosine_cost())?;
            if position == nearest.len() {
                nearest.push(mmr.vectors.highest_cosine(item, &sequence[..position]));
            }
        }
        (self.sequence, self.nearest) = (sequence.to_vec(), nearest);
        self.value = self.value_before(sequence.len());
        Ok(())
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let mut after = 0.0;
        match change {
            Move::Insert { slot, item } if slot == self.sequence.len() => {
                after = self.evaluate_appending(item);
                return meter.spend(40 + self.cosines.take_work()).map(|()| after);
            }
            Move::Insert { slot, item } => {
                self.evaluate_placements(item, slot..slot + 1, |p| after = p)
            }
            Move::Remove { position: gone } => {
                after = self.value_before(gone);
                for position in gone + 1..self.sequence.len() {
                    let nearest = self.nearest_without(position, gone);
                    after += self.gain(position, position - 1, nearest);
                }
            }
            Move::Swap { first, second } if first != second => {
                after = self.evaluate_swap(first.min(second), first.max(second));
            }
            _ => return evaluate_by_steps(self, change, meter),
        }
        meter.spend(self.take_work()).map(|()| after)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        match *moves {
            Moves::Insertions { slot, items } if self.cosines.prefers_rows(items.len()) => {
                self.evaluate_slot(slot, meter)?;
                values.extend(items.iter().map(|&item| self.scratch[item as usize]));
            }
            Moves::Insertions { .. } => return evaluate_each(self, moves, values, meter),
            Moves::Placements { item, ref slots } => {
                self.evaluate_placements(item, slots.clone(), |value| values.push(value));
            }
            _ => return evaluate_by_removing(self, moves, values, meter),
        }
        meter.spend(moves.count() as u64 + self.take_work())
    }
}
