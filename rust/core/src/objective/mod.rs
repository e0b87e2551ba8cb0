//! What a solver may ask of a function of sequences. The built-in ones are in [`crate::objectives`].

mod bounds;
mod callback;
mod discount;
mod gain_limits;
mod gains;
mod node;
mod order;
pub mod state;
mod structure;

use std::any::Any;

pub use bounds::{Bounds, Evaluator, Relaxation, Root};
pub use callback::{Callback, Calls};
pub use discount::Discount;
pub use gain_limits::GainLimits;
pub use gains::{DiminishingReturns, Heuristic, Outset, decay_between};
pub use node::{Knapsack, Node, Selection};
pub use order::{BestOrder, Order, Presentation};
pub use state::{Elements, Incremental, State, StateOptions};
pub use structure::{Edges, Quadratic, Steps, Terms};

use crate::{Error, Item, Rows};

/// The names that most objectives need.
pub(crate) mod prelude {
    pub(crate) use std::sync::Arc;

    pub(crate) use super::state::{evaluate_by_removing, evaluate_by_steps, evaluate_each};
    pub(crate) use super::*;
    pub(crate) use crate::base::largest::*;
    pub(crate) use crate::{Arguments, Error, Item, Meter, Move, Moves, Result, memory};
}

/// For each item and each number of a state: a dozen lists of doubles, more than any solver keeps.
const SCRATCH_BYTES: usize = 96;

/// A function of sequences. Every solver and constraint works with just the first three methods.
///
/// ```
/// use seqmax_core::{Error, Item, Objective, Shape};
///
/// /// The number of neighbours that stand in rising order.
/// struct Ascents(usize);
///
/// impl Objective for Ascents {
///     fn shape(&self) -> Shape {
///         Shape::of(self.0)
///     }
///
///     fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
///         Ok(sequence.windows(2).filter(|pair| pair[0] < pair[1]).count() as f64)
///     }
///
///     fn cost(&self, length: usize) -> u64 {
///         10 + length as u64
///     }
/// }
///
/// assert_eq!(Ascents(4).value(&[0, 2, 1, 3])?, 2.0);
/// # Ok::<(), Error>(())
/// ```
pub trait Objective: Any + Send + Sync {
    fn shape(&self) -> Shape;

    /// The canonical value, which alone decides what a solver accepts. Never NaN or +inf.
    fn value(&self, sequence: &[Item]) -> Result<f64, Error>;

    /// The work of one [`value`](Self::value) at this length.
    fn cost(&self, length: usize) -> u64;

    fn abilities(&self) -> Abilities<'_> {
        Abilities::default()
    }
}

/// What an objective can do besides giving values. Each makes solvers faster or their bounds tighter.
///
/// A wrapper passes on an ability whole or not at all. It names every field, so that a new ability
/// does not compile until each wrapper has been given a thought.
#[derive(Clone, Copy, Default)]
pub struct Abilities<'a> {
    pub incremental: Option<&'a dyn Incremental>,
    pub best_order: Option<&'a dyn BestOrder>,
    pub presentation: Option<&'a dyn Presentation>,
    pub diminishing_returns: Option<&'a dyn DiminishingReturns>,
    pub heuristic: Option<&'a dyn Heuristic>,
    pub bounds: Option<&'a dyn Bounds>,
    /// Only beside `bounds`.
    pub relaxation: Option<&'a dyn Relaxation>,
    pub callback: Option<&'a dyn Callback>,
    /// It is this positive multiple of another objective, which solvers then take in its place.
    pub multiple_of: Option<(f64, &'a dyn Objective)>,
    pub terms: Option<&'a dyn Terms>,
    pub steps: Option<Steps<'a>>,
    pub quadratic: Option<Quadratic<'a>>,
    pub edges: Option<&'a dyn Edges>,
}

impl<'a> Abilities<'a> {
    /// Those that nearly every built-in objective has.
    pub fn usual(of: &'a (impl Incremental + Bounds + Relaxation)) -> Self {
        Self { incremental: Some(of), bounds: Some(of), relaxation: Some(of), ..Self::default() }
    }
}

/// The facts about an objective that solvers plan with.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub items: usize,
    /// The numbers in the state of an evaluation: its topics, say. Scratch memory grows with it.
    pub width: usize,
    /// Whether a sequence may hold an item more than once.
    pub repeats: bool,
    /// The longest sequence that has a value, if there is a limit.
    pub stages: Option<usize>,
    pub order: Order,
}

impl Shape {
    /// Items that may not repeat, in an order that has to be searched.
    pub fn of(items: usize) -> Self {
        Self { items, width: 0, repeats: false, stages: None, order: Order::Free }
    }

    /// What one thread needs for its lists by item and its copies of the state.
    pub fn scratch_bytes(&self) -> usize {
        SCRATCH_BYTES * (self.items + self.width)
    }
}

/// Short ways to the abilities, which also say what holds without one.
impl dyn Objective {
    /// `Some` if its evaluations are the user's code.
    pub fn calls(&self) -> Option<Calls> {
        self.abilities().callback.map(Callback::calls)
    }

    /// The values of several sequences, in one call if it is a batched callback.
    pub fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        match self.abilities().callback.filter(|callback| callback.calls().batched) {
            Some(callback) => callback.values(rows),
            None => rows.iter().map(|row| self.value(row)).collect(),
        }
    }

    /// A state that follows the empty sequence, if it has one.
    pub fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        self.abilities().incremental.map_or(Ok(None), |incremental| incremental.state(options))
    }

    /// Sorts items into their best order, unless the order is [free](Order::Free).
    pub fn sort(&self, items: &mut [Item]) -> Result<(), Error> {
        match self.abilities().best_order {
            Some(best_order) => best_order.sort(items)?,
            None if self.shape().order == Order::Irrelevant => items.sort_unstable(),
            None => {}
        }
        Ok(())
    }

    /// Sorts items if the best order is a [ranking](BestOrder::is_ranking), and says whether it is.
    pub fn rank(&self, items: &mut [Item]) -> bool {
        let best_order = self.abilities().best_order;
        best_order.map_or(self.shape().order == Order::Irrelevant, BestOrder::is_ranking)
            && self.sort(items).is_ok()
    }
}
