//! Makes a child of two sequences. It need not be feasible.

use rand::RngExt;

use super::cursor::Cursor;
use super::tuning::CROSSOVER_SHARE;
use crate::Item;
use crate::marks::Marks;

/// Order-based crossover (Syswerda 1991): the items at some of the first parent's positions
/// are put in the order that they have in the second.
pub fn by_order(first: &[Item], second: &[Item], cursor: &mut Cursor) -> Vec<Item> {
    let share = cursor.random.random_range(CROSSOVER_SHARE);
    Marks::with(cursor.problem.shape.items, |places| {
        second.iter().enumerate().for_each(|(position, &item)| places.set(item, position));
        let free = cursor.problem.fixed()..first.len();
        let is_chosen =
            |&at: &usize| places.get(first[at]).is_some() && cursor.random.random_bool(share);
        let chosen: Vec<usize> = free.filter(is_chosen).collect();
        let mut items: Vec<Item> = chosen.iter().map(|&at| first[at]).collect();
        items.sort_unstable_by_key(|&item| places.get(item));
        let mut child = first.to_vec();
        chosen.into_iter().zip(items).for_each(|(at, item)| child[at] = item);
        child
    })
}

/// Keeps the items that both parents have. Each other item of the first gives way, with even odds,
/// to one that only the second has.
pub fn by_items(first: &[Item], second: &[Item], cursor: &mut Cursor) -> Vec<Item> {
    let only_in = |own: &[Item], other: &[Item]| {
        Marks::with(cursor.problem.shape.items, |present| {
            other.iter().for_each(|&item| present.set(item, 0));
            let free = cursor.problem.fixed()..own.len();
            free.filter(|&at| present.get(own[at]).is_none()).collect::<Vec<_>>()
        })
    };
    let mut child = first.to_vec();
    for (old, new) in only_in(first, second).into_iter().zip(only_in(second, first)) {
        if cursor.random.random_bool(0.5) {
            child[old] = second[new];
        }
    }
    child
}
