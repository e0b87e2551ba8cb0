//! The state of a coverage without a discount, which keeps every item's gain or loss up to date.

use super::Coverage;
use crate::state::{price_all_by_removing, price_by_steps};
use crate::{Elements, Evaluator, Halt, Item, Move, Moves, State};

pub struct Cover<'a> {
    coverage: &'a Coverage,
    sequence: Vec<Item>,
    /// By element: the chosen items that cover it, as their count and the XOR of their indices.
    pub(super) holders: Vec<(u32, Item)>,
    /// By element: its weight, unless a search has raised it.
    urgency: Vec<f64>,
    /// By item: the urgency that adding it would cover, or that removing it would uncover.
    pub(super) stakes: Vec<f64>,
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
            urgency: Vec::new(),
            stakes: Vec::new(),
            uncovered: Vec::new(),
            places: vec![0; coverage.weights.len()],
            value: 0.0,
        };
        cover.clear();
        cover
    }

    #[inline(always)]
    fn raise_stakes(&mut self, element: Item, amount: f64) -> u64 {
        let items = self.coverage.covered_by.columns(element);
        items.iter().for_each(|&item| self.stakes[item as usize] += amount);
        25 + items.len() as u64
    }

    /// Chooses or drops an item. Its own stake is the same amount either way.
    #[inline(always)]
    fn toggle<const CHOSEN: bool>(&mut self, item: Item) -> u64 {
        let (elements, own) = (self.coverage.covers.columns(item), self.stakes[item as usize]);
        let (sign, mut weight, mut work) = (if CHOSEN { 1.0 } else { -1.0 }, 0.0, 20);
        for &element in elements {
            let (index, urgency) = (element as usize, self.urgency[element as usize]);
            let (count, names) = self.holders[index];
            let others = if CHOSEN { (count, names) } else { (count - 1, names ^ item) };
            self.holders[index] = (others.0 + u32::from(CHOSEN), names ^ item);
            match others {
                (0, _) if urgency > 0.0 => {
                    weight += self.coverage.weights[index];
                    work += self.raise_stakes(element, -sign * urgency);
                    if CHOSEN {
                        let place = self.places[index];
                        self.places[self.uncovered[self.uncovered.len() - 1] as usize] = place;
                        self.uncovered.swap_remove(place as usize);
                    } else {
                        self.places[index] = self.uncovered.len() as u32;
                        self.uncovered.push(element);
                    }
                }
                (1, other) => self.stakes[other as usize] -= sign * urgency,
                _ => {}
            }
        }
        self.stakes[item as usize] = own;
        self.value += sign * weight;
        work + 7 * elements.len() as u64
    }
}

impl State for Cover<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let dropped = change.removed(&self.sequence).map_or(0, |item| self.toggle::<false>(item));
        change.apply(&mut self.sequence);
        10 + dropped + change.added().map_or(0, |item| self.toggle::<true>(item))
    }

    fn clear(&mut self) -> u64 {
        let coverage = self.coverage;
        self.sequence.clear();
        self.holders.fill((0, 0));
        self.urgency.clone_from(&coverage.weights);
        self.stakes.clone_from(&coverage.item_weights);
        self.uncovered.clone_from(&coverage.coverable);
        self.uncovered
            .iter()
            .zip(0..)
            .for_each(|(&element, at)| self.places[element as usize] = at);
        self.value = 0.0;
        (2 * self.holders.len() + self.stakes.len()) as u64
    }

    fn value(&mut self, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.value)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(match change {
            Move::Insert { item, .. } => self.value + self.stakes[item as usize],
            Move::Remove { position } => self.value - self.stakes[self.sequence[position] as usize],
            Move::Replace { .. } => price_by_steps(self, change, evaluator)?,
            Move::Shift { .. } | Move::Swap { .. } => self.value,
        })
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let stake = |&item: &Item| self.stakes[item as usize];
        match moves {
            Moves::Insertions { items, .. } => {
                prices.extend(items.iter().map(|i| self.value + stake(i)))
            }
            Moves::Removals { positions } => {
                prices
                    .extend(self.sequence[positions.clone()].iter().map(|i| self.value - stake(i)));
            }
            _ => price_all_by_removing(self, moves, prices, evaluator)?,
        }
        evaluator.spend(moves.count() as u64)
    }

    fn order_matters(&self) -> bool {
        false
    }

    fn gains(&mut self, _: &mut dyn Evaluator) -> Result<Option<&[f64]>, Halt> {
        Ok(Some(&self.stakes))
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

    fn stakes(&self) -> &[f64] {
        &self.stakes
    }

    fn raise_urgency(&mut self, share: f64) -> u64 {
        let mut work = 0;
        for place in 0..self.uncovered.len() {
            let element = self.uncovered[place];
            let rise = share * self.coverage.weights[element as usize];
            self.urgency[element as usize] += rise;
            work += self.raise_stakes(element, rise);
        }
        work
    }

    fn urgency(&self) -> &[f64] {
        &self.urgency
    }

    fn set_urgency(&mut self, urgency: &[f64]) -> u64 {
        let mut work = 0;
        for (element, &new) in urgency.iter().enumerate() {
            let rise = new - std::mem::replace(&mut self.urgency[element], new);
            match self.holders[element] {
                (0, _) => work += self.raise_stakes(element as Item, rise),
                (1, holder) => self.stakes[holder as usize] += rise,
                _ => {}
            }
        }
        work + 4 * urgency.len() as u64
    }
}
