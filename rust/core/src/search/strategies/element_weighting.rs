//! Element weighting (Gao, Yao, Weise and Li 2015): exchange items under penalties that grow while
//! an element is uncovered.
//!
//! Near a full cover most exchanges leave the value as it is. The penalties give that plateau a
//! slope, towards the elements that have been hardest to cover.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::objective::Elements;
use crate::search::evaluator::MoveEvaluator;
use crate::search::local::LocalSearch;
use crate::{Item, Move, Result};

/// It pays only near a full cover: with at most this many elements uncovered for each item chosen.
const UNCOVERED_PER_ITEM: usize = 2;
/// The share of its weight that an uncovered element's penalty gains in a step. With a whole one the
/// first steps are all noise.
const PENALTY_STEP: f64 = 0.25;
/// An added item stays in for this many steps, and a dropped one out for up to twice as many.
/// The penalties do the rest.
const TENURE: u64 = 2;

/// Where the last episode ended. Penalties take long to learn, so all episodes are one walk.
#[derive(Default, Serialize, Deserialize)]
pub struct ElementWeighting {
    sequence: Vec<Item>,
    penalties: Vec<f64>,
}

impl Strategy for ElementWeighting {
    const NAME: &str = "element weighting";

    fn suitability(_: Profile, search: &mut LocalSearch) -> Suitability {
        let most = UNCOVERED_PER_ITEM * search.length();
        let is_nearly_full = search.evaluator.elements().is_some_and(|all| all.uncovered() <= most);
        match is_nearly_full && search.problem.survives_removal() {
            true => Suitability::Specialist,
            false => Suitability::Unsuited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        if !self.penalties.is_empty() {
            search.load(&self.sequence)?;
            let work = elements(&mut search.evaluator).set_penalties(&self.penalties);
            search.run.spend(work)?;
        }
        let mut walk = Walk { moved: vec![0; search.problem.shape.items], step: 1 };
        loop {
            let value = search.value()?;
            search.offer(value)?;
            if search.is_over() || elements(&mut search.evaluator).uncovered() == 0 {
                break;
            }
            walk.exchange(search)?;
        }
        self.sequence = search.sequence().to_vec();
        self.penalties = elements(&mut search.evaluator).penalties().to_vec();
        Ok(())
    }
}

fn elements<'e>(evaluator: &'e mut MoveEvaluator) -> &'e mut dyn Elements {
    evaluator.elements().expect("it suits only a state with elements")
}

struct Walk {
    /// By item, the step in which it last came or went. The longest unmoved wins a tie.
    moved: Vec<u64>,
    step: u64,
}

impl Walk {
    fn exchange(&mut self, search: &mut LocalSearch) -> Result {
        self.step += 1;
        search.commit();
        if search.length() == search.problem.k {
            self.drop_weakest(search)?;
        }
        self.cover_an_element(search)?;
        while !search.constraints.is_feasible() {
            self.drop_weakest(search)?;
        }
        search.run.spend(elements(&mut search.evaluator).raise_penalties(PENALTY_STEP))
    }

    /// Adds the item with the best score for its cost, of those that cover a random open element.
    fn cover_an_element(&mut self, search: &mut LocalSearch) -> Result {
        let LocalSearch { evaluator, random, open_costs, problem, .. } = search;
        let (elements, least_cost) = (elements(evaluator), problem.negligible_cost());
        let options = elements.covering(random.random_range(0..elements.uncovered()));
        let (scores, tenure) = (elements.scores(), random.random_range(TENURE..=2 * TENURE));
        let (mut best, mut highest) = (None, (false, 0.0, 0));
        for &item in options {
            let (cost, since) = (open_costs[item as usize], self.step - self.moved[item as usize]);
            let key = (since >= tenure, scores[item as usize] / cost.max(least_cost), since);
            if key > highest && cost.is_finite() {
                (best, highest) = (Some(item), key);
            }
        }
        search.run.count(options.len() as u64)?;
        search.run.spend(80 + 5 * options.len() as u64)?;
        if let Some(item) = best.filter(|_| search.length() < search.problem.k) {
            self.moved[item as usize] = self.step;
            search.apply(Move::Insert { slot: search.length(), item })?;
        }
        Ok(())
    }

    /// Drops the item with the lowest score for its cost, but not a new one if there is another.
    /// From a sequence that is not feasible it drops one that brings it closer.
    fn drop_weakest(&mut self, search: &mut LocalSearch) -> Result {
        let (positions, violation) = (search.positions(), search.constraints.violation());
        let LocalSearch { evaluator, constraints, problem, .. } = search;
        let (scores, least_cost) = (elements(evaluator).scores(), problem.negligible_cost());
        let (mut weakest, mut lowest) = (positions.end - 1, (true, f64::INFINITY, u64::MAX));
        for position in positions.clone() {
            let item = constraints.sequence()[position];
            let (score, when) = (scores[item as usize], self.moved[item as usize]);
            let key =
                (when + TENURE >= self.step, score / problem.cost(item).max(least_cost), when);
            let helps = || constraints.violation_after(Move::Remove { position }) < violation;
            if key < lowest && (violation == 0.0 || helps()) {
                (weakest, lowest) = (position, key);
            }
        }
        self.moved[search.sequence()[weakest] as usize] = self.step;
        search.run.spend(30 + 5 * positions.len() as u64)?;
        search.apply(Move::Remove { position: weakest })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{Trial, hidden_cover};

    #[test]
    fn it_finds_a_full_cover_that_a_descent_misses() {
        let (coverage, optimum) = hidden_cover();
        let trial = Trial::new(&coverage, 10);
        assert_eq!(trial.run::<ElementWeighting>(&trial.trap(optimum)), optimum);
    }
}
