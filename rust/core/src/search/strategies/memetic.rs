//! A memetic algorithm for the order of the items (Schiavinotto and Stützle 2004): recombine two
//! members of the population, and take the child to a local optimum of shifts.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::base::marks::Marks;
use crate::search::local::{LocalSearch, Scope};
use crate::{Item, Move, Problem, Random, Result};

/// The share of the items that take the second parent's order. Less than half keeps a child near
/// enough for its descent to be short.
const CROSSOVER_SHARE: RangeInclusive<f64> = 0.2..=0.45;

#[derive(Default, Serialize, Deserialize)]
pub struct Memetic;

impl Strategy for Memetic {
    const NAME: &str = "memetic algorithm";

    fn suitability(profile: Profile, _: &mut LocalSearch) -> Suitability {
        match profile.is_ordering && !profile.is_black_box {
            true => Suitability::Specialist,
            false => Suitability::Unsuited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let (problem, incumbent) = (search.problem, search.sequence().to_vec());
        while !search.is_over() {
            let population = &search.shared.population;
            let child = match population.parents(search.random).filter(|_| population.is_full()) {
                Some(parents) => order_based_crossover(parents, problem, search.random),
                None => {
                    let mut child = incumbent.clone();
                    child[problem.fixed()..].shuffle(search.random);
                    child
                }
            };
            search.load(&child)?;
            if !search.repair()? {
                search.load(&incumbent)?;
                perturb(search)?;
            }
            search.descend(Scope::Shifts)?;
            if let Some(best) = search.take_best()? {
                search.run.spend(search.shared.population.offer(best, problem))?;
            }
        }
        Ok(())
    }
}

/// A few random swaps that keep the sequence feasible. A descent would undo a single one.
fn perturb(search: &mut LocalSearch) -> Result {
    for _ in 0..=search.perturbation_size() {
        let Some((first, second)) = search.random_position().zip(search.random_position()) else {
            break;
        };
        if search.constraints.allows(Move::Swap { first, second }) {
            search.apply(Move::Swap { first, second })?;
        }
    }
    search.run.spend(200)
}

/// The items at some of the first parent's positions are put in the order that they have in the
/// second (Syswerda 1991).
fn order_based_crossover(
    [first, second]: [&[Item]; 2],
    problem: Problem,
    random: &mut Random,
) -> Vec<Item> {
    let share = random.random_range(CROSSOVER_SHARE);
    Marks::with(problem.shape.items, |places| {
        second.iter().enumerate().for_each(|(position, &item)| places.set(item, position));
        let is_chosen = |&at: &usize| places.get(first[at]).is_some() && random.random_bool(share);
        let chosen: Vec<usize> = (problem.fixed()..first.len()).filter(is_chosen).collect();
        let mut items: Vec<Item> = chosen.iter().map(|&at| first[at]).collect();
        items.sort_unstable_by_key(|&item| places.get(item));
        let mut child = first.to_vec();
        chosen.into_iter().zip(items).for_each(|(at, item)| child[at] = item);
        child
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{ORDERED, Trial, random_ordering};

    #[test]
    fn it_breeds_the_best_order() {
        let (graph, optimum) = random_ordering();
        let trial = Trial::new(&graph, ORDERED);
        assert_eq!(trial.run::<Memetic>(&trial.trap(optimum)), optimum);
    }
}
