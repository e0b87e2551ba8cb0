//! The state of a coverage without a discount, which keeps every item's gain or loss up to date.

use super::Coverage;
use crate::objective::prelude::*;
use crate::objective::state::evaluate_by_scores;

pub struct Cover<'a> {
    coverage: &'a Coverage,
    sequence: Vec<Item>,
    /// By element: the chosen items that cover it, as their count and the XOR of their indices.
    pub(super) holders: Vec<(u32, Item)>,
    /// By element, the penalty for leaving it uncovered: its weight, unless a search has raised it.
    penalties: Vec<f64>,
    /// By item: the penalties that adding it would lift, or that removing it would bring.
    pub(super) scores: Vec<f64>,
    /// The uncovered elements that matter, and each one's place in that list.
    uncovered: Vec<Item>,
    places: Vec<u32>,
    value: f64,
}

impl<'a> Cover<'a> {
    pub fn new(coverage: &'a Coverage) -> Self {
        let mut cover = Self {
            coverage,
            sequence: Vec::new(),
            holders: vec![(0, 0); coverage.weights.len()],
            penalties: Vec::new(),
            scores: Vec::new(),
            uncovered: Vec::new(),
            places: vec![0; coverage.weights.len()],
            value: 0.0,
        };
        cover.clear();
        cover
    }

    #[inline(always)]
    fn raise_scores(&mut self, element: Item, amount: f64) -> u64 {
        let items = self.coverage.covered_by.columns(element);
        items.iter().for_each(|&item| self.scores[item as usize] += amount);
        25 + items.len() as u64
    }

    /// Chooses or drops an item. Its own score is the same amount either way.
    #[inline(always)]
    fn toggle<const CHOSEN: bool>(&mut self, item: Item) -> u64 {
        let (elements, own) = (self.coverage.covers.columns(item), self.scores[item as usize]);
        let (sign, mut weight, mut work) = (if CHOSEN { 1.0 } else { -1.0 }, 0.0, 20);
        for &element in elements {
            let (index, penalty) = (element as usize, self.penalties[element as usize]);
            let (count, names) = self.holders[index];
            let others = if CHOSEN { (count, names) } else { (count - 1, names ^ item) };
            self.holders[index] = (others.0 + u32::from(CHOSEN), names ^ item);
            match others {
                (0, _) if penalty > 0.0 => {
                    weight += self.coverage.weights[index];
                    work += self.raise_scores(element, -sign * penalty);
                    if CHOSEN {
                        let place = self.places[index];
                        self.places[self.uncovered[self.uncovered.len() - 1] as usize] = place;
                        self.uncovered.swap_remove(place as usize);
                    } else {
                        self.places[index] = self.uncovered.len() as u32;
                        self.uncovered.push(element);
                    }
                }
                (1, other) => self.scores[other as usize] -= sign * penalty,
                _ => {}
            }
        }
        self.scores[item as usize] = own;
        self.value += sign * weight;
        work + 7 * elements.len() as u64
    }
}

impl State for Cover<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let mut work = 10;
        for position in change.span().take(change.removed(&self.sequence).len()) {
            work += self.toggle::<false>(self.sequence[position]);
        }
        change.apply(&mut self.sequence);
        change.added().iter().fold(work, |work, &item| work + self.toggle::<true>(item))
    }

    fn clear(&mut self) -> u64 {
        let coverage = self.coverage;
        self.sequence.clear();
        self.holders.fill((0, 0));
        self.penalties.clone_from(&coverage.weights);
        self.scores.clone_from(&coverage.item_weights);
        self.uncovered.clone_from(&coverage.coverable);
        for (&element, at) in self.uncovered.iter().zip(0..) {
            self.places[element as usize] = at;
        }
        self.value = 0.0;
        (2 * self.holders.len() + self.scores.len()) as u64
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        Ok(match change {
            Move::Insert { item, .. } => self.value + self.scores[item as usize],
            Move::Remove { position } => self.value - self.scores[self.sequence[position] as usize],
            _ if change.is_reordering() => self.value,
            _ => evaluate_by_steps(self, change, meter)?,
        })
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        evaluate_by_scores(self, |state| &state.scores, moves, values, meter)
    }

    fn order_matters(&self) -> bool {
        false
    }

    fn gains(&mut self, _: &mut Meter) -> Result<Option<&[f64]>> {
        Ok(Some(&self.scores))
    }

    fn elements(&mut self) -> Option<&mut dyn Elements> {
        Some(self)
    }
}

impl Elements for Cover<'_> {
    fn uncovered(&self) -> usize {
        self.uncovered.len()
    }

    fn covering(&self, index: usize) -> &[Item] {
        self.coverage.covered_by.columns(self.uncovered[index])
    }

    fn scores(&self) -> &[f64] {
        &self.scores
    }

    fn raise_penalties(&mut self, share: f64) -> u64 {
        let mut work = 0;
        for place in 0..self.uncovered.len() {
            let element = self.uncovered[place];
            let rise = share * self.coverage.weights[element as usize];
            self.penalties[element as usize] += rise;
            work += self.raise_scores(element, rise);
        }
        work
    }

    fn penalties(&self) -> &[f64] {
        &self.penalties
    }

    fn set_penalties(&mut self, penalties: &[f64]) -> u64 {
        let mut work = 0;
        for (element, &new) in penalties.iter().enumerate() {
            let rise = new - std::mem::replace(&mut self.penalties[element], new);
            match self.holders[element] {
                (0, _) => work += self.raise_scores(element as Item, rise),
                (1, holder) => self.scores[holder as usize] += rise,
                _ => {}
            }
        }
        work + 4 * penalties.len() as u64
    }
}
