//! What a strategy is.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Result;
use crate::search::local::LocalSearch;

/// With this share of the items in the sequence, it is the order that is left to choose.
const ORDERING_SHARE: f64 = 0.9;

/// A way to improve on the incumbent. `self` is what it remembers from one episode to the next, and
/// is stored in checkpoints.
pub trait Strategy: Default + Serialize + DeserializeOwned {
    const NAME: &str;

    /// The names of its parts that the ablation benchmark can switch off.
    const MECHANISMS: &[&str] = &[];

    /// Asked once, before the first episode. The search stands at the incumbent.
    fn suitability(profile: Profile, search: &mut LocalSearch) -> Suitability;

    /// One episode. The search stands at the incumbent. The strategy changes it until it
    /// [is over](LocalSearch::is_over), and [offers](LocalSearch::offer) what it finds.
    fn run(&mut self, search: &mut LocalSearch) -> Result;
}

/// Strategies share the work in proportion to these numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Suitability {
    /// It cannot work on this problem, or would be wasted on it.
    Unsuited = 0,
    /// It is kept only in case the others fail.
    Fallback = 1,
    Suited = 8,
    Favourite = 16,
    /// It is made for this problem's structure, and the others only hold it up. Of several, the first in
    /// the list counts, and the others are fallbacks.
    Specialist = 256,
}

/// The structure of a problem, as far as most strategies depend on it.
#[derive(Clone, Copy)]
pub struct Profile {
    /// The objective has no state, so each move takes a whole evaluation.
    pub is_black_box: bool,
    /// A reordering can change the value, and the best order is not known.
    pub order_matters: bool,
    /// The order matters, and the incumbent holds nearly all items.
    pub is_ordering: bool,
    /// The state knows every item's gain without evaluating it.
    pub keeps_gains: bool,
}

impl Profile {
    pub fn of(search: &mut LocalSearch) -> Result<Self> {
        let (problem, order_matters) = (search.problem, search.evaluator.order_matters());
        let is_nearly_all = !problem.shape.repeats
            && search.positions().len() as f64 >= ORDERING_SHARE * problem.allowed.len() as f64;
        Ok(Self {
            is_black_box: !search.evaluator.is_incremental(),
            order_matters,
            is_ordering: order_matters && is_nearly_all,
            keeps_gains: search.keeps_gains()?,
        })
    }
}

/// A strategy without its type. Its memory goes from one episode to the next as bytes, so that a
/// checkpoint can store that of any strategy.
pub struct Registered {
    pub name: &'static str,
    pub mechanisms: &'static [&'static str],
    pub suitability: fn(Profile, &mut LocalSearch) -> Suitability,
    pub run: fn(&mut Vec<u8>, &mut LocalSearch) -> Result,
}

impl Registered {
    pub const fn of<S: Strategy>() -> Self {
        Self {
            name: S::NAME,
            mechanisms: S::MECHANISMS,
            suitability: S::suitability,
            run: run::<S>,
        }
    }
}

fn run<S: Strategy>(memory: &mut Vec<u8>, search: &mut LocalSearch) -> Result {
    // Before its first episode there are no bytes.
    let mut strategy: S = rmp_serde::from_slice(memory).unwrap_or_default();
    strategy.run(search)?;
    *memory = crate::run::encoded(&strategy)?;
    search.run.spend(memory.len() as u64)
}
