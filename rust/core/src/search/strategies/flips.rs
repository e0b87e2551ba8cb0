//! Simulated annealing that sweeps over the items and flips each in or out, as is usual for maximum
//! cuts and other quadratic functions of sets.
//!
//! A flip costs only the item's own pairs, so it suits a sparse graph, where each step of a tabu search
//! would scan all items. It needs the size of the set to be free.

use std::ops::RangeInclusive;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::matrix::Sparse;
use crate::search::local::{Cooling, LocalSearch};
use crate::{Item, Problem, Result};

/// The share of worse flips that is accepted at the end of a cycle, and at its start.
const ACCEPTANCE: RangeInclusive<f64> = 0.0001..=0.1;
/// A cycle takes this share of the work so far. One long cycle beats several short ones.
const CYCLE_SHARE: f64 = 0.7;
/// The least flips that are tried between two adjustments of the temperature, and the work of one.
const BATCH: usize = 2000;
const TRY_WORK: u64 = 3;
/// A graph is sparse if each item has pairs with at most one in this many.
const SPARSE_SHARE: u64 = 16;

#[derive(Default, Serialize, Deserialize)]
pub struct Flips {
    cooling: Cooling,
    /// The set that the cycle has reached.
    items: Vec<Item>,
}

fn weights(problem: Problem<'_>) -> Option<(&[f64], &Sparse)> {
    let quadratic = problem.abilities().quadratic?;
    Some((quadratic.linear, quadratic.pairs?))
}

impl Strategy for Flips {
    const NAME: &str = "annealing of flips";

    fn suitability(_: Profile, search: &mut LocalSearch) -> Suitability {
        let problem = search.problem;
        match weights(problem).filter(|_| !problem.is_constrained() && search.length() < problem.k)
        {
            Some((_, pairs)) if SPARSE_SHARE * pairs.mean_row() <= problem.shape.items as u64 => {
                Suitability::Specialist
            }
            Some(_) => Suitability::Suited,
            None => Suitability::Unsuited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let problem = search.problem;
        let (linear, pairs) = weights(problem).expect("it suits the problem");
        let scale = pairs.values().iter().map(|weight| weight.abs()).sum::<f64>()
            / pairs.values().len().max(1) as f64;
        if self.cooling.begins_cycle(CYCLE_SHARE) {
            self.items = search.sequence().to_vec();
        }
        let mut set = Set {
            pairs,
            scores: linear.to_vec(),
            signs: vec![-1.0; linear.len()],
            size: 0,
            value: 0.0,
        };
        let work: u64 = self.items.iter().map(|&item| set.flip(item)).sum();
        search.run.spend(work + 4 * pairs.values().len() as u64)?;
        let (mut highest, mut best) = (f64::NEG_INFINITY, Vec::new());
        let sweeps = BATCH.div_ceil(problem.allowed.len().max(1));
        while !search.is_over() && !self.cooling.is_cycle_over() {
            let mut work = 100 + TRY_WORK * (sweeps * problem.allowed.len()) as u64;
            for _ in 0..sweeps {
                for &item in problem.allowed.iter() {
                    let (sign, score) = (set.signs[item as usize], set.scores[item as usize]);
                    if self.cooling.accepts(sign * score, search.random.next_u64())
                        && (sign > 0.0 || set.size < problem.k)
                    {
                        work += set.flip(item);
                    }
                }
                if set.value > highest {
                    highest = set.value;
                    best.clone_from(&set.signs);
                }
            }
            search.run.count((sweeps * problem.allowed.len()) as u64)?;
            search.run.spend(work)?;
            self.cooling.steer(work, scale, ACCEPTANCE);
        }
        let sequence = |signs: &[f64]| -> Vec<Item> {
            let free = problem.allowed.iter().filter(|&&item| signs[item as usize] > 0.0);
            problem.prefix.iter().chain(free).copied().collect()
        };
        self.items = sequence(&set.signs);
        if search.beats_incumbent(highest) {
            search.offer_sequence(&sequence(&best))?;
        }
        Ok(())
    }
}

struct Set<'a> {
    pairs: &'a Sparse,
    /// By item: its own weight and that of its pairs with the chosen items; and 1 if it is chosen, or -1.
    scores: Vec<f64>,
    signs: Vec<f64>,
    size: usize,
    value: f64,
}

impl Set<'_> {
    /// Returns the work.
    #[inline(always)]
    fn flip(&mut self, item: Item) -> u64 {
        let sign = -self.signs[item as usize];
        self.signs[item as usize] = sign;
        self.size = self.size.wrapping_add_signed(sign as isize);
        self.value += sign * self.scores[item as usize];
        self.pairs
            .row(item)
            .for_each(|(other, weight)| self.scores[other as usize] += sign * weight);
        15 + self.pairs.columns(item).len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{Trial, hidden_cut};

    #[test]
    fn it_finds_the_cut_of_a_bipartite_graph() {
        let (cut, optimum) = hidden_cut();
        let trial = Trial::new(&cut, cut.shape().items);
        assert!(trial.descend(&[]).value < optimum);
        assert_eq!(trial.run::<Flips>(&[]), optimum);
    }
}
