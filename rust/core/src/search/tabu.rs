//! Tabu search on kept gains (Glover 1989): drop the weakest item and add the strongest, even at a
//! loss, and forbid undoing either for a few steps.
//!
//! Under a budget it also adds first and then drops, which crosses the limit from the other side.

use rand::RngExt;

use super::cursor::Cursor;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

pub fn run(cursor: &mut Cursor) -> Result<(), Halt> {
    let (problem, value) = (cursor.problem, cursor.value()?);
    cursor.note(value)?;
    // By item, the step until which it must stay in; and those that must stay out, until when.
    let (mut stays_until, mut barred) = (vec![0; problem.shape.items], Vec::<(Item, u64)>::new());
    let (mut dropped, mut added, mut step) = (Vec::new(), Vec::new(), 0);
    let slot_cost = cursor.random_slot_cost();
    while !cursor.is_over() {
        step += 1;
        cursor.keep();
        cursor.run.spend(60 + 2 * barred.len() as u64)?;
        barred.retain(|&(item, until)| {
            until > step || {
                cursor.set_barred(item, false);
                false
            }
        });
        let may_go = |item: Item| stays_until[item as usize] < step;
        let adds_first = problem.budgets() > 0 && cursor.random.random_bool(0.5);
        if adds_first && let Some((item, _)) = cursor.strongest(slot_cost, false)?.flatten() {
            if cursor.make_room(item, slot_cost, may_go, &mut dropped)? {
                let (change, _) = cursor.placement(item)?;
                cursor.apply(change)?;
                added.push(item);
            }
        } else if let Some(position) = cursor.weakest(slot_cost, may_go)? {
            dropped.push(cursor.sequence()[position]);
            cursor.apply(Move::Remove { position })?;
        }
        let outside =
            (problem.allowed.len() + problem.fixed()).saturating_sub(cursor.length()) as u64;
        for item in dropped.drain(..) {
            let tenure = cursor.random.random_range(TENURE_OUT);
            barred.push((
                item,
                step + 1 + tenure * outside.min(FULL_TENURE_ITEMS) / FULL_TENURE_ITEMS,
            ));
            cursor.set_barred(item, true);
        }
        cursor.fill(slot_cost, true, |item| added.push(item))?;
        for item in added.drain(..) {
            let most = (cursor.length() / TENURE_IN_SHARE + 1) as u64;
            stays_until[item as usize] = step + cursor.random.random_range(0..=most);
        }
        if cursor.repair()? {
            let value = cursor.value()?;
            cursor.note(value)?;
        } else {
            cursor.revert()?;
        }
    }
    barred.into_iter().for_each(|(item, _)| cursor.set_barred(item, false));
    Ok(())
}
