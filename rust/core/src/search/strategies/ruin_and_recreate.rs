//! Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck 2000): remove a few items, fill
//! up greedily, and keep the result unless it is much worse.
//!
//! Under a budget this trades one dear item for several cheap ones, or the other way round.

use std::ops::RangeInclusive;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::{LocalSearch, Metropolis, Scope};
use crate::{Item, Move, Result};

/// Each episode draws its temperature from these.
const TEMPERATURES: RangeInclusive<f64> = 0.1..=1.5;

#[derive(Default, Serialize, Deserialize)]
pub struct RuinAndRecreate {
    acceptance: Metropolis,
}

impl Strategy for RuinAndRecreate {
    const NAME: &str = "ruin and recreate";

    fn suitability(profile: Profile, search: &mut LocalSearch) -> Suitability {
        match profile {
            Profile { is_ordering: true, .. } => Suitability::Unsuited,
            // Each round then ends with a descent, and iterated local search does more with those.
            Profile { order_matters: true, is_black_box: false, .. }
                if !search.problem.is_constrained() =>
            {
                Suitability::Fallback
            }
            _ => Suitability::Suited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        search.restart()?;
        let temperature = search.random_temperature(TEMPERATURES);
        let reorders = search.evaluator.order_matters() && search.evaluator.is_incremental();
        let mut value = search.value()?;
        search.offer(value)?;
        while !search.is_over() {
            search.commit();
            search.run.spend(200)?;
            let after = match ruin_and_recreate(search)? {
                true => search.value()?,
                false => {
                    search.revert()?;
                    continue;
                }
            };
            if !self.acceptance.accepts(value, after, temperature, search.random) {
                search.revert()?;
            } else if reorders && after != value {
                value = search.descend(Scope::Shifts)?;
            } else {
                value = after;
                search.offer(value)?;
            }
        }
        Ok(())
    }
}

/// Says whether the new sequence is feasible.
fn ruin_and_recreate(search: &mut LocalSearch) -> Result<bool> {
    let (ratio, removed) = (search.random_ratio(), ruin(search)?);
    // Looking at all items keeps the candidate list fresh. It is done so rarely that it takes about
    // as long in all as looking at the list.
    let listed = search.shared.candidates.items().len();
    let all = search.random.random_range(0..=listed + search.problem.allowed.len()) <= listed;
    search.fill(ratio, all, |_| ())?;
    removed.iter().for_each(|&item| search.set_tabu(item, false));
    if !removed.is_empty() {
        search.fill(ratio, false, |_| ())?;
    }
    search.repair()
}

/// Removes a few random items, and makes them tabu.
fn ruin(search: &mut LocalSearch) -> Result<Vec<Item>> {
    let mut removed = Vec::new();
    for _ in 0..search.perturbation_size() {
        let Some(position) = search.random_position() else { break };
        let item = search.sequence()[position];
        if !search.constraints.must_keep(item) {
            search.apply(Move::Remove { position })?;
            search.set_tabu(item, true);
            removed.push(item);
        }
    }
    Ok(removed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::tests::budget;
    use crate::objectives::examples::relevance;
    use crate::search::strategies::testing::Trial;

    #[test]
    fn it_trades_several_cheap_items_for_a_dear_one_and_the_other_way_round() {
        for (dear, start, optimum) in [(7.0, &[1, 2, 3][..], 7.0), (5.0, &[0], 6.0)] {
            let scores = relevance(&[dear, 2.0, 2.0, 2.0]);
            let trial = Trial::new(&scores, 4).under(budget(&[3.0, 1.0, 1.0, 1.0], 3.0));
            assert!(trial.descend(start).value < optimum);
            assert_eq!(trial.run::<RuinAndRecreate>(start), optimum);
        }
    }
}
