//! The state without a discount. Each column knows its two nearest chosen items, so one pass over the
//! matrix evaluates every exchange (as in FastPAM; Schubert and Rousseeuw 2019).

use super::FacilityLocation;
use crate::objective::prelude::*;
use crate::simd::higher;

/// Stands for the owner of a column whose level is zero.
const NOBODY: Item = Item::MAX;

pub struct Assignment<'a> {
    facility: &'a FacilityLocation,
    sequence: Vec<Item>,
    is_chosen: Vec<bool>,
    /// By column: its level, the item that gives it that, and its level without that item.
    levels: Vec<f64>,
    owners: Vec<Item>,
    seconds: Vec<f64>,
    /// By chosen item, what removing it would lose.
    losses: Vec<f64>,
    value: f64,
    /// By item, what it adds to the levels `settled`. Those catch up only when gains are needed, so a
    /// move that is taken back costs nothing here.
    gains: Vec<f64>,
    settled: Vec<f64>,
    unsettled: Vec<Item>,
    is_unsettled: Vec<bool>,
    scratch: Vec<f64>,
}

impl<'a> Assignment<'a> {
    pub fn new(facility: &'a FacilityLocation) -> Self {
        let (items, columns) = (facility.item_values.len(), facility.weights.len());
        Self {
            facility,
            sequence: Vec::new(),
            is_chosen: vec![false; items],
            levels: vec![0.0; columns],
            owners: vec![NOBODY; columns],
            seconds: vec![0.0; columns],
            losses: vec![0.0; items],
            value: 0.0,
            gains: facility.item_values.clone(),
            settled: vec![0.0; columns],
            unsettled: Vec::new(),
            is_unsettled: vec![false; columns],
            scratch: Vec::new(),
        }
    }

    #[inline(always)]
    fn assign(&mut self, column: usize, owner: Item, level: f64, second: f64) {
        let weight = self.facility.weights[column];
        if let Some(loss) = self.losses.get_mut(self.owners[column] as usize) {
            *loss -= weight * (self.levels[column] - self.seconds[column]);
        }
        if let Some(loss) = self.losses.get_mut(owner as usize) {
            *loss += weight * (level - second);
        }
        self.value += weight * (level - self.levels[column]);
        if level != self.settled[column] && !self.is_unsettled[column] {
            self.is_unsettled[column] = true;
            self.unsettled.push(column as Item);
        }
        (self.owners[column], self.levels[column], self.seconds[column]) = (owner, level, second);
    }

    fn choose(&mut self, item: Item) -> u64 {
        let by_item = &self.facility.by_item;
        (self.is_chosen[item as usize], self.losses[item as usize]) = (true, 0.0);
        by_item.each_in_row(item, |column, similarity| {
            if similarity > self.seconds[column] {
                let (owner, level) = (self.owners[column], self.levels[column]);
                let owner = std::hint::select_unpredictable(similarity > level, item, owner);
                self.assign(column, owner, higher(level, similarity), level.min(similarity));
            }
        });
        20 + 5 * by_item.row_length(item)
    }

    /// The item has left the sequence.
    fn release(&mut self, item: Item) -> u64 {
        let facility = self.facility;
        let mut work = 20 + 3 * facility.by_item.row_length(item);
        self.is_chosen[item as usize] = false;
        facility.by_item.each_in_row(item, |column, similarity| {
            if similarity > 0.0 && similarity >= self.seconds[column] {
                let (mut owner, mut level, mut second) = (NOBODY, 0.0, 0.0);
                let is_chosen = |other: Item| self.is_chosen[other as usize];
                work += facility.each_chosen(column, &self.sequence, is_chosen, |other, entry| {
                    second = higher(second, if entry > level { level } else { entry });
                    (owner, level) = if entry > level { (other, entry) } else { (owner, level) };
                });
                self.assign(column, owner, level, second);
            }
        });
        work
    }

    fn settle(&mut self, meter: &mut Meter) -> Result {
        let FacilityLocation { by_column, weights, .. } = self.facility;
        let cost = by_column.row_cost();
        for done in 0..self.unsettled.len() {
            let column = self.unsettled[done] as usize;
            let (old, new) = (self.settled[column], self.levels[column]);
            if old != new {
                meter.spend(cost)?;
                let factor = if new < old { weights[column] } else { -weights[column] };
                let range = [old.min(new), old.max(new)];
                by_column.add_band(column as Item, range, factor, &mut self.gains);
            }
            (self.settled[column], self.is_unsettled[column]) = (new, false);
        }
        self.unsettled.clear();
        Ok(())
    }

    /// Whether this many items are evaluated sooner by their own rows than through the kept gains.
    fn prefers_rows(&self, items: usize, more_columns: usize) -> bool {
        let FacilityLocation { by_item, by_column, .. } = self.facility;
        let columns = (self.unsettled.len() + more_columns) as u64;
        2 * items as u64 * by_item.row_cost() < columns * by_column.row_cost()
    }

    /// Each item gains what it would have, and more in the columns that `old` leaves.
    fn evaluate_replacements(
        &mut self,
        old: Item,
        items: &[Item],
        values: &mut Vec<f64>,
        meter: &mut Meter,
    ) -> Result {
        let FacilityLocation { by_item, by_column, weights, .. } = self.facility;
        let (without, mut owned) = (self.value - self.losses[old as usize], Vec::new());
        meter.spend(by_item.row_length(old))?;
        by_item.each_in_row(old, |at, _| owned.extend((self.owners[at] == old).then_some(at)));
        if self.prefers_rows(items.len(), owned.len()) {
            let exchange = |state: &mut Self| {
                for &column in &owned {
                    std::mem::swap(&mut state.levels[column], &mut state.seconds[column]);
                }
            };
            exchange(self);
            let gains = self.facility.gains_over(&self.levels, items, meter);
            exchange(self);
            values.extend(gains?.iter().map(|gain| without + gain));
            return Ok(());
        }
        self.settle(meter)?;
        self.scratch.clone_from(&self.gains);
        let cost = by_column.row_cost();
        for column in owned {
            meter.spend(cost)?;
            let range = [self.seconds[column], self.levels[column]];
            by_column.add_band(column as Item, range, weights[column], &mut self.scratch);
        }
        values.extend(items.iter().map(|&item| without + self.scratch[item as usize]));
        meter.spend((items.len() + self.scratch.len() / 2) as u64)
    }
}

impl State for Assignment<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        if change.is_reordering() {
            change.apply(&mut self.sequence);
            return 10;
        }
        let mut work = 10;
        for step in change.as_steps(&self.sequence) {
            work += match step {
                Move::Insert { slot, item } => {
                    self.sequence.insert(slot, item);
                    self.choose(item)
                }
                _ => {
                    let item = self.sequence.remove(step.span().start);
                    self.release(item)
                }
            };
        }
        work
    }

    fn clear(&mut self) -> u64 {
        *self = Self::new(self.facility);
        200 + 2 * (self.gains.len() + self.levels.len()) as u64
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let FacilityLocation { by_item, weights, .. } = self.facility;
        Ok(match change {
            Move::Insert { item, .. } => {
                meter.spend(by_item.row_cost())?;
                self.value + by_item.excess(item, &self.levels, weights)
            }
            Move::Remove { position } => self.value - self.losses[self.sequence[position] as usize],
            Move::Replace { position, item } => {
                let mut after = Vec::with_capacity(1);
                self.evaluate_replacements(self.sequence[position], &[item], &mut after, meter)?;
                after[0]
            }
            _ if change.is_reordering() => self.value,
            _ => evaluate_by_steps(self, change, meter)?,
        })
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        match *moves {
            Moves::Insertions { items, .. } if !self.prefers_rows(items.len(), 0) => {
                self.settle(meter)?;
                values.extend(items.iter().map(|&item| self.value + self.gains[item as usize]));
            }
            Moves::Replacements { position, items } => {
                self.evaluate_replacements(self.sequence[position], items, values, meter)?;
            }
            Moves::Placements { item, ref slots } => {
                let after = self.value_after(Move::Insert { slot: slots.start, item }, meter)?;
                values.extend(slots.clone().map(|_| after));
            }
            _ => evaluate_each(self, moves, values, meter)?,
        }
        meter.spend(moves.count() as u64)
    }

    fn order_matters(&self) -> bool {
        false
    }

    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        self.settle(meter)?;
        Ok(Some(&self.gains))
    }
}
