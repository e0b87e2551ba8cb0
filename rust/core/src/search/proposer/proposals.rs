//! Three ways to find a feasible sequence that is new.

use rand::RngExt;

use super::features::{Features, ITEM, weigh};
use super::model::Model;
use crate::problem::Builder;
use crate::search::local::{LocalSearch, Operator};
use crate::{Item, Move, Order, Problem, Result};

/// The random moves that the model compares for each one that it makes. More gain little.
const CANDIDATES: usize = 150;
/// A random sequence is given up after this many tries, as is a random item for one of its positions.
const RANDOM_TRIES: usize = 8;
/// An enumeration is given up after this many steps, which take about a tenth of a second.
const ENUMERATION_STEPS: usize = 3_000_000;

/// The best sequence, by one draw from the model, on a short climb from where the search stands.
pub fn nearby(
    search: &mut LocalSearch,
    model: &Model,
    most_moves: usize,
    is_new: impl Fn(&[Item]) -> bool,
) -> Result<Option<Vec<Item>>> {
    let (weights, encoding) = (model.draw_weights(search.random), model.encoding);
    let weight = |item| f64::from(weights[ITEM][usize::from(encoding.feature(item, 0))]);
    let open = search.problem.allowed.iter().filter(|&&item| search.is_open(item));
    let open = open.map(|&item| (item, weight(item))).collect();
    search.shared.candidates.start_with(open, search.problem);

    let (mut centre, mut chain, mut row) = (search.sequence().to_vec(), Vec::new(), Vec::new());
    encoding.normalise(&mut centre);
    let mut features = Features::default();
    let (mut best, mut best_score) = (None, f32::NEG_INFINITY);
    for _ in 0..search.random.random_range(1..=most_moves) {
        let (mut step, mut step_score) = (Vec::new(), f32::NEG_INFINITY);
        for _ in 0..CANDIDATES {
            chain.clear();
            let Some(operator) = Operator::choose(search) else { break };
            if operator.draw(search, &mut chain).is_none() || !search.repair_chain(&mut chain)? {
                continue;
            }
            search.sequence().clone_into(&mut row);
            chain.iter().for_each(|change| change.apply(&mut row));
            encoding.normalise(&mut row);
            encoding.encode(&row, &mut features);
            let score = weigh(&features, &weights);
            if score > step_score && row != centre && is_new(&row) {
                (step, step_score) = (chain.clone(), score);
            }
        }
        step.iter().try_for_each(|&change| search.apply(change))?;
        if step_score > best_score {
            (best, best_score) = (Some(search.sequence().to_vec()), step_score);
        }
    }
    Ok(best)
}

/// Random items that fit, as many as do if it `is_full`, and then repairs of what that breaks.
pub fn at_random(
    search: &mut LocalSearch,
    is_full: bool,
    is_new: impl Fn(&[Item]) -> bool,
) -> Result<Option<Vec<Item>>> {
    let problem = search.problem;
    let shortest = problem.min_length().clamp(problem.fixed(), problem.k);
    for _ in 0..RANDOM_TRIES {
        let length =
            search.random.random_range(if is_full { problem.k } else { shortest }..=problem.k);
        search.load(&problem.prefix)?;
        for _ in 0..RANDOM_TRIES * length {
            if search.length() < length
                && let Some(item) = search.random_item()
                && search.has_room_for(item)
            {
                let change = Move::Insert {
                    slot: search.nearest_slot(item).unwrap_or(search.length()),
                    item,
                };
                if search.constraints.has_travel_for(change) {
                    search.apply(change)?;
                }
            }
        }
        if search.repair()? && is_new(search.sequence()) {
            return Ok(Some(search.sequence().to_vec()));
        }
    }
    Ok(None)
}

/// The first in a depth-first search, for a problem so small that nearly all have been told.
pub fn by_enumeration(problem: Problem, is_new: impl Fn(&[Item]) -> bool) -> Option<Vec<Item>> {
    let mut builder = Builder::new(problem.feasible);
    // For each position up to the next: the index, among the allowed items, of the next one to try.
    let (mut next, mut has_grown) = (vec![0], true);
    for _ in 0..ENUMERATION_STEPS {
        if has_grown && builder.is_feasible() && is_new(builder.sequence()) {
            return Some(builder.sequence().to_vec());
        }
        let index = next.pop()?;
        has_grown = false;
        match problem.allowed.get(index).filter(|_| builder.sequence().len() < problem.k) {
            Some(&item) => {
                next.push(index + 1);
                if builder.may_append(item) {
                    builder.push(item);
                    // A set is met in rising order only.
                    next.push(if problem.order() == Order::Free { 0 } else { index });
                    has_grown = true;
                }
            }
            None if next.is_empty() => break,
            None => builder.pop(),
        }
    }
    None
}
