use crate::base::positions::Positions;
use crate::{Block, Item, Move, Moves};

/// Every neighbourhood of a sequence of this length that leaves the `fixed` first positions alone.
pub fn every_neighbourhood(fixed: usize, length: usize, items: &[Item]) -> Vec<Moves<'_>> {
    let mut all = vec![Moves::Removals { positions: fixed..length }];
    all.extend((fixed..=length).map(|slot| Moves::Insertions { slot, items }));
    all.extend(items.iter().map(|&item| Moves::Placements { item, slots: fixed..length + 1 }));
    for position in fixed..length {
        all.push(Moves::Replacements { position, items });
        all.push(Moves::Shifts { from: position, to: fixed..length });
        all.push(Moves::Shifts { from: position, to: position + 1..length });
        all.push(Moves::Swaps { first: position, seconds: fixed..length });
    }
    all
}

/// Every move of every kind that leaves the `fixed` first positions alone and adds only `items`.
pub fn every_move(fixed: usize, sequence: &[Item], items: &[Item]) -> Vec<Move> {
    let (end, mut all) = (sequence.len(), Vec::new());
    for slot in fixed..=end {
        all.extend(items.iter().map(|&item| Move::Insert { slot, item }));
        let blocks = (1..=3).flat_map(|length| items.chunks_exact(length)).filter_map(Block::new);
        all.extend(blocks.map(|items| Move::InsertBlock { slot, items }));
    }
    for first in fixed..end {
        all.push(Move::Remove { position: first });
        all.extend(items.iter().map(|&item| Move::Replace { position: first, item }));
        all.extend((fixed..end).map(|to| Move::Shift { from: first, to }));
        all.extend((fixed..end).map(|second| Move::Swap { first, second }));
        for last in first..end {
            let (block, length) = (Block::new(&sequence[first..=last]), last + 1 - first);
            all.push(Move::Reverse { first, last });
            all.extend(block.map(|items| Move::RemoveBlock { position: first, items }));
            all.extend((fixed..=end - length).map(|to| Move::ShiftBlock {
                from: first,
                to,
                length,
            }));
        }
    }
    all
}

pub fn applied(change: Move, before: &[Item]) -> Vec<Item> {
    let mut after = before.to_vec();
    change.apply(&mut after);
    after
}

const BEFORE: &[Item] = &[4, 0, 3, 6, 1, 2];
const OUTSIDE: &[Item] = &[5, 8, 7];

#[test]
fn every_description_of_a_move_agrees_with_making_it() {
    for change in every_move(0, BEFORE, OUTSIDE) {
        let (mut after, mut positions) = (Vec::new(), Positions::new(9));
        for (slot, &item) in BEFORE.iter().enumerate() {
            positions.apply(Move::Insert { slot, item }, &mut after);
        }
        positions.apply(change, &mut after);
        let find = |item: Item| after.iter().position(|&other| other == item);
        assert!((0..9).all(|item| positions.get(item) == find(item)), "{change:?}");
        assert!((0..after.len()).all(|at| change.item_at(BEFORE, at) == after[at]), "{change:?}");
        assert!((0..BEFORE.len()).all(|at| change.destination(at) == find(BEFORE[at])));
        assert_eq!(BEFORE.len().wrapping_add_signed(change.growth()), after.len());
        let steps = change.as_steps(BEFORE).into_iter();
        assert_eq!(steps.fold(BEFORE.to_vec(), |now, step| applied(step, &now)), after);
        assert_eq!(applied(change.inverse(BEFORE), &after), BEFORE, "{change:?}");
    }
}

#[test]
fn items_that_a_move_does_not_touch_keep_their_order() {
    for change in every_move(0, BEFORE, OUTSIDE) {
        let touched = change.touched(BEFORE).concat();
        let others = |items: &[Item]| -> Vec<Item> {
            items.iter().copied().filter(|item| !touched.contains(item)).collect()
        };
        assert_eq!(others(BEFORE), others(&applied(change, BEFORE)), "{change:?}");
    }
}

#[test]
fn neighbours_stay_together_except_at_the_cuts() {
    let uncut = |sequence: &[Item], change: Move| {
        let slots = (1..sequence.len()).filter(|slot| !change.cuts().contains(slot));
        let mut pairs: Vec<_> = slots.map(|slot| [sequence[slot - 1], sequence[slot]]).collect();
        pairs.iter_mut().for_each(|pair| pair.sort_unstable());
        pairs.sort_unstable();
        pairs
    };
    for change in every_move(0, BEFORE, OUTSIDE) {
        let after = applied(change, BEFORE);
        assert_eq!(uncut(BEFORE, change), uncut(&after, change.inverse(BEFORE)), "{change:?}");
        assert!(change.cuts().is_sorted_by(|a, b| a < b), "{change:?}");
    }
}
