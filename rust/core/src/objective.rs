//! What a solver may ask of a function of sequences.

use crate::gsemo::Sieve;
use crate::run::Watch;
use crate::{Error, Halt, Item, Problem, Rows};

/// What is known about the best order of a set of items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Free,
    /// [`Objective::best_order`] gives it.
    Known,
    /// As `Known`, and GSEMO too scores every child in it.
    Imposed,
}

/// The facts about an objective that solvers plan with.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub items: usize,
    /// The numbers in the state of an evaluation: its topics, say. Scratch memory grows with it.
    pub width: usize,
    pub repeats: bool,
    /// The longest sequence that has a value, if there is a limit.
    pub stages: Option<usize>,
    pub order: Order,
}

impl Shape {
    /// What one thread needs for its lists by item and its copies of the state.
    pub fn scratch_bytes(&self) -> usize {
        96 * (self.items + self.width)
    }
}

/// How to treat an objective whose evaluations are the user's code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    pub cached: bool,
    pub batched: bool,
    /// Declared: an item's gain at the end never rises as the sequence is extended.
    pub prefix_submodular: bool,
    /// Declared: putting items in front never lowers the value.
    pub suffix_monotone: bool,
}

/// Where an item goes, and how well it does there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    pub score: f64,
    pub slot: usize,
}

/// The sequences that extend `sequence` by up to `open` of the `candidates`.
///
/// Where the order is known, the candidates are in that order and extensions follow it.
pub struct Node<'a> {
    pub sequence: &'a [Item],
    pub value: f64,
    pub open: usize,
    pub candidates: &'a [Item],
    /// A bound at or below this is good enough.
    pub floor: f64,
    pub is_root: bool,
}

/// A function of sequences. Only the first three methods are required; the rest make solvers
/// faster or their bounds tighter.
///
/// Work is counted in units of about a nanosecond, from sizes and never from the clock.
pub trait Objective: Send + Sync {
    fn shape(&self) -> Shape;

    /// The canonical value, which alone decides what a solver accepts. Never NaN or +inf.
    fn value(&self, sequence: &[Item]) -> Result<f64, Error>;

    /// The work of one [`value`](Self::value) at this length.
    fn cost(&self, length: usize) -> u64;

    /// `Some` for a callback.
    fn calls(&self) -> Option<Calls> {
        None
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        rows.iter().map(|row| self.value(row)).collect()
    }

    /// Sorts items into their best order, unless the order is free.
    fn best_order(&self, _items: &mut [Item]) -> Result<(), Error> {
        Ok(())
    }

    /// Among orders of equal value, picks the one that people would expect of an answer.
    fn present(&self, _sequence: &mut [Item], _fixed: usize) {}

    /// Rules out GSEMO's children without evaluating them.
    fn sieve(
        &self,
        _problem: &Problem,
        _watch: &mut Watch,
    ) -> Result<Option<Box<dyn Sieve + '_>>, Halt> {
        Ok(None)
    }

    /// The work that a scan spends on each item, if [`scan`](Self::scan) is implemented.
    fn scan_cost(&self, _length: usize) -> Option<u64> {
        None
    }

    /// Whether [`scan`](Self::scan) finds an item's best slot for about the work of trying one.
    fn scans_anywhere(&self) -> bool {
        false
    }

    /// Scores the insertion of each item into `base` at `slot` or, if `anywhere`, at its best slot
    /// from there on. A score is the value up to rounding and an offset that depends on `base` only.
    fn scan(
        &self,
        _base: &[Item],
        _slot: usize,
        _anywhere: bool,
        _items: &[Item],
        _placements: &mut [Placement],
    ) {
    }

    /// An upper bound for sequences of up to `k` items that takes no time to find.
    fn ceiling(&self, _k: usize) -> f64 {
        f64::INFINITY
    }

    /// Lowers `children[i]` to a bound on the extensions that start with `node.candidates[i]`, or
    /// to -inf where leaving that candidate out is never worse.
    fn bound(&self, _node: &Node, _children: &mut [f64], _watch: &mut Watch) -> Result<(), Halt> {
        Ok(())
    }

    /// A bound that is worth its work only once. `best` is a good extension of the root.
    fn root_bound(&self, _root: &Node, _best: &[Item], _watch: &mut Watch) -> Result<f64, Halt> {
        Ok(f64::INFINITY)
    }

    /// A burst of search that suits this objective, for plateaus that single steps cannot cross.
    fn explore(
        &self,
        _problem: &Problem,
        _start: &[Item],
        _seed: u64,
        _watch: &mut Watch,
    ) -> Result<Option<Vec<Item>>, Halt> {
        Ok(None)
    }
}
