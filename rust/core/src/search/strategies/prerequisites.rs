//! Ruin and recreate under `Requires`. An item comes with its missing prerequisites, and is judged by
//! what they all gain for what they all cost. It goes with its dependants, and with any prerequisites
//! that are then of no use.
//!
//! Single moves cannot do this, since a worthless prerequisite never pays by itself.

use std::ops::RangeInclusive;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::base::marks::Marks;
use crate::search::local::{LocalSearch, Metropolis, Ratio, Scope};
use crate::{Item, Move, Moves, Result};

/// Each episode draws its temperature from these.
const TEMPERATURES: RangeInclusive<f64> = 0.2..=1.5;
/// Each rate is multiplied by a random factor of up to one plus this, so that rounds differ.
const NOISE: f64 = 0.5;
/// It is the specialist where at least one item in this many has prerequisites.
const SPECIALIST_SHARE: usize = 5;

#[derive(Default, Serialize, Deserialize)]
pub struct Prerequisites {
    acceptance: Metropolis,
}

impl Strategy for Prerequisites {
    const NAME: &str = "ruin and recreate with prerequisites";

    fn suitability(profile: Profile, search: &mut LocalSearch) -> Suitability {
        let (problem, needs) = (search.problem, search.problem.constraint().needs.len());
        if needs == 0 || profile.is_black_box || problem.shape.repeats || problem.takes_all_items()
        {
            Suitability::Unsuited
        } else if SPECIALIST_SHARE * needs >= problem.allowed.len() {
            Suitability::Specialist
        } else {
            Suitability::Suited
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let mut needs = Needs::new(search)?;
        let temperature = search.random_temperature(TEMPERATURES);
        let mut value = search.value()?;
        while !search.is_over() {
            search.commit();
            search.run.spend(200)?;
            for _ in 0..search.perturbation_size() {
                if let Some(position) = search.random_position() {
                    needs.remove(search.sequence()[position], search)?;
                }
            }
            needs.fill(search)?;
            let after = if search.repair()? { search.value()? } else { f64::NEG_INFINITY };
            if !self.acceptance.accepts(value, after, temperature, search.random) {
                search.revert()?;
            } else if search.evaluator.order_matters() && after != value {
                value = search.descend(Scope::Shifts)?;
            } else {
                value = after;
                search.offer(value)?;
            }
        }
        Ok(())
    }
}

struct Needs {
    /// By item.
    prerequisites: Vec<Vec<Item>>,
    dependants: Vec<Vec<Item>>,
    /// By item, what it gained at the end of the sequence when that was last asked.
    gains: Vec<f64>,
    seen: Marks,
}

impl Needs {
    fn new(search: &mut LocalSearch) -> Result<Self> {
        let (items, pairs) =
            (search.problem.shape.items, &search.problem.feasible.constraint().needs);
        search.run.spend(10 * items as u64 + 50 * pairs.len() as u64)?;
        let (mut prerequisites, mut dependants) =
            (vec![Vec::new(); items], vec![Vec::new(); items]);
        for &(item, needed) in pairs {
            prerequisites[item as usize].push(needed);
            dependants[needed as usize].push(item);
        }
        Ok(Self { prerequisites, dependants, gains: vec![0.0; items], seen: Marks::new(items) })
    }

    /// Removes an item after its dependants, and then each prerequisite that nothing misses.
    fn remove(&self, item: Item, search: &mut LocalSearch) -> Result {
        // Each with whether it must go.
        let mut stack = vec![(item, true)];
        while let Some(&(item, must_go)) = stack.last() {
            let work = 20 + search.length() as u64 / 4;
            search.run.spend(work)?;
            let position = search.sequence().iter().position(|&other| other == item);
            let position = position
                .filter(|&at| at >= search.problem.fixed() && !search.constraints.must_keep(item));
            let mut dependants = self.dependants[item as usize].iter();
            match (position, dependants.find(|&&other| search.constraints.is_used_up(other))) {
                (Some(_), Some(&dependant)) if must_go => stack.push((dependant, true)),
                (Some(position), None) => {
                    stack.pop();
                    let (change, value) = (Move::Remove { position }, search.value()?);
                    let after = search.evaluator.value_after(change, search.run)?;
                    if must_go || search.above(after) >= value {
                        search.apply(change)?;
                        stack.extend(
                            self.prerequisites[item as usize].iter().map(|&item| (item, false)),
                        );
                    }
                }
                _ => drop(stack.pop()),
            }
        }
        Ok(())
    }

    /// Adds the best item with its prerequisites, for as long as one gains and fits.
    fn fill(&mut self, search: &mut LocalSearch) -> Result {
        let (ratio, mut group) = (search.random_ratio(), Vec::new());
        let mut items = search.open_items(search.constraints.budget_left())?;
        while search.length() < search.problem.k {
            let value = search.value()?;
            search.evaluate(&Moves::Insertions { slot: search.length(), items: &items })?;
            items
                .iter()
                .zip(&search.values)
                .for_each(|(&item, after)| self.gains[item as usize] = after - value);
            let (mut best, mut highest, mut work) = (Vec::new(), 0.0, 4 * items.len() as u64);
            for &item in &items {
                if self.gains[item as usize] > search.evaluator.tolerance(value) {
                    let rate = self.gather(item, ratio, search, &mut group).unwrap_or(0.0);
                    work += 10 + 12 * group.len() as u64;
                    if rate * (1.0 + NOISE) > highest {
                        let rate = rate * (1.0 + NOISE * search.random.random::<f64>());
                        if rate > highest {
                            (best, highest) = (group.clone(), rate);
                        }
                    }
                }
            }
            search.run.spend(work)?;
            if best.is_empty() {
                break;
            }
            self.insert(&mut best, search)?;
            items.retain(|&item| search.is_open(item));
        }
        Ok(())
    }

    /// Lists an item and its missing prerequisites, and returns their gain for their cost, if they fit.
    fn gather(
        &mut self,
        item: Item,
        ratio: Ratio,
        search: &LocalSearch,
        group: &mut Vec<Item>,
    ) -> Option<f64> {
        let (slots, mut left) =
            (search.problem.k - search.length(), search.constraints.budget_left());
        let (mut gain, mut divisor, mut next) = (0.0, 0.0, 0);
        self.seen.clear();
        group.clear();
        group.push(item);
        while let Some(&item) = group.get(next) {
            let cost = search.problem.cost(item);
            (gain, divisor) = (gain + self.gains[item as usize], divisor + ratio.divisor(cost));
            (left, next) = (left - cost, next + 1);
            for &needed in &self.prerequisites[item as usize] {
                if !search.constraints.is_used_up(needed) && self.seen.get(needed).is_none() {
                    self.seen.set(needed, 0);
                    group.push(needed);
                }
            }
            if group.len() > slots
                || left < 0.0
                || !search.is_open(item)
                || !search.has_room_for(item)
            {
                return None;
            }
        }
        Some(gain / divisor)
    }

    /// Inserts each item of a group after its prerequisites.
    fn insert(&self, group: &mut Vec<Item>, search: &mut LocalSearch) -> Result {
        while let Some(index) = group.iter().rposition(|&item| {
            self.prerequisites[item as usize]
                .iter()
                .all(|&needed| search.constraints.is_used_up(needed))
        }) {
            let item = group.remove(index);
            let at_the_end = Move::Insert { slot: search.length(), item };
            let will_do =
                !search.evaluator.order_matters() && search.constraints.allows(at_the_end);
            let change = if will_do { at_the_end } else { search.best_placement(item)?.0 };
            search.apply(change)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::tests::requires;
    use crate::objectives::examples::relevance;
    use crate::search::strategies::testing::Trial;

    #[test]
    fn it_reaches_an_item_behind_a_chain_of_worthless_ones() {
        let scores = relevance(&[1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 9.0]);
        let trial = (5..8)
            .fold(Trial::new(&scores, 4), |trial, item| trial.under(requires(item, &[item - 1])));
        assert_eq!(trial.descend(&[0, 1, 2, 3]).value, 4.0);
        assert_eq!(trial.run::<Prerequisites>(&[0, 1, 2, 3]), 9.0);
    }
}
