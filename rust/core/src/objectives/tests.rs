//! What the Python tests cannot reach: each scan against the canonical value.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::run::Watch;
use crate::{Item, Objective, Order, Placement};

const ITEMS: usize = 9;

fn draw(random: &mut Random, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.random()).collect()
}

fn sparse(random: &mut Random, width: usize, allowed: impl Fn(usize, usize) -> bool) -> Sparse {
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for row in 0..ITEMS {
        let chosen = (0..width).filter(|&column| allowed(row, column) && random.random_bool(0.5));
        columns.extend(chosen.map(|column| column as Item));
        starts.push(columns.len());
    }
    Sparse::new(&starts, &columns, &draw(random, columns.len()), width).unwrap()
}

fn objectives(random: &mut Random) -> Vec<Box<dyn Objective>> {
    let (matrices, noise) = (draw(random, ITEMS * 4), draw(random, 6));
    let (prior, watch) = ([1.0, 0.3, 0.3, 2.0], &mut Watch::new(None, None));
    let rewards: Vec<f64> = draw(random, ITEMS).iter().map(|reward| reward - 0.2).collect();
    let mut all: Vec<Box<dyn Objective>> = vec![
        Box::new(Tasks::new(&draw(random, 6 * ITEMS * 70), ITEMS, 70, false).unwrap()),
        Box::new(
            InformationGain::new(&matrices, [ITEMS, 2, 2], &prior, &noise, false, watch).unwrap(),
        ),
        Box::new(
            Cascade::new(&rewards, &draw(random, ITEMS * 150), &draw(random, 150), false).unwrap(),
        ),
    ];
    for discount in [None, Some(&[1.0, 0.8, 0.8, 0.5, 0.1, 0.0][..])] {
        all.push(Box::new(Coverage::new(
            sparse(random, 20, |_, _| true),
            &draw(random, 20),
            discount,
        )));
    }
    let rank: Vec<u32> = (0..ITEMS as u32).collect();
    for (combine, rank) in [Combine::Sum, Combine::Coverage]
        .into_iter()
        .flat_map(|c| [(c, None), (c, Some(&rank[..]))])
    {
        let edges =
            sparse(random, ITEMS, |tail, head| tail < head || (rank.is_none() && tail > head));
        all.push(Box::new(Graph::new(edges, &draw(random, ITEMS), combine, rank).unwrap()));
    }
    all
}

/// The value of inserting `item` at `slot`, or the highest value from that slot on.
fn by_definition(
    objective: &dyn Objective,
    base: &[Item],
    slot: usize,
    anywhere: bool,
    item: Item,
) -> f64 {
    let last = if anywhere { base.len() } else { slot };
    let values = (slot..=last)
        .map(|at| objective.value(&[&base[..at], &[item], &base[at..]].concat()).unwrap());
    values.fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn a_scan_gives_the_value_up_to_an_offset_of_the_base() {
    let mut random = Random::seed_from_u64(5);
    for objective in (0..20).flat_map(|_| objectives(&mut random)).collect::<Vec<_>>() {
        let mut items: Vec<Item> = (0..ITEMS as Item).collect();
        items.shuffle(&mut random);
        let (base, others) = items.split_at_mut(random.random_range(0..=5));
        let fixed = random.random_range(0..=base.len());
        if objective.shape().order != Order::Free {
            objective.best_order(&mut base[fixed..]).unwrap();
        }
        let mut offsets = Vec::new();
        let scans = (0..=base.len()).map(|slot| (slot, false));
        for (slot, anywhere) in scans.chain(objective.scans_anywhere().then_some((fixed, true))) {
            let mut placements = vec![Placement::default(); others.len()];
            objective.scan(base, slot, anywhere, others, &mut placements);
            for (&item, placement) in others.iter().zip(placements) {
                let value = by_definition(&*objective, base, slot, anywhere, item);
                offsets.push(value - placement.score);
                if objective.shape().order != Order::Imposed {
                    let there = by_definition(&*objective, base, placement.slot, false, item);
                    assert!(
                        (there - value).abs() < 1e-10,
                        "slot {} is not the best",
                        placement.slot
                    );
                }
            }
        }
        assert!(offsets.iter().all(|offset| (offset - offsets[0]).abs() < 1e-10), "{offsets:?}");
    }
}
