//! The body of a checkpoint: MessagePack with named fields. The names are part of the format.
//!
//! | Version | Differs from the next in that |
//! | --- | --- |
//! | 1 | It has other fields, and `maximize`'s own state among them, which is dropped |
//! | 2 | For a multiple of an objective, it holds the multiple's values and not the objective's |

use serde::{Deserialize, Serialize};

use super::cache;
use crate::base::archive::Archive;
use crate::{Improvement, Item, Scored};

pub const CHECKPOINT_VERSION: u32 = 3;

/// Random numbers are a function of the seed and `iterations`, so there is no generator to store.
#[derive(Serialize, Deserialize)]
pub(super) struct Body {
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub front: Archive,
    pub history: Vec<Improvement>,
    #[serde(with = "serde_bytes")]
    pub cache: Vec<u8>,
    pub population: Vec<Scored>,
    pub pending: Vec<Vec<Item>>,
    #[serde(with = "serde_bytes")]
    pub bookmark: Vec<u8>,
    /// A hash of the bookmark and its revision.
    pub seal: u64,
}

impl Body {
    /// Reads any version, for a run whose caller hears its values multiplied by `factor`.
    pub fn read(version: u32, bytes: &[u8], factor: f64) -> Option<Self> {
        let mut body = match version {
            1 => read_version_1(bytes)?,
            _ => rmp_serde::from_slice(bytes).ok()?,
        };
        if version < 3 && factor != 1.0 {
            body.divide(factor);
        }
        Some(body)
    }

    /// The nearest quotient gives the stored value again when it is multiplied.
    fn divide(&mut self, factor: f64) {
        let mut front = self.front.members().to_vec();
        front.iter_mut().chain(&mut self.population).for_each(|member| member.value /= factor);
        self.front = front.into();
        self.history.iter_mut().for_each(|improvement| improvement.value /= factor);
        cache::divide_stored(&mut self.cache, factor);
    }
}

#[derive(Deserialize)]
struct Version1 {
    tally: Tally,
    seconds: f64,
    front: Archive,
    fresh: Archive,
    history: Vec<Improvement>,
    #[serde(with = "serde_bytes")]
    cache: Vec<u8>,
    state: GsemoState,
}

#[derive(Deserialize)]
struct Tally {
    evaluations: u64,
    iterations: u64,
}

/// GSEMO's fields.
#[derive(Default, Deserialize)]
#[serde(default)]
struct GsemoState {
    archive: Vec<Scored>,
    initial: Vec<Vec<Item>>,
}

fn read_version_1(bytes: &[u8]) -> Option<Body> {
    let Version1 { tally, seconds, mut front, fresh, history, cache, state } =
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
