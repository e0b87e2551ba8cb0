//! Plays an episode, on one thread or on each of several. Those meet after a set amount of work, never of
//! time, so a seed replays the run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde_bytes::ByteBuf;

use super::settings::Settings;
use crate::run::threads;
use crate::search::local::{LocalSearch, SharedMemory};
use crate::search::strategies::Registered;
use crate::{Halt, Meter, Result, Run, Scored, memory};

/// A worker that waits for the others looks this often for Ctrl-C and the time limit.
const WAITING_POLL: Duration = Duration::from_millis(5);

/// There is a worker for each of the strategy's `memories`. The calling thread is the first, and
/// plays on the run itself.
pub fn play(
    run: &mut Run,
    strategy: &Registered,
    memories: &mut [ByteBuf],
    shared: &mut SharedMemory,
    settings: &Settings,
    allowance: u64,
) -> Result {
    let (problem, step) = (run.problem, run.iterations);
    let play = |worker: usize, run: &mut Run, memory: &mut ByteBuf, shared: &mut SharedMemory| {
        let (incumbent, random) = (run.incumbent().clone(), &mut settings.random(step, worker));
        let search = &mut LocalSearch::new(run, &incumbent.sequence, allowance, shared, random)?;
        search.evaluator.remember(incumbent.value);
        (strategy.run)(memory, search)?;
        search.take_best().map(drop)
    };
    let (own_memory, others) = memories.split_first_mut().expect("there is a worker");
    if others.is_empty() {
        return play(0, run, own_memory, shared);
    }
    memory::ensure((1 + others.len()) * problem.shape.scratch_bytes(), "the workers")?;
    let (incumbent, before) = (run.incumbent().clone(), shared.clone());
    let (recall, allowed) = (AtomicBool::new(false), run.scorer.remaining());
    // The channel closes when the last worker is done, however it ends.
    let (busy, done) = mpsc::channel::<()>();
    let tasks = std::iter::repeat_n(busy, others.len()).zip(others).zip(1..);
    let task = |((_busy, memory), worker)| {
        let mut own = Run::new(problem, Meter::unlimited()).with_max_evaluations(Some(allowed));
        own.meter.recall = Some(&recall);
        own.front.insert(&incumbent.sequence, incumbent.value);
        let mut shared = before.clone();
        play(worker, &mut own, memory, &mut shared)?;
        own.commit();
        Ok::<_, Halt>((shared.population, own.front, own.scorer.evaluations()))
    };
    let lead = || {
        let waited = play(0, run, own_memory, shared).and_then(|()| {
            while done.recv_timeout(WAITING_POLL) == Err(RecvTimeoutError::Timeout) {
                run.poll()?;
            }
            Ok(())
        });
        waited.inspect_err(|_| recall.store(true, Ordering::Relaxed))
    };
    let (led, results) = threads::beside(tasks, task, lead)?;
    led?;
    for result in results {
        let (population, front, evaluations) = result?;
        run.count(evaluations)?;
        for member in front.members() {
            run.record(&member.sequence, member.value)?;
        }
        let is_new = |member: &&Scored| !before.population.members().contains(member);
        for member in population.members().iter().filter(is_new) {
            run.spend(shared.population.offer(member.clone(), problem))?;
        }
    }
    Ok(())
}
