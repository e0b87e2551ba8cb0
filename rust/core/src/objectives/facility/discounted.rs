//! The state under a discount. Along the sequence a column's level climbs a staircase, and each step
//! counts with the discount of the position that takes it.

use super::FacilityLocation;
use crate::base::positions::Positions;
use crate::matrix::band;
use crate::objective::prelude::*;
use crate::objective::state::while_applied;

/// An item, and the level that it raises a column to.
type Step = (Item, f64);

pub struct Staircases<'a> {
    facility: &'a FacilityLocation,
    sequence: Vec<Item>,
    positions: Positions,
    /// By column, in the order of the sequence.
    stairs: Vec<Vec<Step>>,
    /// By column, the level of its last step.
    levels: Vec<f64>,
    /// By position, its gain before the discount.
    gains: Vec<f64>,
    /// The [`delays`](Discount::delays) of those; empty until they are needed.
    delays: Vec<f64>,
    value: f64,
    scratch: Vec<f64>,
}

impl<'a> Staircases<'a> {
    pub fn new(facility: &'a FacilityLocation) -> Self {
        Self {
            facility,
            sequence: Vec::new(),
            positions: Positions::new(facility.item_values.len()),
            stairs: vec![Vec::new(); facility.weights.len()],
            levels: facility.levels(&[]),
            gains: Vec::new(),
            delays: Vec::new(),
            value: 0.0,
            scratch: Vec::new(),
        }
    }

    #[inline(always)]
    fn position(&self, item: Item) -> usize {
        self.positions.get(item).expect("a step's item is chosen")
    }

    /// Visits the ranges of a column in which a new item at `slot` gains, with its gain for each unit
    /// of similarity: its own discount, less that of the later step that it takes the range from.
    #[inline(always)]
    fn each_range(&self, column: usize, slot: usize, mut visit: impl FnMut([f64; 2], f64)) {
        let (discount, weight) = (&self.facility.discount, self.facility.weights[column]);
        let mut low = 0.0;
        for &(item, high) in &self.stairs[column] {
            let position = self.position(item);
            if position >= slot {
                visit([low, high], weight * (discount.at(slot) - discount.at(position + 1)));
            }
            low = high;
        }
        visit([low, f64::INFINITY], weight * discount.at(slot));
    }

    /// The value if the items from `slot` on moved one later.
    fn delayed(&mut self, slot: usize, meter: &mut Meter) -> Result<f64> {
        if slot == self.sequence.len() {
            return Ok(self.value);
        }
        if self.delays.is_empty() {
            meter.spend(30 + 3 * self.gains.len() as u64)?;
            self.delays = self.facility.discount.delays(&self.gains);
        }
        Ok(self.value + self.delays[slot])
    }

    /// Adds a column's steps to their positions' gains, times `sign`, and notes its level.
    fn credit(&mut self, column: usize, sign: f64) {
        let (weight, mut low) = (sign * self.facility.weights[column], 0.0);
        for index in 0..self.stairs[column].len() {
            let (item, high) = self.stairs[column][index];
            let position = self.position(item);
            self.gains[position] += weight * (high - low);
            low = high;
        }
        self.levels[column] = low;
    }

    fn insert(&mut self, slot: usize, item: Item) -> u64 {
        let by_item = &self.facility.by_item;
        let mut work = self.positions.apply(Move::Insert { slot, item }, &mut self.sequence) as u64;
        self.gains.insert(slot, 0.0);
        by_item.each_in_row(item, |column, similarity| {
            let stair = &self.stairs[column];
            let earlier = stair.iter().take_while(|step| self.position(step.0) < slot).count();
            if similarity > stair[..earlier].last().map_or(0.0, |step| step.1) {
                let passed =
                    stair[earlier..].iter().take_while(|step| step.1 <= similarity).count();
                self.credit(column, -1.0);
                self.stairs[column].splice(earlier..earlier + passed, [(item, similarity)]);
                self.credit(column, 1.0);
                work += 50;
            }
        });
        work + 8 * by_item.row_length(item)
    }

    fn remove(&mut self, position: usize) -> u64 {
        let (facility, item) = (self.facility, self.sequence[position]);
        let (mut work, mut others) = (5 * facility.by_item.row_length(item), Vec::new());
        facility.by_item.each_in_row(item, |column, _| {
            if self.stairs[column].iter().all(|step| step.0 != item) {
                return;
            }
            self.credit(column, -1.0);
            let is_chosen = |other| self.positions.get(other).is_some();
            work += 50
                + facility.each_chosen(column, &self.sequence, is_chosen, |other, similarity| {
                    others.extend((other != item).then_some((other, similarity)));
                });
            others.sort_unstable_by_key(|step| self.position(step.0));
            let stair = &mut self.stairs[column];
            stair.clear();
            for step in others.drain(..) {
                if step.1 > stair.last().map_or(0.0, |last| last.1) {
                    stair.push(step);
                }
            }
            self.credit(column, 1.0);
        });
        self.gains.remove(position);
        work + self.positions.apply(Move::Remove { position }, &mut self.sequence) as u64
    }
}

impl State for Staircases<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let (length, mut work) = (self.sequence.len(), 30);
        for step in change.as_steps(&self.sequence) {
            work += match step {
                Move::Insert { slot, item } => self.insert(slot, item),
                _ => self.remove(step.span().start),
            };
        }
        // An item at the end changes no other gain.
        let first = if change.growth() > 0 && change.span().start == length { length } else { 0 };
        let discounted = |at: usize| self.facility.discount.at(at) * self.gains[at];
        let kept = if first > 0 { self.value } else { 0.0 };
        self.value = (first..self.gains.len()).fold(kept, |total, at| total + discounted(at));
        self.delays.clear();
        work + 2 * (self.gains.len() - first) as u64
    }

    fn clear(&mut self) -> u64 {
        self.stairs.iter_mut().for_each(Vec::clear);
        self.levels.fill(0.0);
        self.positions.clear(&mut self.sequence);
        (self.gains, self.delays, self.value) = (Vec::new(), Vec::new(), 0.0);
        20 + self.stairs.len() as u64
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let FacilityLocation { by_item, weights, discount, .. } = self.facility;
        match change {
            Move::Insert { slot, item } if slot == self.sequence.len() => {
                meter.spend(by_item.row_cost())?;
                Ok(self.value + discount.at(slot) * by_item.excess(item, &self.levels, weights))
            }
            Move::Insert { slot, item } => {
                meter.spend(20 + 8 * by_item.row_length(item))?;
                let mut gain = 0.0;
                by_item.each_in_row(item, |column, similarity| {
                    self.each_range(column, slot, |[low, high], rate| {
                        gain += rate * band(similarity, low, high);
                    });
                });
                Ok(self.delayed(slot, meter)? + gain)
            }
            Move::Remove { .. } => while_applied(self, &[change], meter, Self::value),
            _ => evaluate_by_steps(self, change, meter),
        }
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let FacilityLocation { by_column, item_values, .. } = self.facility;
        // A pass by columns evaluates all items, for the work of about a tenth of their rows.
        let (slot, items) = match *moves {
            Moves::Insertions { slot, items } if 10 * items.len() > item_values.len() => {
                (slot, items)
            }
            _ => return evaluate_by_removing(self, moves, values, meter),
        };
        let (mut gains, cost) = (std::mem::take(&mut self.scratch), by_column.row_cost());
        gains.clear();
        gains.resize(item_values.len(), 0.0);
        for column in 0..self.stairs.len() {
            let mut work = 0;
            self.each_range(column, slot, |range, rate| {
                by_column.add_band(column as Item, range, rate, &mut gains);
                work += cost;
            });
            meter.spend(work)?;
        }
        let delayed = self.delayed(slot, meter)?;
        values.extend(items.iter().map(|&item| delayed + gains[item as usize]));
        self.scratch = gains;
        Ok(())
    }
}
