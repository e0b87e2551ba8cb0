//! One episode: choose a start, let a strategy work on it, and offer the result to the population.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::acceptance::Acceptance;
use super::annealing::Annealing;
use super::cursor::Cursor;
use super::descent::Descent;
use super::population::Population;
use super::portfolio::Strategy;
use super::rounding::{self, Core};
use super::shortlist::Shortlist;
use super::tuning::*;
use super::weighting::Weighting;
use super::{kick, recombination, reordering, ruin, tabu};
use crate::run::Run;
use crate::{Halt, Meter, Move, Random};

/// What episodes learn, and pass on to later ones.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Memory {
    pub population: Population,
    pub shortlist: Shortlist,
    pub core: Core,
    annealing: Annealing,
    ruin: Acceptance,
    pub weighting: Weighting,
    /// Those of the other workers. Each goes its own way, or they would all search one place.
    pub other_weightings: Vec<Weighting>,
}

/// What an episode reached.
#[derive(Clone, Copy)]
pub struct Finding {
    /// The price of its best sequence.
    pub value: f64,
    /// Whether it started from the run's best, so that matching that says nothing.
    pub is_from_best: bool,
}

pub fn play(
    run: &mut Run,
    strategy: Strategy,
    memory: &mut Memory,
    quota: u64,
    random: &mut Random,
) -> Result<Finding, Halt> {
    let (problem, best) = (run.problem, run.best().clone());
    let Memory { population, shortlist, core, annealing, ruin, weighting, .. } = memory;
    let cursor = &mut Cursor::new(run, &best.sequence, quota, shortlist, random)?;
    let is_from_best = match strategy {
        Strategy::Tabu | Strategy::Ruin | Strategy::Kicks => {
            !(core.enter(cursor)? || leave_best(cursor, population)?)
        }
        Strategy::Weighting => false,
        Strategy::Annealing | Strategy::Reordering => true,
    };
    match strategy {
        Strategy::Reordering => reordering::run(cursor, population)?,
        Strategy::Tabu => tabu::run(cursor)?,
        Strategy::Ruin => ruin::run(cursor, ruin)?,
        Strategy::Weighting => weighting.run(cursor)?,
        Strategy::Annealing => annealing.run(cursor)?,
        Strategy::Kicks => kick::iterate(cursor)?,
    }
    let Some(mut found) = cursor.take_best()? else {
        let value = population.members().first().map_or(best.value, |member| member.value);
        return Ok(Finding { value, is_from_best });
    };
    // A new best is taken to a local optimum of all moves, where their prices are cheap.
    if found.value > cursor.above(best.value) && !cursor.state.is_canonical() {
        rounding::leave(cursor);
        cursor.load(&found.sequence)?;
        (cursor.end, cursor.overtime) = (cursor.run.work(), quota / 4);
        Descent::new(true).run(cursor)?;
        found = cursor.take_best()?.unwrap_or(found);
    }
    let (value, order_matters) = (found.value, cursor.state.order_matters());
    cursor.run.spend(population.offer(found, problem, order_matters))?;
    Ok(Finding { value, is_from_best })
}

/// Now and then moves the cursor to a child of two members, or to a fresh start. Says whether it did.
fn leave_best(cursor: &mut Cursor, population: &Population) -> Result<bool, Halt> {
    // A fresh start must have the time to catch up, which is rare with a callback or a long sequence.
    let (best, budget) = (cursor.sequence().to_vec(), cursor.end - cursor.run.work());
    let rebuilding = match cursor.state.is_canonical() {
        true => cursor.problem.objective.cost(best.len()) * cursor.problem.allowed.len() as u64,
        false => (cursor.problem.allowed.len() + best.len()) as u64 * 20,
    };
    let has_time = rebuilding * best.len() as u64 <= budget;
    if !has_time || !cursor.random.random_bool(LEAVING_CHANCE) {
        return Ok(false);
    }
    match population.parents(cursor.random).filter(|_| cursor.random.random_bool(CROSSOVER_CHANCE))
    {
        Some([first, second]) => {
            let child = recombination::by_items(first, second, cursor);
            cursor.load(&child)?;
        }
        None => {
            cursor.load(&cursor.problem.feasible.prefix)?;
            for _ in 0..cursor.random.random_range(1..=best.len().max(1)) {
                let has_slot = cursor.length() < cursor.problem.k;
                let item =
                    cursor.random_item().filter(|&i| has_slot && cursor.tracker.has_room_for(i));
                item.map(|item| cursor.apply(Move::Insert { slot: cursor.length(), item }))
                    .transpose()?;
            }
        }
    }
    let slot_cost = cursor.random_slot_cost();
    cursor.fill(slot_cost, true, |_| ())?;
    let has_left = cursor.repair()?;
    if !has_left {
        cursor.load(&best)?;
    }
    Ok(has_left)
}
