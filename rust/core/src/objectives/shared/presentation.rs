//! Where the order makes no difference, an answer has its largest gains first, and so reads as a
//! ranking.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use crate::objective::prelude::*;

/// Orders `items` greedily. `add` makes an item part of what later ones `gain` on.
pub(crate) fn largest_gain_first<C>(
    items: &mut [Item],
    chosen: &mut C,
    gain: impl Fn(&mut C, Item) -> f64,
    add: impl Fn(&mut C, Item),
) {
    let entry =
        |chosen: &mut C, item: Item, placed| (OrderedFloat(gain(chosen, item)), !item, placed);
    let mut queue: BinaryHeap<_> = items.iter().map(|&item| entry(chosen, item, 0)).collect();
    // Gains only fall, so an item that is on top with a fresh gain is the best.
    while let Some((_, inverted, evaluated_after)) = queue.pop() {
        let (item, placed) = (!inverted, items.len() - 1 - queue.len());
        if evaluated_after == placed {
            add(chosen, item);
            items[placed] = item;
        } else {
            queue.push(entry(chosen, item, placed));
        }
    }
}

/// Does the work of [`Presentation::present`] with the objective's state.
pub(crate) fn present_by_gain(objective: &dyn Objective, sequence: &mut [Item], fixed: usize) {
    let options = StateOptions { longest: sequence.len(), fixed, in_best_order: false };
    // Without the memory for a state, any order will do.
    let Ok(Some(mut state)) = objective.state(options) else { return };
    let append = |state: &dyn State, item| Move::Insert { slot: state.sequence().len(), item };
    let add = |state: &mut Box<dyn State + '_>, item| {
        state.apply(append(&**state, item));
    };
    let gain = |state: &mut Box<dyn State + '_>, item| {
        let before = state.value(&mut Meter::unlimited()).unwrap_or(0.0);
        state
            .value_after(append(&**state, item), &mut Meter::unlimited())
            .map_or(0.0, |after| after - before)
    };
    sequence[..fixed].iter().for_each(|&item| add(&mut state, item));
    largest_gain_first(&mut sequence[fixed..], &mut state, gain, add);
}
