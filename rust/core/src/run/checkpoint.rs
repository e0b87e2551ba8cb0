//! Saves a run and takes it up again.
//!
//! What a user would miss has fields of its own. Where the search stood is a sealed *bookmark*: one
//! that another build cannot use is dropped, and the search then goes on from the answers.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Run;
use super::cache::Cache;
use super::format::Body;
use crate::base::archive::Archive;
use crate::{Error, Improvement, Item, Scored, memory, tolerance};

/// Raise this when the search's steps or its saved state change. That needs no new format.
const BOOKMARK_REVISION: u64 = 8;

#[derive(Clone, Copy)]
pub struct Checkpoint<'a> {
    pub version: u32,
    pub body: &'a [u8],
    /// Whether the problem's numbers have changed in their last bits since, as on another processor.
    pub is_rounded: bool,
}

impl Checkpoint<'_> {
    /// Its best sequence, unless it is damaged.
    pub fn answer(self) -> Option<Vec<Item>> {
        Some(Body::read(self.version, self.body, 1.0)?.front.members().last()?.sequence.clone())
    }
}

/// The part of a run that is a solver's own.
#[derive(Default)]
pub(crate) struct Progress {
    /// GSEMO's archive, and the initial sequences that it has not been offered yet, last first.
    pub population: Vec<Scored>,
    pub pending: Vec<Vec<Item>>,
    /// The state of the search as of the last whole step.
    search: Vec<u8>,
}

/// All that it takes to repeat the unfinished step.
#[derive(Serialize, Deserialize)]
struct Bookmark {
    evaluations: u64,
    work: u64,
    front: Archive,
    journal: Vec<(f64, u32)>,
    #[serde(with = "serde_bytes")]
    search: Vec<u8>,
}

/// Tells a bookmark of this build from any other, and from a damaged one.
fn seal(bookmark: &[u8]) -> u64 {
    xxh3_64_with_seed(bookmark, BOOKMARK_REVISION)
}

pub(crate) fn encoded(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    rmp_serde::to_vec(value).map_err(|error| Error::Checkpoint(error.to_string()))
}

pub(crate) fn damaged() -> Error {
    Error::Checkpoint("is damaged".into())
}

impl Run<'_> {
    fn saves(&self) -> bool {
        self.meter.observer.as_ref().is_some_and(|observer| observer.wants_checkpoints())
    }

    pub(crate) fn is_save_due(&self) -> bool {
        self.saves() && self.meter.seconds() >= self.next_save
    }

    /// Keeps the state of the search between two steps, for every checkpoint until the next.
    pub(crate) fn set_bookmark(&mut self, search: &impl Serialize) -> Result<(), Error> {
        if self.saves() {
            self.progress.search = encoded(search)?;
        }
        Ok(())
    }

    /// The state of the search that the run was resumed with, if it had a usable one.
    pub(crate) fn bookmark<S: DeserializeOwned>(&self) -> Option<S> {
        rmp_serde::from_slice(&self.progress.search).ok()
    }

    /// Hands the observer a checkpoint.
    pub(crate) fn save(&mut self) -> Result<(), Error> {
        if !self.saves() {
            return Ok(());
        }
        let started = self.meter.seconds();
        let items: usize = self.front.members().iter().map(|member| member.sequence.len()).sum();
        memory::ensure(64 * items + 4 * self.progress.search.len(), "the checkpoint")?;
        // The journal answers the calls that the step has made, so they stay counted.
        let evaluations =
            if self.is_callback() { self.scorer.evaluations } else { self.committed.0 };
        let bookmark = encoded(&Bookmark {
            evaluations,
            work: self.committed.1,
            front: self.front.clone(),
            journal: self.journal.clone(),
            search: self.progress.search.clone(),
        })?;
        let mut front = self.front.clone();
        front.absorb(&self.fresh);
        let body = Body {
            evaluations: self.evaluations(),
            iterations: self.iterations,
            seconds: self.seconds(),
            front,
            history: self.history.clone(),
            cache: self.scorer.cache.to_bytes()?,
            population: self.progress.population.clone(),
            pending: self.progress.pending.clone(),
            seal: seal(&bookmark),
            bookmark,
        };
        let bytes = rmp_serde::to_vec_named(&body).map_err(|e| Error::Checkpoint(e.to_string()))?;
        if let Some(observer) = &mut self.meter.observer {
            observer.save(&bytes)?;
        }
        // Saving takes at most a twentieth of the time.
        let now = self.meter.seconds();
        self.next_save = now + (20.0 * (now - started)).max(1.0);
        Ok(())
    }

    pub(super) fn restore(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        memory::ensure(checkpoint.body.len() * 4, "the checkpoint")?;
        let mut body =
            Body::read(checkpoint.version, checkpoint.body, self.factor).ok_or_else(damaged)?;
        let mut best = self.check(&body, checkpoint.is_rounded)?;
        if checkpoint.is_rounded {
            best = self.score_anew(&mut body)?;
        }
        self.scorer.cache = Cache::from_bytes(&body.cache)?;
        self.meter.status.best = Some(self.factor * best);
        (self.earlier_evaluations, self.earlier_seconds) = (body.evaluations, body.seconds);
        (self.iterations, self.history) = (body.iterations, body.history);
        (self.progress.population, self.progress.pending) = (body.population, body.pending);
        let is_sealed = body.seal == seal(&body.bookmark);
        match rmp_serde::from_slice::<Bookmark>(&body.bookmark).ok().filter(|_| is_sealed) {
            Some(bookmark) => {
                self.committed = (bookmark.evaluations, bookmark.work);
                (self.front, self.fresh) = (bookmark.front, body.front);
                (self.journal, self.progress.search) = (bookmark.journal, bookmark.search);
            }
            None => (self.committed, self.front) = ((body.evaluations, 0), body.front),
        }
        (self.scorer.evaluations, self.meter.work) = self.committed;
        self.meter.status.calls = if self.is_callback() { self.scorer.evaluations } else { 0 };
        Ok(())
    }

    /// Gives the stored sequences their present values, drops all that rests on the old ones, and returns
    /// the best.
    fn score_anew(&self, body: &mut Body) -> Result<f64, Error> {
        let rescored = |old: &[Scored]| {
            let mut archive = Archive::default();
            for Scored { sequence, .. } in old {
                // GSEMO's population also holds sequences that are longer than k.
                let is_known =
                    sequence.iter().all(|&item| (item as usize) < self.problem.shape.items);
                let value = if is_known {
                    self.problem.objective.value(sequence)?
                } else {
                    return Err(damaged());
                };
                if archive.is_improved_by(sequence.len(), value) {
                    archive.insert(sequence, value);
                }
            }
            Ok(archive)
        };
        body.front = rescored(body.front.members())?;
        body.population = rescored(&body.population)?.members().to_vec();
        let best = body.front.members().last().ok_or_else(damaged)?.value;
        let last = body.history.pop().map(|last| Improvement { value: best, ..last });
        body.history.retain(|step| step.value < best);
        body.history.extend(last);
        (body.cache, body.bookmark) = (Cache::default().to_bytes()?, Vec::new());
        Ok(best)
    }

    /// The best value of a body that could have come from this problem.
    fn check(&self, body: &Body, is_rounded: bool) -> Result<f64, Error> {
        let objective = self.problem.objective;
        let is_valid = body.front.is_valid(|sequence| self.problem.contains(sequence))
            && body.evaluations.max(body.iterations) <= i64::MAX as u64;
        let best = body.front.members().last().filter(|_| is_valid).ok_or_else(damaged)?;
        // A function has no fingerprint, but it can be asked again. An uncached one may be noisy.
        if objective.calls().map_or(!is_rounded, |calls| calls.cached) {
            let value = objective.value(&best.sequence)?;
            if !tolerance::is_repeated(best.value, value, is_rounded) {
                return Err(Error::Checkpoint(format!(
                    "is from another problem: its best sequence was worth {}, and is now worth {}",
                    self.factor * best.value,
                    self.factor * value
                )));
            }
        }
        Ok(best.value)
    }
}
