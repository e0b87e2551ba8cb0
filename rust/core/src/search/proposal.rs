//! Random chains of moves for annealing, drawn by kind as often as each kind has paid.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    NearShift,
    FarShift,
    NearSwap,
    FarSwap,
    /// Reverses a stretch: the 2-opt move of tours.
    Reversal,
    /// Shifts a few neighbours together: the or-opt move.
    BlockShift,
    /// Puts an item of the shortlist in place of another.
    ListedReplacement,
    AnyReplacement,
    /// Removes an item and inserts one of the shortlist elsewhere.
    Exchange,
    Insertion,
    Removal,
}

/// Each kind with the weight that it starts with.
const KINDS: [(Kind, f64); 11] = [
    (Kind::NearShift, 1.0),
    (Kind::FarShift, 1.0),
    (Kind::NearSwap, 1.0),
    (Kind::FarSwap, 1.0),
    (Kind::Reversal, 0.4),
    (Kind::BlockShift, 0.4),
    (Kind::ListedReplacement, 2.0),
    (Kind::AnyReplacement, 1.0),
    (Kind::Exchange, 1.0),
    (Kind::Insertion, 1.0),
    (Kind::Removal, 0.3),
];

/// By kind: how often it was tried lately, and how often it was an improvement.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Proposer {
    tries: [f64; KINDS.len()],
    wins: [f64; KINDS.len()],
}

impl Proposer {
    pub fn learn(&mut self, kind: usize, reward: f64) {
        self.tries[kind] += 1.0;
        self.wins[kind] += reward;
        if self.tries.iter().sum::<f64>() > MOVE_MEMORY {
            self.tries.iter_mut().chain(&mut self.wins).for_each(|count| *count *= 0.8);
        }
    }

    /// Writes a chain that leads to a feasible sequence and returns its kind, unless the draw fails.
    pub fn propose(&self, cursor: &mut Cursor, chain: &mut Vec<Move>) -> Result<Option<usize>, Halt> {
        chain.clear();
        let kind = self.draw_kind(cursor);
        if let Some(kind) = kind {
            write(KINDS[kind].0, cursor, chain);
        }
        cursor.run.spend(150 + 10 * chain.len() as u64)?;
        Ok(if !chain.is_empty() && complete(cursor, chain)? { kind } else { None })
    }

    fn draw_kind(&self, cursor: &mut Cursor) -> Option<usize> {
        let (problem, free) = (cursor.problem, cursor.positions().len());
        let has_outsiders = problem.shape.repeats || free < problem.allowed.len();
        let reorders = free > 1 && (cursor.state.order_matters() || problem.has_rules());
        let applies = |kind: Kind| match kind {
            Kind::ListedReplacement | Kind::AnyReplacement => has_outsiders && free > 0,
            Kind::Exchange => has_outsiders && reorders,
            Kind::Insertion => has_outsiders && cursor.length() < problem.k,
            Kind::Removal => free > 0 && cursor.length() > problem.min_length(),
            _ => reorders,
        };
        // Each kind counts as having done as well as all together, for about two wins' worth of tries.
        let rate = (self.wins.iter().sum::<f64>() + 1.0) / (self.tries.iter().sum::<f64>() + 5.0);
        let prior = crate::knob("PRIOR", 2.0);
        let weights: [f64; KINDS.len()] = std::array::from_fn(|at| {
            let own = (self.wins[at] + prior * KINDS[at].1) / (self.tries[at] + prior / rate);
            if applies(KINDS[at].0) { (own / rate).powi(2) + 0.01 } else { 0.0 }
        });
        let mut left = cursor.random.random::<f64>() * weights.iter().sum::<f64>();
        weights.iter().position(|&weight| {
            left -= weight;
            left < 0.0
        })
    }
}

/// Two different positions: any two, or with each order of magnitude of their distance as likely.
fn two_positions(cursor: &mut Cursor, near: bool) -> (usize, usize) {
    let positions = cursor.positions();
    loop {
        let first = cursor.random.random_range(positions.clone());
        let distance = libm::pow((positions.len() as f64 / 3.0).max(2.0), cursor.random.random()) as usize;
        let second = match near {
            true if cursor.random.random_bool(0.5) => first + distance,
            true => first.wrapping_sub(distance),
            false => cursor.random.random_range(positions.clone()),
        };
        if first != second && positions.contains(&second) {
            return (first, second);
        }
    }
}

fn new_item(cursor: &mut Cursor, listed: bool) -> Option<Item> {
    let item = listed.then(|| cursor.shortlist.draw(cursor.random)).flatten();
    item.or_else(|| cursor.problem.allowed.choose(cursor.random).copied()).filter(|&i| cursor.is_open(i))
}

fn write(kind: Kind, cursor: &mut Cursor, chain: &mut Vec<Move>) -> Option<()> {
    match kind {
        Kind::NearShift | Kind::FarShift => {
            let (from, to) = two_positions(cursor, kind == Kind::NearShift);
            chain.push(Move::Shift { from, to });
        }
        Kind::NearSwap | Kind::FarSwap => {
            let (first, second) = two_positions(cursor, kind == Kind::NearSwap);
            chain.push(Move::Swap { first, second });
        }
        Kind::Reversal => {
            // A state that prices each swap in turn takes long over a long stretch.
            let (a, b) = two_positions(cursor, !cursor.state.is_canonical());
            let (low, high) = (a.min(b), a.max(b));
            chain.extend((0..(high - low).div_ceil(2)).map(|at| Move::Swap { first: low + at, second: high - at }));
        }
        Kind::BlockShift => {
            let (from, to) = two_positions(cursor, false);
            let size = cursor.random.random_range(2..=3).min(from.abs_diff(to));
            chain.extend(std::iter::repeat_n(Move::Shift { from, to }, size));
        }
        Kind::ListedReplacement | Kind::AnyReplacement => {
            let item = new_item(cursor, kind == Kind::ListedReplacement)?;
            chain.push(Move::Replace { position: cursor.random_position()?, item });
        }
        Kind::Exchange => {
            let (item, (from, to)) = (new_item(cursor, true)?, two_positions(cursor, false));
            chain.extend([Move::Remove { position: from }, Move::Insert { slot: to, item }]);
        }
        Kind::Insertion => {
            let listed = cursor.random.random_bool(0.5);
            let (item, slots) = (new_item(cursor, listed)?, cursor.problem.fixed()..=cursor.length());
            chain.push(Move::Insert { slot: cursor.random.random_range(slots), item });
        }
        Kind::Removal => chain.push(Move::Remove { position: cursor.random_position()? }),
    }
    Some(())
}

/// Lengthens a chain by moves against what it breaks, and says whether it ends feasible. So under a
/// budget a dear item comes with a cheaper one elsewhere, and an item with its prerequisite.
fn complete(cursor: &mut Cursor, chain: &mut Vec<Move>) -> Result<bool, Halt> {
    let Cursor { problem, tracker, shortlist, random, run, .. } = cursor;
    if !problem.is_constrained() || matches!(chain[..], [only] if tracker.allows(only)) {
        return Ok(true);
    }
    let (mut undo, mut work) = (Vec::new(), 0);
    for index in 0..chain.len() + REPAIR_STEPS / 2 {
        if index == chain.len() && !tracker.is_feasible() {
            work += tracker.remedy_cost(REPAIR_TRIES);
            let preferred = shortlist.or_all(problem.feasible, random);
            let remedy = tracker.remedy(preferred, REPAIR_TRIES, random);
            chain.extend(remedy.filter(|remedy| remedy.1 < tracker.violation()).map(|remedy| remedy.0));
        }
        let Some(&change) = chain.get(index) else { break };
        undo.push(change.inverse(tracker.sequence()));
        tracker.apply(change);
    }
    let is_feasible = tracker.is_feasible();
    undo.iter().rev().for_each(|&change| tracker.apply(change));
    run.spend(work + 2 * undo.len() as u64 * (20 + tracker.move_cost()))?;
    Ok(is_feasible)
}
