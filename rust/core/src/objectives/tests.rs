//! What the Python tests cannot reach: the price of each move against the canonical value.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::moves::tests::every_move;
use crate::run::Watch;
use crate::{Evaluator, FeasibleSet, Item, Objective, Order, Problem, Run, State, Statement};

const ITEMS: usize = 9;
const DISCOUNT: &[f64] = &[1.0, 0.8, 0.8, 0.5, 0.1, 0.0];

fn draw(random: &mut Random, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.random()).collect()
}

/// One weight in five is a certain success, which a coverage cannot divide out again.
fn sparse(random: &mut Random, width: usize, allowed: impl Fn(usize, usize) -> bool) -> Sparse {
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for row in 0..ITEMS {
        let chosen = (0..width).filter(|&column| allowed(row, column) && random.random_bool(0.5));
        columns.extend(chosen.map(|column| column as Item));
        starts.push(columns.len());
    }
    let weights: Vec<f64> =
        draw(random, columns.len()).iter().map(|w| (1.25 * w).min(1.0)).collect();
    Sparse::new(&starts, &columns, &weights, width).unwrap()
}

fn signed(random: &mut Random, count: usize) -> Vec<f64> {
    draw(random, count).iter().map(|number| number - 0.3).collect()
}

/// A sparse one, and a dense one in each precision. The single ones have ties.
fn matrices(random: &mut Random, width: usize) -> [Matrix; 3] {
    let cells = signed(random, ITEMS * width);
    let singles: Vec<f32> = cells.iter().map(|&cell| (4.0 * cell).round() as f32).collect();
    let dense = [Dense::new(&cells, width), Dense::new(&singles, width)];
    let [double, single] = dense.map(|dense| Matrix::Dense(dense.unwrap()));
    [Matrix::Sparse(sparse(random, width, |_, _| true)), double, single]
}

/// Two items have the same rows, so that the quietest noise makes a factor lose its digits.
fn row_space_gains(random: &mut Random) -> Vec<Arc<dyn Objective>> {
    let noises = [draw(random, 6), vec![0.5; 6], vec![1e-5; 6]];
    let gain = |(noise, (rows, dimension)): (&Vec<f64>, (usize, usize))| {
        let mut cells = signed(random, ITEMS * rows * dimension);
        cells.copy_within(..rows * dimension, rows * dimension);
        let directions = Vectors::new(Dense::new(&cells, dimension).unwrap()).unwrap();
        Arc::new(RowSpaceGain::new(Arc::new(directions), None, rows, noise, false).unwrap()) as _
    };
    let shapes = [(1, 40), (3, 11), (1, 1), (3, 4)];
    noises.iter().flat_map(|noise| shapes.map(|shape| (noise, shape))).map(gain).collect()
}

fn for_reranking(random: &mut Random) -> Vec<Arc<dyn Objective>> {
    let mut all = row_space_gains(random);
    for factors in [None, Some(DISCOUNT)] {
        let (discount, scores) = (|| Discount::new(factors), signed(random, ITEMS));
        let vectors = Vectors::new(Dense::new(&signed(random, ITEMS * 3), 3).unwrap()).unwrap();
        all.push(Arc::new(Relevance::new(&scores, discount())));
        all.push(Arc::new(Mmr::new(&scores, Arc::new(vectors), 0.6, discount())));
        for similarity in matrices(random, 19) {
            let weights = draw(random, 19);
            all.push(Arc::new(FacilityLocation::new(similarity, &weights, discount()).unwrap()));
        }
    }
    all.extend(
        matrices(random, ITEMS).map(|weights| Arc::new(Transitions::new(weights).unwrap()) as _),
    );
    all
}

pub(crate) fn objectives(random: &mut Random) -> Vec<Arc<dyn Objective>> {
    let (matrices, noise) = (draw(random, ITEMS * 4), draw(random, 6));
    let (prior, watch) = ([1.0, 0.3, 0.3, 2.0], &mut Watch::new(None, None));
    let rewards: Vec<f64> = draw(random, ITEMS).iter().map(|reward| reward - 0.2).collect();
    let mut all: Vec<Arc<dyn Objective>> = vec![
        Arc::new(Tasks::new(&draw(random, 6 * ITEMS * 70), ITEMS, 70, false).unwrap()),
        information_gain(&matrices, [ITEMS, 2, 2], &prior, &noise, false, watch).unwrap(),
        Arc::new(
            Cascade::new(&rewards, &draw(random, ITEMS * 150), &draw(random, 150), false).unwrap(),
        ),
        Arc::new(Cascade::new(&rewards, &draw(random, ITEMS * 3), &draw(random, 3), true).unwrap()),
    ];
    for discount in [None, Some(DISCOUNT)] {
        all.push(Arc::new(Coverage::new(
            sparse(random, 20, |_, _| true),
            &draw(random, 20),
            discount,
        )));
    }
    let durations: Vec<f64> = signed(random, ITEMS).iter().map(|time| time.max(0.0)).collect();
    let (covers, weights) = (sparse(random, 20, |_, _| true), draw(random, 20));
    all.push(Arc::new(TimedCoverage::new(covers, &weights, &durations, 0.9)));
    let rank: Vec<u32> = (0..ITEMS as u32).collect();
    for (combine, rank) in [Combine::Sum, Combine::Coverage]
        .into_iter()
        .flat_map(|c| [(c, None), (c, Some(&rank[..]))])
    {
        let edges =
            sparse(random, ITEMS, |tail, head| tail < head || (rank.is_none() && tail > head));
        all.push(Arc::new(Graph::new(edges, &draw(random, ITEMS), combine, rank).unwrap()));
    }
    let one_way = sparse(random, ITEMS, |tail, head| tail < head);
    let symmetric = one_way.maximum(&one_way.transposed()).unwrap();
    all.push(Arc::new(Graph::new(symmetric, &draw(random, ITEMS), Combine::Sum, None).unwrap()));
    let (shape, (calls, declared)) = (all[0].shape(), Default::default());
    let function = |sequence: &[Item]| {
        sequence.iter().fold(1.0, |value: f64, &i| (value + f64::from(i)).sin())
    };
    all.push(Arc::new(BlackBox { function, shape, calls, declared }));
    all.extend(for_reranking(random));
    let mut term =
        || (2.0 * random.random::<f64>(), all[random.random_range(0..all.len())].clone());
    let sums: Vec<_> = (0..11).map(|_| Arc::new(Sum::new(vec![term(), term()])) as _).collect();
    [all, sums].concat()
}

/// Walks a state through random moves. At each stop, `check` gets it with the moves that are open
/// to it, and a function that gives canonical values.
fn walk(
    check: impl Fn(&mut dyn State, &[crate::Moves], &dyn Fn(&[Item]) -> f64, &mut dyn Evaluator),
) {
    let mut random = Random::seed_from_u64(5);
    for objective in &(0..8).flat_map(|_| objectives(&mut random)).collect::<Vec<_>>() {
        let (shape, mut items) = (objective.shape(), (0..ITEMS as Item).collect::<Vec<_>>());
        items.shuffle(&mut random);
        let prefix = items[..random.random_range(0..3)].to_vec();
        let statement = Statement { shape, k: 6, prefix, exclude: vec![], constraints: vec![] };
        let feasible = FeasibleSet::new(statement).unwrap();
        let problem = Problem { objective: &**objective, feasible: &feasible };
        let (run, in_best_order) =
            (&mut Run::new(problem, Watch::new(None, None)), random.random_bool(0.5));
        let canonical = |sequence: &[Item]| {
            let mut sequence = sequence.to_vec();
            if in_best_order && shape.order != Order::Free {
                problem.settle(&mut sequence).unwrap();
            }
            objective.value(&sequence).unwrap()
        };
        let mut state = problem.state(in_best_order).unwrap();
        for step in 0..20 {
            if step % 10 == 0 {
                state.reset(&items[..random.random_range(2..=4)], run).unwrap();
            }
            let (length, outside) = (state.sequence().len(), feasible.insertable(state.sequence()));
            let mut open = every_move(feasible.fixed(), length, &outside);
            open.retain(|moves| {
                moves.count() > 0 && (length < feasible.k || moves.get(0).growth() < 1)
            });
            check(&mut *state, &open, &canonical, run);
            let moves = &open[random.random_range(0..open.len())];
            state.apply(moves.get(random.random_range(0..moves.count())));
        }
    }
}

fn assert_close(price: f64, value: f64, what: &impl std::fmt::Debug) {
    assert!((price - value).abs() < 1e-9, "{what:?} has the price {price} and the value {value}");
}

#[test]
fn the_price_of_every_move_is_the_canonical_value_after_it() {
    walk(|state, open, canonical, evaluator| {
        let before = state.sequence().to_vec();
        for moves in open {
            let mut prices = vec![f64::NAN];
            state.price_all(moves, &mut prices, evaluator).unwrap();
            assert_eq!(prices.len(), 1 + moves.count());
            for (index, &price) in prices[1..].iter().enumerate() {
                let (change, mut after) = (moves.get(index), before.clone());
                change.apply(&mut after);
                assert_close(price, canonical(&after), &change);
                assert_close(state.price(change, evaluator).unwrap(), canonical(&after), &change);
            }
        }
        assert_eq!(state.sequence(), before);
        assert_close(state.value(evaluator).unwrap(), canonical(&before), &before);
    });
}

#[test]
fn the_price_of_a_chain_is_the_canonical_value_after_all_its_moves() {
    walk(|state, open, canonical, evaluator| {
        let firsts = open.iter().map(|moves| moves.get(moves.count() / 2));
        let (reorderings, others): (Vec<_>, Vec<_>) =
            firsts.partition(|m| m.growth() == 0 && m.added().is_none());
        let chains: Vec<_> =
            others.into_iter().map(|last| [&reorderings[..], &[last]].concat()).collect();
        let mut prices = Vec::new();
        state.price_chains(&chains, &mut prices, evaluator).unwrap();
        for (chain, price) in chains.iter().zip(prices) {
            let mut after = state.sequence().to_vec();
            chain.iter().for_each(|change| change.apply(&mut after));
            assert_close(price, canonical(&after), chain);
        }
    });
}

#[test]
fn kept_gains_are_exact_where_the_order_does_not_matter() {
    walk(|state, _, canonical, evaluator| {
        let (before, is_exact) = (state.sequence().to_vec(), !state.order_matters());
        let Some(gains) = state.gains(evaluator).unwrap().filter(|_| is_exact) else { return };
        for item in (0..ITEMS as Item).filter(|item| !before.contains(item)) {
            let after = canonical(&[&before[..], &[item]].concat());
            assert_close(canonical(&before) + gains[item as usize], after, &item);
        }
    });
}
