//! Simulated annealing that sweeps over the items and flips each in or out, as is usual for maximum
//! cuts and other quadratic functions of sets.
//!
//! A flip costs only the item's own pairs, so it suits a sparse graph, where each step of a tabu search
//! would scan all items. Where k binds, an augmented Lagrangian keeps the size of the set near it.

use std::ops::RangeInclusive;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::matrix::Sparse;
use crate::search::local::{Cooling, LocalSearch};
use crate::{Item, Problem, Result};

/// The share of worse flips that is accepted at the end of a cycle, and at its start.
const ACCEPTANCE: RangeInclusive<f64> = 0.00003..=0.1;
/// A cycle takes this share of the work so far. Each is crossed with the incumbent, so several pay.
const CYCLE_SHARE: f64 = 0.4;
/// The penalty on an item rises by this share of a usual weight for each item beyond k.
const STIFFNESS: f64 = 0.2;
/// After each sweep the multiplier follows the penalty by this share, for at most this many items.
const MULTIPLIER_STEP: f64 = 0.05;
const MOST_EXCESS: f64 = 4.0;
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
    /// The penalty on an item when the set has k of them.
    multiplier: f64,
}

fn weights(problem: Problem<'_>) -> Option<(&[f64], &Sparse)> {
    let quadratic = problem.abilities().quadratic?;
    Some((quadratic.linear, quadratic.pairs?))
}

impl Strategy for Flips {
    const NAME: &str = "annealing of flips";

    fn suitability(_: Profile, search: &mut LocalSearch) -> Suitability {
        let problem = search.problem;
        let is_sparse =
            |pairs: &Sparse| SPARSE_SHARE * pairs.mean_row() <= problem.shape.items as u64;
        let Some((_, pairs)) = weights(problem).filter(|_| !problem.is_constrained()) else {
            return Suitability::Unsuited;
        };
        // In a dense cluster gains rise faster than the penalty, so where k binds others keep a share.
        match (is_sparse(pairs), search.length() < problem.k) {
            (true, true) => Suitability::Specialist,
            (true, false) => Suitability::Favourite,
            (false, true) => Suitability::Suited,
            (false, false) => Suitability::Unsuited,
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
        let (k, stiffness) = (problem.k as f64, STIFFNESS * scale);
        let sweeps = BATCH.div_ceil(problem.allowed.len().max(1));
        while !search.is_over() && !self.cooling.is_cycle_over() {
            let mut work = 100 + TRY_WORK * (sweeps * problem.allowed.len()) as u64;
            for _ in 0..sweeps {
                for &item in problem.allowed.iter() {
                    let (sign, score) = (set.signs[item as usize], set.scores[item as usize]);
                    // The excess halfway through the flip, so that both ways have one penalty.
                    let excess = set.size as f64 - k - sign / 2.0;
                    let penalty = (self.multiplier + stiffness * excess).max(0.0);
                    if self.cooling.accepts(sign * (score - penalty), search.random.next_u64()) {
                        work += set.flip(item);
                    }
                }
                let excess = (set.size as f64 - k).clamp(-MOST_EXCESS, MOST_EXCESS);
                self.multiplier = (self.multiplier + MULTIPLIER_STEP * stiffness * excess).max(0.0);
                if set.value > highest && set.size <= problem.k {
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
        if self.cooling.is_cycle_over() {
            let work = set.cross_with(search.sequence(), problem.k);
            search.run.spend(work)?;
            if set.value > highest && set.size <= problem.k {
                (highest, best) = (set.value, set.signs);
            }
        }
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
    /// Where it differs from another set, the items fall into connected components that do not affect
    /// each other. This takes the better side of each (Tinós, Whitley and Chicano 2015). Returns the work.
    fn cross_with(&mut self, other: &[Item], k: usize) -> u64 {
        let mut differs: Vec<bool> = self.signs.iter().map(|&sign| sign > 0.0).collect();
        other.iter().for_each(|&item| differs[item as usize] ^= true);
        let (pairs, mut work) = (self.pairs, differs.len() as u64);
        for first in 0..differs.len() {
            let (before, mut component, mut flipped) = (self.value, Vec::new(), 0);
            component.extend(std::mem::take(&mut differs[first]).then_some(first as Item));
            while let Some(&item) = component.get(flipped) {
                (work, flipped) = (work + 2 * self.flip(item), flipped + 1);
                let neighbours = pairs.columns(item).iter();
                component
                    .extend(neighbours.filter(|&&it| std::mem::take(&mut differs[it as usize])));
            }
            if self.value <= before || self.size > k {
                work += component.iter().map(|&item| self.flip(item)).sum::<u64>();
            }
        }
        work
    }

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

    #[test]
    fn it_keeps_to_a_k_that_binds() {
        // Fifty inner cells of one colour have four edges each, and share none.
        let (cut, _) = hidden_cut();
        let trial = Trial::new(&cut, 50);
        assert_eq!(trial.run::<Flips>(&trial.trap(200.0)), 200.0);
    }
}
