//! How likely the outcomes are, given those seen so far.

use std::ops::Range;

use rand::RngExt;

use crate::{Arguments, Error, Item, Random, Rows, memory};

/// Noise rules out no row, so no chance may underflow.
const LEAST_CHANCE: f64 = 1e-280;

/// The outcomes of all items are numbered together, item after item.
pub type Outcome = u32;

/// Either one row of a table is true, or each item succeeds by itself.
pub struct Model {
    /// By item, its first outcome; and by outcome, its item.
    starts: Vec<Outcome>,
    items: Vec<Item>,
    /// By outcome, for independent items. Empty for a table.
    chances: Vec<f64>,
    /// By row; and by item and then row.
    weights: Vec<f64>,
    cells: Vec<Outcome>,
    /// By item, its most usual cell; and by row, its other cells. Only those are ever counted, so that
    /// the long chains of questions that a sparse table needs are quick.
    modes: Vec<Outcome>,
    unusual: Rows,
    noise: f64,
}

#[derive(Clone)]
pub struct Belief {
    pub seen: Vec<Outcome>,
    /// The rows that are still possible, in rising order, with their chances.
    pub rows: Vec<(u32, f64)>,
}

/// By outcome: the chance of the rows that have it, and how many of them there are.
pub struct Tally {
    pub masses: Vec<f64>,
    pub counts: Vec<u32>,
}

impl Model {
    /// `starts` also has the end of the last item's outcomes. The `weights` or `chances` add up to one.
    pub fn new(arguments: &Arguments) -> Result<Self, Error> {
        let floats =
            |name| arguments.optional(name, Arguments::floats).map(Option::unwrap_or_default);
        let starts = arguments.indices("starts")?.to_vec();
        let cells = arguments.optional("cells", Arguments::indices)?.unwrap_or_default();
        memory::ensure(16 * cells.len() + 64 * starts[starts.len() - 1] as usize, "the scenarios")?;
        let items = starts
            .windows(2)
            .zip(0..)
            .flat_map(|(ends, item)| (ends[0]..ends[1]).map(move |_| item));
        let mut model = Self {
            items: items.collect(),
            starts,
            chances: floats("chances")?.to_vec(),
            weights: floats("weights")?.to_vec(),
            cells: cells.to_vec(),
            modes: Vec::new(),
            unusual: Rows::default(),
            noise: arguments.number("noise")?,
        };
        let mut counts = vec![0; model.items.len()];
        cells.iter().for_each(|&cell| counts[cell as usize] += 1);
        let mode = |item| model.outcomes(item).max_by_key(|&at| counts[at]).unwrap_or(0) as Outcome;
        model.modes = model.all_items().map(mode).collect();
        for row in 0..model.weights.len() as u32 {
            let cells = model.all_items().map(|item| model.cell(row, item));
            model.unusual.push(
                &cells.filter(|&cell| cell != model.mode(model.item(cell))).collect::<Vec<_>>(),
            );
        }
        Ok(model)
    }

    pub fn all_items(&self) -> Range<Item> {
        0..self.starts.len() as Item - 1
    }

    #[inline(always)]
    pub fn outcomes(&self, item: Item) -> Range<usize> {
        self.starts[item as usize] as usize..self.starts[item as usize + 1] as usize
    }

    pub fn item(&self, outcome: Outcome) -> Item {
        self.items[outcome as usize]
    }

    pub(super) fn mode(&self, item: Item) -> Outcome {
        self.modes[item as usize]
    }

    pub(super) fn unusual(&self, row: u32) -> &[Outcome] {
        self.unusual.get(row as usize)
    }

    #[inline(always)]
    pub(super) fn cell(&self, row: u32, item: Item) -> Outcome {
        self.cells[item as usize * self.weights.len() + row as usize]
    }

    /// Whether an outcome rules out the rows that do not have it.
    pub(super) fn is_exact_table(&self) -> bool {
        self.noise == 0.0 && self.chances.is_empty()
    }

    /// The share of the rows that are still possible.
    pub(super) fn share_left(&self, belief: &Belief) -> f64 {
        (belief.rows.len() + 1) as f64 / (self.weights.len() + 1) as f64
    }

    /// The chance of seeing a row's own cell, and that of each other outcome of the item.
    #[inline(always)]
    pub(super) fn likelihoods(&self, item: Item) -> (f64, f64) {
        match self.outcomes(item).len() {
            count if count == 1 || self.noise == 0.0 => (1.0, 0.0),
            count => (1.0 - self.noise, self.noise / (count - 1) as f64),
        }
    }

    /// After these outcomes, or else the index of the first that cannot be.
    pub fn belief(&self, seen: &[Outcome]) -> Result<Belief, usize> {
        let rows = (0..).zip(self.weights.iter().copied()).filter(|row| row.1 > 0.0).collect();
        let mut belief = Belief { seen: Vec::new(), rows };
        for (index, &outcome) in seen.iter().enumerate() {
            belief = self.after(&belief, outcome);
            if belief.rows.is_empty() && self.chances.is_empty() {
                return Err(index);
            }
        }
        Ok(belief)
    }

    pub(super) fn after(&self, belief: &Belief, outcome: Outcome) -> Belief {
        let (item, mut rows) = (self.item(outcome), belief.rows.clone());
        let (own, other) = self.likelihoods(item);
        if other == 0.0 {
            rows.retain(|row| self.cell(row.0, item) == outcome);
        } else {
            for (row, chance) in &mut rows {
                *chance = (*chance * [other, own][usize::from(self.cell(*row, item) == outcome)])
                    .max(LEAST_CHANCE);
            }
        }
        let scale = 1.0 / rows.iter().map(|row| row.1).sum::<f64>();
        rows.iter_mut().for_each(|row| row.1 *= scale);
        Belief { seen: [&belief.seen[..], &[outcome]].concat(), rows }
    }

    /// The outcomes that an item may have, with their chances.
    pub fn branches(&self, belief: &Belief, item: Item) -> Vec<(Outcome, f64)> {
        let outcomes = self.outcomes(item);
        let chances =
            self.chances.get(outcomes.clone()).map(<[f64]>::to_vec).unwrap_or_else(|| {
                let mut masses = vec![0.0; outcomes.len()];
                belief.rows.iter().for_each(|row| {
                    masses[self.cell(row.0, item) as usize - outcomes.start] += row.1
                });
                masses.iter().map(|&mass| self.chance(item, mass)).collect()
            });
        (outcomes.start as Outcome..).zip(chances).filter(|branch| branch.1 > 0.0).collect()
    }

    /// Of seeing an outcome, if that is the cell of rows with this chance in all.
    #[inline(always)]
    pub(super) fn chance(&self, item: Item, mass: f64) -> f64 {
        let (own, other) = self.likelihoods(item);
        own * mass + other * (1.0 - mass)
    }

    /// By outcome, for all items at once. Also returns the work.
    pub fn all_chances(&self, belief: &Belief) -> (Vec<f64>, u64) {
        if !self.chances.is_empty() {
            return (self.chances.clone(), self.chances.len() as u64);
        }
        let (tally, work) = self.tally(&belief.rows);
        (
            tally
                .masses
                .iter()
                .zip(&self.items)
                .map(|(&mass, &item)| self.chance(item, mass))
                .collect(),
            work,
        )
    }

    /// Also returns the work.
    pub(super) fn tally(&self, rows: &[(u32, f64)]) -> (Tally, u64) {
        let (mut masses, mut counts) = (vec![0.0; self.items.len()], vec![0; self.items.len()]);
        let (mut total, mut work) = (0.0, 60 + 4 * masses.len() as u64);
        for &(row, chance) in rows {
            for &cell in self.unusual(row) {
                masses[cell as usize] += chance;
                counts[cell as usize] += 1;
            }
            (total, work) = (total + chance, work + 5 + self.unusual(row).len() as u64);
        }
        for (item, &mode) in self.all_items().zip(&self.modes) {
            let count = rows.len() as u32 - counts[self.outcomes(item)].iter().sum::<u32>();
            let mass = total - masses[self.outcomes(item)].iter().sum::<f64>();
            (counts[mode as usize], masses[mode as usize]) =
                (count, if count > 0 { mass.max(0.0) } else { 0.0 });
        }
        (Tally { masses, counts }, work)
    }

    /// A row by its chance, or none for independent items.
    pub(super) fn draw_row(belief: &Belief, random: &mut Random) -> Option<u32> {
        let mut left = random.random::<f64>();
        let drawn = belief.rows.iter().find(|row| {
            left -= row.1;
            left < 0.0
        });
        drawn.or(belief.rows.last()).map(|row| row.0)
    }

    pub(super) fn draw_outcome(
        &self,
        row: Option<u32>,
        item: Item,
        random: &mut Random,
    ) -> Outcome {
        let (first, count) = (self.starts[item as usize], self.outcomes(item).len() as u32);
        match row.map(|row| self.cell(row, item)) {
            None => first + u32::from(random.random::<f64>() >= self.chances[first as usize]),
            Some(cell) if random.random::<f64>() < self.likelihoods(item).0 => cell,
            Some(cell) => first + (cell - first + random.random_range(1..count)) % count,
        }
    }
}
