//! The run as an evaluator: it guards the objective, keeps the journal, and records what it sees.

use super::Run;
use super::scorer::REQUEST_WORK;
use crate::{Build, Evaluator, Item, Order, Result, Rows};

impl<'a> Evaluator<'a> for Run<'a> {
    fn probe(&mut self, count: usize, build: Build) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(count);
        self.evaluate(count, build, Purpose::Probe, &mut values).map(|()| values)
    }
}

/// Why sequences are evaluated. Only a probe is asked about one that is not feasible.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    AsGiven,
    /// Each is put in its best order first, where that is known and allowed.
    InBestOrder,
    Probe,
}

/// What the guard says of a sequence.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Feasible,
    /// To be scored, but not an answer.
    Probed,
    Refused,
}

impl Run<'_> {
    /// Counts evaluations that a state is about to make, unless they pass the limit.
    pub(crate) fn count(&mut self, evaluations: u64) -> Result {
        self.scorer.count(evaluations)
    }

    pub(crate) fn evaluate_one(&mut self, sequence: &[Item], purpose: Purpose) -> Result<f64> {
        let mut values = Vec::with_capacity(1);
        self.evaluate(1, &|_, row| row.extend_from_slice(sequence), purpose, &mut values)?;
        Ok(values[0])
    }

    /// Appends the canonical values of `count` sequences, or -inf where the guard refuses one.
    pub(crate) fn evaluate(
        &mut self,
        count: usize,
        build: Build,
        purpose: Purpose,
        values: &mut Vec<f64>,
    ) -> Result {
        // A callback that knows its best order is promised to see no other from a search.
        let sorts = purpose == Purpose::InBestOrder || self.is_callback() && !self.is_baseline;
        let (mut rows, mut row) = (std::mem::take(&mut self.rows), std::mem::take(&mut self.row));
        let (first, mut verdicts, mut scored) = (values.len(), Vec::new(), Vec::new());
        while values.len() - first < count {
            rows.clear();
            verdicts.clear();
            for index in values.len() - first..count {
                row.clear();
                build(index, &mut row);
                verdicts.push(self.judge(&row, purpose == Purpose::Probe)?);
                if verdicts.last() != Some(&Verdict::Refused) {
                    if sorts {
                        self.put_in_best_order(&mut row)?;
                    }
                    rows.push(&row);
                    if rows.len() == self.scorer.batch_size() {
                        break;
                    }
                }
            }
            scored.clear();
            let calls = self.score_rows(&rows, &mut scored)?;
            let mut answers = rows.iter().zip(&scored);
            for &verdict in &verdicts {
                if verdict == Verdict::Refused {
                    values.push(f64::NEG_INFINITY);
                    continue;
                }
                let Some((row, &value)) = answers.next() else { break };
                values.push(value);
                if verdict == Verdict::Feasible && !self.is_baseline {
                    self.record(row, value)?;
                }
            }
            self.meter.spend(calls * self.problem.objective.cost(0))?;
            if calls > 0 && self.is_save_due() {
                self.save()?;
            }
        }
        (self.rows, self.row) = (rows, row);
        Ok(())
    }

    fn judge(&mut self, row: &[Item], is_probe: bool) -> Result<Verdict> {
        let is_callback = self.is_callback();
        let Some(guard) = &mut self.guard else { return Ok(Verdict::Feasible) };
        let verdict = match guard.accepts(row) {
            true => Verdict::Feasible,
            false if is_probe && (!is_callback || guard.may_be_probed()) => Verdict::Probed,
            false => Verdict::Refused,
        };
        self.meter.spend(guard.reset_cost())?;
        Ok(verdict)
    }

    /// A callback's own reordering is user code too, and takes as long as a call.
    fn put_in_best_order(&mut self, row: &mut [Item]) -> Result {
        if self.is_callback() && self.problem.order() == Order::Imposed {
            self.meter.poll()?;
            self.meter.spend(self.problem.objective.cost(row.len()))?;
        }
        Ok(self.problem.put_in_best_order(row)?)
    }

    /// Scores some leading rows, from the journal if this step is being taken again. Returns the
    /// calls to a callback that this took, now or the first time.
    fn score_rows(&mut self, rows: &Rows, values: &mut Vec<f64>) -> Result<u64> {
        if rows.is_empty() {
            return Ok(0);
        }
        if self.journal_read == self.journal.len() {
            let before = self.scorer.evaluations;
            self.scorer.score_batch(rows, values, &mut self.meter)?;
            if !self.is_callback() {
                return Ok(0);
            }
            let calls = self.scorer.evaluations - before;
            self.meter.status.calls = self.scorer.evaluations;
            let entries = values.iter().enumerate();
            self.journal.extend(
                entries.map(|(at, &value)| (value, if at == 0 { calls as u32 } else { 0 })),
            );
            self.journal_read = self.journal.len();
            return Ok(calls);
        }
        let unread = &self.journal[self.journal_read..];
        let entries = &unread[..rows.len().min(unread.len())];
        values.extend(entries.iter().map(|entry| entry.0));
        self.journal_read += entries.len();
        let calls = entries.iter().map(|entry| u64::from(entry.1)).sum();
        self.meter.spend(REQUEST_WORK * entries.len() as u64)?;
        Ok(calls)
    }
}
