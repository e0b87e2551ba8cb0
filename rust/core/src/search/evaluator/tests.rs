//! Every move on every objective, against the canonical value worked out from nothing.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::MoveEvaluator;
use crate::Meter;
use crate::base::moves::tests::{applied, every_move, every_neighbourhood};
use crate::objectives::examples::{ITEMS, objectives};
use crate::{FeasibleSet, Item, Move, Problem, Random, Run, Statement};

/// One stop of a walk.
struct Stop<'s, 'a> {
    evaluator: &'s mut MoveEvaluator<'a>,
    run: &'s mut Run<'a>,
    /// The moves that keep within k.
    moves: &'s [Move],
    canonical: &'s dyn Fn(&[Item]) -> f64,
}

/// Walks each objective through random moves of every kind, and lets `check` look at each stop.
fn walk(check: impl Fn(Stop)) {
    let mut random = Random::seed_from_u64(5);
    for objective in &(0..4).flat_map(|_| objectives(&mut random)).collect::<Vec<_>>() {
        let (shape, mut items) = (objective.shape(), (0..ITEMS as Item).collect::<Vec<_>>());
        items.shuffle(&mut random);
        let prefix = items[..random.random_range(0..3)].to_vec();
        let statement = Statement { shape, k: 6, prefix, exclude: vec![], constraints: vec![] };
        let feasible = FeasibleSet::new(statement).unwrap();
        let (problem, in_best_order) =
            (Problem { objective: &**objective, feasible: &feasible }, random.random());
        let canonical = |sequence: &[Item]| {
            let mut sequence = sequence.to_vec();
            if in_best_order {
                problem.put_in_best_order(&mut sequence).unwrap();
            }
            objective.value(&sequence).unwrap()
        };
        let run = &mut Run::new(problem, Meter::unlimited());
        let evaluator = &mut MoveEvaluator::new(problem, in_best_order).unwrap();
        for step in 0..20 {
            if step % 10 == 0 {
                evaluator.reset(&items[..random.random_range(2..=4)], run).unwrap();
            }
            let before = evaluator.sequence().to_vec();
            let mut moves = every_move(feasible.fixed(), &before, &feasible.insertable(&before));
            moves.retain(|&change| applied(change, &before).len() <= feasible.k);
            check(Stop { evaluator, run, moves: &moves, canonical: &canonical });
            assert_eq!(evaluator.sequence(), before);

            // Each kind as often as any other, so that all of them are made as well as evaluated.
            let kind = std::mem::discriminant::<Move>;
            let mut kinds = moves.clone();
            kinds.sort_by_cached_key(|change| format!("{:?}", kind(change)));
            let kinds: Vec<_> = kinds.chunk_by(|a, b| kind(a) == kind(b)).collect();
            let change = *kinds.choose(&mut random).unwrap().choose(&mut random).unwrap();
            evaluator.apply(change);
            assert_eq!(evaluator.sequence(), applied(change, &before));
            assert_close(evaluator.value(run).unwrap(), canonical(evaluator.sequence()), &change);
        }
    }
}

#[track_caller]
fn assert_close(found: f64, canonical: f64, what: &impl std::fmt::Debug) {
    assert!((found - canonical).abs() < 1e-9, "{what:?} gives {found}, and not {canonical}");
}

#[test]
fn the_value_after_every_move_is_the_canonical_one() {
    walk(|Stop { evaluator, run, moves, canonical }| {
        for &change in moves {
            let expected = canonical(&applied(change, evaluator.sequence()));
            assert_close(evaluator.value_after(change, run).unwrap(), expected, &change);
        }
    });
}

#[test]
fn the_values_of_every_neighbourhood_are_the_canonical_ones() {
    walk(|Stop { evaluator, run, canonical, .. }| {
        let (problem, before) = (run.problem, evaluator.sequence().to_vec());
        let outside = problem.insertable(&before);
        for moves in every_neighbourhood(problem.fixed(), before.len(), &outside) {
            if moves.count() == 0 || applied(moves.get(0), &before).len() > problem.k {
                continue;
            }
            let mut values = vec![f64::NAN];
            evaluator.values_after(&moves, &mut values, run).unwrap();
            assert_eq!(values.len(), 1 + moves.count());
            for (index, &value) in values[1..].iter().enumerate() {
                assert_close(
                    value,
                    canonical(&applied(moves.get(index), &before)),
                    &moves.get(index),
                );
            }
        }
    });
}

#[test]
fn the_value_after_a_chain_of_moves_is_the_canonical_one() {
    walk(|Stop { evaluator, run, moves, canonical }| {
        let reorderings: Vec<Move> =
            moves.iter().copied().filter(|m| m.is_reordering()).step_by(11).collect();
        // The items that a block removal names would have moved.
        let lasts = moves.iter().filter(|m| !matches!(m, Move::RemoveBlock { .. })).step_by(13);
        let chains: Vec<_> = lasts.map(|&last| [&reorderings[..], &[last]].concat()).collect();
        let mut values = Vec::new();
        evaluator.values_after_chains(&chains, &mut values, run).unwrap();
        for (chain, value) in chains.iter().zip(values) {
            let after =
                chain.iter().fold(evaluator.sequence().to_vec(), |now, &m| applied(m, &now));
            assert_close(value, canonical(&after), chain);
        }
    });
}

#[test]
fn kept_gains_are_exact_where_the_order_does_not_matter() {
    walk(|Stop { evaluator, run, canonical, .. }| {
        let (before, is_exact) = (evaluator.sequence().to_vec(), !evaluator.order_matters());
        let Some(gains) = evaluator.gains(run).unwrap().filter(|_| is_exact) else { return };
        for item in (0..ITEMS as Item).filter(|item| !before.contains(item)) {
            let after = canonical(&[&before[..], &[item]].concat());
            assert_close(canonical(&before) + gains[item as usize], after, &item);
        }
    });
}
