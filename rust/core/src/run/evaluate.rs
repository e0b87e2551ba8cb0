//! The run as an evaluator: it guards the objective, keeps the journal, and records what it sees.

use super::scorer::REQUEST_WORK;
use super::{Run, Watch};
use crate::{Build, Evaluator, Halt, Item, Meter, Objective, Rows, StopReason};

impl Meter for Run<'_> {
    #[inline]
    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.watch.spend(work)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.watch.poll()
    }

    #[inline]
    fn work(&self) -> u64 {
        self.watch.work
    }
}

/// Asks the objective only about feasible sequences.
impl Evaluator for Run<'_> {
    fn evaluate(
        &mut self,
        count: usize,
        build: Build,
        in_best_order: bool,
        values: &mut Vec<f64>,
    ) -> Result<(), Halt> {
        self.evaluate_guarded(count, build, in_best_order, false, values)
    }
}

/// An evaluator for bounds, which also need the values of starts that are not feasible yet.
pub(crate) struct Probe<'r, 'a>(pub &'r mut Run<'a>);

impl Meter for Probe<'_, '_> {
    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.0.spend(work)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.0.poll()
    }

    fn work(&self) -> u64 {
        self.0.work()
    }
}

impl Evaluator for Probe<'_, '_> {
    fn evaluate(
        &mut self,
        count: usize,
        build: Build,
        in_best_order: bool,
        values: &mut Vec<f64>,
    ) -> Result<(), Halt> {
        self.0.evaluate_guarded(count, build, in_best_order, true, values)
    }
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
    fn evaluate_guarded(
        &mut self,
        count: usize,
        build: Build,
        in_best_order: bool,
        is_probe: bool,
        values: &mut Vec<f64>,
    ) -> Result<(), Halt> {
        // A callback that knows its best order is promised to see no other from a search.
        let settles = in_best_order || self.is_callback() && !self.is_baseline;
        let (mut rows, mut row) = (std::mem::take(&mut self.rows), std::mem::take(&mut self.row));
        let (first, mut verdicts, mut scored) = (values.len(), Vec::new(), Vec::new());
        while values.len() - first < count {
            rows.clear();
            verdicts.clear();
            for index in values.len() - first..count {
                row.clear();
                build(index, &mut row);
                verdicts.push(self.judge(&row, is_probe)?);
                if verdicts.last() != Some(&Verdict::Refused) {
                    if settles {
                        self.settle(&mut row)?;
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
            self.watch.spend(calls * self.problem.objective.cost(0))?;
            if calls > 0 && self.is_save_due() {
                self.save()?;
            }
        }
        (self.rows, self.row) = (rows, row);
        Ok(())
    }

    fn judge(&mut self, row: &[Item], is_probe: bool) -> Result<Verdict, Halt> {
        let is_callback = self.is_callback();
        let Some(guard) = &mut self.guard else { return Ok(Verdict::Feasible) };
        let verdict = match guard.accepts(row) {
            true => Verdict::Feasible,
            false if is_probe && (!is_callback || guard.may_be_probed()) => Verdict::Probed,
            false => Verdict::Refused,
        };
        self.watch.spend(guard.reset_cost())?;
        Ok(verdict)
    }

    /// A callback's own reordering is user code too, and takes as long as a call.
    fn settle(&mut self, row: &mut [Item]) -> Result<(), Halt> {
        if self.is_callback() && self.problem.order() != crate::Order::Free {
            self.watch.poll()?;
            self.watch.spend(self.problem.objective.cost(row.len()))?;
        }
        Ok(self.problem.settle(row)?)
    }

    /// Scores some leading rows, from the journal if this step is being taken again. Returns the
    /// calls to a callback that this took, now or the first time.
    fn score_rows(&mut self, rows: &Rows, values: &mut Vec<f64>) -> Result<u64, Halt> {
        if rows.is_empty() {
            return Ok(0);
        }
        if self.journal_read == self.journal.len() {
            let before = self.scorer.evaluations;
            self.scorer.score_batch(rows, values, &mut self.watch)?;
            if !self.is_callback() {
                return Ok(0);
            }
            let calls = self.scorer.evaluations - before;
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
        self.watch.spend(REQUEST_WORK * entries.len() as u64)?;
        Ok(calls)
    }
}

/// An evaluator for a last, short piece of work after a run has stopped. It counts nothing, and calls
/// no callback.
pub(crate) struct Grace<'a> {
    objective: &'a dyn Objective,
    watch: Watch<'a>,
    most_work: u64,
}

impl<'a> Grace<'a> {
    pub fn new(objective: &'a dyn Objective, most_work: u64, seconds: Option<f64>) -> Self {
        Self { objective, watch: Watch::new(seconds, None), most_work }
    }
}

impl Meter for Grace<'_> {
    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.watch.spend(work)?;
        if self.watch.work > self.most_work { Err(StopReason::WorkLimit.into()) } else { Ok(()) }
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.watch.poll()
    }

    fn work(&self) -> u64 {
        self.watch.work
    }
}

impl Evaluator for Grace<'_> {
    fn evaluate(
        &mut self,
        count: usize,
        build: Build,
        in_best_order: bool,
        values: &mut Vec<f64>,
    ) -> Result<(), Halt> {
        if self.objective.calls().is_some() || in_best_order {
            return Err(StopReason::WorkLimit.into());
        }
        for index in 0..count {
            let mut row = Vec::new();
            build(index, &mut row);
            self.spend(self.objective.cost(row.len()))?;
            values.push(self.objective.value(&row)?);
        }
        Ok(())
    }
}
