//! The line to whoever started a run.

use serde::{Deserialize, Serialize};

use crate::{Error, Item};

/// A new best value, and when it was found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub value: f64,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
}

/// How far a run has come.
#[derive(Clone, Copy, Default)]
pub struct Status {
    /// The share of the budget that is spent, from 0 to 1.
    pub fraction: f64,
    pub best: Option<f64>,
    /// Those made to a callback.
    pub calls: u64,
}

/// Hears from a run on the thread that started it. An error ends the run.
pub trait Observer {
    /// Called many times a second.
    fn tick(&mut self, status: Status) -> Result<(), Error>;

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
