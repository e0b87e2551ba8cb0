//! Iterated local search (Lourenço, Martin and Stützle 2003): perturb the sequence out of its local
//! optimum, and descend again.

use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::{LocalSearch, Scope};
use crate::{Item, Move, Result};

#[derive(Default, Serialize, Deserialize)]
pub struct IteratedLocalSearch;

impl Strategy for IteratedLocalSearch {
    const NAME: &str = "iterated local search";

    fn suitability(profile: Profile, _: &mut LocalSearch) -> Suitability {
        match profile {
            Profile { is_ordering: true, is_black_box: true, .. } => Suitability::Unsuited,
            Profile { is_ordering: true, .. } | Profile { keeps_gains: true, .. } => {
                Suitability::Fallback
            }
            _ => Suitability::Suited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        search.restart()?;
        let mut value = search.value()?;
        search.offer(value)?;
        while !search.is_over() {
            search.commit();
            // Keeping a worse local optimum now and then lets the search drift.
            match perturb_and_descend(search, value)? {
                Some(after) if after >= value || search.now_and_then() => value = after,
                _ => search.revert()?,
            }
        }
        Ok(())
    }
}

/// The value of the new local optimum, unless the perturbed sequence could not be repaired.
fn perturb_and_descend(search: &mut LocalSearch, before: f64) -> Result<Option<f64>> {
    let removed = perturb(search)?;
    let value = search.repair()?.then(|| search.descend(Scope::All)).transpose()?;
    // The items that were taken out may come back only now, or the descent would just undo it all.
    removed.iter().for_each(|&item| search.set_tabu(item, false));
    match value {
        Some(value) if value != before && !removed.is_empty() => {
            search.descend(Scope::All).map(Some)
        }
        _ => Ok(value),
    }
}

/// Inserts, replaces, removes or swaps a few random items. Returns those that it took out and made tabu.
fn perturb(search: &mut LocalSearch) -> Result<Vec<Item>> {
    // Only removing lets the descent trade several items for others.
    let (only_removes, mut removed) = (search.now_and_then(), Vec::new());
    search.run.spend(200)?;
    for _ in 0..search.perturbation_size() {
        let positions = search.random_position().zip(search.random_position());
        let change = match (positions, search.random_item()) {
            (Some((position, _)), _) if only_removes => Move::Remove { position },
            (_, Some(item)) if search.length() < search.problem.k && search.toss() => {
                Move::Insert { slot: positions.map_or(search.length(), |both| both.0), item }
            }
            (Some((position, _)), Some(item)) => Move::Replace { position, item },
            (Some((first, second)), None) => Move::Swap { first, second },
            (None, _) => continue,
        };
        if let &[item] = change.removed(search.sequence()) {
            if search.constraints.must_keep(item) {
                continue;
            }
            search.set_tabu(item, true);
            removed.push(item);
        }
        search.apply(change)?;
    }
    Ok(removed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{CHOSEN, Trial, random_dispersion};

    #[test]
    fn it_leaves_a_local_optimum_for_the_global_one() {
        let (graph, optimum) = random_dispersion();
        let trial = Trial::new(&graph, CHOSEN);
        assert_eq!(trial.run::<IteratedLocalSearch>(&trial.trap(optimum)), optimum);
    }
}
