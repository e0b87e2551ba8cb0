use std::collections::BTreeMap;

use super::*;
use crate::{FeasibleSet, Order, Shape, Statement};

type Distribution = BTreeMap<Vec<Item>, f64>;

fn problem(items: usize, repeats: bool, prefix: &[Item], exclude: &[Item]) -> FeasibleSet {
    let shape = Shape { items, width: 0, repeats, stages: None, order: Order::Free };
    let (prefix, exclude) = (prefix.to_vec(), exclude.to_vec());
    FeasibleSet::new(Statement { shape, k: 50, prefix, exclude, constraints: Vec::new() }).unwrap()
}

/// One more edit, enumerated from the definition.
fn after_an_edit(problem: &FeasibleSet, before: &Distribution) -> Distribution {
    let mut after = Distribution::new();
    for (sequence, chance) in before {
        let usable = |item: &&Item| problem.shape.repeats || !sequence.contains(item);
        let insertions = problem.allowed.iter().filter(usable).flat_map(|item| {
            (problem.fixed()..=sequence.len())
                .map(|slot| [&sequence[..slot], &[*item], &sequence[slot..]].concat())
        });
        let deletions = (problem.fixed()..sequence.len())
            .map(|position| [&sequence[..position], &sequence[position + 1..]].concat());
        for mut outcomes in [insertions.collect::<Vec<_>>(), deletions.collect()] {
            if outcomes.is_empty() {
                outcomes.push(sequence.clone());
            }
            let share = chance / 2.0 / outcomes.len() as f64;
            outcomes.into_iter().for_each(|child| *after.entry(child).or_default() += share);
        }
    }
    after
}

/// Asserts Pearson's statistic within four standard deviations, with rare outcomes pooled.
fn assert_fits(cells: impl Iterator<Item = (f64, f64)>, draws: f64) {
    let mut cells: Vec<_> = cells.filter(|&(_, chance)| chance * draws >= 20.0).collect();
    let rest = cells.iter().fold((draws, 1.0), |rest, cell| (rest.0 - cell.0, rest.1 - cell.1));
    cells.extend((rest.1 * draws > 1.0).then_some(rest));
    let statistic: f64 =
        cells.iter().map(|(seen, p)| (seen - p * draws).powi(2) / (p * draws)).sum();
    let freedom = (cells.len() - 1) as f64;
    assert!(statistic < freedom + 4.0 * (2.0 * freedom).sqrt(), "{statistic} on {freedom}");
}

#[test]
fn children_follow_the_specified_distribution() {
    const DRAWS: u64 = 400_000;
    let cases = [
        (problem(2, true, &[], &[]), vec![0, 1, 1]),
        (problem(5, false, &[], &[]), vec![3, 0, 4]),
        (problem(3, false, &[], &[]), vec![2, 0, 1]),
        (problem(3, false, &[], &[]), vec![]),
        (problem(6, false, &[5], &[1]), vec![5, 2, 0]),
    ];
    for (problem, sequence) in cases {
        let mut exact = Distribution::new();
        let mut step = Distribution::from([(sequence.clone(), 1.0)]);
        let mut mass = (-1.0f64).exp();
        for edits in 1..=10 {
            step.iter().for_each(|(child, p)| *exact.entry(child.clone()).or_default() += mass * p);
            step = after_an_edit(&problem, &step);
            mass /= f64::from(edits);
        }
        let (pool, mut child) = (Pool::new(&problem, &sequence), Vec::new());
        let mut seen = Distribution::new();
        for iteration in 0..DRAWS {
            Parent::new(&problem, &sequence, &pool)
                .mutate(Stream::new(7).at(iteration), &mut child);
            assert!(problem.is_well_formed(&child, 50));
            *seen.entry(child.clone()).or_default() += 1.0;
        }
        let cells = exact.iter().map(|(child, &p)| (seen.get(child).copied().unwrap_or(0.0), p));
        assert_fits(cells, DRAWS as f64);
    }
}

#[test]
fn the_parent_is_uniform_and_independent_of_the_poisson_count() {
    const DRAWS: u64 = 1_000_000;
    let mut seen = [[0.0; MAX_EDITS + 1]; 7];
    for draw in (0..DRAWS).map(|iteration| Stream::new(3).at(u64::MAX / 2 + iteration)) {
        seen[draw.parent(7)][draw.edits()] += 1.0;
    }
    let poisson = |edits: usize| (-1.0f64).exp() / (1..=edits).map(|r| r as f64).product::<f64>();
    let cells = seen.iter().flat_map(|row| (0..).zip(row).map(|(r, &n)| (n, poisson(r) / 7.0)));
    assert_fits(cells, DRAWS as f64);
}

#[test]
fn the_branchless_form_gives_the_same_edits() {
    let mut compared = 0;
    for repeats in [false, true] {
        let problem = problem(12, repeats, &[9], &[4]);
        for sequence in [&[9][..], &[9, 1], &[9, 3, 0, 7, 2, 11]] {
            let pool = Pool::new(&problem, sequence);
            let parent = Parent::new(&problem, sequence, &pool);
            for draw in (0..50_000).map(|iteration| Stream::new(1).at(iteration)) {
                let (lengths, sizes) =
                    ([sequence.len() as u32; LANES], (1, problem.allowed.len() as u32));
                fn listed<const N: usize>(lanes: Lanes<N>) -> Option<Vec<Edit>> {
                    (lanes.undecided[5] == 0).then(|| lanes.edits(5).to_vec())
                }
                let plain = match draw.edits() {
                    1 => listed(Lanes::<1>::decode(&[draw; LANES], &lengths, sizes, repeats)),
                    2 => listed(Lanes::<2>::decode(&[draw; LANES], &lengths, sizes, repeats)),
                    3 => listed(Lanes::<3>::decode(&[draw; LANES], &lengths, sizes, repeats)),
                    4 => listed(Lanes::<4>::decode(&[draw; LANES], &lengths, sizes, repeats)),
                    _ => None,
                };
                if let Some(mut plain) = plain {
                    assert!(plain.is_sorted_by_key(|edit| edit.at));
                    plain.retain(|edit| edit.step != 0);
                    for edit in &mut plain {
                        edit.item = match edit.inserts() {
                            true => pool.get(edit.item as usize).unwrap(),
                            false => sequence[edit.at as usize],
                        };
                    }
                    let mut edits = [Edit::default(); MAX_EDITS];
                    let count = parent.edits(draw, &mut edits);
                    assert_eq!(plain, edits[..count]);
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 100_000);
}

#[test]
fn a_large_pool_numbers_exactly_the_unused_items() {
    let problem = problem(5000, false, &[17], &[0, 30, 4998]);
    let sequence = [17, 4999, 1, 2, 31, 29, 2500];
    let pool = Pool::new(&problem, &sequence);
    let unused = (0..5000).filter(|item| !sequence.contains(item) && ![0, 30, 4998].contains(item));
    assert!((0..).map_while(|number| pool.get(number)).eq(unused));
    assert_eq!(pool.len(), 4990);
}

#[test]
fn the_quick_numbers_of_edits_are_those_of_the_draws() {
    let (stream, mut left_open) = (Stream::new(2), 0);
    for first in (0..400_000).step_by(RUN) {
        for (edits, iteration) in stream.usual_edits(first).into_iter().zip(first..) {
            let own = stream.at(iteration).edits();
            assert!(usize::from(edits) == own || edits == u8::MAX);
            left_open += usize::from(edits == u8::MAX && own <= EARLY_KINDS);
        }
    }
    assert!((1..100).contains(&left_open), "{left_open}");
}
