//! The kinds of random move.

use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;
use strum::VariantArray;

use self::Operator::*;
use super::current::LocalSearch;
use crate::Move;

/// The longest block that is shifted. Longer ones seldom fit anywhere else.
const LONGEST_BLOCK: usize = 3;

#[derive(Clone, Copy, PartialEq, VariantArray)]
pub enum Operator {
    NearShift,
    FarShift,
    NearSwap,
    FarSwap,
    Reversal,
    BlockShift,
    /// Puts an item of the candidate list in place of another.
    ListedReplacement,
    AnyReplacement,
    /// Removes an item and inserts one of the candidate list elsewhere.
    Exchange,
    Insertion,
    Removal,
}

impl Operator {
    /// A random one of those that can change the current solution to any purpose.
    pub fn choose(search: &mut LocalSearch) -> Option<Self> {
        let (problem, length, free) = (search.problem, search.length(), search.positions().len());
        let has_outsiders = problem.shape.repeats || free < problem.allowed.len();
        let reorders = free > 1 && (search.evaluator.order_matters() || problem.has_rules());
        let moves_blocks = search.shared.uses("block moves");
        let (may_grow, may_shrink) = (length < problem.k, length > problem.min_length());
        let applies = |operator: &Self| match operator {
            NearShift | FarShift | NearSwap | FarSwap => reorders,
            Reversal | BlockShift => reorders && moves_blocks,
            ListedReplacement | AnyReplacement => has_outsiders && free > 0,
            Exchange => has_outsiders && reorders,
            Insertion => has_outsiders && may_grow,
            Removal => free > 0 && may_shrink,
        };
        let apt: SmallVec<[Self; 16]> = Self::VARIANTS.iter().copied().filter(applies).collect();
        apt.choose(search.random).copied()
    }

    /// Appends a random move of its kind to a chain, unless the item that it draws may not be added.
    pub fn draw(self, search: &mut LocalSearch, chain: &mut Vec<Move>) -> Option<()> {
        let change = match self {
            NearShift | FarShift => {
                let (from, to) = two_positions(search, self == NearShift);
                Move::Shift { from, to }
            }
            NearSwap | FarSwap => {
                let (first, second) = two_positions(search, self == NearSwap);
                Move::Swap { first, second }
            }
            Reversal => {
                // A state may take long over a long stretch. To a black box it makes no difference.
                let (a, b) = two_positions(search, search.evaluator.is_incremental());
                Move::Reverse { first: a.min(b), last: a.max(b) }
            }
            BlockShift => {
                let (from, to) = two_positions(search, false);
                let length = search.random.random_range(2..=LONGEST_BLOCK).min(from.abs_diff(to));
                // The higher of the two positions is the block's last, before the move or after it.
                let start = |at: usize| if at == from.max(to) { at + 1 - length } else { at };
                Move::ShiftBlock { from: start(from), to: start(to), length }
            }
            ListedReplacement | AnyReplacement => {
                let item = search.draw_item(self == ListedReplacement)?;
                Move::Replace { position: search.random_position()?, item }
            }
            Exchange => {
                let (item, (position, slot)) =
                    (search.draw_item(true)?, two_positions(search, false));
                let slot =
                    search.nearest_slot(item).map_or(slot, |at| at - usize::from(at > position));
                chain.push(Move::Remove { position });
                Move::Insert { slot, item }
            }
            Insertion => {
                let (is_candidate, slots) =
                    (search.toss(), search.problem.fixed()..=search.length());
                let item = search.draw_item(is_candidate)?;
                let slot =
                    search.nearest_slot(item).unwrap_or_else(|| search.random.random_range(slots));
                Move::Insert { slot, item }
            }
            Removal => Move::Remove { position: search.random_position()? },
        };
        chain.push(change);
        Some(())
    }
}

/// Two different positions: any two, or with each order of magnitude of their distance as likely.
fn two_positions(search: &mut LocalSearch, near: bool) -> (usize, usize) {
    let positions = search.positions();
    loop {
        let first = search.random.random_range(positions.clone());
        let second = if near {
            let distance = libm::pow(positions.len() as f64, search.random.random()) as usize;
            if search.toss() { first + distance } else { first.wrapping_sub(distance) }
        } else {
            search.random.random_range(positions.clone())
        };
        if first != second && positions.contains(&second) {
            return (first, second);
        }
    }
}
