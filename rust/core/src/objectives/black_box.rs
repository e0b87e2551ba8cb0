//! The user's own function. It has bounds only by declaration.

use crate::Rows;
use crate::objective::prelude::*;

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
) -> Result<Vec<f64>> {
    let build =
        |index: usize, row: &mut Vec<Item>| row.extend(sequence.iter().chain([&items[index]]));
    Ok(evaluator.probe(items.len(), &build)?.into_iter().map(|appended| appended - value).collect())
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

    fn abilities(&self) -> Abilities<'_> {
        let has_bounds = self.declared.prefix_submodular > 0;
        Abilities {
            best_order: (self.shape.order == Order::Imposed).then_some(self),
            bounds: has_bounds.then_some(self),
            relaxation: has_bounds.then_some(self),
            callback: Some(self),
            ..Abilities::default()
        }
    }
}

impl<F: Function> BestOrder for BlackBox<F> {
    fn sort(&self, items: &mut [Item]) -> Result<(), Error> {
        self.function.reorder(items)
    }

    fn is_ranking(&self) -> bool {
        false
    }
}

impl<F: Function> Bounds for BlackBox<F> {
    fn trivial_bound(&self, _k: usize) -> f64 {
        f64::INFINITY
    }

    fn gain_limits(&self, node: &Node, _: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        Ok(GainLimits::falling(vec![f64::INFINITY; node.candidates.len()]))
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        if node.open > 1 && node.sequence.len() + node.open > self.declared.prefix_submodular {
            return Ok(node.inherited_bounds());
        }
        let gains = gains(node.sequence, node.value, node.candidates, evaluator)?;
        let others = sum_of_largest(&gains, node.open - 1, self.shape.repeats);
        let all = node.knapsack.select(&gains, node.open, evaluator)?.total;
        Ok(gains.iter().map(|gain| node.bound.min(node.value + all.min(gain + others))).collect())
    }
}

impl<F: Function> Relaxation for BlackBox<F> {
    /// With suffix monotonicity, f(o) <= f(s + o) <= f(s) + k x the best gain after s, for any s.
    /// Both properties must then hold up to the length of s + o.
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        let (Root { node: root, incumbent, .. }, mut bound) = (root, f64::INFINITY);
        // Under a tight budget some gains after s could not be asked for.
        let applies = self.shape.repeats && root.sequence.is_empty() && !root.knapsack.is_tight();
        if applies {
            let known = self.declared.suffix_monotone.min(self.declared.prefix_submodular);
            for length in
                1..=incumbent.len().min(root.open - 1).min(known.saturating_sub(root.open))
            {
                let value = evaluator.probe_one(&incumbent[..length])?;
                if value.is_finite() {
                    let gains = gains(&incumbent[..length], value, root.candidates, evaluator)?;
                    bound = bound.min(value + sum_of_largest(&gains, root.open, true));
                }
            }
        }
        Ok(bound)
    }
}

impl<F: Function> Callback for BlackBox<F> {
    fn calls(&self) -> Calls {
        self.calls
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        self.function.values(rows)
    }
}
