//! Tabu search (Glover 1989): drop the weakest item and add the strongest, even at a loss, and forbid
//! undoing either for a few steps. It needs a state that keeps every item's gain.
//!
//! Under a budget it also adds first and then drops, which crosses the limit from the other side.

use std::ops::RangeInclusive;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::LocalSearch;
use crate::{Item, Move, Result};

/// The steps for which a dropped item stays out.
const TENURE: RangeInclusive<usize> = 5..=24;
/// No tenure is longer than one part in this many of the items on its side, in or out, or too few
/// would be left to move.
const TABU_SHARE: usize = 5;

#[derive(Default, Serialize, Deserialize)]
pub struct Tabu;

impl Strategy for Tabu {
    const NAME: &str = "tabu search";

    fn suitability(profile: Profile, _: &mut LocalSearch) -> Suitability {
        match profile.keeps_gains && !profile.is_ordering {
            true => Suitability::Suited,
            false => Suitability::Unsuited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        search.restart()?;
        let (problem, value, ratio) = (search.problem, search.value()?, search.random_ratio());
        search.offer(value)?;
        // By item, the step until which it must stay in; and those that must stay out, until when.
        let (mut stays_until, mut tabu) = (vec![0; problem.shape.items], Vec::new());
        let (mut dropped, mut added, mut step) = (Vec::new(), Vec::new(), 0);
        while !search.is_over() {
            step += 1;
            search.commit();
            search.run.spend(60 + 2 * tabu.len() as u64)?;
            for (item, _) in tabu.extract_if(.., |&mut (_, until)| until <= step) {
                search.set_tabu(item, false);
            }

            let may_go = |item: Item| stays_until[item as usize] < step;
            let adds_first = problem.budgets() > 0 && search.toss();
            if adds_first && let Some(item) = search.strongest(ratio, false)?.flatten() {
                added.extend(search.force_in(item, ratio, may_go, &mut dropped)?.then_some(item));
            } else if let Some(position) = search.weakest(ratio, may_go)? {
                dropped.push(search.sequence()[position]);
                search.apply(Move::Remove { position })?;
            }
            let outside = problem.allowed.len().saturating_sub(search.positions().len());
            for item in dropped.drain(..) {
                let tenure = search.random.random_range(TENURE).min(outside / TABU_SHARE);
                tabu.push((item, step + 1 + tenure));
                search.set_tabu(item, true);
            }
            search.fill(ratio, true, |item| added.push(item))?;
            for item in added.drain(..) {
                let tenure = search.random.random_range(0..=search.length() / TABU_SHARE + 1);
                stays_until[item as usize] = step + tenure;
            }

            if search.repair()? {
                let value = search.value()?;
                search.offer(value)?;
            } else {
                search.revert()?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{CHOSEN, Trial, random_dispersion};

    #[test]
    fn it_walks_out_of_a_local_optimum_to_the_global_one() {
        let (graph, optimum) = random_dispersion();
        let trial = Trial::new(&graph, CHOSEN);
        assert_eq!(trial.run::<Tabu>(&trial.trap(optimum)), optimum);
    }
}
