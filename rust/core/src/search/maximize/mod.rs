//! `maximize` and `exact`: greedy starts, then strategies that take turns with a branch and bound.
//!
//! After its opening the search is a series of *episodes*. In each, one strategy improves on the
//! incumbent for an allowance of work. The two solvers differ only in the tree's share of the work.

mod bounding;
mod construction;
mod effort;
mod episode;
mod learning;
mod opening;
mod portfolio;
mod pruning;
mod schedule;
mod settings;

use schedule::Schedule;
pub use settings::Settings;

use super::strategies::STRATEGIES;
use crate::run::Outcome;
use crate::{Halt, Run, StopReason};

/// For dropping needless items after a run: enough to try 10,000 positions at a pass over the
/// sequence each.
const PRUNING_WORK: u64 = 300_000_000;
/// For that pruning, and again for a last bound: together inside the 0.1 s that a limit may overrun.
const GRACE_SECONDS: f64 = 0.035;

/// The mechanisms that no single strategy owns.
const MECHANISMS: &[&str] = &["surrogate model", "LP support", "candidate list", "slot costs"];

/// The names of all strategies and mechanisms that [`Settings::switched_off`] can hold.
pub fn switches() -> Vec<&'static str> {
    let own =
        STRATEGIES.iter().flat_map(|strategy| [&[strategy.name], strategy.mechanisms].concat());
    own.chain(MECHANISMS.iter().copied()).collect()
}

pub fn solve(mut run: Run, settings: Settings) -> Outcome {
    let (problem, begun) = (run.problem, run.begin(&settings.start));
    let mut schedule: Schedule = run.bookmark().unwrap_or_default();
    let Err(halt) = begun.and_then(|()| schedule.run(&mut run, &settings));

    let is_timed = run.meter.time_limit.is_some() || matches!(halt, Halt::Fail(_));
    let (seconds, work) = (is_timed.then_some(GRACE_SECONDS), run.work());
    // A caller who has stopped the run at an answer gets that very one. A callback may not be called
    // any more, and its answer has been kept pruned.
    let prunes = !matches!(halt, Halt::Stop(StopReason::OnImprove)) && !run.is_callback();
    let mut outcome = run.finish(halt);
    if prunes && let Some(mut best) = outcome.front.last().cloned() {
        // If this runs out, what it has dropped until then stays out.
        pruning::prune(&mut best, &mut Run::aftermath(problem, PRUNING_WORK, seconds)).ok();
        outcome.improve(best);
    }
    if let Some(best) = outcome.front.last_mut() {
        outcome.upper_bound = schedule.bounding.final_bound(problem, best, work, seconds);
        // A closed tree is no proof where gains and losses cancel beyond its digits.
        if matches!(outcome.end, Ok(StopReason::Optimal)) && outcome.upper_bound != Some(best.value)
        {
            outcome.end = Ok(StopReason::Exhausted);
        }
        problem.present(&mut best.sequence);
        outcome.answer = Some(best.clone());
    }
    outcome
}
