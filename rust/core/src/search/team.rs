//! Several walkers on as many threads. They meet after a set amount of work, never of time, so a
//! seed replays the run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::walker::Walker;
use crate::run::{Run, Watch, threads};
use crate::{Halt, memory};

/// Lets each walker do `quota` work, and gathers what they found.
pub fn walk(run: &mut Run, walkers: &[Walker], quota: u64) -> Result<Vec<Walker>, Halt> {
    let (objective, problem, front) = (run.objective, run.problem, run.front.clone());
    let each = problem.shape.scratch_bytes() + 4 * front.members().len().pow(2);
    memory::ensure(walkers.len() * each, "the workers")?;
    let (recall, allowed) = (AtomicBool::new(false), run.scorer.remaining());
    // The channel closes when the last walker is done, however it ends.
    let (busy, done) = mpsc::channel::<()>();
    let tasks = walkers.iter().cloned().zip(std::iter::repeat_n(busy, walkers.len()));
    let task = |(mut walker, _busy): (Walker, _)| {
        let mut own = Run::new(objective, problem, Watch::for_worker(&recall))
            .with_max_evaluations(Some(allowed));
        own.front = front.clone();
        while own.watch.work() < quota {
            walker.step(&mut own)?;
            own.commit();
        }
        Ok::<_, Halt>((walker, own.front, own.scorer.evaluations(), own.watch.work()))
    };
    let wait = || {
        while done.recv_timeout(Duration::from_millis(5)) == Err(RecvTimeoutError::Timeout) {
            run.watch.poll().inspect_err(|_| recall.store(true, Ordering::Relaxed))?;
        }
        Ok::<_, Halt>(())
    };
    let (waited, results) = threads::beside(tasks, task, wait)?;
    waited?;
    let results = results.into_iter().collect::<Result<Vec<_>, _>>()?;
    run.watch.spend(results.iter().map(|result| result.3).max().unwrap_or(0))?;
    run.scorer.count(results.iter().map(|result| result.2).sum())?;
    for member in results.iter().flat_map(|result| result.1.members()) {
        run.record(&member.sequence, member.value)?;
    }
    Ok(results.into_iter().map(|result| result.0).collect())
}
