//! Upper bounds, which give an answer its gap and let the branch and bound prune.

use std::ops::DerefMut;

use super::gain_limits::GainLimits;
use super::node::Node;
use crate::{Build, Item, Meter, Result};

/// A meter that also gives a bound the values that it needs: counted, cached and batched.
pub trait Evaluator<'a>: DerefMut<Target = Meter<'a>> {
    /// The values of `count` sequences, which need not be feasible yet. One that the objective may
    /// not be asked about is worth -inf.
    fn probe(&mut self, count: usize, build: Build) -> Result<Vec<f64>>;

    fn probe_one(&mut self, sequence: &[Item]) -> Result<f64> {
        Ok(self.probe(1, &|_, row| row.extend_from_slice(sequence))?[0])
    }
}

/// Bounds that are quick enough for every node.
pub trait Bounds {
    /// A bound for sequences of up to `k` items that takes no time to find. It may be infinite.
    fn trivial_bound(&self, k: usize) -> f64;

    /// The most that each candidate can gain, which is infinite if nothing is known.
    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>>;

    /// For each candidate, a bound on the extensions that start with it, and at most the node's own.
    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        self.gain_limits(node, evaluator)?.child_bounds(node, evaluator)
    }

    /// Removes the candidates that can only do harm or nothing, anywhere after `sequence`.
    fn drop_useless(&self, _sequence: &[Item], _candidates: &mut Vec<Item>) {}

    /// Whether every value is a whole number, so that a bound may be rounded down.
    fn is_integral(&self) -> bool {
        false
    }

    /// How far a bound or a state's value at `k` items can be off, where large gains and losses cancel.
    fn cancellation(&self, _k: usize) -> f64 {
        0.0
    }
}

/// What a [`Relaxation`] is asked.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    pub node: &'a Node<'a>,
    /// A good extension of the node.
    pub incumbent: &'a [Item],
    /// The bound gets better with more work.
    pub allowance: u64,
    /// By candidate, what it gains besides. Only for one that [takes it](Relaxation::takes_extra).
    pub extra: Option<&'a [f64]>,
}

/// A tighter bound, which takes so long that it is used only at the root.
pub trait Relaxation {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64>;

    /// Whether it can take in a linear term, so that a sum can bound it together with the others.
    fn takes_extra(&self) -> bool {
        false
    }
}
