use std::sync::Arc;

use super::{Constraint, Facts};

/// The limit in whole units. The longest sequence of the dearest items still fits 63 bits.
const UNITS: f64 = (1u64 << 48) as f64;
/// Sums of decimal fractions pass a limit that they should just meet, so it gives by this share.
const TOLERANCE: f64 = 1e-9;

/// The costs of the items add up to at most a limit.
///
/// Costs are counted in whole units, so a sum is the same in any order and after any moves.
pub struct Budget {
    pub(crate) costs: Vec<f64>,
    pub(crate) limit: f64,
    /// The costs, rounded up. One that passes the capacity is cut to just above it.
    pub(crate) units: Vec<i64>,
    pub(crate) capacity: i64,
}

impl Budget {
    pub fn new(costs: &[f64], limit: f64) -> Self {
        let capacity = (UNITS * (1.0 + TOLERANCE)) as i64;
        let in_units = |&cost: &f64| match cost > 0.0 {
            true => ((cost / limit * UNITS).ceil() as i64).min(capacity + 1),
            false => 0,
        };
        Self { costs: costs.to_vec(), limit, units: costs.iter().map(in_units).collect(), capacity }
    }

    pub(crate) fn cost_of_a_unit(&self) -> f64 {
        self.limit / UNITS
    }
}

impl Constraint for Budget {
    fn declare(self: Arc<Self>, facts: &mut Facts) {
        if self.limit.is_finite() {
            facts.budgets.push(self);
        }
    }
}
