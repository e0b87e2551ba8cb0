use super::mutation::Edit;
use crate::{Item, Scored};

/// Cheap proofs that a child would be rejected, which spare its evaluation.
///
/// A *ceiling* is a number that the child's value cannot exceed, worked out from notes on its parent
/// and from its edits. The child is rejected if that is below the *cutoff*, which stands for the value
/// that it would have to reach. Both may be on any rising scale, such as one that needs no logarithm.
/// A ceiling is NaN or infinite where nothing can be said.
///
/// A member is known by its *key*, which no other member has, and which is at least its length.
pub(crate) trait Screen {
    /// Members with a higher key are not screened.
    fn longest(&self) -> usize {
        usize::MAX
    }

    /// An upper limit on the memory of a member's notes.
    fn note_bytes(&self, key: usize) -> usize;

    /// Works out what the ceilings need to know of a new member.
    fn note(&mut self, key: usize, member: &Scored);

    /// A child whose ceiling is below this has a canonical value below `bar`, rounding included.
    fn cutoff(&self, bar: f64) -> f64 {
        bar
    }

    /// The first ceiling, run on many children at once: it should have no branch and no loop but
    /// that over the edits. Edits with a step of zero must count for nothing. The unused lanes of a
    /// vector hold arbitrary edits, on which it must not panic.
    #[inline(always)]
    fn rough(&self, _key: u32, _edits: &[Edit]) -> f64 {
        f64::INFINITY
    }

    /// The second ceiling, for the children that pass the first.
    #[inline(always)]
    fn fine(&mut self, _key: usize, _parent: &[Item], _edits: &[Edit]) -> f64 {
        f64::INFINITY
    }
}
