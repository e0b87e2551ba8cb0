//! The user's own function. It prices a move by being called, and has bounds only by declaration.

use super::shared::sum_of_largest;
use crate::{Calls, Error, Evaluator, Halt, Item, Node, Objective, Rows, Shape};

/// Code from outside the core.
pub trait Function: Send + Sync + 'static {
    /// Never NaN or +inf.
    fn value(&self, sequence: &[Item]) -> Result<f64, Error>;

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        rows.iter().map(|row| self.value(row)).collect()
    }

    /// Sorts items into their best order, if the shape says that there is one.
    fn reorder(&self, _items: &mut [Item]) -> Result<(), Error> {
        Ok(())
    }
}

impl<F: Fn(&[Item]) -> f64 + Send + Sync + 'static> Function for F {
    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        Ok(self(sequence))
    }
}

/// What is known of the function: for each property, the length up to which it holds, or zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Declared {
    /// An item's gain at the end never rises as the sequence is extended.
    pub prefix_submodular: usize,
    /// Putting items in front never lowers the value.
    pub suffix_monotone: usize,
}

pub struct BlackBox<F> {
    pub function: F,
    pub shape: Shape,
    pub calls: Calls,
    pub declared: Declared,
}

/// What appending each of the items adds to a sequence of this value.
pub(super) fn gains(
    sequence: &[Item],
    value: f64,
    items: &[Item],
    evaluator: &mut dyn Evaluator,
) -> Result<Vec<f64>, Halt> {
    let build =
        |index: usize, row: &mut Vec<Item>| row.extend(sequence.iter().chain([&items[index]]));
    let mut values = Vec::with_capacity(items.len());
    evaluator.evaluate(items.len(), &build, false, &mut values)?;
    Ok(values.into_iter().map(|appended| appended - value).collect())
}

impl<F: Function> Objective for BlackBox<F> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        self.function.value(sequence)
    }

    /// About a short Python function.
    fn cost(&self, _length: usize) -> u64 {
        5000
    }

    fn calls(&self) -> Option<Calls> {
        Some(self.calls)
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        self.function.values(rows)
    }

    fn best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        self.function.reorder(items)
    }

    fn has_bounds(&self) -> bool {
        self.declared.prefix_submodular > 0
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        if node.open > 1 && node.sequence.len() + node.open > self.declared.prefix_submodular {
            return Ok(());
        }
        let gains = gains(node.sequence, node.value, node.candidates, evaluator)?;
        let others = sum_of_largest(&gains, node.open - 1, self.shape.repeats);
        let all = node.room.select(&gains, node.open, evaluator)?.total;
        for (child, gain) in children.iter_mut().zip(gains) {
            *child = child.min(node.value + all.min(gain + others));
        }
        Ok(())
    }

    /// With suffix monotonicity, f(o) <= f(s + o) <= f(s) + k x the best gain after s, for any s.
    /// Both properties must then hold up to the length of s + o.
    fn root_bound(
        &self,
        root: &Node,
        best: &[Item],
        _allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        let mut bound = f64::INFINITY;
        // Under a tight budget some gains after s could not be asked for.
        let applies = self.shape.repeats && root.sequence.is_empty() && !root.room.is_tight();
        if applies {
            let known = self.declared.suffix_monotone.min(self.declared.prefix_submodular);
            for length in 1..=best.len().min(root.open - 1).min(known.saturating_sub(root.open)) {
                let value = evaluator.evaluate_one(&best[..length], false)?;
                if value.is_finite() {
                    let gains = gains(&best[..length], value, root.candidates, evaluator)?;
                    bound = bound.min(value + sum_of_largest(&gains, root.open, true));
                }
            }
        }
        Ok(bound)
    }
}
