//! Iterated local search (Lourenço, Martin and Stützle 2003): kick the sequence out of its local
//! optimum, and descend again.

use rand::RngExt;

use super::cursor::Cursor;
use super::descent::Descent;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

pub fn iterate(cursor: &mut Cursor) -> Result<(), Halt> {
    let mut anchor = cursor.value()?;
    cursor.note(anchor)?;
    while !cursor.is_over() {
        cursor.keep();
        let barred = kick(cursor)?;
        let is_feasible = cursor.repair()?;
        let reorders = !cursor.state.is_canonical() || cursor.random.random_bool(REORDERING_CHANCE);
        let position = cursor.random_position().unwrap_or(usize::MAX);
        if is_feasible {
            Descent::from(position, reorders).run(cursor)?;
        }
        // The items that the kick took out come back only now, or the descent would undo it.
        barred.iter().for_each(|&item| cursor.set_barred(item, false));
        let mut value = if is_feasible { cursor.value()? } else { f64::NEG_INFINITY };
        if is_feasible && !barred.is_empty() && value != anchor {
            Descent::from(position, reorders).run(cursor)?;
            value = cursor.value()?;
        }
        if is_feasible && (value >= anchor || cursor.random.random_ratio(1, DRIFT_ODDS)) {
            anchor = value;
        } else {
            cursor.revert()?;
        }
    }
    Ok(())
}

/// Replaces, removes or swaps a few random items. Returns those that it took out and barred.
fn kick(cursor: &mut Cursor) -> Result<Vec<Item>, Halt> {
    let most = if cursor.random.random_ratio(1, LARGE_RUIN_ODDS) { LARGE_RUIN } else { SMALL_RUIN };
    let (removes, mut barred) = (cursor.random.random_ratio(1, REMOVING_ODDS), Vec::new());
    cursor.run.spend(KICK_WORK)?;
    for _ in 0..cursor.random.random_range(1..=most) {
        let (position, other, new) =
            (cursor.random_position(), cursor.random_position(), cursor.random_item());
        let has_room = cursor.length() < cursor.problem.k;
        let change = match (position.zip(other), new) {
            (Some((position, _)), _) if removes => Move::Remove { position },
            (_, Some(item)) if has_room && cursor.random.random_bool(INSERTING_CHANCE) => {
                Move::Insert { slot: position.unwrap_or(cursor.length()), item }
            }
            (Some((position, _)), Some(item)) => Move::Replace { position, item },
            (Some((first, second)), None) => Move::Swap { first, second },
            (None, _) => continue,
        };
        if let Some(item) = change.removed(cursor.sequence()) {
            if cursor.tracker.must_keep(item) {
                continue;
            }
            cursor.set_barred(item, true);
            barred.push(item);
        }
        cursor.apply(change)?;
    }
    Ok(barred)
}
