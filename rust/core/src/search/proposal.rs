//! Random chains of moves for annealing, drawn by kind as often as each kind has paid.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The far shift or swap that the surrogate likes best of several.
    GuidedShift,
    GuidedSwap,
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

/// Each kind with the weight that it starts with: more where a model or the shortlist guides it.
const KINDS: [(Kind, f64); 13] = [
    (Kind::GuidedShift, 1.6),
    (Kind::GuidedSwap, 1.0),
    (Kind::NearShift, 0.5),
    (Kind::FarShift, 0.7),
    (Kind::NearSwap, 0.5),
    (Kind::FarSwap, 0.5),
    (Kind::Reversal, 0.6),
    (Kind::BlockShift, 0.4),
    (Kind::ListedReplacement, 2.0),
    (Kind::AnyReplacement, 1.0),
    (Kind::Exchange, 1.0),
    (Kind::Insertion, 1.0),
    (Kind::Removal, 0.3),
];

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Proposer {
    /// By kind: how often it was tried lately, and what it gained, in usual gains.
    tries: [f64; KINDS.len()],
    wins: [f64; KINDS.len()],
    usual_gain: f64,
    /// Only for a callback that orders all of its items.
    surrogate: Option<Surrogate>,
}

impl Proposer {
    /// Hears that a chain would take the cursor's sequence from `value` to `price`.
    pub fn learn(&mut self, kind: usize, chain: &[Move], cursor: &Cursor, value: f64, price: f64) {
        let gain = Some(price - value).filter(|gain| gain.is_finite());
        if let (Some(surrogate), Some(gain), &[change @ (Move::Shift { .. } | Move::Swap { .. })]) =
            (&mut self.surrogate, gain, chain)
        {
            surrogate.learn(change, cursor.sequence(), gain);
        }
        self.tries[kind] += 1.0;
        if let Some(gain) = gain.filter(|_| price > cursor.above(value)) {
            let share = if self.usual_gain > 0.0 { GAIN_LEARNING_RATE } else { 1.0 };
            self.usual_gain += share * (gain - self.usual_gain);
            self.wins[kind] += (gain / self.usual_gain).min(MOST_REWARD);
        }
        if self.tries.iter().sum::<f64>() > MOVE_MEMORY {
            self.tries.iter_mut().chain(&mut self.wins).for_each(|count| *count *= MOVE_FADING);
        }
    }

    /// Hears that a chain is about to be made.
    pub fn forget(&mut self, chain: &[Move], sequence: &[Item]) {
        if let (Some(surrogate), [change]) = (&mut self.surrogate, chain) {
            change.touched(sequence).into_iter().flatten().for_each(|item| surrogate.forget(item));
        }
    }

    /// Writes a chain that leads to a feasible sequence and returns its kind, unless the draw fails.
    pub fn propose(
        &mut self,
        cursor: &mut Cursor,
        chain: &mut Vec<Move>,
    ) -> Result<Option<usize>, Halt> {
        chain.clear();
        let kind = self.draw_kind(cursor);
        if let Some(kind) = kind {
            match KINDS[kind].0 {
                guided @ (Kind::GuidedShift | Kind::GuidedSwap) => {
                    self.guide(guided, cursor, chain)?
                }
                other => drop(write(other, cursor, chain)),
            }
        }
        cursor.run.spend(150 + 10 * chain.len() as u64)?;
        Ok(if !chain.is_empty() && complete(cursor, chain)? { kind } else { None })
    }

    fn guide(
        &mut self,
        kind: Kind,
        cursor: &mut Cursor,
        chain: &mut Vec<Move>,
    ) -> Result<(), Halt> {
        let surrogate = self.surrogate.get_or_insert_default();
        surrogate.prepare(cursor.problem.shape.items);
        for _ in 0..SURROGATE_CHOICES {
            write(kind, cursor, chain);
        }
        let hoped =
            chain.drain(..).map(|change| (surrogate.hope(change, cursor.sequence()), change));
        let best = hoped.max_by(|a, b| a.0.total_cmp(&b.0));
        chain.extend(best.map(|(_, change)| change));
        cursor.run.spend((SURROGATE_CHOICES * (20 + cursor.length() / 3)) as u64)
    }

    fn draw_kind(&self, cursor: &mut Cursor) -> Option<usize> {
        let (problem, free) = (cursor.problem, cursor.positions().len());
        let has_outsiders = problem.shape.repeats || free < problem.allowed.len();
        let reorders = free > 1 && (cursor.state.order_matters() || problem.has_rules());
        let applies = |kind: Kind| match kind {
            Kind::ListedReplacement | Kind::AnyReplacement => has_outsiders && free > 0,
            Kind::GuidedShift | Kind::GuidedSwap => {
                reorders && !has_outsiders && cursor.state.is_canonical()
            }
            Kind::Exchange => has_outsiders && reorders,
            Kind::Insertion => has_outsiders && cursor.length() < problem.k,
            Kind::Removal => free > 0 && cursor.length() > problem.min_length(),
            _ => reorders,
        };
        // Each kind counts as having done as well as all together, until its own record outweighs that.
        let rate = (self.wins.iter().sum::<f64>() + 1.0)
            / (self.tries.iter().sum::<f64>() + TRIES_PER_FIRST_GAIN);
        let weights: [f64; KINDS.len()] = std::array::from_fn(|at| {
            let own =
                (self.wins[at] + MOVE_PRIOR * KINDS[at].1) / (self.tries[at] + MOVE_PRIOR / rate);
            if applies(KINDS[at].0) { (own / rate).powi(2) + LEAST_MOVE_WEIGHT } else { 0.0 }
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
        let distance =
            libm::pow((positions.len() as f64 / NEAR_SHARE).max(2.0), cursor.random.random())
                as usize;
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
    item.or_else(|| cursor.problem.allowed.choose(cursor.random).copied())
        .filter(|&i| cursor.is_open(i))
}

fn write(kind: Kind, cursor: &mut Cursor, chain: &mut Vec<Move>) -> Option<()> {
    match kind {
        Kind::NearShift | Kind::FarShift | Kind::GuidedShift => {
            let (from, to) = two_positions(cursor, kind == Kind::NearShift);
            chain.push(Move::Shift { from, to });
        }
        Kind::NearSwap | Kind::FarSwap | Kind::GuidedSwap => {
            let (first, second) = two_positions(cursor, kind == Kind::NearSwap);
            chain.push(Move::Swap { first, second });
        }
        Kind::Reversal => {
            // A state that prices each swap in turn takes long over a long stretch.
            let (a, b) = two_positions(cursor, !cursor.state.is_canonical());
            let (low, high) = (a.min(b), a.max(b));
            chain.extend(
                (0..(high - low).div_ceil(2))
                    .map(|at| Move::Swap { first: low + at, second: high - at }),
            );
        }
        Kind::BlockShift => {
            let (from, to) = two_positions(cursor, false);
            let size = cursor.random.random_range(BLOCK_LENGTHS).min(from.abs_diff(to));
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
            let (item, slots) =
                (new_item(cursor, listed)?, cursor.problem.fixed()..=cursor.length());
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
            chain.extend(
                remedy.filter(|remedy| remedy.1 < tracker.violation()).map(|remedy| remedy.0),
            );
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
