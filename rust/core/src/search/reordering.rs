//! A memetic algorithm for the order of the items (Schiavinotto and Stützle 2004): recombine two
//! members of the population, and take the child to a local optimum of shifts.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::cursor::Cursor;
use super::population::Population;
use super::recombination;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move, Moves};

pub fn run(cursor: &mut Cursor, population: &mut Population) -> Result<(), Halt> {
    let kicks: usize = crate::knob("KICKS", 10.0) as usize;
    while !cursor.is_over() {
        let (before, fixed) = (cursor.sequence().to_vec(), cursor.problem.fixed());
        let child = match population.parents(cursor.random) {
            Some([first, second]) if population.is_full() => recombination::by_order(first, second, cursor),
            _ => {
                let mut child = cursor.run.best().sequence.clone();
                child[fixed..].shuffle(cursor.random);
                child
            }
        };
        cursor.load(&child)?;
        if !cursor.repair()? {
            cursor.load(&before)?;
        }
        let value = cursor.value()?;
        let mut value = descend(cursor, value)?;
        cursor.note(value)?;
        let mut failures = 0;
        while failures < kicks && !cursor.is_over() {
            cursor.keep();
            shake(cursor)?;
            let price = cursor.value()?;
            let price = descend(cursor, price)?;
            failures = if price > cursor.above(value) { 0 } else { failures + 1 };
            if cursor.above(price) >= value {
                value = price;
                cursor.note(value)?;
            } else {
                cursor.revert()?;
            }
        }
        if let Some(best) = cursor.take_best()? {
            cursor.run.spend(population.offer(best, cursor.problem, true))?;
        }
    }
    Ok(())
}

/// A few random swaps that keep the sequence feasible.
fn shake(cursor: &mut Cursor) -> Result<(), Halt> {
    for _ in 0..cursor.random.random_range(2..=crate::knob("SHAKE", 7.0) as usize) {
        let (Some(first), Some(second)) = (cursor.random_position(), cursor.random_position()) else { break };
        if cursor.tracker.allows(Move::Swap { first, second }) {
            cursor.apply(Move::Swap { first, second })?;
        }
    }
    cursor.run.spend(200)
}

/// Shifts each item in turn to its best position until none has a better one, from a feasible
/// sequence of this value. Returns the new value.
pub fn descend(cursor: &mut Cursor, mut value: f64) -> Result<f64, Halt> {
    let positions = cursor.positions();
    let (mut from, mut failures) = (cursor.random_position().unwrap_or(0), 0);
    let _: Option<Item> = None;
    while failures < positions.len() && cursor.run.work() < cursor.end + QUOTA.end() {
        let shifts = Moves::Shifts { from, to: positions.clone() };
        failures += 1;
        if let Some((change, price)) = cursor.best_of(&shifts, cursor.above(value))? {
            cursor.apply(change)?;
            (value, failures) = (if cursor.state.is_canonical() { price } else { cursor.value()? }, 0);
        }
        from = if from + 1 < positions.end { from + 1 } else { positions.start };
    }
    Ok(value)
}
