//! Micro-benchmarks: one canonical evaluation, the values after all insertions, and GSEMO with and without its shortcuts.

use std::sync::Arc;

use divan::counter::ItemsCount;
use divan::{Bencher, black_box};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use seqmax_core::matrix::Sparse;
use seqmax_core::objective::StateOptions;
use seqmax_core::objectives::{Cascade, Combine, Graph, Tasks, information_gain};
use seqmax_core::search::gsemo;
use seqmax_core::{FeasibleSet, Item, Meter, Moves, Objective, Problem, Run, Statement};

const NAMES: [&str; 5] = ["tasks", "information_gain", "cascade", "dag_sum", "dag_coverage"];
const ITEMS: usize = 200;
const K: usize = 10;

fn main() {
    divan::main();
}

fn objective(name: &str) -> Arc<dyn Objective> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut draw = |count: usize, scale: f64| {
        (0..count).map(|_| scale * random.random::<f64>()).collect::<Vec<_>>()
    };
    match name {
        "tasks" => Arc::new(Tasks::new(&draw(2 * K * ITEMS * 50, 0.2), ITEMS, 50, true).unwrap()),
        "information_gain" => {
            let diagonal = |share: &f64| [share.sqrt(), 0.0, 0.0, (1.0 - share).sqrt()];
            let matrices: Vec<f64> = draw(ITEMS, 1.0).iter().flat_map(diagonal).collect();
            let noise: Vec<f64> = (1..=2 * K).map(|stage| stage as f64).collect();
            let (prior, meter) = ([0.7, 0.0, 0.0, 0.4], &mut Meter::unlimited());
            information_gain(&matrices, [ITEMS, 2, 2], &prior, &noise, true, meter).unwrap()
        }
        "cascade" => Arc::new(
            Cascade::new(&draw(ITEMS, 1.0), &draw(ITEMS * 50, 1.0), &[1.0; 50], true).unwrap(),
        ),
        _ => {
            let (mut starts, mut heads) = (vec![0], Vec::new());
            for tail in 0..ITEMS as Item {
                heads.extend(tail + 1..ITEMS as Item);
                starts.push(heads.len());
            }
            let edges = Sparse::new(&starts, &heads, &draw(heads.len(), 1.0), ITEMS).unwrap();
            let combine = if name == "dag_sum" { Combine::Sum } else { Combine::Coverage };
            let rank: Vec<u32> = (0..ITEMS as u32).collect();
            Arc::new(Graph::new(edges, &draw(ITEMS, 0.1), combine, Some(&rank)).unwrap())
        }
    }
}

fn feasible(objective: &dyn Objective) -> FeasibleSet {
    let (shape, (prefix, exclude, constraints)) = (objective.shape(), Default::default());
    FeasibleSet::new(Statement { shape, k: K, prefix, exclude, constraints }).unwrap()
}

fn sequence() -> Vec<Item> {
    (0..K as Item).map(|position| 17 * position).collect()
}

#[divan::bench(args = NAMES)]
fn value(bencher: Bencher, name: &str) {
    let (objective, sequence) = (objective(name), sequence());
    bencher.bench_local(|| objective.value(black_box(&sequence)));
}

#[divan::bench(args = NAMES)]
fn insertions(bencher: Bencher, name: &str) {
    let (objective, base) = (objective(name), sequence());
    let (feasible, options) =
        (feasible(&*objective), StateOptions { longest: K + 1, fixed: 0, in_best_order: false });
    let run =
        &mut Run::new(Problem { objective: &*objective, feasible: &feasible }, Meter::unlimited());
    let (items, mut state, mut values) =
        (feasible.insertable(&base), objective.state(options).unwrap().unwrap(), Vec::new());
    state.reset(&base, run).unwrap();
    bencher.counter(ItemsCount::new(items.len())).bench_local(|| {
        values.clear();
        state.values_after(
            black_box(&Moves::Insertions { slot: K / 2, items: &items }),
            &mut values,
            run,
        )
    });
}

#[divan::bench(args = NAMES, consts = [true, false], sample_count = 3)]
fn gsemo_with_shortcuts<const ON: bool>(bencher: Bencher, name: &str) {
    const ITERATIONS: u64 = 1_000_000;
    let objective = objective(name);
    let problem = Problem { objective: &*objective, feasible: &feasible(&*objective) };
    bencher.counter(ItemsCount::new(ITERATIONS)).bench_local(|| {
        let settings = gsemo::Settings {
            iterations: ITERATIONS,
            max_length: 2 * K - 1,
            seed: 0,
            initial: Vec::new(),
            shortcuts: ON,
        };
        gsemo::solve(Run::new(problem, Meter::unlimited()), settings).evaluations
    });
}
