//! Keeps the columns' totals, which give an item's gain for the work of its row. Under a discount that
//! holds only at the end of the sequence, and any other move takes a whole value.

use super::{Columns, Features};
use crate::objective::prelude::*;

/// A total that a removal leaves below this share of its highest has lost its digits, and the square
/// root would magnify that. It is added up anew.
const LEAST_REMAINDER: f64 = 0.01;

pub struct FeaturesState<'a> {
    features: &'a Features,
    sequence: Vec<Item>,
    columns: Columns,
    /// By column, its highest total before a removal since it was last added up.
    peaks: Vec<f64>,
    value: f64,
}

impl<'a> FeaturesState<'a> {
    pub fn new(features: &'a Features) -> Self {
        let (columns, peaks) = (features.columns(&[]), features.totals(&[]));
        Self { features, sequence: Vec::new(), columns, peaks, value: 0.0 }
    }

    /// Whether the totals alone say what a move does.
    fn is_quick(&self, change: Move) -> bool {
        self.features.discount.is_flat() || change.span().start == self.sequence.len()
    }

    /// What a column's total would be without the item at a position, and whether it was added up anew.
    #[inline(always)]
    fn remainder(&self, position: usize, column: usize, entry: f64) -> (f64, bool) {
        let total = self.columns.totals[column];
        if total - entry >= LEAST_REMAINDER * total.max(self.peaks[column]) {
            return (total - entry, false);
        }
        let others = self.sequence.iter().enumerate().filter(|other| other.0 != position);
        (
            others
                .map(|(_, &item)| self.features.rows.get(item, column as Item))
                .fold(0.0, |a, b| a + b),
            true,
        )
    }

    /// Returns the change in value, and the work. It makes the change only if it `is_final`.
    fn remove(&mut self, position: usize, is_final: bool) -> (f64, u64) {
        let (features, mut gain, mut work) = (self.features, 0.0, 2 * self.features.gain_cost);
        features.rows.each_in_row(self.sequence[position], |column, entry| {
            let (total, is_fresh) = self.remainder(position, column, entry);
            let level = features.concavity.at(total);
            gain += features.weights[column] * (level - self.columns.levels[column]);
            work += if is_fresh { 8 * self.sequence.len() as u64 } else { 0 };
            if is_final {
                let peak = self.peaks[column].max(self.columns.totals[column]);
                self.peaks[column] = if is_fresh { 0.0 } else { peak };
                (self.columns.totals[column], self.columns.levels[column]) = (total, level);
            }
        });
        (gain, work)
    }
}

impl State for FeaturesState<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let (features, mut work) = (self.features, 20);
        if !self.is_quick(change) {
            change.apply(&mut self.sequence);
            self.columns = features.columns(&self.sequence);
            self.value = features.discounted(&self.sequence);
            return 2 * features.cost(self.sequence.len());
        }
        for step in change.as_steps(&self.sequence) {
            let (gain, cost) = match step {
                Move::Insert { item, .. } => {
                    (features.add(item, &mut self.columns), features.gain_cost)
                }
                _ => self.remove(step.span().start, true),
            };
            self.value += features.discount.at(step.span().start) * gain;
            work += cost;
            step.apply(&mut self.sequence);
        }
        work
    }

    fn clear(&mut self) -> u64 {
        *self = Self::new(self.features);
        50 + self.peaks.len() as u64
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let features = self.features;
        match change {
            _ if !self.is_quick(change) => {
                let mut changed = self.sequence.clone();
                change.apply(&mut changed);
                meter.spend(features.cost(changed.len()))?;
                Ok(features.discounted(&changed))
            }
            Move::Insert { slot, item } => {
                meter.spend(features.gain_cost)?;
                Ok(self.value + features.discount.at(slot) * features.gain(item, &self.columns))
            }
            Move::Remove { position } => {
                let (gain, work) = self.remove(position, false);
                meter.spend(work).map(|()| self.value + gain)
            }
            _ => evaluate_by_steps(self, change, meter),
        }
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        evaluate_by_removing(self, moves, values, meter)
    }

    fn order_matters(&self) -> bool {
        !self.features.discount.is_flat()
    }
}
