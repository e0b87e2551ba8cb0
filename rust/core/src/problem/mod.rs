//! The objective and the constraints. Only this part says what is feasible, where an item may go,
//! and whether a reordering or a pruning is allowed.

mod builder;
mod clash;
pub mod constraint;
mod exchanges;
mod feasible;
mod knapsack;
mod presolve;
mod repair;
mod start;
mod state;
mod usage;

use std::ops::Deref;

pub(crate) use builder::Builder;
pub use clash::Clash;
pub use feasible::{FeasibleSet, Statement};
pub(crate) use knapsack::{Averaging, FractionalKnapsack};
pub use start::Start;
pub use state::ConstraintState;

use crate::objective::{Abilities, Outset};
use crate::{Error, Item, Meter, Objective, Order, Result};

/// An objective and the sequences that may be answers. It reads as its [`FeasibleSet`].
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub objective: &'a dyn Objective,
    pub feasible: &'a FeasibleSet,
}

impl Deref for Problem<'_> {
    type Target = FeasibleSet;

    fn deref(&self) -> &FeasibleSet {
        self.feasible
    }
}

impl<'a> Problem<'a> {
    pub(crate) fn abilities(&self) -> Abilities<'a> {
        self.objective.abilities()
    }

    /// The items that the objective's own heuristic would add to the prefix. None if it has no such.
    pub fn suggestion(&self, meter: &mut Meter) -> Result<Vec<Item>> {
        let start = Outset { prefix: &self.prefix, allowed: &self.allowed, k: self.k };
        self.abilities().heuristic.map_or(Ok(Vec::new()), |own| own.suggest(start, meter))
    }

    /// Puts what follows the prefix in its best order, where that is known and allowed.
    pub(crate) fn put_in_best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        match self.order() {
            Order::Free => Ok(()),
            _ => self.objective.sort(&mut items[self.fixed()..]),
        }
    }

    /// Puts an answer in the order that people would expect, where that is allowed.
    pub(crate) fn present(&self, sequence: &mut [Item]) {
        let Some(presentation) = self.abilities().presentation else { return };
        let mut presented = sequence.to_vec();
        presentation.present(&mut presented, self.fixed());
        if self.contains(&presented) {
            sequence.copy_from_slice(&presented);
        }
    }
}
