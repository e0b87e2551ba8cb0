//! Small random objectives of every kind, for the tests of moves, strategies and GSEMO.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::coverage::{Coverage, TimedCoverage};
use super::facility::FacilityLocation;
use super::features::{Concavity, Features};
use super::hypergraph::Hypergraph;
use super::information_gain::RowSpaceGain;
use super::mmr::Mmr;
use super::relevance::Relevance;
use super::transitions::Transitions;
use super::{BlackBox, Cascade, Combine, Graph, Negated, Sum, Tasks, information_gain};
use crate::Meter;
use crate::matrix::{Dense, Matrix, Sparse, Vectors};
use crate::objective::Discount;
use crate::{Item, Objective, Random};

pub const ITEMS: usize = 9;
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
        for concavity in [Concavity::Sqrt, Concavity::Log1p] {
            let rows = Matrix::Sparse(sparse(random, 7, |_, _| true));
            all.push(Arc::new(Features::new(rows, concavity, &draw(random, 7), discount())));
        }
    }
    for is_closed in [false, true] {
        let steps = |weights| Arc::new(Transitions::new(weights, is_closed).unwrap()) as _;
        all.extend(matrices(random, ITEMS).map(steps));
    }
    let one_way = sparse(random, ITEMS, |from, to| from < to);
    let symmetric = Matrix::Sparse(one_way.maximum(&one_way.transposed()).unwrap());
    all.push(Arc::new(Transitions::new(symmetric, false).unwrap()));
    all
}

/// Few edges are found in their items' lists, and many in the trie.
fn random_hypergraph(random: &mut Random, tries: usize, combine: Combine) -> Arc<dyn Objective> {
    let mut items: Vec<Item> = (0..ITEMS as Item).collect();
    let mut edge = |_| {
        let size = random.random_range(1..=4);
        items.partial_shuffle(random, size).0.to_vec()
    };
    let edges = Vec::from_iter((0..tries).map(&mut edge).collect::<BTreeSet<_>>());
    let weights = match combine {
        Combine::Sum => signed(random, edges.len()),
        Combine::Coverage => draw(random, edges.len()).iter().map(|w| (1.1 * w).min(1.0)).collect(),
    };
    hypergraph(ITEMS, &edges, &weights, combine)
}

pub fn hypergraph(
    items: usize,
    edges: &[Vec<Item>],
    weights: &[f64],
    combine: Combine,
) -> Arc<dyn Objective> {
    let meter = &mut Meter::unlimited();
    Arc::new(Hypergraph::new(items, |edge| &edges[edge], weights, combine, meter).unwrap())
}

/// Each has [`ITEMS`] items, and values for sequences of up to six.
pub fn objectives(random: &mut Random) -> Vec<Arc<dyn Objective>> {
    let (matrices, noise) = (draw(random, ITEMS * 4), draw(random, 6));
    let (prior, meter) = ([1.0, 0.3, 0.3, 2.0], &mut Meter::unlimited());
    let rewards: Vec<f64> = draw(random, ITEMS).iter().map(|reward| reward - 0.2).collect();
    let mut all: Vec<Arc<dyn Objective>> = vec![
        Arc::new(Tasks::new(&draw(random, 6 * ITEMS * 70), ITEMS, 70, false).unwrap()),
        information_gain(&matrices, [ITEMS, 2, 2], &prior, &noise, false, meter).unwrap(),
        Arc::new(
            Cascade::new(&rewards, &draw(random, ITEMS * 150), &draw(random, 150), false).unwrap(),
        ),
        Arc::new(Cascade::new(&rewards, &draw(random, ITEMS * 3), &draw(random, 3), true).unwrap()),
    ];
    for discount in [None, Some(DISCOUNT)] {
        all.push(Arc::new(Coverage::new(
            sparse(random, 20, |_, _| true),
            &draw(random, 20),
            Discount::new(discount),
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
        sequence.iter().fold(1.0, |value: f64, &i| libm::sin(value + f64::from(i)))
    };
    all.push(Arc::new(BlackBox { function, shape, calls, declared }));
    all.extend(for_reranking(random));
    for combine in [Combine::Sum, Combine::Coverage] {
        all.extend([30, 1500].map(|tries| random_hypergraph(random, tries, combine)));
    }
    let negated =
        all.iter().step_by(3).map(|it| Arc::new(Negated::new(it.clone(), None, false)) as _);
    all.extend(negated.collect::<Vec<_>>());
    let mut term =
        || (2.0 * random.random::<f64>(), all[random.random_range(0..all.len())].clone());
    let sums: Vec<_> = (0..11).map(|_| Arc::new(Sum::new(vec![term(), term()])) as _).collect();
    [all, sums].concat()
}

pub fn relevance(scores: &[f64]) -> Arc<dyn Objective> {
    Arc::new(Relevance::new(scores, Discount::default()))
}

pub fn coverage(covers: Sparse, weights: &[f64]) -> Arc<dyn Objective> {
    Arc::new(Coverage::new(covers, weights, Discount::default()))
}
