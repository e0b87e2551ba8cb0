use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::mutation::{Parent, Pool, Stream};
use super::{Settings, plain, solve};
use crate::Meter;
use crate::objectives::examples::objectives;
use crate::objectives::{Cascade, Tasks};
use crate::problem::constraint::Budget;
use crate::{Constraint, FeasibleSet, Item, Objective, Problem, Random, Run, Statement};

/// The whole archive is compared, since `solve` reports all members up to k, and k is the cap here.
fn assert_same_archive(objective: &dyn Objective, k: usize, iterations: u64, seed: u64) {
    let (prefix, exclude) = if seed % 3 == 1 { (vec![2], vec![5]) } else { Default::default() };
    let statement = Statement { shape: objective.shape(), k, prefix, exclude, constraints: vec![] };
    let feasible = FeasibleSet::new(statement).unwrap();
    let problem = Problem { objective, feasible: &feasible };
    let settings = Settings { iterations, max_length: k, seed, initial: vec![], shortcuts: true };
    let fast = solve(Run::new(problem, Meter::unlimited()), settings);
    assert_eq!(fast.front, plain(problem, k, iterations, seed).unwrap(), "seed {seed}");
}

#[test]
fn the_fast_path_gives_the_archive_of_the_plain_algorithm() {
    let all = objectives(&mut Random::seed_from_u64(0));
    for (objective, seed) in all.iter().zip(0..) {
        assert_same_archive(&**objective, 6, 3000, seed);
    }
}

/// There an equal value keeps replacing members, and so any wrong rejection shows in the end.
#[test]
fn the_fast_path_gives_the_plain_archive_where_many_sequences_tie() {
    let mut random = Random::seed_from_u64(1);
    for seed in 0..6 {
        let mut tenths = |count| -> Vec<f64> {
            (0..count).map(|_| f64::from(random.random_range(0..=10)) / 10.0).collect()
        };
        let cascade = Cascade::new(&tenths(12), &tenths(36), &[1.0; 3], seed < 3).unwrap();
        assert_same_archive(&cascade, 11, 20_000, seed);
    }
}

/// POMC with a bounded archive, as a literal list of (cost, value, sequence). Returns the best sequence,
/// and how many members were dropped.
fn plain_pomc(problem: Problem, budget: &Budget, iterations: u64, seed: u64) -> (Vec<Item>, usize) {
    let (mut archive, mut dropped) = (vec![(0, 0.0, Vec::new())], 0);
    for iteration in 0..iterations {
        let (draw, mut child) = (Stream::new(seed).at(iteration), Vec::new());
        let parent = &archive[draw.parent(archive.len())].2;
        Parent::new(&problem, parent, &Pool::new(&problem, parent)).mutate(draw, &mut child);
        if child.len() > problem.k || budget.units_of(&child) > Budget::CAPACITY {
            continue;
        }
        let (cost, value) = (budget.units_of(&child), problem.objective.value(&child).unwrap());
        if archive.iter().any(|it| it.0 <= cost && it.1 >= value && (it.0, it.1) != (cost, value)) {
            continue;
        }
        archive.retain(|member| member.0 < cost || member.1 > value);
        archive.push((cost, value, child));
        archive.sort_by_key(|member| member.0);
        if archive.len() > 128 {
            let area = |at: usize| {
                (archive[at].1 - archive[at - 1].1) * (archive[at + 1].0 - archive[at].0) as f64
            };
            let least = (1..128).min_by(|&a, &b| area(a).total_cmp(&area(b)));
            archive.remove(least.unwrap());
            dropped += 1;
        }
    }
    (archive.pop().unwrap().2, dropped)
}

#[test]
fn under_a_budget_the_fast_path_gives_the_answer_of_plain_pomc() {
    let mut random = Random::seed_from_u64(2);
    for seed in 0..3 {
        let costs: Vec<f64> = (0..80).map(|_| random.random()).collect();
        // Dear items do more, so that the front is long.
        let chances =
            (0..8 * 80 * 5).map(|cell| costs[cell / 5 % 80] * random.random_range(0.1..0.12));
        let tasks = Tasks::new(&chances.collect::<Vec<_>>(), 80, 5, seed == 0).unwrap();
        let budget = Arc::new(Budget::new(&costs, 4.0).unwrap());
        let constraints =
            vec![Arc::new(Constraint { budgets: vec![budget.clone()], ..Default::default() })];
        let statement =
            Statement { shape: tasks.shape(), k: 8, prefix: vec![], exclude: vec![], constraints };
        let feasible = FeasibleSet::new(statement).unwrap();
        let (problem, iterations) = (Problem { objective: &tasks, feasible: &feasible }, 30_000);
        let settings =
            Settings { iterations, max_length: 8, seed, initial: vec![], shortcuts: true };
        let fast = solve(Run::new(problem, Meter::unlimited()), settings);
        let (best, dropped) = plain_pomc(problem, &budget, iterations, seed);
        assert!(dropped > 100);
        assert_eq!(fast.answer.unwrap().sequence, best);
    }
}
