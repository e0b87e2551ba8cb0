//! The clock, the count of work, and the line to whoever started the run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Improvement;
use crate::{Error, Halt, Item, Meter, StopReason};

/// Work between two looks at the clock.
const POLL_WORK: u64 = 200_000;
const TICK: Duration = Duration::from_millis(40);

/// How far a run has come.
#[derive(Clone, Copy, Default)]
pub struct Status {
    /// The share of the budget that is spent, from 0 to 1.
    pub fraction: f64,
    pub best: Option<f64>,
}

/// Hears from a run on the thread that started it. An error ends the run.
pub trait Observer {
    /// Called many times a second.
    fn tick(&mut self, _status: Status) -> Result<(), Error> {
        Ok(())
    }

    /// Returns whether to stop.
    fn improved(&mut self, _sequence: &[Item], _step: &Improvement) -> Result<bool, Error> {
        Ok(false)
    }

    fn wants_checkpoints(&self) -> bool {
        false
    }

    fn save(&mut self, _checkpoint: &[u8]) -> Result<(), Error> {
        Ok(())
    }
}

pub struct Watch<'a> {
    pub(super) observer: Option<&'a mut dyn Observer>,
    pub(super) status: Status,
    pub(super) work: u64,
    unpolled: u64,
    started: Instant,
    time_limit: Option<f64>,
    last_tick: Instant,
    recall: Option<&'a AtomicBool>,
}

impl<'a> Watch<'a> {
    pub fn new(time_limit: Option<f64>, observer: Option<&'a mut dyn Observer>) -> Self {
        let (started, status) = (Instant::now(), Status::default());
        let (work, unpolled, last_tick, recall) = (0, 0, started, None);
        Self { observer, status, work, unpolled, started, time_limit, last_tick, recall }
    }

    /// The watch of a worker thread, which stops once `recall` is set.
    pub(crate) fn for_worker(recall: &'a AtomicBool) -> Self {
        Self { recall: Some(recall), ..Self::new(None, None) }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub(crate) fn has_time_limit(&self) -> bool {
        self.time_limit.is_some()
    }

    pub(crate) fn set_fraction(&mut self, fraction: f64) {
        self.status.fraction = fraction;
    }
}

impl Meter for Watch<'_> {
    fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.work = self.work.saturating_add(work);
        self.unpolled += work;
        if self.unpolled < POLL_WORK { Ok(()) } else { self.poll() }
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.unpolled = 0;
        let now = Instant::now();
        let seconds = (now - self.started).as_secs_f64();
        let recalled = self.recall.is_some_and(|recall| recall.load(Ordering::Relaxed));
        if recalled || self.time_limit.is_some_and(|limit| seconds >= limit) {
            return Err(StopReason::TimeLimit.into());
        }
        if let Some(observer) = &mut self.observer
            && now - self.last_tick >= TICK
        {
            let of_time = self.time_limit.map_or(0.0, |limit| seconds / limit);
            let fraction = self.status.fraction.max(of_time).min(1.0);
            observer.tick(Status { fraction, ..self.status })?;
            self.last_tick = Instant::now();
        }
        Ok(())
    }
}
