//! Element weighting (Gao, Yao, Weise and Li 2015): exchange items under urgencies that grow while
//! an element is uncovered.
//!
//! Near a full cover most exchanges leave the value as it is. The urgencies give that plateau a
//! slope, towards the elements that have been hardest to cover.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

/// Whether the cursor's state has elements, and few enough of them are uncovered.
pub fn applies(cursor: &mut Cursor) -> bool {
    let most = UNCOVERED_PER_ITEM * cursor.length();
    cursor.problem.survives_removal()
        && cursor.state.elements().is_some_and(|elements| elements.uncovered() <= most)
}

/// Where the last episode ended. Urgencies take long to learn, so all episodes are one walk.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Weighting {
    sequence: Vec<Item>,
    urgency: Vec<f64>,
}

impl Weighting {
    /// Leaves the cursor's prices off, until it is loaded again.
    pub fn run(&mut self, cursor: &mut Cursor) -> Result<(), Halt> {
        if !self.urgency.is_empty() {
            cursor.load(&self.sequence)?;
            let work = cursor.state.elements().map(|elements| elements.set_urgency(&self.urgency));
            cursor.run.spend(work.unwrap_or(0))?;
        }
        walk(cursor)?;
        self.sequence = cursor.sequence().to_vec();
        self.urgency = cursor.state.elements().map_or(Vec::new(), |all| all.urgency().to_vec());
        Ok(())
    }
}

fn walk(cursor: &mut Cursor) -> Result<(), Halt> {
    // By item, the step in which it last came or went. The longest unmoved wins a tie.
    let (mut moved, mut step) = (vec![0; cursor.problem.shape.items], 1);
    let least_cost = (cursor.problem.total_budget() * 1e-12).max(f64::MIN_POSITIVE.sqrt());
    while !cursor.is_over() {
        step += 1;
        cursor.keep();
        let value = cursor.value()?;
        cursor.note(value)?;
        if cursor.length() == cursor.problem.k {
            drop_weakest(cursor, &mut moved, step, least_cost)?;
        }
        let Cursor { state, random, open_costs, .. } = cursor;
        let Some(elements) = state.elements().filter(|elements| elements.uncovered() > 0) else {
            return cursor.note(value);
        };
        let options = elements.covering(random.random_range(0..elements.uncovered()));
        let (stakes, tenure) = (elements.stakes(), random.random_range(WEIGHTING_TENURE_OUT));
        let (mut best, mut highest) = (None, (false, 0.0, 0));
        for &item in options {
            let (cost, since) = (open_costs[item as usize], step - moved[item as usize]);
            let key = (since >= tenure, stakes[item as usize] / cost.max(least_cost), since);
            if key > highest && cost.is_finite() {
                (best, highest) = (Some(item), key);
            }
        }
        let tried = options.len();
        cursor.count(tried)?;
        cursor.run.spend(80 + 5 * tried as u64)?;
        if let Some(item) = best.filter(|_| cursor.length() < cursor.problem.k) {
            cursor.apply(Move::Insert { slot: cursor.length(), item })?;
            moved[item as usize] = step;
        }
        while !cursor.tracker.is_feasible() {
            drop_weakest(cursor, &mut moved, step, least_cost)?;
        }
        let work =
            cursor.state.elements().map_or(0, |elements| elements.raise_urgency(URGENCY_STEP));
        cursor.run.spend(work)?;
    }
    let value = cursor.value()?;
    cursor.note(value)
}

/// Drops the item with the least at stake for its cost, but not a new one if there is another.
/// From a sequence that is not feasible it drops one that brings it closer.
fn drop_weakest(
    cursor: &mut Cursor,
    moved: &mut [u64],
    step: u64,
    least_cost: f64,
) -> Result<(), Halt> {
    let (positions, violation) = (cursor.positions(), cursor.tracker.violation());
    let Cursor { state, tracker, problem, .. } = cursor;
    let stakes = state.elements().expect("weighting applies").stakes();
    let (mut weakest, mut lowest) = (positions.end - 1, (true, f64::INFINITY, u64::MAX));
    for position in positions.clone() {
        let item: Item = tracker.sequence()[position];
        let (stake, when) = (stakes[item as usize], moved[item as usize]);
        let key =
            (when + WEIGHTING_TENURE_IN >= step, stake / problem.cost(item).max(least_cost), when);
        if key < lowest
            && (violation == 0.0 || tracker.violation_after(Move::Remove { position }) < violation)
        {
            (weakest, lowest) = (position, key);
        }
    }
    moved[cursor.sequence()[weakest] as usize] = step;
    cursor.run.spend(30 + 5 * positions.len() as u64)?;
    cursor.apply(Move::Remove { position: weakest })
}
