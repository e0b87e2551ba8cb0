//! How long computations account for their work, and get stopped.

use crate::{Halt, Item, StopReason};

/// Counts work, in units of a nanosecond or two that come from sizes and never from the clock.
///
/// Any loop that can be long must report to one: that is where limits and Ctrl-C take effect.
pub trait Meter {
    /// Counts work, and now and then looks for a reason to stop.
    fn spend(&mut self, work: u64) -> Result<(), Halt>;

    /// Looks for a reason to stop, and counts nothing.
    fn poll(&mut self) -> Result<(), Halt>;

    /// The work counted so far.
    fn work(&self) -> u64;
}

/// Writes the sequence with some number into an empty list.
pub type Build<'a> = &'a dyn Fn(usize, &mut Vec<Item>);

/// A meter that also gives canonical values: counted, cached and batched.
pub trait Evaluator: Meter {
    /// Appends the values of `count` sequences to `values`, each put `in_best_order` first if that
    /// is asked. A sequence that the objective may not be asked about is worth -inf.
    fn evaluate(
        &mut self,
        count: usize,
        build: Build,
        in_best_order: bool,
        values: &mut Vec<f64>,
    ) -> Result<(), Halt>;

    fn evaluate_one(&mut self, sequence: &[Item], in_best_order: bool) -> Result<f64, Halt> {
        let mut values = Vec::with_capacity(1);
        self.evaluate(1, &|_, row| row.extend_from_slice(sequence), in_best_order, &mut values)?;
        Ok(values[0])
    }
}

/// For a little work outside any run. It gives no canonical values.
pub(crate) struct Unmetered;

impl Meter for Unmetered {
    fn spend(&mut self, _work: u64) -> Result<(), Halt> {
        Ok(())
    }

    fn poll(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    fn work(&self) -> u64 {
        0
    }
}

impl Evaluator for Unmetered {
    fn evaluate(&mut self, _: usize, _: Build, _: bool, _: &mut Vec<f64>) -> Result<(), Halt> {
        Err(StopReason::MaxEvaluations.into())
    }
}
