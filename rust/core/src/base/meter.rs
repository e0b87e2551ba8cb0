//! How long computations account for their work, and get stopped.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::observer::{Observer, Status};
use crate::{Result, StopReason};

/// Work between two looks at the clock.
const POLL_WORK: u64 = 200_000;
const TICK: Duration = Duration::from_millis(40);

/// Counts work, in units of a nanosecond or two that come from sizes and never from the clock.
///
/// Any loop that can be long must report to one: that is where limits and Ctrl-C take effect.
pub struct Meter<'a> {
    pub(crate) observer: Option<&'a mut dyn Observer>,
    pub(crate) status: Status,
    pub(crate) work: u64,
    pub(crate) most_work: u64,
    /// About where the run will end, for the share that is done.
    pub(crate) planned_work: f64,
    pub(crate) time_limit: Option<f64>,
    /// A worker thread stops once this is set.
    pub(crate) recall: Option<&'a AtomicBool>,
    unpolled: u64,
    started: Instant,
    last_tick: Instant,
}

impl<'a> Meter<'a> {
    pub fn new(time_limit: Option<f64>, observer: Option<&'a mut dyn Observer>) -> Self {
        let started = Instant::now();
        Self {
            observer,
            status: Status::default(),
            work: 0,
            most_work: u64::MAX,
            planned_work: f64::INFINITY,
            time_limit,
            recall: None,
            unpolled: 0,
            started,
            last_tick: started,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// The work counted so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts work, and now and then looks for a reason to stop.
    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Result {
        self.work = self.work.saturating_add(work);
        self.unpolled += work;
        if self.unpolled < POLL_WORK { Ok(()) } else { self.poll() }
    }

    /// Looks for a reason to stop, and counts nothing.
    #[cold]
    pub fn poll(&mut self) -> Result {
        self.unpolled = 0;
        let now = Instant::now();
        let seconds = (now - self.started).as_secs_f64();
        let recalled = self.recall.is_some_and(|recall| recall.load(Ordering::Relaxed));
        if recalled || self.time_limit.is_some_and(|limit| seconds >= limit) {
            return Err(StopReason::TimeLimit.into());
        } else if self.work > self.most_work {
            return Err(StopReason::WorkLimit.into());
        }
        if let Some(observer) = &mut self.observer
            && now - self.last_tick >= TICK
        {
            let of_time = self.time_limit.map_or(0.0, |limit| seconds / limit);
            let of_work = self.work as f64 / self.planned_work;
            let fraction = self.status.fraction.max(of_time).max(of_work).min(1.0);
            observer.tick(Status { fraction, ..self.status })?;
            self.last_tick = Instant::now();
        }
        Ok(())
    }
}
