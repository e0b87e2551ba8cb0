//! Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck 2000): remove a few items, fill
//! up greedily, and keep the result unless it is much worse.
//!
//! Under a budget this trades one dear item for several cheap ones. Forcing an item in, and dropping
//! the weakest to pay for it, trades the other way.

use rand::RngExt;

use super::acceptance::Acceptance;
use super::cursor::Cursor;
use super::reordering;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

pub fn run(cursor: &mut Cursor, acceptance: &mut Acceptance) -> Result<(), Halt> {
    let range = libm::log(*RUIN_HEAT.start())..libm::log(*RUIN_HEAT.end());
    let heat = libm::exp(cursor.random.random_range(range));
    let (mut value, mut removed) = (cursor.value()?, Vec::new());
    cursor.note(value)?;
    while !cursor.is_over() {
        cursor.keep();
        cursor.run.spend(200)?;
        let slot_cost = cursor.random_slot_cost();
        ruin(cursor, &mut removed)?;
        if cursor.random.random_ratio(1, FORCING_ODDS)
            && let Some(item) = cursor.random_item()
            && cursor.make_room(item, slot_cost, |_| true, &mut Vec::new())?
        {
            let (change, _) = cursor.placement(item)?;
            cursor.apply(change)?;
        }
        // Looking at all items keeps the shortlist fresh. It is done so rarely that it takes about
        // as long in all as looking at the shortlist.
        let listed = cursor.shortlist.items().len();
        let all =
            cursor.random.random_range(0..listed + cursor.problem.allowed.len() + 1) <= listed;
        cursor.fill(slot_cost, all, |_| ())?;
        for &item in &removed {
            cursor.set_barred(item, false);
        }
        if cursor.length() < cursor.problem.k && !removed.is_empty() {
            cursor.fill(slot_cost, false, |_| ())?;
        }
        if !cursor.repair()? {
            cursor.revert()?;
            continue;
        }
        let mut price = cursor.value()?;
        if acceptance.accepts(value, price, heat, cursor.random) {
            if cursor.state.order_matters() && !cursor.state.is_canonical() && price != value {
                price = reordering::descend(cursor)?;
            }
            value = price;
            cursor.note(value)?;
        } else {
            cursor.revert()?;
        }
    }
    Ok(())
}

/// Removes and bars a few random items.
fn ruin(cursor: &mut Cursor, removed: &mut Vec<Item>) -> Result<(), Halt> {
    let most = if cursor.random.random_ratio(1, LARGE_RUIN_ODDS) { LARGE_RUIN } else { SMALL_RUIN };
    removed.clear();
    for _ in 0..cursor.random.random_range(1..=most) {
        let Some(position) = cursor.random_position() else { break };
        let item = cursor.sequence()[position];
        if !cursor.tracker.must_keep(item) {
            cursor.apply(Move::Remove { position })?;
            cursor.set_barred(item, true);
            if cursor.state.is_canonical() {
                cursor.shortlist.promote(item, cursor.problem);
            }
            removed.push(item);
        }
    }
    Ok(())
}
