//! Evaluates sequences, and counts, caches and batches the calls to a callback.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::cache::{self, Cache};
use super::threads;
use crate::Meter;
use crate::objective::Calls;
use crate::{Error, Item, Objective, Order, Result, Rows, StopReason};

/// The most rows that a batched callback gets at once.
const BATCH: usize = 1024;
/// The work of a request to a callback, answered from the cache or not.
pub(super) const REQUEST_WORK: u64 = 100;
/// Calls quicker than this do not pay for starting a thread.
const WORTH_A_THREAD: Duration = Duration::from_micros(200);
/// The calls whose values are kept for a plot. More could not be told apart in one.
pub const TRACED_CALLS: usize = 5000;

pub struct Scorer<'a> {
    pub(super) objective: &'a dyn Objective,
    pub(super) calls: Option<Calls>,
    pub(super) cache: Cache,
    pub(super) evaluations: u64,
    pub(super) max_evaluations: u64,
    /// How many calls to a callback that is not batched may run at once.
    pub(super) threads: usize,
    last_call: Duration,
    /// Whether the order makes no difference to a value.
    is_set_function: bool,
    /// The number and the value of each of the first calls to a callback.
    pub(super) trace: Vec<(u64, f64)>,
}

impl<'a> Scorer<'a> {
    pub fn new(objective: &'a dyn Objective) -> Self {
        Self::with_cache(objective, Cache::default())
    }

    pub fn with_cache(objective: &'a dyn Objective, cache: Cache) -> Self {
        Self {
            objective,
            calls: objective.calls(),
            cache,
            evaluations: 0,
            max_evaluations: u64::MAX,
            threads: 1,
            last_call: Duration::MAX,
            is_set_function: objective.shape().order == Order::Irrelevant,
            trace: Vec::new(),
        }
    }

    pub fn into_cache(self) -> Cache {
        self.cache
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// How many rows [`score_batch`](Self::score_batch) should be given.
    pub fn batch_size(&self) -> usize {
        match self.calls {
            Some(calls) if calls.batched => BATCH,
            Some(_) => self.threads,
            None => 1,
        }
    }

    /// Counts evaluations that are about to be made, unless they would pass the limit.
    pub(crate) fn count(&mut self, evaluations: u64) -> Result {
        if evaluations > self.remaining() {
            return Err(StopReason::MaxEvaluations.into());
        }
        self.evaluations += evaluations;
        Ok(())
    }

    pub(crate) fn remaining(&self) -> u64 {
        self.max_evaluations.saturating_sub(self.evaluations)
    }

    pub fn score(&mut self, sequence: &[Item], meter: &mut Meter) -> Result<f64> {
        if self.calls.is_none() {
            meter.spend(self.objective.cost(sequence.len()))?;
            self.count(1)?;
            return Ok(self.objective.value(sequence)?);
        }
        meter.spend(REQUEST_WORK)?;
        let key = self.key(sequence);
        if let Some(value) = key.and_then(|key| self.cache.get(&key)) {
            return Ok(value);
        }
        meter.poll()?;
        self.score_anew(sequence, key)
    }

    /// Scores the start of a run, however little time there is.
    pub fn score_start(&mut self, sequence: &[Item]) -> Result<f64> {
        self.score_anew(sequence, self.key(sequence))
    }

    /// What the cache knows a sequence by, if values are cached.
    fn key(&self, sequence: &[Item]) -> Option<cache::Key> {
        self.calls.filter(|calls| calls.cached)?;
        if !self.is_set_function || sequence.is_sorted() {
            return Some(cache::key(sequence));
        }
        let mut set = sequence.to_vec();
        set.sort_unstable();
        Some(cache::key(&set))
    }

    /// Takes note of the latest evaluations, which have been counted.
    fn add_to_trace(&mut self, values: &[f64]) {
        if self.calls.is_some() {
            let numbered =
                (self.evaluations + 1 - values.len() as u64..).zip(values.iter().copied());
            self.trace.extend(numbered.take(TRACED_CALLS - self.trace.len()));
        }
    }

    fn score_anew(&mut self, sequence: &[Item], key: Option<cache::Key>) -> Result<f64> {
        self.count(1)?;
        let value = self.objective.value(sequence).inspect_err(|_| self.evaluations -= 1)?;
        self.add_to_trace(&[value]);
        if let Some(key) = key {
            self.cache.insert(key, value)?;
        }
        Ok(value)
    }

    /// Scores the rows in one call, or as many leading ones as the limit allows: at least one.
    pub fn score_batch(&mut self, rows: &Rows, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        if rows.len() == 1 || self.remaining() == 0 {
            values.push(self.score(rows.get(0), meter)?);
            return Ok(());
        }
        let (mut unknown, mut keys) = (Rows::default(), Vec::new());
        let mut asked = FxHashMap::default();
        // A row's value, or its place among the unknown ones.
        let mut sources: Vec<Result<f64, usize>> = Vec::with_capacity(rows.len());
        for row in rows.iter() {
            let key = self.key(row);
            let known = key.and_then(|key| {
                self.cache.get(&key).map(Ok).or_else(|| asked.get(&key).copied().map(Err))
            });
            if known.is_none() && unknown.len() as u64 == self.remaining() {
                break;
            }
            sources.push(known.unwrap_or(Err(unknown.len())));
            if known.is_none() {
                asked.extend(key.map(|key| (key, unknown.len())));
                keys.extend(key);
                unknown.push(row);
            }
        }
        meter.spend(REQUEST_WORK * sources.len() as u64)?;
        meter.poll()?;
        let fresh = if unknown.is_empty() { Vec::new() } else { self.call(&unknown)? };
        self.count(fresh.len() as u64)?;
        self.add_to_trace(&fresh);
        for (key, &value) in keys.into_iter().zip(&fresh) {
            self.cache.insert(key, value)?;
        }
        values.extend(sources.into_iter().map(|source| source.unwrap_or_else(|row| fresh[row])));
        Ok(())
    }

    fn call(&mut self, rows: &Rows) -> Result<Vec<f64>, Error> {
        let objective = self.objective;
        if self.calls.is_none_or(|calls| calls.batched) {
            return objective.values(rows);
        }
        let timed = |row: &[Item]| {
            let start = Instant::now();
            objective.value(row).map(|value| (value, start.elapsed()))
        };
        let results: Vec<_> = if self.last_call < WORTH_A_THREAD {
            rows.iter().map(timed).collect::<Result<_, _>>()?
        } else {
            let (first, others) =
                threads::beside(rows.iter().skip(1), timed, || timed(rows.get(0)))?;
            std::iter::once(first).chain(others).collect::<Result<_, _>>()?
        };
        self.last_call = results.iter().map(|result| result.1).max().unwrap_or_default();
        Ok(results.into_iter().map(|result| result.0).collect())
    }
}
