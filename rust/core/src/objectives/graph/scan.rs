//! An insertion gains what earlier items give it, and what it gives to later ones.

use super::Graph;
use crate::{Item, Placement};

pub fn gains(
    graph: &Graph,
    base: &[Item],
    first: usize,
    anywhere: bool,
    items: &[Item],
    placements: &mut [Placement],
) {
    let combine = graph.combine;
    let mut rooms = Vec::with_capacity(base.len());
    graph.each_worth(base, |worth| rooms.push(combine.room(worth)));
    let (mut received, mut given) = (graph.loops.clone(), vec![0.0; graph.loops.len()]);
    let receive = |received: &mut [f64], from: Item| {
        for (head, weight) in graph.out_of.row(from) {
            received[head as usize] = combine.add(received[head as usize], weight);
        }
    };
    let give = |given: &mut [f64], to: Item, room: f64| {
        graph.into.row(to).for_each(|(tail, weight)| given[tail as usize] += room * weight);
    };
    // In topological order every edge that touches the new item counts, whatever its slot.
    let sorted = anywhere && graph.rank.is_some();
    base[..if sorted { base.len() } else { first }]
        .iter()
        .for_each(|&item| receive(&mut received, item));
    base.iter().zip(&rooms).skip(first).for_each(|(&item, &room)| give(&mut given, item, room));
    if sorted || !anywhere {
        for (&item, placement) in items.iter().zip(placements) {
            *placement =
                Placement { score: received[item as usize] + given[item as usize], slot: first };
        }
        return;
    }
    let mut best: Vec<_> =
        received.iter().zip(&given).map(|(a, b)| Placement { score: a + b, slot: first }).collect();
    for (position, &passed) in base.iter().enumerate().skip(first) {
        give(&mut given, passed, -rooms[position]);
        receive(&mut received, passed);
        for &head in graph.out_of.columns(passed) {
            let score = received[head as usize] + given[head as usize];
            if score > best[head as usize].score {
                best[head as usize] = Placement { score, slot: position + 1 };
            }
        }
    }
    items.iter().zip(placements).for_each(|(&item, placement)| *placement = best[item as usize]);
}
