//! When a bound is low enough to prove the incumbent optimal, for all the rounding in both.

use crate::objective::Bounds;
use crate::{Problem, tolerance};

pub fn trivial_bound(problem: Problem) -> f64 {
    problem.abilities().bounds.map_or(f64::INFINITY, |bounds| bounds.trivial_bound(problem.k))
}

fn is_integral(problem: Problem) -> bool {
    problem.abilities().bounds.is_some_and(Bounds::is_integral)
}

/// What has to be added to a bound where large gains and losses cancel.
pub fn cancellation(problem: Problem, incumbent: f64) -> f64 {
    let bounds = problem.abilities().bounds.filter(|bounds| !bounds.is_integral());
    let error = bounds.map_or(0.0, |bounds| bounds.cancellation(problem.k));
    if error > tolerance::NEGLIGIBLE * incumbent.abs() { error } else { 0.0 }
}

/// A bound at or below this cannot beat the incumbent.
pub fn cutoff(problem: Problem, incumbent: f64) -> f64 {
    if !incumbent.is_finite() {
        return incumbent;
    }
    let margin = tolerance::whole_number_margin(incumbent);
    let to_next = if is_integral(problem) { 1.0 - margin } else { 0.0 };
    incumbent + to_next.max(tolerance::SAME_VALUE * incumbent.abs())
        - cancellation(problem, incumbent)
}

/// A bound as the caller is told it: the incumbent's value if it proves that optimal.
pub fn reported_bound(problem: Problem, bound: f64, incumbent: f64) -> f64 {
    if bound <= cutoff(problem, incumbent) {
        return incumbent;
    }
    let safe = bound + tolerance::ROUNDING * bound.abs() + cancellation(problem, incumbent);
    let whole = (bound + tolerance::whole_number_margin(bound)).floor();
    if is_integral(problem) { safe.min(whole).max(incumbent + 1.0) } else { safe }
}
