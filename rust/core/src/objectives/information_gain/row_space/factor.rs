//! The Cholesky factor of I + MM', grown by one row at a time (as in Chen, Zhang and Zhou 2018).

use super::RowSpaceGain;
use crate::matrix::Cosines;
use crate::objectives::information_gain::matrix;
use crate::{Item, Meter, Result, simd};

/// A pivot below this share of its diagonal entry has lost too many digits to the subtraction. The
/// smallest share before it magnifies its errors, and so is multiplied in.
const LEAST_PIVOT: f64 = 1e-5;
/// More than the error in what pivots above that share explain of a unit vector.
const MOST_ERROR: f64 = 1e-9;

struct Row {
    /// Which one it is, and its length over its noise.
    measured: (Item, f64),
    /// Its row of the factor, without the diagonal entry.
    entries: Vec<f64>,
    diagonal: f64,
    /// The smallest share of its diagonal entry that a pivot has kept, up to here.
    least_share: f64,
    /// The value up to here; `None` from the first pivot on that has lost its digits.
    value: Option<f64>,
}

pub struct Factor<'a> {
    gain: &'a RowSpaceGain,
    cosines: Cosines<'a>,
    rows: Vec<Row>,
    /// For some leading rows: the entry that each direction would have in that column of the factor.
    columns: Vec<Vec<f64>>,
    /// By direction, the sum of the squares of its first `squared` entries.
    explained: Vec<f64>,
    squared: usize,
}

impl<'a> Factor<'a> {
    pub fn new(gain: &'a RowSpaceGain) -> Self {
        let (rows, columns, explained, squared) = Default::default();
        Self { gain, cosines: Cosines::new(&gain.directions), rows, columns, explained, squared }
    }

    pub fn prefers_rows(&self, items: usize) -> bool {
        self.cosines.prefers_rows(items * self.gain.rows)
    }

    /// Whether the factor is so long that solving with it for a few items is dearer than one more
    /// column, which serves all.
    pub fn is_long(&self) -> bool {
        8 * self.rows.len().pow(2) > self.gain.lengths.len()
    }

    pub fn value(&self) -> Option<f64> {
        self.rows.last().map_or(Some(0.0), |row| row.value)
    }

    fn least_share(&self) -> f64 {
        self.rows.last().map_or(1.0, |row| row.least_share)
    }

    /// Goes to these items, each with its position, and keeps the leading rows that stay the same.
    pub fn go_to(
        &mut self,
        items: impl Iterator<Item = (usize, Item)>,
        meter: &mut Meter,
    ) -> Result {
        let (gain, mut count) = (self.gain, 0);
        for measured in items.flat_map(|(position, item)| gain.measured(position, item)) {
            if self.rows.get(count).is_none_or(|row| row.measured != measured) {
                self.truncate(count);
                self.push(measured);
                meter.spend(80 + (count * (8 + count / 2)) as u64 + self.cosines.take_work())?;
            }
            count += 1;
        }
        self.truncate(count);
        meter.spend(10 + 6 * count as u64)
    }

    fn truncate(&mut self, count: usize) {
        self.rows.truncate(count);
        self.columns.truncate(count);
        self.squared = if self.squared > count { 0 } else { self.squared };
    }

    fn push(&mut self, (direction, length): (Item, f64)) {
        let mut entries = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let product = length * row.measured.1 * self.cosines.between(row.measured.0, direction);
            let known: f64 = row.entries.iter().zip(&entries).map(|(a, b)| a * b).sum();
            entries.push((product - known) / row.diagonal);
        }
        let square = length * length;
        let excess = (square - entries.iter().map(|entry| entry * entry).sum::<f64>()).max(0.0);
        let (share, earlier) = ((1.0 + excess) / (1.0 + square), self.least_share());
        let sound = self.value().filter(|_| share * earlier >= LEAST_PIVOT);
        self.rows.push(Row {
            measured: (direction, length),
            entries,
            diagonal: (1.0 + excess).sqrt(),
            least_share: share.min(earlier),
            value: sound.map(|value| value + 0.5 * libm::log1p(excess)),
        });
    }

    /// Brings `columns` and `explained` up to date.
    fn explain(&mut self, meter: &mut Meter) -> Result {
        let count = self.gain.lengths.len();
        for row in &self.rows[self.columns.len()..] {
            meter.spend(60 + (count * (row.entries.len() + 4) / 4) as u64)?;
            let mut column = self.cosines.row(row.measured.0, meter)?.to_vec();
            simd::vectorised!({
                let inverse = row.diagonal.recip();
                column.iter_mut().for_each(|cell| *cell *= row.measured.1 * inverse);
                for (entry, earlier) in row.entries.iter().zip(&self.columns) {
                    let share = entry * inverse;
                    column.iter_mut().zip(earlier).for_each(|(cell, x)| *cell -= share * x);
                }
            });
            self.columns.push(column);
        }
        meter.spend((count * (self.columns.len() - self.squared) / 3) as u64)?;
        if self.squared == 0 {
            self.explained = vec![0.0; count];
        }
        for column in &self.columns[self.squared..] {
            self.explained.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * entry);
        }
        self.squared = self.columns.len();
        Ok(())
    }

    /// What an item would add, if each of its directions had `slack` more left unexplained; and
    /// whether that has kept its digits. `block` is scratch space.
    fn gain(&mut self, item: Item, precision: f64, slack: f64, block: &mut [f64]) -> (f64, bool) {
        let (rows, lengths) = (self.gain.rows, &self.gain.lengths);
        let first = item as usize * rows;
        for (row, a) in (first..first + rows).enumerate() {
            let weight = precision * lengths[a];
            block[row] = weight * lengths[a] * ((1.0 - self.explained[a]).max(0.0) + slack);
            for (column, b) in (first..a).enumerate() {
                let known: f64 = self.columns.iter().map(|entries| entries[a] * entries[b]).sum();
                let left = self.cosines.between(a as Item, b as Item) - known;
                block[matrix::below(rows, row, column)] = weight * lengths[b] * left;
            }
        }
        let gain = matrix::half_log_det(block, rows);
        let mut earlier = self.least_share();
        let is_sound = block.iter().zip(&lengths[first..first + rows]).all(|(excess, length)| {
            let share = (1.0 + excess) / (1.0 + precision * length * length);
            let is_sound = share * earlier >= LEAST_PIVOT;
            earlier = earlier.min(share);
            is_sound
        });
        (gain, is_sound)
    }

    /// For each item, its [`gain`](Self::gain) at this precision.
    pub fn gains(
        &mut self,
        items: &[Item],
        precision: f64,
        slack: f64,
        meter: &mut Meter,
    ) -> Result<Vec<(f64, bool)>> {
        self.explain(meter)?;
        let (rows, mut gains) = (self.gain.rows, Vec::with_capacity(items.len()));
        let mut block = vec![0.0; matrix::full_size(rows)];
        let cost = 25 + (block.len() - rows) * (rows + 2 * self.rows.len());
        for items in items.chunks(64) {
            gains.extend(items.iter().map(|&item| self.gain(item, precision, slack, &mut block)));
            meter.spend((cost * items.len()) as u64 + self.cosines.take_work())?;
        }
        Ok(gains)
    }

    /// Upper limits on those, whatever the rounding. Rows that cannot be trusted are dropped, which
    /// can only raise a gain.
    pub fn gain_limits(
        &mut self,
        items: &[Item],
        precision: f64,
        meter: &mut Meter,
    ) -> Result<Vec<f64>> {
        self.truncate(self.rows.iter().take_while(|row| row.value.is_some()).count());
        let is_exact = self.rows.is_empty() && self.gain.rows == 1;
        let slack = if is_exact { 0.0 } else { MOST_ERROR * self.gain.rows as f64 };
        Ok(self.gains(items, precision, slack, meter)?.into_iter().map(|gain| gain.0).collect())
    }
}
