//! The constraints. Their constructors trust the caller to have checked items, lengths and ranges.
//!
//! A constraint states [`Facts`], and a [`FeasibleSet`](crate::FeasibleSet) reasons from those alone.

mod at;
mod before;
mod budget;
mod include;
mod min_length;
mod quota;
mod requires;
mod spacing;
mod view;

use std::ops::Range;
use std::sync::Arc;

pub use at::At;
pub use before::Before;
pub use budget::Budget;
pub use include::Include;
pub use min_length::MinLength;
pub use quota::Quota;
pub use requires::Requires;
pub use spacing::Spacing;
pub use view::View;

use crate::Item;

/// The group of an item that is in none.
pub const NO_GROUP: u32 = u32::MAX;

pub trait Constraint: Send + Sync {
    fn declare(self: Arc<Self>, facts: &mut Facts);
}

/// A sequence is feasible if it keeps the first five. The others follow from the rules, and let
/// clashes be seen without a search.
#[derive(Default)]
pub struct Facts {
    pub budgets: Vec<Arc<Budget>>,
    pub quotas: Vec<Arc<Quota>>,
    pub required: Vec<Item>,
    pub min_length: usize,
    pub rules: Vec<Arc<dyn Rule>>,
    /// (item, position), with negative positions from the end.
    pub pins: Vec<(Item, isize)>,
    /// (item, prerequisite): the item cannot appear alone.
    pub needs: Vec<(Item, Item)>,
    /// (earlier, later): if both appear, the first `earlier` comes before every `later`.
    pub precedes: Vec<(Item, Item)>,
}

/// A condition that counting items cannot express, such as one on their order.
pub trait Rule: Send + Sync {
    /// The items whose presence and order among themselves decide it, or `None` if any move can.
    fn scope(&self) -> Option<&[Item]>;

    /// Zero if the sequence obeys it, and otherwise roughly the number of moves that it takes to.
    fn violation(&self, sequence: &View) -> u32;

    /// The work of [`violation`](Self::violation).
    fn cost(&self, _length: usize) -> u64 {
        10
    }

    /// An item to move, add or remove in a sequence that breaks it. `choice` is a random number.
    fn suspect(&self, sequence: &View, choice: usize) -> Suspect;

    /// False only if no sequence that begins with `start` and `item`, and holds every item that
    /// `is_required`, can obey it. Each earlier item in the scope has passed this test.
    fn may_append(&self, start: &View, item: Item, is_required: &dyn Fn(Item) -> bool) -> bool;

    /// Whether two neighbours can always change places in a sequence that obeys it.
    fn allows_exchange(&self, first: Item, second: Item) -> bool;

    /// Whether a sequence that obeys it always still does after any item is removed.
    fn survives_removal(&self) -> bool {
        false
    }
}

pub struct Suspect {
    pub item: Item,
    /// The positions at which it might do better.
    pub positions: Range<usize>,
}
