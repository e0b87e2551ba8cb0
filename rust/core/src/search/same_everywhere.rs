//! Fixed runs give the same bits on every processor. The stored values are from x86-64, and
//! `make cross-test` holds ARM to them. After a change to the search, store new ones on x86-64 with
//! `UPDATE_EXPECT=1 make rust-tests`.

use std::sync::Arc;

use expect_test::expect_file;
use rand::{RngExt, SeedableRng};
use xxhash_rust::xxh3::xxh3_64;

use super::{gsemo, maximize};
use crate::matrix::{Dense, Matrix, Vectors};
use crate::objective::Discount;
use crate::objectives::facility::{FacilityLocation, cosines};
use crate::objectives::transitions::Transitions;
use crate::objectives::{Cascade, Tasks, examples};
use crate::{FeasibleSet, Meter, Objective, Problem, Random, Run, Statement, simd};

const ITEMS: usize = 40;

/// Too large to be solved at once, so that the runs take many steps.
fn larger(random: &mut Random) -> Vec<Arc<dyn Objective>> {
    let mut draw = |count| -> Vec<f64> { (0..count).map(|_| random.random()).collect() };
    let cells: Vec<f64> = draw(ITEMS * 37).iter().map(|cell| cell - 0.4).collect();
    let singles: Vec<f32> = cells.iter().map(|&cell| cell as f32).collect();
    let steps = Matrix::Dense(Dense::new(&draw(ITEMS * ITEMS), ITEMS).unwrap());
    let mut all: Vec<Arc<dyn Objective>> = vec![
        Arc::new(Tasks::new(&draw(6 * ITEMS * 20), ITEMS, 20, true).unwrap()),
        Arc::new(Cascade::new(&draw(ITEMS), &draw(ITEMS * 20), &draw(20), false).unwrap()),
        Arc::new(Transitions::new(steps, true).unwrap()),
    ];
    for rows in [Dense::new(&cells, 37), Dense::new(&singles, 37)] {
        let vectors = Vectors::new(rows.unwrap()).unwrap();
        let similarity = cosines::matrix(&vectors, None, &mut Meter::unlimited()).ok().unwrap();
        let objective = FacilityLocation::new(similarity, &[1.0; ITEMS], Discount::default());
        all.push(Arc::new(objective.unwrap()));
    }
    all
}

/// The values of both solvers, and a hash of their fronts, bounds and counts.
fn runs(objective: &dyn Objective) -> String {
    let (prefix, exclude, constraints) = Default::default();
    let statement = Statement { shape: objective.shape(), k: 6, prefix, exclude, constraints };
    let feasible = FeasibleSet::new(statement).unwrap();
    let run = || Run::new(Problem { objective, feasible: &feasible }, Meter::unlimited());
    let (seed, initial) = (1, Vec::new());
    let evolution =
        gsemo::Settings { iterations: 2000, max_length: 6, seed, initial, shortcuts: true };
    let search = maximize::Settings { seed, workers: 1, effort: 0.02, ..Default::default() };
    let outcomes = [gsemo::solve(run(), evolution), maximize::solve(run(), search)];
    let all = outcomes.each_ref().map(|it| (&it.front, it.upper_bound, it.evaluations));
    let values = outcomes.each_ref().map(|it| it.answer.as_ref().unwrap().value);
    format!("{values:?} {:016x}\n", xxh3_64(format!("{all:?}").as_bytes()))
}

#[test]
fn fixed_runs_give_the_stored_values_on_each_instruction_set() {
    for name in simd::instruction_sets().into_iter().rev() {
        assert!(simd::use_instruction_set(name));
        let random = &mut Random::seed_from_u64(0);
        let objectives = [larger(random), examples::objectives(random)].concat();
        let lines: String = objectives.iter().map(|objective| runs(&**objective)).collect();
        expect_file!["same_everywhere.txt"].assert_eq(&lines);
    }
}
