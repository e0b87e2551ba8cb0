//! What a solver may ask of a function of sequences.

use std::any::Any;

use crate::{Error, Evaluator, Halt, Item, Meter, Rescoring, Rows, State, Terms};

/// For each item and each number of a state: a dozen lists of doubles, more than any solver keeps.
const SCRATCH_BYTES: usize = 96;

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
        SCRATCH_BYTES * (self.items + self.width)
    }
}

/// How to treat an objective whose evaluations are the user's code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    pub cached: bool,
    pub batched: bool,
}

/// The sequences that extend `sequence` by up to `open` of the `candidates`.
///
/// Where the objective has a [ranking](Objective::rank), the candidates are in that order and
/// extensions follow it.
pub struct Node<'a> {
    pub sequence: &'a [Item],
    pub value: f64,
    pub open: usize,
    /// Only extensions by at least this many items matter. It is at most `open`.
    pub least: usize,
    pub candidates: &'a [Item],
    pub room: &'a dyn Room,
    /// A bound at or below this is good enough.
    pub floor: f64,
    pub is_root: bool,
}

/// How much of a node's candidates an extension can hold: a linear relaxation of whatever limits it.
pub trait Room {
    /// Whether anything but the number of open slots limits the choice.
    fn is_tight(&self) -> bool;

    /// The best choice of up to `count` candidates, if their `worths` simply added up.
    fn select(
        &self,
        worths: &[f64],
        count: usize,
        meter: &mut dyn Meter,
    ) -> Result<Selection, Halt>;
}

#[derive(Default)]
pub struct Selection {
    /// No choice that fits is worth more.
    pub total: f64,
    /// A fractional choice worth about that much: indices of candidates, and how much of each.
    pub shares: Vec<(usize, f64)>,
}

/// A function of sequences. Only the first three methods are required; the rest make solvers
/// faster or their bounds tighter.
pub trait Objective: Any + Send + Sync {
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

    /// Whether every value is a whole number, so that a bound may be rounded down.
    fn is_integral(&self) -> bool {
        false
    }

    /// Whether all orders of the same items have the same value, to the last bit. Any order of all
    /// items is then a ranking, and the bounds must hold for each.
    fn ignores_order(&self) -> bool {
        false
    }

    /// Sorts items by the objective's ranking, and says whether it has one: an order of all items
    /// such that putting two neighbours in that order never lowers the value.
    fn rank(&self, items: &mut [Item]) -> bool {
        self.ignores_order().then(|| items.sort_unstable()).is_some()
    }

    /// Sorts items into their best order, unless the order is free.
    fn best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        self.rank(items);
        Ok(())
    }

    /// Among orders of equal value, picks the one that people would expect of an answer.
    fn present(&self, _sequence: &mut [Item], _fixed: usize) {}

    /// A state that follows the empty sequence.
    fn state(&self, terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Ok(Box::new(Rescoring::new(terms)))
    }

    /// The items whose gain at the end can rise when `item` is appended, or `None` if any can.
    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        None
    }

    /// A factor that every gain at this position has in common.
    fn discount(&self, _position: usize) -> f64 {
        1.0
    }

    /// Apart from the items that its last item [helps](Self::helped_by), no gain at the end of the
    /// sequence is above this multiple of what it was before that item came. `None` if any may be.
    fn fading(&self, sequence: &[Item]) -> Option<f64> {
        Some(fading_between(self.discount(sequence.len() - 1), self.discount(sequence.len())))
    }

    /// Whether appending an item never lowers the value. It matters only where gains fade.
    fn is_monotone(&self) -> bool {
        false
    }

    /// A good way to go on from `prefix` with `allowed` items, if the objective knows one that greedy
    /// would miss. A search leaves out the items that the constraints have no room for.
    fn suggestion(
        &self,
        _prefix: &[Item],
        _allowed: &[Item],
        _meter: &mut dyn Meter,
    ) -> Result<Vec<Item>, Halt> {
        Ok(Vec::new())
    }

    /// Removes the candidates that can only do harm or nothing, anywhere after `sequence`.
    fn drop_worthless(&self, _sequence: &[Item], _candidates: &mut Vec<Item>) {}

    /// Whether the methods below bound anything.
    fn has_bounds(&self) -> bool {
        false
    }

    /// An upper bound for sequences of up to `k` items that takes no time to find.
    fn trivial_bound(&self, _k: usize) -> f64 {
        f64::INFINITY
    }

    /// How far a bound or a price at `k` items can be off, where large gains and losses cancel.
    fn cancellation(&self, _k: usize) -> f64 {
        0.0
    }

    /// A number for each candidate, such that no extension gains more than its items' numbers add
    /// up to. This is what lets a bound price the constraints.
    fn worths(
        &self,
        _node: &Node,
        _evaluator: &mut dyn Evaluator,
    ) -> Result<Option<Vec<f64>>, Halt> {
        Ok(None)
    }

    /// Lowers `children[i]` to a bound on the extensions that start with `node.candidates[i]`.
    fn bound(
        &self,
        _node: &Node,
        _children: &mut [f64],
        _evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        Ok(())
    }

    /// A bound that is worth its work only at the root, and gets better with the `allowance` of
    /// work. `best` is a good extension of the root.
    fn root_bound(
        &self,
        _root: &Node,
        _best: &[Item],
        _allowance: u64,
        _evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        Ok(f64::INFINITY)
    }

    /// As [`root_bound`](Self::root_bound), where each candidate in an extension also gains its entry
    /// of `extra`. This lets a sum bound a term and the rest together.
    fn joint_bound(
        &self,
        _root: &Node,
        _extra: &[f64],
        _best: &[Item],
        _allowance: u64,
        _evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        Ok(f64::INFINITY)
    }
}

/// How far a factor has fallen. One that was zero already has not.
pub(crate) fn fading_between(before: f64, now: f64) -> f64 {
    if before > 0.0 { now / before } else { 1.0 }
}
