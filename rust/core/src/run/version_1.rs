//! Reads the body of a checkpoint of format version 1. Of `maximize`'s own state nothing is kept.

use serde::Deserialize;

use super::Improvement;
use super::checkpoint::Body;
use crate::archive::Archive;
use crate::{Item, Scored};

#[derive(Deserialize)]
struct Old {
    tally: Tally,
    seconds: f64,
    front: Archive,
    fresh: Archive,
    history: Vec<Improvement>,
    #[serde(with = "serde_bytes")]
    cache: Vec<u8>,
    state: State,
}

#[derive(Deserialize)]
struct Tally {
    evaluations: u64,
    iterations: u64,
}

/// GSEMO's fields.
#[derive(Default, Deserialize)]
#[serde(default)]
struct State {
    archive: Vec<Scored>,
    initial: Vec<Vec<Item>>,
}

pub(super) fn migrate(bytes: &[u8]) -> Option<Body> {
    let Old { tally, seconds, mut front, fresh, history, cache, state } =
        rmp_serde::from_slice(bytes).ok()?;
    if !front.is_valid(|_| true) {
        return None;
    }
    front.absorb(&fresh);
    // The tally leaves out the unfinished step, which the history does not.
    let recorded = history.last().map_or(0, |improvement| improvement.evaluations);
    Some(Body {
        evaluations: tally.evaluations.max(recorded),
        iterations: tally.iterations,
        seconds,
        front,
        history,
        cache,
        population: state.archive,
        pending: state.initial,
        bookmark: Vec::new(),
        seal: 0,
    })
}
