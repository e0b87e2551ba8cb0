use rand::{RngExt, SeedableRng};

use super::{Settings, plain, solve};
use crate::Meter;
use crate::objectives::Cascade;
use crate::objectives::examples::objectives;
use crate::{FeasibleSet, Objective, Problem, Random, Run, Statement};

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
