//! Iterated local search: descend to a local optimum, kick, and descend again.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::run::Run;
use crate::{Halt, Item, Order, Problem, Scored};

/// Swaps are tried with the positions this close.
const SWAP_REACH: usize = 32;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Phase {
    /// Let the objective's own search move the sequence.
    Explore {
        seed: u64,
    },
    /// Score the sequence, and then add the best items up to this length.
    Land {
        length: usize,
    },
    Regrow {
        length: usize,
    },
    /// Try each position in turn, until a whole round of them has failed.
    Descend {
        position: usize,
        failures: usize,
    },
    /// At a local optimum.
    Kick,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Walker {
    pub(super) random: Xoshiro256PlusPlus,
    pub(super) phase: Phase,
    pub(super) current: Scored,
    /// The local optimum that kicks start from.
    pub(super) anchor: Scored,
    /// Items that a kick took out. They stay out until the descent ends, or it would undo the kick.
    pub(super) barred: Vec<Item>,
    /// Whether this descent also changes the order. That takes many evaluations, so it is done as
    /// often as it has paid: `wins` counts improvements in place and by a change of order.
    pub(super) reorders: bool,
    pub(super) wins: [u32; 2],
    /// The items that did best when last tried at every slot.
    shortlist: Vec<Item>,
}

impl Walker {
    pub fn new(start: Scored, seed: u64) -> Self {
        Self {
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            phase: Phase::Land { length: 0 },
            anchor: start.clone(),
            current: start,
            barred: Vec::new(),
            reorders: true,
            wins: [0; 2],
            shortlist: Vec::new(),
        }
    }

    /// The same walker with other random numbers.
    pub fn fork(&self, jumps: usize) -> Self {
        let mut fork = self.clone();
        (0..jumps).for_each(|_| fork.random.jump());
        fork
    }

    pub fn descend_from(&mut self, start: Vec<Item>) {
        (self.current.sequence, self.phase) = (start, Phase::Land { length: 0 });
    }

    pub fn is_at_local_optimum(&self) -> bool {
        self.phase == Phase::Kick
    }

    pub fn step(&mut self, run: &mut Run) -> Result<(), Halt> {
        run.watch.spend(500 + run.problem.allowed.len() as u64)?;
        match self.phase {
            Phase::Explore { seed } => {
                let found = run.objective.explore(
                    run.problem,
                    &self.current.sequence,
                    seed,
                    &mut run.watch,
                )?;
                self.phase = match found {
                    Some(sequence) => {
                        self.current.sequence = sequence;
                        Phase::Land { length: 0 }
                    }
                    None => Phase::Kick,
                };
            }
            Phase::Land { length } => {
                self.current = scored(run, self.current.sequence.clone())?;
                self.phase = Phase::Regrow { length };
            }
            Phase::Regrow { length } if self.current.sequence.len() < length => {
                match self.grown(run)? {
                    Some(longer) => self.current = longer,
                    None => self.start_descent(run.problem),
                }
            }
            Phase::Regrow { .. } => self.start_descent(run.problem),
            Phase::Descend { position, failures } => self.descend(run, position, failures)?,
            Phase::Kick => self.kick(run),
        }
        Ok(())
    }

    fn descend(&mut self, run: &mut Run, position: usize, failures: usize) -> Result<(), Halt> {
        let (fixed, length) = (run.problem.fixed(), self.current.sequence.len());
        let better = match position {
            _ if position < length => self.changed_at(run, position)?,
            _ if length < run.problem.k => {
                self.grown(run)?.filter(|longer| longer.value > self.current.value)
            }
            _ if self.reorders && length > fixed && !finds_slots(run) => self.exchanged(run)?,
            _ => None,
        };
        let failures = if better.is_some() { 0 } else { failures + 1 };
        if let Some(better) = better {
            self.current = better;
        }
        let length = self.current.sequence.len();
        let position = if position < length { position + 1 } else { fixed };
        self.phase = match failures > length - fixed {
            false => Phase::Descend { position, failures },
            true if self.barred.is_empty() => Phase::Kick,
            true => {
                self.barred.clear();
                Phase::Descend { position, failures: 0 }
            }
        };
        Ok(())
    }

    /// The best sequence with one more item.
    fn grown(&self, run: &mut Run) -> Result<Option<Scored>, Halt> {
        let sequence = &self.current.sequence;
        let items = run.problem.insertable(sequence, &self.barred);
        let anywhere = self.reorders || finds_slots(run);
        let slot = if anywhere { run.problem.fixed() } else { sequence.len() };
        let longer = run.best_insertion(sequence, slot, anywhere, &items)?;
        longer.map(|longer| scored(run, longer)).transpose()
    }

    /// An improvement by deleting, replacing, moving or swapping the item at `position`.
    fn changed_at(&mut self, run: &mut Run, position: usize) -> Result<Option<Scored>, Halt> {
        let (problem, current) = (run.problem, &self.current);
        let mut base = current.sequence.clone();
        let removed = base.remove(position);
        let (items, anywhere) = (problem.insertable(&base, &self.barred), finds_slots(run));
        let slot = if anywhere { problem.fixed() } else { position };
        let replaced = run.best_insertion(&base, slot, anywhere, &items)?;
        let mut best = self.improvement(run, replaced, current.value)?;
        let mut reordered = false;
        if self.reorders && problem.shape.order == Order::Free {
            let mut listed: Vec<Item> = self.shortlist.iter().chain([&removed]).copied().collect();
            listed.retain(|item| !anywhere && items.binary_search(item).is_ok());
            let moved = run.best_insertion(&base, problem.fixed(), true, &listed)?;
            for other in [moved, best_swap(run, &current.sequence, position)?] {
                let bar = best.as_ref().unwrap_or(current).value;
                if let Some(better) = self.improvement(run, other, bar)? {
                    (best, reordered) = (Some(better), true);
                }
            }
        }
        let shorter = scored(run, base)?;
        if shorter.value >= best.as_ref().unwrap_or(current).value {
            return Ok(Some(shorter));
        }
        if self.reorders && best.is_some() {
            self.wins[usize::from(reordered)] = self.wins[usize::from(reordered)].saturating_add(1);
        }
        Ok(best)
    }

    /// Drops the item that is missed least and tries every item at every slot, for a new shortlist.
    fn exchanged(&mut self, run: &mut Run) -> Result<Option<Scored>, Halt> {
        let (sequence, fixed) = (&self.current.sequence, run.problem.fixed());
        let without =
            |index: usize| [&sequence[..fixed + index], &sequence[fixed + index + 1..]].concat();
        let values = run.score_each(sequence.len() - fixed, |index, row| *row = without(index))?;
        let base = without(index_of_highest(&values).unwrap_or(0));
        let items = run.problem.insertable(&base, &self.barred);
        let mut ranked: Vec<_> =
            run.scan(&base, fixed, true, &items)?.into_iter().zip(items).collect();
        ranked.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));
        let first = ranked
            .first()
            .map(|&(at, item)| [&base[..at.slot], &[item], &base[at.slot..]].concat());
        let better = self.improvement(run, first, self.current.value)?;
        // At every slot, the shortlist costs about what all items cost at one.
        ranked.truncate((ranked.len() / values.len()).max(4));
        self.shortlist = ranked.into_iter().map(|(_, item)| item).collect();
        Ok(better)
    }

    fn improvement(
        &self,
        run: &mut Run,
        sequence: Option<Vec<Item>>,
        bar: f64,
    ) -> Result<Option<Scored>, Halt> {
        let new = sequence.filter(|sequence| *sequence != self.current.sequence);
        Ok(new.map(|new| scored(run, new)).transpose()?.filter(|new| new.value > bar))
    }

    pub fn is_valid(&self, problem: &Problem) -> bool {
        let phase_fits = match self.phase {
            Phase::Land { length } | Phase::Regrow { length } => length <= problem.k,
            Phase::Descend { position, failures } => {
                position >= problem.fixed() && failures <= problem.k
            }
            Phase::Explore { .. } | Phase::Kick => true,
        };
        let admitted = |member: &Scored| problem.admits(&member.sequence, problem.k);
        phase_fits && admitted(&self.current) && admitted(&self.anchor)
    }
}

/// Whether an item's best slot comes at no extra cost.
fn finds_slots(run: &Run) -> bool {
    run.objective.scans_anywhere() || run.problem.shape.order == Order::Imposed
}

fn scored(run: &mut Run, mut sequence: Vec<Item>) -> Result<Scored, Halt> {
    run.problem.settle(run.objective, &mut sequence)?;
    Ok(Scored { value: run.score(&sequence)?, sequence })
}

fn index_of_highest(values: &[f64]) -> Option<usize> {
    (0..values.len()).reduce(|best, index| if values[index] > values[best] { index } else { best })
}

fn best_swap(run: &mut Run, sequence: &[Item], position: usize) -> Result<Option<Vec<Item>>, Halt> {
    let later = position + 1..sequence.len().min(position + 1 + SWAP_REACH);
    let others: Vec<usize> = later.filter(|&other| sequence[other] != sequence[position]).collect();
    let swap = |index: usize, row: &mut Vec<Item>| {
        row.extend_from_slice(sequence);
        row.swap(position, others[index]);
    };
    let values = run.score_each(others.len(), swap)?;
    Ok(index_of_highest(&values).map(|index| {
        let mut best = Vec::new();
        swap(index, &mut best);
        best
    }))
}
