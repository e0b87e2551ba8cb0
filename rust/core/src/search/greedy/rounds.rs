//! Greedy for a cover that starts again whenever it is full, and so spends a whole budget.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use crate::matrix::Sparse;
use crate::{Arguments, Item, Meter, Result};

/// New weight for cost; new weight, which decides among free items; the place among the candidates, which
/// breaks ties; and the item.
type Entry = (OrderedFloat<f64>, OrderedFloat<f64>, Reverse<usize>, Item);

struct Rounds<'a> {
    covers: Sparse,
    weights: &'a [f64],
    costs: &'a [f64],
    /// By element: whether this round has yet to cover it, and how many waiting items could.
    is_open: Vec<bool>,
    supply: Vec<u32>,
    /// The elements that are open and have a supply.
    coverable: usize,
}

/// The `candidates` that follow the items `taken`, within the `budget` that is left. Each is the one with
/// the most new weight for its cost. When none that fits has any, all elements are new again.
pub fn cover_in_rounds(arguments: &Arguments, meter: &mut Meter) -> Result<Vec<Item>> {
    let (weights, costs) = (arguments.floats("weights")?, arguments.floats("costs")?);
    let (covers, mut left) =
        (arguments.sparse("covers", weights.len())?, arguments.number("budget")?);
    let (is_open, supply) = (vec![true; weights.len()], vec![0; weights.len()]);
    let mut rounds = Rounds { covers, weights, costs, is_open, supply, coverable: 0 };
    // By their rates at the start of a round, the best last. No later rate is higher.
    let mut waiting = Vec::new();
    for (place, &item) in arguments.indices("candidates")?.iter().enumerate() {
        meter.spend(4 * rounds.covers.columns(item).len() as u64)?;
        rounds.covers.columns(item).iter().for_each(|&at| rounds.supply[at as usize] += 1);
        waiting.push(rounds.entry(Reverse(place), item));
    }
    waiting.retain(|entry| entry.1.0 > 0.0);
    waiting.sort_unstable();
    for &item in arguments.indices("taken")? {
        rounds.covers.columns(item).iter().for_each(|&at| rounds.is_open[at as usize] = false);
    }
    let (mut chosen, mut is_gone) = (Vec::new(), vec![false; costs.len()]);
    while !waiting.is_empty() {
        rounds.count_coverable();
        let (mut stale, mut unread) = (BinaryHeap::<Entry>::new(), waiting.len());
        while rounds.coverable > 0 {
            let next = waiting[..unread].last().copied();
            let Some(entry) = next.max(stale.peek().copied()) else { break };
            if Some(entry) == next {
                unread -= 1;
            } else {
                stale.pop();
            }
            let (.., place, item) = entry;
            meter.spend(50 + 2 * rounds.covers.columns(item).len() as u64)?;
            let (fresh, fits) = (rounds.entry(place, item), costs[item as usize] <= left);
            if !fits || fresh == entry {
                rounds.withdraw(item, fits);
                is_gone[item as usize] = true;
                if fits {
                    chosen.push(item);
                    left -= costs[item as usize];
                }
            } else if fresh.1.0 > 0.0 {
                stale.push(fresh);
            }
        }
        let read = waiting.split_off(unread);
        waiting.extend(read.into_iter().filter(|entry| !is_gone[entry.3 as usize]));
        meter.spend(2 * weights.len() as u64)?;
        rounds.is_open.fill(true);
    }
    Ok(chosen)
}

impl Rounds<'_> {
    fn entry(&self, place: Reverse<usize>, item: Item) -> Entry {
        let open = |&at: &Item| self.weights[at as usize] * f64::from(self.is_open[at as usize]);
        let gain: f64 = self.covers.columns(item).iter().map(open).sum();
        (OrderedFloat(gain / self.costs[item as usize]), OrderedFloat(gain), place, item)
    }

    fn count_coverable(&mut self) {
        let elements = self.is_open.iter().zip(&self.supply);
        self.coverable = elements.filter(|&(&is_open, &supply)| is_open && supply > 0).count();
    }

    /// An item waits no longer, since it `is_chosen` or does not fit.
    fn withdraw(&mut self, item: Item, is_chosen: bool) {
        for &element in self.covers.columns(item) {
            let (is_open, supply) =
                (&mut self.is_open[element as usize], &mut self.supply[element as usize]);
            *supply -= 1;
            self.coverable -= usize::from(*is_open && (is_chosen || *supply == 0));
            *is_open &= !is_chosen;
        }
    }
}
