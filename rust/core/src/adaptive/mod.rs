//! Adaptive selection (Golovin and Krause 2011): each item has an outcome, which is seen once it is
//! chosen, and the next choice may depend on it.
//!
//! A [`Model`] says how likely the outcomes are, a [`Goal`] what they are worth, and a [`Planner`]
//! looks ahead to choose the next item.

mod identify;
mod model;
mod planner;
mod utility;

pub use identify::{Identify, Identity};
pub use model::{Belief, Model, Outcome};
pub use planner::{Method, Planner};
pub use utility::{Measure, Utility};

use crate::{Item, Meter, Result};

/// What a policy maximises in expectation: its final value, less the costs of its items.
pub trait Goal {
    /// Those of the `untried` items that may come next, in rising order. None if the goal is reached.
    /// With `is_scored`, each has the score that greedy goes by.
    fn options(
        &mut self,
        belief: &Belief,
        untried: Vec<Item>,
        is_scored: bool,
        meter: &mut Meter,
    ) -> Result<Vec<(Item, f64)>>;

    fn final_value(&mut self, belief: &Belief, meter: &mut Meter) -> Result<f64>;

    /// By outcome, its chance times the final value after it. Only if any next item is the last, and there
    /// is a quicker way than to go through each.
    fn last_values(&mut self, _belief: &Belief, _meter: &mut Meter) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    fn cost(&self, _item: Item) -> f64 {
        0.0
    }

    /// Whether a policy may stop while it has options.
    fn may_stop(&self) -> bool;

    /// Two beliefs with one key have the same future.
    fn key(&self, belief: &Belief) -> Vec<u32>;
}
