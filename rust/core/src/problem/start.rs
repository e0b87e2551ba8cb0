//! Finds a feasible sequence without the objective, or proves that there is none.
//!
//! Backtracking is complete and is good at chains of prerequisites. Min-conflicts is good where
//! backtracking errs early, as with spacing. Under budgets a tabu search joins them. They take turns, with
//! more work each time.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::constraint::{Constraint, Quota};
use super::exchanges::Exchanges;
use super::feasible::FeasibleSet;
use super::state::ConstraintState;
use crate::{Item, Meter, Random, Result};

/// The work of each method in the first turn, enough to settle a handful of items.
pub(super) const FIRST_TURN: u64 = 2_000_000;
/// No new turn begins after this much work, so the search gives up within a second or two.
const MOST_WORK: u64 = 600_000_000;
/// With up to this many items, a way without dead ends is found at once.
const FEW_ITEMS: usize = 256;
/// The moves that min-conflicts compares in a step.
const TRIES: usize = 24;
/// The share of its steps in which min-conflicts takes a move that makes things worse.
const NOISE: f64 = 0.02;

/// How the search for a feasible sequence ended.
pub enum Start {
    Found(Vec<Item>),
    Impossible,
    /// It ran out of work. This is the longest start that it reached.
    NotFound(Vec<Item>),
}

impl FeasibleSet {
    /// Gives up after a while, unless it is `persistent`. The answer depends on the problem alone.
    pub fn find_start(&self, persistent: bool, meter: &mut Meter) -> Result<Start> {
        self.start_within(if persistent { u64::MAX } else { MOST_WORK }, meter)
    }

    /// What [`find_start`](Self::find_start) gives, if that takes some microseconds.
    pub fn obvious_start(&self) -> Option<Vec<Item>> {
        let is_small = self.allowed.len() * (1 + self.constraint.rules.len()) <= FEW_ITEMS;
        match is_small.then(|| self.backtrack(0, &mut Meter::unlimited()))? {
            Ok(Start::Found(sequence)) => Some(sequence),
            _ => None,
        }
    }

    /// The highest `MinLength` under which a first turn finds a feasible sequence, or else zero.
    pub fn reachable_length(&self, meter: &mut Meter) -> Result<usize> {
        let (mut reached, mut most, mut length) = (0, self.k, self.k);
        while reached < most {
            let mut statement = self.statement.clone();
            let least = Constraint { min_length: length, ..Constraint::default() };
            statement.constraints.push(Arc::new(least));
            match Self::new(statement)?.start_within(0, meter)? {
                Start::Found(_) => reached = length,
                _ => most = length - 1,
            }
            length = (reached + most).div_ceil(2);
        }
        Ok(reached)
    }

    /// No new turn begins after this much `work`.
    pub(crate) fn start_within(&self, work: u64, meter: &mut Meter) -> Result<Start> {
        let (end, mut turn) = (meter.work().saturating_add(work), FIRST_TURN);
        let (random, mut exchanges) = (&mut Random::seed_from_u64(0), None);
        // Backtracking settles the length last, so several pins are laid out at each length in turn.
        let has_pins = self.obstacle.is_none() && self.constraint.pins.len() > 1;
        let mut lengths = self.pinned_lengths().take_while(|_| has_pins);
        loop {
            if let Some(length) = lengths.next()
                && let Some(found) =
                    self.min_conflicts(&self.around_pins(length), turn, random, meter)?
            {
                return Ok(Start::Found(found));
            }
            let longest = match self.backtrack(turn, meter)? {
                Start::NotFound(longest) => longest,
                settled => return Ok(settled),
            };
            let mut found = self.min_conflicts(&longest, turn, random, meter)?;
            if found.is_none() && self.budgets() > 0 && !self.has_travel() {
                let mut search =
                    exchanges.take().map_or_else(|| Exchanges::new(self, meter), Ok)?;
                found = search.run(turn, random, meter)?;
                exchanges = Some(search);
            }
            match found {
                Some(sequence) => return Ok(Start::Found(sequence)),
                None if meter.work() >= end => return Ok(Start::NotFound(longest)),
                None => turn = turn.saturating_mul(2),
            }
        }
    }

    /// The prefix and the pinned items in their places, and the neediest others between them.
    fn around_pins(&self, length: usize) -> Vec<Item> {
        let laid_out = self.pins.laid_out(length);
        let pinned: FxHashSet<Item> = laid_out.iter().flatten().copied().collect();
        let mut others = self.items_by_need(&Builder::new(self));
        others.retain(|item| !pinned.contains(item));
        let mut others = others.iter().copied().cycle().take(if self.shape.repeats {
            length
        } else {
            others.len()
        });
        // One that is pinned to the prefix is there already, or cannot be.
        let free =
            laid_out[self.fixed()..].iter().map(|item| item.filter(|&item| self.allows(item)));
        self.prefix
            .iter()
            .copied()
            .chain(free.filter_map(|item| item.or_else(|| others.next())))
            .collect()
    }

    /// A depth-first search that tries required items first, and then cheap ones.
    pub(super) fn backtrack(&self, work: u64, meter: &mut Meter) -> Result<Start> {
        if self.obstacle.is_some() {
            return Ok(Start::Impossible);
        }
        let (mut builder, end) = (Builder::new(self), meter.work().saturating_add(work));
        if builder.is_feasible() {
            return Ok(Start::Found(self.prefix.clone()));
        }
        let items = self.items_by_need(&builder);
        // By depth, the index in `items` to try next.
        let (mut next, mut longest) = (vec![0], self.prefix.clone());
        while let Some(from) = next.last_mut() {
            let passed = items[*from..].iter().position(|&item| builder.may_append(item));
            let tried = passed.unwrap_or(items.len() - *from) as u64;
            meter.spend(
                100 + (tried + 1) * builder.check_cost() + self.constraint.rules.len() as u64,
            )?;
            if let Some(passed) = passed {
                *from += passed + 1;
                builder.push(items[*from - 1]);
                if builder.is_feasible() {
                    return Ok(Start::Found(builder.sequence().to_vec()));
                }
                next.push(0);
                continue;
            }
            if builder.sequence().len() > longest.len() {
                longest = builder.sequence().to_vec();
            }
            // Only a dead end can end the turn, so a way without any is always followed through.
            if meter.work() >= end {
                return Ok(Start::NotFound(longest));
            }
            next.pop();
            if !next.is_empty() {
                builder.pop();
            }
        }
        Ok(Start::Impossible)
    }

    /// An item that belongs near the end comes last, since the sequence must stop soon after it.
    fn items_by_need(&self, builder: &Builder) -> Vec<Item> {
        let urgency = |item: Item| {
            let is_wanted = |quota: &Quota| {
                quota.groups.of(item).is_some_and(|group| quota.at_least[group] > 0)
            };
            if !builder.awaits(item) {
                return 2 - isize::from(
                    self.constraint.quotas.iter().any(|quota| is_wanted(quota)),
                );
            }
            self.pins.distance_from_end(item).map_or(0, |distance| isize::MAX - distance as isize)
        };
        // Where most items must appear, one that comes too early shuts out too many others.
        let mut turns = FxHashMap::default();
        if 2 * self.min_length() > self.allowed.len() {
            turns.extend(self.successors_in_order().into_iter().zip(1..));
        }
        let key =
            |&item: &Item| ((turns.get(&item).unwrap_or(&0), urgency(item)), self.cost(item), item);
        let mut keyed: Vec<_> = self.allowed.iter().map(key).collect();
        keyed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        keyed.into_iter().map(|(_, _, item)| item).collect()
    }

    fn min_conflicts(
        &self,
        start: &[Item],
        work: u64,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Item>>> {
        let (mut constraints, end) =
            (ConstraintState::new(self), meter.work().saturating_add(work));
        constraints.reset(start);
        while !constraints.is_feasible() {
            if meter.work() > end {
                return Ok(None);
            }
            meter.spend(constraints.remedy_cost(TRIES))?;
            if let Some((change, violation)) = constraints.remedy(&self.allowed, TRIES, random)
                && (violation <= constraints.violation() || random.random_bool(NOISE))
            {
                constraints.apply(change);
            }
        }
        Ok(Some(constraints.sequence().to_vec()))
    }
}
