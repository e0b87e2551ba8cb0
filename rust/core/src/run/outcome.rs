//! What a run reports.

use crate::{Error, Improvement, Scored, StopReason};

/// How a run ended. Even a failed one has the answers found until then.
pub struct Outcome {
    /// `None` if nothing could be scored.
    pub answer: Option<Scored>,
    /// The best sequences within k, by rising length and value.
    pub front: Vec<Scored>,
    pub history: Vec<Improvement>,
    /// The number and the value of each of the first calls to a callback, since the run last resumed.
    pub trace: Vec<(u64, f64)>,
    pub upper_bound: Option<f64>,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub end: Result<StopReason, Error>,
}

impl Outcome {
    /// Takes a sequence that is worth at least as much as the best of the front.
    pub(crate) fn improve(&mut self, best: Scored) {
        if self.history.last().is_none_or(|last| last.value < best.value) {
            let Self { evaluations, iterations, seconds, .. } = *self;
            self.history.push(Improvement { value: best.value, evaluations, iterations, seconds });
        }
        self.front.retain(|old| old.sequence.len() < best.sequence.len() && old.value < best.value);
        self.front.push(best);
    }

    /// The outcome for a positive multiple of the objective. Rounding may make neighbours equal.
    pub(super) fn multiplied(mut self, factor: f64) -> Self {
        self.front.iter_mut().chain(&mut self.answer).for_each(|best| best.value *= factor);
        self.history.iter_mut().for_each(|improvement| improvement.value *= factor);
        self.trace.iter_mut().for_each(|call| call.1 *= factor);
        self.upper_bound = self.upper_bound.map(|bound| factor * bound).filter(|b| b.is_finite());
        self.history.dedup_by_key(|improvement| improvement.value);
        // The last member stays, since it is the answer.
        self.front.reverse();
        self.front.dedup_by_key(|member| member.value);
        self.front.reverse();
        self
    }
}
