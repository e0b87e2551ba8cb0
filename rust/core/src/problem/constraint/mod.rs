//! What a constraint can ask of a sequence. The built-in ones are in [`crate::constraints`].

mod budget;
mod by_item;
mod pins;
mod quota;
mod rule;
mod travel;
mod view;

use std::sync::Arc;

pub use budget::Budget;
pub use by_item::ByItem;
pub(crate) use pins::Pins;
pub use quota::{Groups, NO_GROUP, Quota};
pub use rule::{Conflict, Rule};
pub use travel::Travel;
pub(crate) use view::IndexedSequence;
pub use view::View;

use crate::Item;

/// A sequence obeys a constraint if it keeps the first seven fields. The last two follow from the
/// rules, and let the presolve see a clash without a search. A constraint fills in those it needs.
#[derive(Default)]
pub struct Constraint {
    pub budgets: Vec<Arc<Budget>>,
    pub travels: Vec<Arc<Travel>>,
    pub quotas: Vec<Arc<Quota>>,
    pub required: Vec<Item>,
    pub min_length: usize,
    pub rules: Vec<Arc<dyn Rule>>,
    /// (item, position), with negative positions from the end. The item is also `required`.
    pub pins: Vec<(Item, isize)>,
    /// (item, prerequisite): the item cannot appear alone.
    pub needs: Vec<(Item, Item)>,
    /// (earlier, later): if both appear, the first `earlier` comes before every `later`.
    pub precedes: Vec<(Item, Item)>,
}

impl Constraint {
    /// The constraint that is just this rule.
    pub fn from_rule(rule: impl Rule + 'static) -> Self {
        Self { rules: vec![Arc::new(rule)], ..Self::default() }
    }

    /// The constraint that asks for all that these do.
    pub(crate) fn all_of(parts: &[Arc<Self>]) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.budgets.extend_from_slice(&part.budgets);
            all.travels.extend_from_slice(&part.travels);
            all.quotas.extend_from_slice(&part.quotas);
            all.required.extend(&part.required);
            all.min_length = all.min_length.max(part.min_length);
            all.rules.extend_from_slice(&part.rules);
            all.pins.extend(&part.pins);
            all.needs.extend(&part.needs);
            all.precedes.extend(&part.precedes);
        }
        all
    }

    /// Whether it asks for items, so that a prefix of this length may not be enough.
    pub(crate) fn demands_items(&self, fixed: usize) -> bool {
        !self.required.is_empty()
            || self.min_length > fixed
            || self.quotas.iter().any(|quota| quota.demand() > 0)
    }
}
