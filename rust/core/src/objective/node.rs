//! A node of the branch and bound, as a bound sees it.

use std::ops::Range;

use crate::{Item, Meter, Result, Shape};

/// The sequences that extend `sequence` by up to `open` of the `candidates`.
///
/// Where the objective has a [ranking](super::BestOrder::is_ranking), the candidates are in that
/// order and extensions follow it.
pub struct Node<'a> {
    /// That of the objective.
    pub shape: Shape,
    pub sequence: &'a [Item],
    pub value: f64,
    /// The slots that are left. It is at least one, and without repeats at most the candidates.
    pub open: usize,
    /// Only extensions by at least this many items matter. It is at most `open`.
    pub least: usize,
    pub candidates: &'a [Item],
    pub knapsack: &'a dyn Knapsack,
    /// A bound on all of its extensions that is known already.
    pub bound: f64,
    /// A bound at or below this prunes the node, so there is no need for a lower one.
    pub cutoff: f64,
    pub is_root: bool,
}

impl Node<'_> {
    pub fn open_positions(&self) -> Range<usize> {
        self.sequence.len()..self.sequence.len() + self.open
    }

    /// For each candidate, the bound that its child has from this node.
    pub fn inherited_bounds(&self) -> Vec<f64> {
        vec![self.bound; self.candidates.len()]
    }
}

/// The linear relaxation of whatever limits the choice among a node's candidates.
pub trait Knapsack {
    /// Whether anything but the number of open slots limits the choice.
    fn is_tight(&self) -> bool;

    /// The best choice of up to `count` candidates, if their `gains` simply added up.
    fn select(&self, gains: &[f64], count: usize, meter: &mut Meter) -> Result<Selection>;
}

#[derive(Default)]
pub struct Selection {
    /// No choice that fits gains more.
    pub total: f64,
    /// A fractional choice that gains about that much: indices of candidates, and how much of each.
    pub shares: Vec<(usize, f64)>,
}
