//! Scores many neighbours of a sequence, by the objective's own scan where it has one.

use super::Run;
use super::scorer::REQUEST_WORK;
use crate::{Halt, Item, Order, Placement, Rows};

/// The most work in one call to an objective's scan, which cannot be interrupted.
const SCAN_WORK: u64 = 10_000_000;

impl Run<'_> {
    /// Scores and records one sequence.
    pub(crate) fn score(&mut self, sequence: &[Item]) -> Result<f64, Halt> {
        Ok(self.score_each(1, |_, row| row.extend_from_slice(sequence))?[0])
    }

    /// Scores and records `count` sequences, each written by `build` into an empty list.
    pub(crate) fn score_each(
        &mut self,
        count: usize,
        build: impl Fn(usize, &mut Vec<Item>),
    ) -> Result<Vec<f64>, Halt> {
        let (mut values, mut rows, mut row) =
            (Vec::with_capacity(count), Rows::default(), Vec::new());
        while values.len() < count {
            let done = values.len();
            rows.clear();
            for index in done..count.min(done + self.scorer.batch_size()) {
                row.clear();
                build(index, &mut row);
                if self.problem.shape.order == Order::Imposed {
                    self.problem.settle(self.objective, &mut row)?;
                }
                rows.push(&row);
            }
            self.score_rows(&rows, &mut values)?;
            for (row, &value) in rows.iter().zip(&values[done..]) {
                self.record(row, value)?;
            }
        }
        Ok(values)
    }

    /// Scores some leading rows, from the journal if this step is being taken again.
    fn score_rows(&mut self, rows: &Rows, values: &mut Vec<f64>) -> Result<(), Halt> {
        let (done, unread) = (values.len(), &self.journal[self.journal_read..]);
        if !unread.is_empty() {
            values.extend(unread.iter().take(rows.len()));
            self.watch.spend(REQUEST_WORK * (values.len() - done) as u64)?;
        } else {
            self.scorer.score_batch(rows, values, &mut self.watch)?;
            if !self.is_callback() {
                return Ok(());
            }
            self.journal.extend_from_slice(&values[done..]);
        }
        self.journal_read += values.len() - done;
        Ok(())
    }

    /// Scores the insertion of each item into `base` at `slot` or, if `anywhere`, at its best slot
    /// from there on. Scores can be compared among scans of the same base.
    pub(crate) fn scan(
        &mut self,
        base: &[Item],
        slot: usize,
        anywhere: bool,
        items: &[Item],
    ) -> Result<Vec<Placement>, Halt> {
        if anywhere && !self.objective.scans_anywhere() {
            return self.scan_each_slot(base, slot, items);
        }
        let Some(cost) = self.objective.scan_cost(base.len()) else {
            let values = self.score_each(items.len(), |index, row| {
                row.extend_from_slice(base);
                row.insert(slot, items[index]);
            })?;
            return Ok(values.into_iter().map(|score| Placement { score, slot }).collect());
        };
        self.scorer.count(items.len() as u64)?;
        let mut placements = vec![Placement::default(); items.len()];
        let chunk = (SCAN_WORK / cost).max(1) as usize;
        for (items, placements) in items.chunks(chunk).zip(placements.chunks_mut(chunk)) {
            self.watch.spend(cost * items.len() as u64 + 2 * self.objective.cost(base.len()))?;
            self.objective.scan(base, slot, anywhere, items, placements);
        }
        Ok(placements)
    }

    fn scan_each_slot(
        &mut self,
        base: &[Item],
        first: usize,
        items: &[Item],
    ) -> Result<Vec<Placement>, Halt> {
        // A callback that reorders its input gives the same value at every slot.
        let last = if self.problem.shape.order == Order::Imposed { first } else { base.len() };
        let mut best = self.scan(base, first, false, items)?;
        for slot in first + 1..=last {
            for (best, other) in best.iter_mut().zip(self.scan(base, slot, false, items)?) {
                if other.score > best.score {
                    *best = other;
                }
            }
        }
        Ok(best)
    }

    /// The best way to add one of `items` to `base`, the lowest item on ties; not yet settled.
    pub(crate) fn best_insertion(
        &mut self,
        base: &[Item],
        slot: usize,
        anywhere: bool,
        items: &[Item],
    ) -> Result<Option<Vec<Item>>, Halt> {
        let placements = self.scan(base, slot, anywhere, items)?;
        let mut best = None;
        let mut score = f64::NEG_INFINITY;
        for (&item, placement) in items.iter().zip(placements) {
            if best.is_none() || placement.score > score {
                (best, score) = (Some((item, placement.slot)), placement.score);
            }
        }
        Ok(best.map(|(item, slot)| [&base[..slot], &[item], &base[slot..]].concat()))
    }
}
