//! The body of a checkpoint: MessagePack with named fields. The names are part of the format.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Cache, Improvement, Run, Tally};
use crate::archive::Archive;
use crate::{Error, Problem, memory};

/// The part of a run that is a solver's own.
pub(crate) trait State: Serialize + DeserializeOwned {
    /// Whether a state read from a checkpoint is safe to go on from.
    fn is_valid(&self, problem: &Problem) -> bool;
}

#[derive(Serialize, Deserialize)]
struct Body<S> {
    tally: Tally,
    seconds: f64,
    front: Archive,
    fresh: Archive,
    history: Vec<Improvement>,
    journal: Vec<f64>,
    #[serde(with = "serde_bytes")]
    cache: Vec<u8>,
    state: S,
}

impl Run<'_> {
    fn saves(&self) -> bool {
        self.watch.observer.as_ref().is_some_and(|observer| observer.wants_checkpoints())
    }

    pub(crate) fn is_save_due(&self) -> bool {
        self.saves() && self.watch.seconds() >= self.next_save
    }

    /// Hands the observer a checkpoint from which the unfinished step is taken again.
    pub(crate) fn save(&mut self, state: &impl State) -> Result<(), Error> {
        if !self.saves() {
            return Ok(());
        }
        let started = self.watch.seconds();
        let mut tally = self.committed;
        if self.is_callback() {
            // The journal answers the calls that the step has made, so they stay counted.
            tally.evaluations = self.scorer.evaluations;
        }
        memory::ensure(64 * self.front.members().len().pow(2), "the checkpoint")?;
        let body = Body {
            tally,
            seconds: self.seconds(),
            front: self.front.clone(),
            fresh: self.fresh.clone(),
            history: self.history.clone(),
            journal: self.journal.clone(),
            cache: self.scorer.cache.to_bytes()?,
            state,
        };
        let bytes = rmp_serde::to_vec_named(&body).map_err(|e| Error::Checkpoint(e.to_string()))?;
        if let Some(observer) = &mut self.watch.observer {
            observer.save(&bytes)?;
        }
        // Saving takes at most a twentieth of the time.
        let now = self.watch.seconds();
        self.next_save = now + (20.0 * (now - started)).max(1.0);
        Ok(())
    }

    pub(super) fn restore<S: State>(&mut self, bytes: &[u8]) -> Result<S, Error> {
        let damaged = || Error::Checkpoint("is damaged".into());
        memory::ensure(bytes.len() * 4, "the checkpoint")?;
        let body: Body<S> = rmp_serde::from_slice(bytes).map_err(|_| damaged())?;
        let Tally { evaluations, iterations, work } = body.tally;
        let valid = body.front.starts_with_the_prefix(self.problem)
            && [&body.front, &body.fresh]
                .iter()
                .all(|front| front.is_valid(self.problem, self.problem.k))
            && body.state.is_valid(self.problem)
            && body.journal.iter().all(|&value| value < f64::INFINITY)
            && evaluations.max(iterations).max(work) <= i64::MAX as u64;
        let bests =
            [&body.front, &body.fresh].into_iter().filter_map(|front| front.members().last());
        let best = bests
            .max_by(|a, b| a.value.total_cmp(&b.value))
            .filter(|_| valid)
            .ok_or_else(damaged)?;
        // A function cannot be fingerprinted, but it can be asked again. Without the cache it may be noisy.
        if self.objective.calls().is_none_or(|calls| calls.cached) {
            let value = self.objective.value(&best.sequence)?;
            let agrees = value == best.value || (value - best.value).abs() < 1e-9 * value.abs();
            if !agrees {
                return Err(Error::Checkpoint(format!(
                    "is from another problem: its best sequence was worth {}, and is now worth {value}",
                    best.value
                )));
            }
        }
        self.watch.status.best = Some(best.value);
        self.scorer.cache = Cache::from_bytes(&body.cache)?;
        (self.scorer.evaluations, self.iterations, self.watch.work) =
            (evaluations, iterations, work);
        (self.front, self.history, self.journal) = (body.front, body.history, body.journal);
        (self.fresh, self.committed, self.earlier_seconds) = (body.fresh, body.tally, body.seconds);
        Ok(body.state)
    }
}
