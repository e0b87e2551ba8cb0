//! Keeps each position's highest cosine to an earlier item.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Mmr, NONE};
use crate::objectives::shared::{Cosines, Lineup};
use crate::simd::higher;
use crate::state::{price_all_by_removing, price_by_steps, price_one_by_one};
use crate::{Evaluator, Halt, Item, Move, Moves, State, simd};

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
    /// For items that were priced at the end since the last move that was no appending: the length
    /// then, and their highest cosine to the items so far.
    at_the_end: FxHashMap<Item, (usize, f64)>,
    lineup: Lineup,
}

impl<'a> Nearest<'a> {
    pub fn new(mmr: &'a Mmr) -> Self {
        let (sequence, nearest, value, closest, compared, scratch, at_the_end) = Default::default();
        let cosines = Cosines::new(&mmr.vectors);
        Self {
            mmr,
            cosines,
            sequence,
            nearest,
            value,
            closest,
            compared,
            scratch,
            at_the_end,
            lineup: Lineup::default(),
        }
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
    #[inline]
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
        *nearest =
            higher(*nearest, self.cosines.highest(item, &self.sequence, *seen, &mut self.lineup));
        *seen = self.sequence.len();
        *nearest
    }

    fn price_appending(&mut self, item: Item) -> f64 {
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
    fn price_swap(&mut self, low: usize, high: usize) -> f64 {
        let (delayed, advanced) = (self.sequence[low], self.sequence[high]);
        let mut nearest_of = |item: Item, among: Range<usize>| {
            let others = self.sequence[among].iter();
            others.fold(NONE, |most, &other| higher(most, self.cosines.between(other, item)))
        };
        let first = nearest_of(advanced, 0..low);
        let last = higher(self.nearest[low], nearest_of(delayed, low + 1..high + 1));
        let mut price = self.value + self.gain(high, low, first) + self.gain(low, high, last);
        for at in low + 1..high {
            let to_advanced = self.cosines.between(advanced, self.sequence[at]);
            let nearest = higher(self.nearest_without(at, low), to_advanced);
            price += self.gain(at, at, nearest);
        }
        (low..=high).fold(price, |price, at| price - self.gain(at, at, self.nearest[at]))
    }

    /// Running sums of the gains before each slot and after it.
    fn price_placements(&mut self, item: Item, slots: Range<usize>, mut report: impl FnMut(f64)) {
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
                report(
                    before + self.mmr.discount.at(slot) * self.mmr.gain(item, own) + after[slot],
                );
            }
            if slot < length {
                before += self.gain(slot, slot, self.nearest[slot]);
                own = higher(own, cosines[slot]);
            }
        }
        self.scratch = scratch;
    }

    /// Writes the price of every item at a slot to `scratch`, by the rows of the chosen items.
    fn price_slot(&mut self, slot: usize, evaluator: &mut dyn Evaluator) -> Result<(), Halt> {
        let (mmr, before) = (self.mmr, self.value_before(slot));
        let row_work = 20 + mmr.relevance.len() as u64 / 2;
        if self.compared.is_empty() || !self.sequence[..slot].starts_with(&self.compared) {
            self.closest = vec![NONE; mmr.relevance.len()];
            self.compared.clear();
        }
        for &earlier in &self.sequence[self.compared.len()..slot] {
            evaluator.spend(row_work)?;
            combine(&mut self.closest, self.cosines.row(earlier, evaluator)?, higher);
            self.compared.push(earlier);
        }
        let (factor, penalty) = (mmr.discount.at(slot), mmr.diversity);
        self.scratch.clone_from(&mmr.relevance);
        combine(&mut self.scratch, &self.closest, |relevance, closest| {
            before + factor * (relevance - penalty * if closest == NONE { 0.0 } else { closest })
        });
        for position in slot..self.sequence.len() {
            evaluator.spend(row_work)?;
            let (item, nearest) = (self.sequence[position], self.nearest[position]);
            let (factor, relevance) = (mmr.discount.at(position + 1), mmr.relevance[item as usize]);
            combine(&mut self.scratch, self.cosines.row(item, evaluator)?, |price, cosine| {
                price + factor * (relevance - penalty * higher(nearest, cosine))
            });
        }
        evaluator.spend(3 * row_work)
    }

    fn take_work(&mut self) -> u64 {
        20 + 6 * self.sequence.len() as u64 + self.cosines.take_work()
    }
}

#[inline(always)]
fn combine(numbers: &mut [f64], others: &[f64], new: impl Fn(f64, f64) -> f64) {
    simd::dispatch(
        #[inline(always)]
        || {
            numbers
                .iter_mut()
                .zip(others)
                .for_each(|(number, &other)| *number = new(*number, other))
        },
    );
}

impl State for Nearest<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        if let Move::Insert { slot, item } = change
            && slot == self.sequence.len()
        {
            self.value = self.price_appending(item);
            let nearest = self.nearest_at_the_end(item);
            self.nearest.push(nearest);
            self.sequence.push(item);
            self.mmr.latest.keep(&self.sequence, &self.nearest);
            return 60 + self.cosines.take_work();
        }
        self.at_the_end.clear();
        self.lineup = Lineup::default();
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
        (self.sequence, self.nearest, self.value, self.at_the_end, self.lineup) =
            Default::default();
        10
    }

    /// The work is counted in full, whatever was kept, so that a second run is like the first.
    fn reset(&mut self, sequence: &[Item], evaluator: &mut dyn Evaluator) -> Result<(), Halt> {
        let mmr = self.mmr;
        evaluator.spend(self.clear())?;
        let mut nearest = mmr.latest.start_of(sequence);
        for (position, &item) in sequence.iter().enumerate() {
            evaluator.spend(20 + position as u64 * mmr.vectors.cosine_cost())?;
            if position == nearest.len() {
                nearest.push(mmr.vectors.highest_cosine(item, &sequence[..position]));
            }
        }
        (self.sequence, self.nearest) = (sequence.to_vec(), nearest);
        self.value = self.value_before(sequence.len());
        Ok(())
    }

    fn value(&mut self, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.value)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        let mut price = 0.0;
        match change {
            Move::Insert { slot, item } if slot == self.sequence.len() => {
                price = self.price_appending(item);
                return evaluator.spend(40 + self.cosines.take_work()).map(|()| price);
            }
            Move::Insert { slot, item } => {
                self.price_placements(item, slot..slot + 1, |p| price = p)
            }
            Move::Remove { position: gone } => {
                price = self.value_before(gone);
                for position in gone + 1..self.sequence.len() {
                    let nearest = self.nearest_without(position, gone);
                    price += self.gain(position, position - 1, nearest);
                }
            }
            Move::Swap { first, second } if first != second => {
                price = self.price_swap(first.min(second), first.max(second));
            }
            _ => return price_by_steps(self, change, evaluator),
        }
        evaluator.spend(self.take_work()).map(|()| price)
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        match *moves {
            Moves::Insertions { slot, items } if self.cosines.prefers_rows(items.len()) => {
                self.price_slot(slot, evaluator)?;
                prices.extend(items.iter().map(|&item| self.scratch[item as usize]));
            }
            Moves::Insertions { .. } => return price_one_by_one(self, moves, prices, evaluator),
            Moves::Placements { item, ref slots } => {
                self.price_placements(item, slots.clone(), |price| prices.push(price));
            }
            _ => return price_all_by_removing(self, moves, prices, evaluator),
        }
        evaluator.spend(moves.count() as u64 + self.take_work())
    }

    fn order_matters(&self) -> bool {
        true
    }
}
