//! A memetic algorithm for the order of the items (Schiavinotto and Stützle 2004): recombine two
//! members of the population, and take the child to a local optimum of shifts.
//!
//! Until the run is long enough for a population to pay, it shakes the best order instead.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::cursor::Cursor;
use super::population::Population;
use super::recombination;
use super::tuning::*;
use crate::{Halt, Meter, Move, Moves};

pub fn run(cursor: &mut Cursor, population: &mut Population) -> Result<(), Halt> {
    let (best, fixed) = (cursor.sequence().to_vec(), cursor.problem.fixed());
    let is_early = cursor.run.work() < BREEDING_WORK * (best.len() as u64).pow(2);
    while !cursor.is_over() && !is_early {
        let child = match population.parents(cursor.random).filter(|_| population.is_full()) {
            Some([first, second]) => recombination::by_order(first, second, cursor),
            None => {
                let mut child = best.clone();
                child[fixed..].shuffle(cursor.random);
                child
            }
        };
        cursor.load(&child)?;
        if !cursor.repair()? {
            cursor.load(&best)?;
            shake(cursor)?;
        }
        descend(cursor)?;
        if let Some(found) = cursor.take_best()? {
            cursor.run.spend(population.offer(found, cursor.problem, true))?;
        }
    }
    let mut value = if is_early { descend(cursor)? } else { return Ok(()) };
    while !cursor.is_over() {
        cursor.keep();
        shake(cursor)?;
        let price = descend(cursor)?;
        if cursor.above(price) >= value { value = price } else { cursor.revert()? }
    }
    Ok(())
}

/// A few random swaps that keep the sequence feasible.
fn shake(cursor: &mut Cursor) -> Result<(), Halt> {
    for _ in 0..cursor.random.random_range(SHAKE_SWAPS) {
        let (Some(first), Some(second)) = (cursor.random_position(), cursor.random_position())
        else {
            break;
        };
        if cursor.tracker.allows(Move::Swap { first, second }) {
            cursor.apply(Move::Swap { first, second })?;
        }
    }
    cursor.run.spend(200)
}

/// Shifts each item of a feasible sequence in turn to its best position, until none has a better one.
/// Notes the result, and returns its price.
pub fn descend(cursor: &mut Cursor) -> Result<f64, Halt> {
    let (positions, mut value) = (cursor.positions(), cursor.value()?);
    let (mut from, mut failures) = (cursor.random_position().unwrap_or(0), 0);
    while failures < positions.len() && !cursor.is_overdue() {
        let shifts = Moves::Shifts { from, to: positions.clone() };
        failures += 1;
        if let Some((change, _)) = cursor.best_of(&shifts, cursor.above(value))? {
            cursor.apply(change)?;
            (value, failures) = (cursor.value()?, 0);
        }
        from = if from + 1 < positions.end { from + 1 } else { positions.start };
    }
    cursor.note(value)?;
    Ok(value)
}
