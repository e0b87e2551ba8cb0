//! Proposes moves that bring a sequence closer to feasible: the min-conflicts heuristic (Minton,
//! Johnston, Philips and Laird 1992).

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::constraint::{Conflict, Travel};
use super::state::ConstraintState;
use crate::base::steps;
use crate::{Item, Move, Random};

/// Draws that look for an item of some group among the preferred ones, before all are searched.
const GROUP_DRAWS: usize = 32;

/// One thing that is wrong with a sequence.
enum Fault {
    OverBudget,
    TooShort,
    /// The slot of a long step of a route that is too long.
    TooFar(usize),
    /// A quota and a group.
    TooMany(usize, usize),
    TooFew(usize, usize),
    Misplaced(Conflict),
}

impl ConstraintState<'_> {
    /// Picks a fault at random and tries up to `tries` moves against it. Returns the first that
    /// makes the sequence feasible, or else the one with the least violation, and that violation.
    /// New items are drawn from `preferred`, which is not empty.
    pub(crate) fn remedy(
        &self,
        preferred: &[Item],
        tries: usize,
        random: &mut Random,
    ) -> Option<(Move, f64)> {
        let fault = self.random_fault(random)?;
        let mut best: Option<(Move, f64)> = None;
        for _ in 0..tries {
            let Some(change) = self.move_against(&fault, preferred, random) else { continue };
            let violation = self.violation_after(change);
            if violation < best.map_or(f64::INFINITY, |best| best.1) {
                best = Some((change, violation));
            }
            if violation == 0.0 {
                break;
            }
        }
        best
    }

    /// The work of a [`remedy`](Self::remedy).
    pub(crate) fn remedy_cost(&self, tries: usize) -> u64 {
        let all = &self.set.constraint;
        let groups = all.quotas.iter().filter(|q| q.demand() > 0).map(|q| q.at_least.len());
        let listed = groups.sum::<usize>() + all.required.len() + all.rules.len();
        let walked = self.sequence().len() * (1 + all.quotas.len() + 5 * all.travels.len());
        100 + 2 * (listed + walked) as u64 + tries as u64 * (30 + self.move_cost())
    }

    fn random_fault(&self, random: &mut Random) -> Option<Fault> {
        let (all, length) = (&self.set.constraint, self.sequence().len());
        let mut faults = Vec::new();
        faults.extend(self.usage.is_over_budget().then_some(Fault::OverBudget));
        faults.extend((length < all.min_length).then_some(Fault::TooShort));
        for (index, (quota, counts)) in all.quotas.iter().zip(&self.usage.counts).enumerate() {
            let present = self.sequence().iter().filter_map(|&item| quota.groups.of(item));
            let crowded = present.filter(|&group| counts[group] > quota.at_most[group]);
            faults.extend(crowded.map(|group| Fault::TooMany(index, group)));
            let lacking = (0..counts.len()).filter(|&group| counts[group] < quota.at_least[group]);
            faults.extend(lacking.map(|group| Fault::TooFew(index, group)));
        }
        for (travel, _) in
            all.travels.iter().zip(&self.travelled).filter(|it| *it.1 > Travel::CAPACITY)
        {
            faults.push(Fault::TooFar(self.long_step(travel, random)));
        }
        let missing = all.required.iter().filter(|&&item| self.sequence.count(item) == 0);
        faults.extend(
            missing.map(|&item| Fault::Misplaced(Conflict { item, positions: 0..length + 1 })),
        );
        let broken: Vec<usize> =
            (0..self.rule_violations.len()).filter(|&at| self.rule_violations[at] > 0).collect();
        let chosen = pick(0..faults.len() + broken.len(), random)?;
        Some(match chosen.checked_sub(faults.len()) {
            None => faults.swap_remove(chosen),
            Some(index) => {
                let (view, choice) = (self.sequence.view(), random.random::<u32>() as usize);
                Fault::Misplaced(all.rules[broken[index]].conflict(&view, choice))
            }
        })
    }

    /// The slot of a random step, with the longer ones the likelier. The way back has the last slot.
    fn long_step(&self, travel: &Travel, random: &mut Random) -> usize {
        let steps = steps::each(self.sequence(), travel.is_closed).zip(1..);
        let drawn = steps.map(|((from, to), slot)| {
            (travel.step(from, to) as f64 * random.random::<f64>().powi(4), slot)
        });
        drawn.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |drawn| drawn.1)
    }

    fn move_against(&self, fault: &Fault, preferred: &[Item], random: &mut Random) -> Option<Move> {
        let (fixed, length) = (self.set.fixed(), self.sequence().len());
        let any = *preferred.choose(random)?;
        match *fault {
            Fault::OverBudget => Some(take_out(pick(fixed..length, random)?, any, random)),
            Fault::TooShort => {
                Some(Move::Insert { slot: pick(fixed..length + 1, random)?, item: any })
            }
            Fault::TooFar(slot) => {
                // Each of these parts the two ends of the step.
                let other = pick(fixed..length + 1, random)?;
                let (slot, own) = (
                    slot.max(fixed),
                    pick(slot.saturating_sub(1).max(fixed)..length.min(slot + 1), random),
                );
                let (first, end) = (slot.min(other), slot.max(other));
                Some(match random.random_range(0..8) {
                    0..3 => Move::Reverse {
                        first,
                        last: pick(end.checked_sub(1)?.max(first)..end, random)?,
                    },
                    3 | 4 => {
                        let middle = pick(first + 1..end, random)?;
                        Move::ShiftBlock { from: middle, to: first, length: end - middle }
                    }
                    5 => Move::Remove { position: own? },
                    6 => Move::Replace { position: own?, item: any },
                    _ => Move::Insert { slot, item: any },
                })
            }
            Fault::TooMany(quota, group) => {
                let quota = &self.set.constraint.quotas[quota];
                let position = self.find(|item| quota.groups.of(item) == Some(group), random)?;
                Some(take_out(position, any, random))
            }
            Fault::TooFew(quota, group) => {
                let quota = &self.set.constraint.quotas[quota];
                let helps =
                    |&item: &Item| quota.groups.of(item) == Some(group) && !self.is_used_up(item);
                let drawn =
                    (0..GROUP_DRAWS).filter_map(|_| preferred.choose(random)).copied().find(helps);
                let (early, late) =
                    self.set.allowed.split_at(pick(0..self.set.allowed.len(), random)?);
                let item = drawn.or_else(|| late.iter().chain(early).copied().find(helps))?;
                self.bring_in(item, fixed..length + 1, random)
            }
            Fault::Misplaced(Conflict { item, ref positions }) => {
                let positions = positions.start.max(fixed)..positions.end;
                let is_new = !self.is_used_up(item) && self.set.allows(item);
                let Some(from) = self
                    .find(|other| other == item, random)
                    .filter(|_| !is_new || random.random_bool(0.5))
                else {
                    return is_new.then(|| self.bring_in(item, positions, random))?;
                };
                let to = pick(positions.start..positions.end.min(length), random);
                match random.random_range(0..6) {
                    0 | 1 => Some(Move::Shift { from, to: to? }),
                    2 | 3 => Some(Move::Swap { first: from, second: to? }),
                    4 => Some(take_out(from, any, random)),
                    // Another item can push it into place, or apart from its neighbour.
                    _ => Some(Move::Insert { slot: pick(fixed..length + 1, random)?, item: any }),
                }
            }
        }
    }

    /// A position after the prefix whose item passes a test, looking from a random one on.
    fn find(&self, test: impl Fn(Item) -> bool, random: &mut Random) -> Option<usize> {
        let (fixed, length) = (self.set.fixed(), self.sequence().len());
        let start = pick(fixed..length, random)?;
        (start..length).chain(fixed..start).find(|&position| test(self.sequence()[position]))
    }

    fn bring_in(&self, item: Item, slots: Range<usize>, random: &mut Random) -> Option<Move> {
        let (slot, length) = (pick(slots, random)?, self.sequence().len());
        match slot < length && (length == self.set.k || random.random_bool(0.5)) {
            true => Some(Move::Replace { position: slot, item }),
            false => (slot <= length).then_some(Move::Insert { slot, item }),
        }
    }
}

/// Removals are rare, since one may break a least length or a quota in its turn.
const REMOVING_ODDS: u32 = 8;

/// Removes the item at a position, or more often puts another there, which keeps the length.
fn take_out(position: usize, item: Item, random: &mut Random) -> Move {
    if random.random_ratio(1, REMOVING_ODDS) {
        Move::Remove { position }
    } else {
        Move::Replace { position, item }
    }
}

fn pick(range: Range<usize>, random: &mut Random) -> Option<usize> {
    (!range.is_empty()).then(|| random.random_range(range))
}
