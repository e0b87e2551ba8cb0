//! What any strategy can do about a `Travel`, whatever the objective and the other constraints.

use super::current::LocalSearch;
use crate::{Item, Move, Order, Result};

/// A route is shortened only up to this many items, as each pass tries all pairs of them.
const LONGEST_ROUTE: usize = 60;

impl LocalSearch<'_, '_> {
    /// The slot at which an item lengthens the routes least. `None` if there are none, and now and then
    /// if the objective may like another slot better.
    pub fn nearest_slot(&mut self, item: Item) -> Option<usize> {
        let minds_order = self.problem.shape.order != Order::Irrelevant;
        if !self.problem.has_travel() || minds_order && self.toss() {
            return None;
        }
        let slots = self.problem.fixed()..=self.length();
        let rating = |&slot: &usize| {
            let change = Move::Insert { slot, item };
            (self.constraints.violation_after(change).to_bits(), self.constraints.detour(change))
        };
        slots.min_by_key(rating)
    }

    /// If the objective ignores the order, makes room by 2-opt moves and shifts. It evaluates nothing.
    pub fn shorten_route(&mut self) -> Result {
        let is_free = self.problem.shape.order == Order::Irrelevant && self.problem.has_travel();
        let mut has_improved = is_free && self.length() <= LONGEST_ROUTE;
        while std::mem::take(&mut has_improved) {
            for (from, to) in self
                .positions()
                .flat_map(|a| self.positions().map(move |b| (a, b)))
                .collect::<Vec<_>>()
            {
                let reversal = (from < to).then_some(Move::Reverse { first: from, last: to });
                for change in reversal.into_iter().chain([Move::Shift { from, to }]) {
                    self.run.spend(60)?;
                    if self.constraints.detour(change) < 0 && self.constraints.allows(change) {
                        self.apply(change)?;
                        has_improved = true;
                    }
                }
            }
        }
        Ok(())
    }
}
