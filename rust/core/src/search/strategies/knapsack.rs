//! The genetic algorithm of Chu and Beasley (1998), for scores that add up under several budgets.
//!
//! It weighs the budgets by the duals of the linear relaxation, and ranks the items by score for that
//! weighted cost. A child drops its worst items until it fits, and then adds the best that do.

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::problem::constraint::Budget;
use crate::search::local::LocalSearch;
use crate::{Item, Problem, Random, Result};

/// Chu and Beasley's size, and their number of flipped items in each child.
const POPULATION: usize = 100;
const MUTATIONS: usize = 2;
/// The population starts afresh once this many children in a row have not entered it.
const PATIENCE: u64 = 30_000;
/// The subgradient steps that find the duals. The ranking hardly changes after this many.
const DUAL_STEPS: usize = 400;
/// It keeps a table of each item's cost under each budget, and reads it that many times.
const MOST_COSTS: usize = 200_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Knapsack {
    /// The items of positive score, the best first, and how many of them fit in that order.
    ranking: Vec<Item>,
    fitting: usize,
    population: Vec<Member>,
    failures: u64,
}

#[derive(Clone, Serialize, Deserialize)]
struct Member {
    /// A bit for each rank.
    words: Vec<u64>,
    /// By budget, the units that are left. The last budget is the number of slots.
    left: Vec<i64>,
    value: f64,
}

impl Strategy for Knapsack {
    const NAME: &str = "genetic algorithm for knapsacks";

    fn suitability(_: Profile, search: &mut LocalSearch) -> Suitability {
        let (problem, all) = (search.problem, search.problem.constraint());
        let has_only_budgets =
            !problem.has_rules() && all.quotas.is_empty() && !all.demands_items(0);
        let is_small = (problem.budgets() + 1) * problem.allowed.len() <= MOST_COSTS;
        match problem.objective.linear_scores() {
            Some(_) if has_only_budgets && problem.budgets() > 1 && is_small => {
                Suitability::Specialist
            }
            _ => Suitability::Unsuited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let problem = search.problem;
        if self.ranking.is_empty() {
            self.rank(search)?;
        }
        let table = Table::new(problem, &self.ranking);
        search.run.spend(4 * table.costs.len() as u64)?;
        let (mut child, mut highest) = (table.empty.clone(), search.value()? - table.base);
        while !search.is_over() {
            if self.failures > PATIENCE {
                (self.population, self.failures) = (Vec::new(), 0);
            }
            let work = self.breed(&mut child, &table, search.random);
            search.run.count(1)?;
            search.run.spend(work)?;
            if child.value > search.above(highest) {
                highest = child.value;
                let chosen = ones(&child.words).map(|rank| self.ranking[rank]);
                search.offer_sequence(
                    &problem.prefix.iter().copied().chain(chosen).collect::<Vec<_>>(),
                )?;
            }
            self.failures = if self.admit(&child) { 0 } else { self.failures + 1 };
        }
        Ok(())
    }
}

impl Knapsack {
    /// Finds the duals by multiplicative subgradient steps: a budget gets dearer while the items that
    /// are worth their weighted cost pass it.
    fn rank(&mut self, search: &mut LocalSearch) -> Result {
        let (problem, scores) = (
            search.problem,
            search.problem.objective.linear_scores().expect("it suits the problem"),
        );
        let items: Vec<Item> =
            problem.allowed.iter().copied().filter(|&item| scores[item as usize] > 0.0).collect();
        let table = Table::new(problem, &items);
        let limits: Vec<f64> = table.empty.left.iter().map(|&left| left.max(1) as f64).collect();
        let weighted = |rank: usize, duals: &[f64]| -> f64 {
            table.costs(rank).iter().zip(duals).map(|(&units, dual)| units as f64 * dual).sum()
        };
        let share =
            (search.value()? - table.base).abs().max(f64::MIN_POSITIVE) / limits.len() as f64;
        let mut duals: Vec<f64> = limits.iter().map(|limit| share / limit).collect();
        for step in 0..DUAL_STEPS {
            let mut used = vec![0.0; limits.len()];
            for rank in (0..items.len()).filter(|&rank| table.scores[rank] > weighted(rank, &duals))
            {
                used.iter_mut()
                    .zip(table.costs(rank))
                    .for_each(|(used, &units)| *used += units as f64);
            }
            // The step falls from 0.3 to a hundredth of that.
            let rate = 0.3 * libm::pow(0.01, step as f64 / DUAL_STEPS as f64);
            let mean = used
                .iter()
                .zip(&limits)
                .zip(&duals)
                .map(|((used, limit), dual)| (used - limit) * dual)
                .sum::<f64>()
                / limits.iter().zip(&duals).map(|(limit, dual)| limit * dual).sum::<f64>();
            for ((dual, used), limit) in duals.iter_mut().zip(used).zip(&limits) {
                // What all budgets share moves many items at once, and so needs the shorter step.
                let own = (used / limit - 1.0 - mean).clamp(-1.0, 1.0);
                *dual *= libm::exp(rate * (10.0 * own + mean.clamp(-1.0, 1.0)));
            }
            search.run.spend(2 * table.costs.len() as u64)?;
        }
        let mut ranks: Vec<usize> = (0..items.len()).collect();
        let efficiency: Vec<f64> =
            ranks.iter().map(|&rank| table.scores[rank] / weighted(rank, &duals)).collect();
        ranks.sort_by(|&a, &b| efficiency[b].total_cmp(&efficiency[a]));
        self.fitting = efficiency.iter().filter(|&&efficiency| efficiency > 1.0).count();
        self.ranking = ranks.into_iter().map(|rank| items[rank]).collect();
        Ok(())
    }

    /// A uniform crossover of two winners of tournaments, or at first a random choice near the
    /// relaxation's. Returns the work.
    fn breed(&self, child: &mut Member, table: &Table, random: &mut Random) -> u64 {
        let (count, mut flips) = (self.ranking.len(), 0);
        if self.population.len() < POPULATION {
            child.clone_from(&table.empty);
            for rank in 0..count {
                let chance = 1.0 - rank as f64 / (2 * self.fitting + 1) as f64;
                if random.random::<f64>() < chance {
                    table.flip(child, rank);
                    flips += 1;
                }
            }
        } else {
            let [mother, father] = [(); 2].map(|()| {
                let [a, b] = [(); 2].map(|()| &self.population[random.random_range(0..POPULATION)]);
                if a.value > b.value { a } else { b }
            });
            child.words.clone_from(&mother.words);
            child.left.clone_from(&mother.left);
            child.value = mother.value;
            for (at, (a, b)) in mother.words.iter().zip(&father.words).enumerate() {
                for bit in ones(&[(a ^ b) & random.next_u64()]) {
                    table.flip(child, 64 * at + bit);
                    flips += 1;
                }
            }
            for _ in 0..MUTATIONS.min(count) {
                // Items far down the ranking are never worth their cost.
                table.flip(child, random.random_range(0..count.min(2 * self.fitting + 10)));
            }
        }
        200 + 2 * count as u64 + (flips + table.repair(child)) * (10 + child.left.len() as u64)
    }

    /// A child takes the place of the worst member, unless it is worse still or has a twin.
    fn admit(&mut self, child: &Member) -> bool {
        let members = &mut self.population;
        if members.len() < POPULATION {
            members.push(child.clone());
            return true;
        }
        let worst = (0..POPULATION).min_by(|&a, &b| members[a].value.total_cmp(&members[b].value));
        let worst = worst.filter(|&worst| child.value > members[worst].value);
        let worst = worst.filter(|_| members.iter().all(|member| member.words != child.words));
        worst.map(|worst| members[worst] = child.clone()).is_some()
    }
}

fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(at, &word)| {
        let rest = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
        rest.take_while(|&word| word != 0).map(move |word| 64 * at + word.trailing_zeros() as usize)
    })
}

/// Scores and costs by rank.
struct Table {
    scores: Vec<f64>,
    costs: Vec<i64>,
    /// The member that holds only the prefix, whose own value is `base`.
    empty: Member,
    base: f64,
}

impl Table {
    fn new(problem: Problem, items: &[Item]) -> Self {
        let (scores, budgets) = (
            problem.objective.linear_scores().expect("it suits the problem"),
            &problem.constraint().budgets,
        );
        let costs = |&item: &Item| budgets.iter().map(move |budget| budget.units(item)).chain([1]);
        let left = budgets.iter().map(|budget| Budget::CAPACITY - budget.units_of(&problem.prefix));
        let left = left.chain([(problem.k - problem.fixed()) as i64]).collect();
        Self {
            scores: items.iter().map(|&item| scores[item as usize]).collect(),
            costs: items.iter().flat_map(costs).collect(),
            empty: Member { words: vec![0; items.len().div_ceil(64)], left, value: 0.0 },
            base: problem.prefix.iter().map(|&item| scores[item as usize]).sum(),
        }
    }

    #[inline(always)]
    fn costs(&self, rank: usize) -> &[i64] {
        &self.costs[rank * self.empty.left.len()..][..self.empty.left.len()]
    }

    #[inline(always)]
    fn flip(&self, member: &mut Member, rank: usize) {
        member.words[rank / 64] ^= 1 << (rank % 64);
        let sign = if member.has(rank) { 1 } else { -1 };
        member
            .left
            .iter_mut()
            .zip(self.costs(rank))
            .for_each(|(left, units)| *left -= sign * units);
        member.value += sign as f64 * self.scores[rank];
    }

    /// Returns the number of flips.
    fn repair(&self, member: &mut Member) -> u64 {
        let mut flips = 0;
        while member.left.iter().any(|&left| left < 0) {
            let at = member.words.iter().rposition(|&word| word != 0).expect("the prefix fits");
            self.flip(member, 64 * at + member.words[at].ilog2() as usize);
            flips += 1;
        }
        for rank in 0..self.scores.len() {
            if !member.has(rank)
                && self.costs(rank).iter().zip(&member.left).all(|(units, left)| units <= left)
            {
                self.flip(member, rank);
                flips += 1;
            }
        }
        flips
    }
}

impl Member {
    #[inline(always)]
    fn has(&self, rank: usize) -> bool {
        self.words[rank / 64] >> (rank % 64) & 1 == 1
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::constraints::tests::budget;
    use crate::objectives::examples::relevance;
    use crate::search::strategies::testing::Trial;

    #[test]
    fn it_finds_the_best_choice_under_three_budgets() {
        let mut random = Random::seed_from_u64(0);
        let [scores, costs @ ..] =
            [(); 4].map(|()| [(); 16].map(|()| f64::from(random.random_range(20..60))));
        let total = |set: u64, numbers: &[f64]| ones(&[set]).map(|item| numbers[item]).sum::<f64>();
        let fitting =
            (0..1 << 16).filter(|&set| costs.iter().all(|costs| total(set, costs) <= 250.0));
        let optimum = fitting.map(|set| total(set, &scores)).fold(0.0, f64::max);
        let objective = relevance(&scores);
        let trial = costs
            .iter()
            .fold(Trial::new(&objective, 16), |trial, costs| trial.under(budget(costs, 250.0)));
        assert_eq!(trial.run::<Knapsack>(&[]), optimum);
    }
}
