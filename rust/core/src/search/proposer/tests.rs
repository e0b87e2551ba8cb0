use std::collections::BTreeSet;

use rand::SeedableRng;

use super::*;
use crate::objectives::examples::objectives;
use crate::problem::Start;
use crate::search::strategies::testing::{
    CHOSEN, ORDERED, as_black_box, random_dispersion, random_ordering,
};
use crate::{FeasibleSet, Random, Statement, constraints};

fn statement(objective: &dyn crate::Objective, k: usize) -> Statement {
    let (shape, (prefix, exclude, constraints)) = (objective.shape(), Default::default());
    Statement { shape, k, prefix, exclude, constraints }
}

/// Every sequence of up to `k` of the items, with repeats.
fn all_sequences(items: Item, k: usize) -> Vec<Vec<Item>> {
    let shorter = if k == 0 { Vec::new() } else { all_sequences(items, k - 1) };
    let longer =
        shorter.iter().flat_map(|tail| (0..items).map(|item| [&[item], &tail[..]].concat()));
    longer.chain([Vec::new()]).collect()
}

#[test]
fn it_asks_for_each_feasible_sequence_once_and_for_no_other() {
    let (mut random, mut tried) = (Random::seed_from_u64(3), 0);
    for objective in objectives(&mut random).into_iter().map(as_black_box) {
        let mut statement = statement(&*objective, 2);
        statement.constraints = constraints::tests::random_mix(&mut random);
        let feasible = &FeasibleSet::new(statement).unwrap();
        let Ok(Start::Found(start)) = feasible.find_start(false, &mut Meter::unlimited()) else {
            continue;
        };
        let problem = Problem { objective: &*objective, feasible };
        let (mut proposer, mut asked) = (Proposer::new(problem, &start, false, false, 0), vec![]);
        while let Some(sequence) =
            proposer.ask(problem).unwrap().or_else(|| proposer.ask_by_enumeration(problem))
        {
            // The others stay pending.
            if asked.len() % 8 == 0 {
                proposer.tell(problem, &sequence, objective.value(&sequence).unwrap());
            }
            asked.push(sequence);
        }
        let all = all_sequences(problem.shape.items as Item, 2).into_iter();
        let expected: BTreeSet<_> = all.filter(|sequence| feasible.contains(sequence)).collect();
        asked.sort();
        assert_eq!(asked, Vec::from_iter(expected));
        tried += 1;
    }
    assert!(tried >= 5, "only {tried} problems were feasible");
}

#[test]
fn it_gets_near_the_optimum_in_a_few_hundred_calls() {
    for ((graph, optimum), k) in [(random_dispersion(), CHOSEN), (random_ordering(), ORDERED)] {
        let objective = as_black_box(graph);
        let feasible = &FeasibleSet::new(statement(&*objective, k)).unwrap();
        let problem = Problem { objective: &*objective, feasible };
        let mut proposer = Proposer::new(problem, &[], false, false, 0);
        for _ in 0..300 {
            let sequence = proposer.ask(problem).unwrap().unwrap();
            proposer.tell(problem, &sequence, objective.value(&sequence).unwrap());
        }
        assert!(proposer.best().unwrap().value > 0.95 * optimum);
        assert_eq!(proposer.model.samples().len(), WINDOW);
    }
}
