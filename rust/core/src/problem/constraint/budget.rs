use super::by_item::ByItem;
use crate::tolerance;
use crate::{Error, Item};

/// The limit in whole units. The longest sequence of the dearest items still fits 63 bits.
const UNITS: f64 = (1u64 << 48) as f64;

/// The costs of the items add up to at most a limit.
///
/// Costs are counted in whole units, so a sum is the same in any order and after any moves.
pub struct Budget {
    pub(crate) costs: ByItem<f64>,
    /// The costs, rounded up. One that passes the capacity is cut to just above it.
    pub(crate) units: ByItem<i64>,
    pub(crate) limit: f64,
}

impl Budget {
    /// The units that a sequence may use, under any budget.
    pub(crate) const CAPACITY: i64 = (UNITS * (1.0 + tolerance::BUDGET)) as i64;

    pub fn new(costs: &[f64], limit: f64) -> Result<Self, Error> {
        let in_units = |&cost: &f64| match cost > 0.0 {
            true => ((cost / limit * UNITS).ceil() as i64).min(Self::CAPACITY + 1),
            false => 0,
        };
        let units = ByItem::new(costs.iter().map(in_units), 0)?;
        Ok(Self { costs: ByItem::new(costs.iter().copied(), 0.0)?, units, limit })
    }

    #[inline(always)]
    pub(crate) fn units(&self, item: Item) -> i64 {
        self.units.get(item)
    }

    #[inline(always)]
    pub(crate) fn units_of(&self, items: &[Item]) -> i64 {
        items.iter().fold(0, |total, &item| total.saturating_add(self.units(item)))
    }

    pub(crate) fn cost_of_a_unit(&self) -> f64 {
        self.limit / UNITS
    }
}
