//! GSEMO under constraints. With one budget it is POMC (Qian, Shi, Yu and Tang, IJCAI 2017): cost
//! takes the place of length as the second objective.
//!
//! A child that breaks a constraint is dropped unscored, so unlike in the paper none may cost more
//! than the budget. The archive is bounded, since real costs would let it grow without end.

use super::Settings;
use super::mutation::{Parent, Pool, Stream};
use crate::run::{Run, damaged};
use crate::{ConstraintState, Item, Order, Problem, Result, Scored, StopReason};

/// The most members, unless k is larger. More would leave each too few mutations.
const CAPACITY: usize = 128;

struct Member {
    scored: Scored,
    cost: f64,
    pool: Pool,
}

/// Members by rising cost, and so by strictly rising value.
struct Archive<'a> {
    problem: Problem<'a>,
    members: Vec<Member>,
}

impl Archive<'_> {
    fn cost(&self, sequence: &[Item]) -> f64 {
        self.problem.sole_budget_share(sequence).unwrap_or(sequence.len() as f64)
    }

    /// Adds a sequence unless a member strictly dominates it, and removes those that it weakly does.
    fn offer(&mut self, sequence: &[Item], value: f64) {
        let cost = self.cost(sequence);
        let start = self.members.partition_point(|member| member.cost < cost);
        let (cheaper, same) = (self.members[..start].last(), self.members.get(start));
        if cheaper.is_some_and(|cheaper| cheaper.scored.value >= value)
            || same.is_some_and(|same| same.cost == cost && same.scored.value > value)
        {
            return;
        }
        let end =
            start + self.members[start..].partition_point(|member| member.scored.value <= value);
        let (scored, pool) =
            (Scored { sequence: sequence.to_vec(), value }, Pool::new(&self.problem, sequence));
        self.members.splice(start..end, [Member { scored, cost, pool }]);
        if self.members.len() > CAPACITY.max(self.problem.k + 1) {
            self.drop_least_useful();
        }
    }

    /// Drops the inner member that alone dominates the least area.
    fn drop_least_useful(&mut self) {
        let area = |at: usize| {
            let [below, member, above] = [at - 1, at, at + 1].map(|at| &self.members[at]);
            (member.scored.value - below.scored.value) * (above.cost - member.cost)
        };
        let least = (1..self.members.len() - 1).min_by(|&a, &b| area(a).total_cmp(&area(b)));
        least.map(|at| self.members.remove(at));
    }
}

/// Every start of a feasible sequence is feasible. Leaves its archive in the run's progress.
pub(super) fn evolve(run: &mut Run, settings: &Settings) -> Result {
    let problem = run.problem;
    let mut archive = Archive { problem, members: Vec::new() };
    for member in &run.progress.population {
        if !(problem.contains(&member.sequence) && member.value < f64::INFINITY) {
            return Err(damaged().into());
        }
        archive.offer(&member.sequence, member.value);
    }
    let ended = iterate(run, &mut archive, settings);
    keep(run, &archive);
    ended.and(Err(StopReason::Iterations.into()))
}

fn keep(run: &mut Run, archive: &Archive) {
    run.progress.population = archive.members.iter().map(|member| member.scored.clone()).collect();
}

fn iterate(run: &mut Run, archive: &mut Archive, settings: &Settings) -> Result {
    let (problem, stream, mut child) = (run.problem, Stream::new(settings.seed), Vec::new());
    let mut constraints = ConstraintState::new(problem.feasible);
    loop {
        if let Some(initial) = run.progress.pending.last() {
            child.clone_from(initial);
        } else if run.iterations < settings.iterations {
            let draw = stream.at(run.iterations);
            let Member { scored, pool, .. } = &archive.members[draw.parent(archive.members.len())];
            Parent::new(&problem, &scored.sequence, pool).mutate(draw, &mut child);
            if child == scored.sequence {
                run.spend(20)?;
                run.iterations += 1;
                continue;
            }
        } else {
            return Ok(());
        }
        run.spend(50 + constraints.reset_cost())?;
        let mut value = None;
        if child.len() <= problem.k && constraints.accepts(&child) {
            if problem.order() == Order::Imposed {
                problem.put_in_best_order(&mut child)?;
            }
            value = Some(run.scorer.score(&child, &mut run.meter)?);
        }
        // Nothing halts from here until the archive and the counts agree.
        value.inspect(|&value| archive.offer(&child, value));
        if run.progress.pending.pop().is_none() {
            run.iterations += 1;
        }
        let recorded = value.map_or(Ok(()), |value| run.record(&child, value));
        run.commit();
        recorded?;
        if run.iterations.is_multiple_of(64) || run.is_callback() {
            run.meter.status.fraction = run.iterations as f64 / settings.iterations as f64;
            if run.is_save_due() {
                keep(run, archive);
                run.save()?;
            }
        }
    }
}
