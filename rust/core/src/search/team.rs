//! Plays one episode on each of several threads. They meet after a set amount of work, never of
//! time, so a seed replays the run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};

use super::episode::{self, Finding, Memory};
use super::portfolio::Strategy;
use super::random_for;
use super::tuning::WAITING_POLL;
use crate::run::{Run, Watch, threads};
use crate::{Halt, Meter, memory};

/// The calling thread plays too, on the run itself. Returns the best finding.
pub fn play(
    run: &mut Run,
    strategy: Strategy,
    memory: &mut Memory,
    workers: usize,
    quota: u64,
    seed: u64,
) -> Result<Finding, Halt> {
    let (problem, step) = (run.problem, run.iterations);
    if workers == 1 {
        return episode::play(run, strategy, memory, quota, &mut random_for(seed, step, 0));
    }
    memory::ensure(workers * problem.shape.scratch_bytes(), "the workers")?;
    let mut weightings = std::mem::take(&mut memory.other_weightings);
    weightings.resize_with(workers - 1, Default::default);
    let (best, shared) = (run.best().clone(), memory.clone());
    let (recall, allowed) = (AtomicBool::new(false), run.scorer.remaining());
    // The channel closes when the last worker is done, however it ends.
    let (busy, done) = mpsc::channel::<()>();
    let tasks = (1..workers).zip(weightings).zip(std::iter::repeat_n(busy, workers - 1));
    let task = |((worker, weighting), _busy): ((usize, _), _)| {
        let mut own =
            Run::new(problem, Watch::for_worker(&recall)).with_max_evaluations(Some(allowed));
        own.front.insert(&best.sequence, best.value);
        let (mut memory, mut random) = (shared.clone(), random_for(seed, step, worker));
        memory.weighting = weighting;
        let found = episode::play(&mut own, strategy, &mut memory, quota, &mut random)?;
        own.commit();
        Ok::<_, Halt>((found, memory, own.front, own.scorer.evaluations()))
    };
    let lead = || {
        let found = episode::play(run, strategy, memory, quota, &mut random_for(seed, step, 0));
        let waited = found.and_then(|found| {
            while done.recv_timeout(WAITING_POLL) == Err(RecvTimeoutError::Timeout) {
                run.poll()?;
            }
            Ok(found)
        });
        waited.inspect_err(|_| recall.store(true, Ordering::Relaxed))
    };
    let (found, results) = threads::beside(tasks, task, lead)?;
    let mut found = found?;
    let order_matters = problem.state(true)?.order_matters();
    for result in results {
        let (other, Memory { population, weighting, .. }, front, evaluations) = result?;
        memory.other_weightings.push(weighting);
        run.scorer.count(evaluations)?;
        for member in front.members() {
            run.record(&member.sequence, member.value)?;
        }
        let is_new = |member: &&crate::Scored| !shared.population.members().contains(member);
        for member in population.members().iter().filter(is_new) {
            run.spend(memory.population.offer(member.clone(), problem, order_matters))?;
        }
        found = if other.value > found.value { other } else { found };
    }
    Ok(found)
}
