//! Chooses what to take out of the current solution.

use rand::RngExt;

use super::current::LocalSearch;
use super::insertion::Ratio;
use crate::{Item, Move, Moves, Result};

/// A perturbation changes up to this many items: more than a descent would just undo.
const PERTURBATION: usize = 4;

impl LocalSearch<'_, '_> {
    /// How many items to change in order to leave a local optimum.
    pub fn perturbation_size(&mut self) -> usize {
        self.random.random_range(1..=PERTURBATION)
    }

    /// The position whose item is missed least for its cost, among those that `may_go`.
    pub fn weakest(
        &mut self,
        ratio: Ratio,
        may_go: impl Fn(Item) -> bool,
    ) -> Result<Option<usize>> {
        let positions = self.positions();
        let Some(first) = self.random_position() else { return Ok(None) };
        let value = self.value()?;
        self.evaluate(&Moves::Removals { positions: positions.clone() })?;
        self.run.spend(40 + 4 * positions.len() as u64)?;
        let (mut weakest, mut lowest) = (None, f64::INFINITY);
        for position in (first..positions.end).chain(positions.start..first) {
            let (item, after) =
                (self.sequence()[position], self.values[position - positions.start]);
            // A callback has no value for a sequence that is not feasible.
            let loss =
                if after.is_finite() && value.is_finite() { value - after } else { f64::MAX };
            let divisor = ratio.divisor(self.problem.cost(item));
            if (loss < lowest * divisor || weakest.is_none())
                && may_go(item)
                && !self.constraints.must_keep(item)
            {
                (weakest, lowest) = (Some(position), loss / divisor);
            }
        }
        Ok(weakest)
    }

    /// Drops the weakest items until this one fits, and then inserts it. Says whether it did.
    pub fn force_in(
        &mut self,
        item: Item,
        ratio: Ratio,
        may_go: impl Fn(Item) -> bool,
        dropped: &mut Vec<Item>,
    ) -> Result<bool> {
        while !self.has_room_for(item) {
            let is_rival = self.constraints.rival_of(item);
            let weakest = self.weakest(ratio, |other| may_go(other) && is_rival(other))?;
            let Some(position) = weakest else { return Ok(false) };
            dropped.push(self.sequence()[position]);
            self.apply(Move::Remove { position })?;
        }
        let (change, _) = self.best_placement(item)?;
        self.apply(change)?;
        Ok(true)
    }
}
