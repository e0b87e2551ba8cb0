//! Swaps items under element weights that grow while an element is uncovered.
//!
//! Near a full cover most swaps leave the value as it is. The growing weights give the plateau a
//! slope, towards the elements that have been hardest to cover.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Coverage;
use crate::run::Watch;
use crate::{Halt, Item, Problem};

const WORK: u64 = 40_000_000;
/// Swaps for each pair of a position and an item, which keeps the search short on small problems.
const SWAPS: usize = 4;

struct Cover<'a> {
    coverage: &'a Coverage,
    /// By element: the chosen items that cover it, as their count and the XOR of their indices.
    holders: Vec<(u32, Item)>,
    urgency: Vec<f64>,
    /// By item: the urgency that dropping it would uncover, or that choosing it would cover.
    stake: Vec<f64>,
    /// The uncovered elements that matter, and each one's place in that list.
    uncovered: Vec<Item>,
    places: Vec<usize>,
    work: u64,
}

impl<'a> Cover<'a> {
    fn new(coverage: &'a Coverage, problem: &Problem) -> Self {
        let elements = coverage.weights.len();
        let mut cover = Self {
            coverage,
            holders: vec![(0, 0); elements],
            urgency: vec![0.0; elements],
            stake: vec![0.0; problem.shape.items],
            uncovered: Vec::new(),
            places: vec![0; elements],
            work: 0,
        };
        let heaviest = coverage.weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for &element in problem.allowed.iter().flat_map(|&item| coverage.covers.columns(item)) {
            cover.urgency[element as usize] = coverage.weights[element as usize] / heaviest;
        }
        for &element in problem.prefix.iter().flat_map(|&item| coverage.covers.columns(item)) {
            cover.urgency[element as usize] = 0.0;
        }
        for element in 0..elements as Item {
            cover.set_uncovered(element, true);
        }
        cover
    }

    fn raise_stakes(&mut self, element: Item, amount: f64) {
        let items = self.coverage.covered_by.columns(element);
        items.iter().for_each(|&item| self.stake[item as usize] += amount);
        self.work += 10 + 2 * items.len() as u64;
    }

    fn set_uncovered(&mut self, element: Item, uncovered: bool) {
        let urgency = self.urgency[element as usize];
        if urgency == 0.0 {
            return;
        }
        self.raise_stakes(element, if uncovered { urgency } else { -urgency });
        if uncovered {
            self.places[element as usize] = self.uncovered.len();
            self.uncovered.push(element);
        } else {
            let place = self.places[element as usize];
            self.places[self.uncovered[self.uncovered.len() - 1] as usize] = place;
            self.uncovered.swap_remove(place);
        }
    }

    /// Chooses or drops an item. Its own stake is the same amount either way.
    fn toggle(&mut self, item: Item, chosen: bool) {
        let (elements, own) = (self.coverage.covers.columns(item), self.stake[item as usize]);
        for &element in elements {
            let (count, names) = self.holders[element as usize];
            let others = if chosen { (count, names) } else { (count - 1, names ^ item) };
            self.holders[element as usize] = (others.0 + u32::from(chosen), names ^ item);
            let urgency = self.urgency[element as usize];
            match others {
                (0, _) => self.set_uncovered(element, !chosen),
                (1, other) => self.stake[other as usize] += if chosen { -urgency } else { urgency },
                _ => {}
            }
        }
        self.stake[item as usize] = own;
        self.work += 8 * elements.len() as u64;
    }

    fn missing_weight(&self) -> f64 {
        self.uncovered.iter().map(|&element| self.coverage.weights[element as usize]).sum()
    }
}

/// The best sequence met on a walk from `start`.
pub fn search(
    coverage: &Coverage,
    problem: &Problem,
    start: &[Item],
    seed: u64,
    watch: &mut Watch,
) -> Result<Vec<Item>, Halt> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut cover = Cover::new(coverage, problem);
    let growth = cover.urgency.clone();
    let mut chosen = start[problem.fixed()..].to_vec();
    chosen.iter().for_each(|&item| cover.toggle(item, true));
    let (mut best, mut least_missing) = (chosen.clone(), cover.missing_weight());
    // The swap in which each item last came or went. Older items win ties.
    let mut moved = vec![0; problem.shape.items];
    let (room, started) = (problem.k - problem.fixed(), watch.work());
    for swap in 2..SWAPS * room * problem.allowed.len() {
        watch.spend(std::mem::take(&mut cover.work) + 100 + 10 * room as u64)?;
        if cover.uncovered.is_empty() || watch.work() - started > WORK {
            break;
        }
        if chosen.len() == room {
            let key = |item: Item| {
                (moved[item as usize] == swap - 1, cover.stake[item as usize], moved[item as usize])
            };
            let cheapest =
                (0..room).reduce(|a, b| if key(chosen[b]) < key(chosen[a]) { b } else { a });
            let item = chosen.swap_remove(cheapest.unwrap_or(0));
            cover.toggle(item, false);
            moved[item as usize] = swap;
        }
        let element = cover.uncovered[random.random_range(0..cover.uncovered.len())];
        let options = coverage
            .covered_by
            .columns(element)
            .iter()
            .copied()
            .filter(|&item| problem.allows(item));
        let key = |item: Item| {
            (moved[item as usize] != swap, cover.stake[item as usize], !moved[item as usize])
        };
        let Some(item) = options.reduce(|a, b| if key(b) > key(a) { b } else { a }) else { break };
        cover.work += 20 * coverage.covered_by.columns(element).len() as u64;
        cover.toggle(item, true);
        chosen.push(item);
        moved[item as usize] = swap;
        if cover.missing_weight() < least_missing {
            (best, least_missing) = (chosen.clone(), cover.missing_weight());
        }
        for place in 0..cover.uncovered.len() {
            let element = cover.uncovered[place];
            cover.urgency[element as usize] += growth[element as usize];
            cover.raise_stakes(element, growth[element as usize]);
        }
    }
    Ok([&problem.prefix[..], &best].concat())
}
