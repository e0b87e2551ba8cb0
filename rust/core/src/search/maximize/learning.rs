//! A black box's first calls, which the [`Proposer`] spends. Then it hands over to the rest of the
//! search, which gets less from a call but needs far less time to choose one.

use serde::{Deserialize, Serialize};

use super::settings::Settings;
use crate::run::Purpose;
use crate::search::proposer::Proposer;
use crate::{Item, Problem, Result, Run};

/// About here the greedy starts begin to get as much from a call. The strategies take longer to draw
/// level, which matters where the constraints allow no greedy start.
const MOST_CALLS: u64 = 3000;
const MOST_CALLS_WITHOUT_GREEDY: u64 = 10_000;
/// The function may take only microseconds, so the proposer's own work has limits too. Without any
/// from the caller, that is about a twentieth of a second.
const DEFAULT_WORK: f64 = 5e7;
/// Under a time limit it is about a tenth of that, and never more than a few seconds.
const WORK_PER_SECOND: f64 = 1e8;
const MOST_WORK: f64 = 3e9;
/// Its work in one step of the run, which a resumed run may have to do again.
const STEP_WORK: u64 = 10_000_000;
/// A batched function gets this many rows at once. That costs the search little.
const BATCH: usize = 8;

#[derive(Serialize, Deserialize)]
pub struct Learning(Box<Proposer>);

impl Learning {
    pub fn new(problem: Problem, settings: &Settings) -> Self {
        let start = settings.initial.first().unwrap_or(&settings.start);
        let is_warm = !settings.initial.is_empty();
        Self(Box::new(Proposer::new(problem, start, is_warm, false, settings.seed)))
    }

    /// Makes some calls, and says whether it is time to hand over.
    pub fn go_on(&mut self, run: &mut Run, settings: &Settings) -> Result<bool> {
        let (problem, proposer) = (run.problem, &mut *self.0);
        if proposer.calls() == 0 {
            for known in run.front.members() {
                proposer.tell(problem, &known.sequence, known.value);
            }
        }
        let is_batched = problem.objective.calls().is_some_and(|calls| calls.batched);
        let size = if is_batched { BATCH } else { run.parallel_calls() };
        // Only the last line may depend on the limits, as a step can be taken again under others.
        let (cost, most) = (Proposer::cost(problem), Self::most_calls(problem));
        let end = most.min(proposer.calls() + STEP_WORK.div_ceil(cost));
        while proposer.calls() < end {
            let (mut batch, mut values) = (Vec::<Vec<Item>>::new(), Vec::new());
            for _ in 0..size {
                run.poll()?;
                batch.extend(proposer.ask(problem)?);
            }
            if batch.is_empty() {
                return Ok(true);
            }
            let build = |index: usize, row: &mut Vec<Item>| row.extend_from_slice(&batch[index]);
            run.evaluate(batch.len(), &build, Purpose::InBestOrder, &mut values)?;
            for (row, value) in batch.iter().zip(values) {
                proposer.tell(problem, row, value);
            }
        }
        Ok(proposer.calls() >= most.min(allowed_work(run, settings) as u64 / cost))
    }

    /// The calls before the hand-over, unless the limits bring it sooner.
    pub fn most_calls(problem: Problem) -> u64 {
        let has_greedy = problem.contains(&problem.prefix);
        let most = if has_greedy { MOST_CALLS } else { MOST_CALLS_WITHOUT_GREEDY };
        let most = most.min(MOST_WORK as u64 / Proposer::cost(problem));
        // With bounds, a greedy's worth of calls may already bring a proof.
        let before_bound = problem.allowed.len() * (problem.k - problem.fixed()).saturating_sub(1);
        if problem.abilities().bounds.is_some() { most.min(before_bound as u64) } else { most }
    }
}

/// The time limit counts as it was stated, and not by the clock, so that a seed replays the run.
fn allowed_work(run: &Run, settings: &Settings) -> f64 {
    match settings.time_limit {
        Some(seconds) => WORK_PER_SECOND * seconds,
        None if run.has_limits() => MOST_WORK,
        None => DEFAULT_WORK,
    }
}
