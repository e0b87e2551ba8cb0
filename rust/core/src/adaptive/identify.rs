//! Finds the class of the true row: at the least expected cost, or most often within k items.
//!
//! Greedy goes by the information that an item gives on the class. Where the class has to be certain, it
//! goes by EC2 (Golovin, Krause and Ray 2010): the weight of the pairs of rows in different classes
//! that an item is expected to tell apart.

use super::Goal;
use super::model::{Belief, Model, Outcome, Tally};
use crate::simd::higher;
use crate::{Arguments, Error, Item, Meter, Result, tolerance};

/// The work of a logarithm.
const LOGARITHM: u64 = 10;

/// What is to be found out.
pub struct Identity {
    /// By row, and never falling, so that the rows of a class are neighbours.
    classes: Vec<u32>,
    /// By item.
    costs: Vec<f64>,
    k: Option<usize>,
    confidence: Option<f64>,
}

impl Identity {
    pub fn new(arguments: &Arguments) -> Result<Self, Error> {
        Ok(Self {
            classes: arguments.indices("classes")?.to_vec(),
            costs: arguments.floats("costs")?.to_vec(),
            k: arguments.optional("k", Arguments::integer)?,
            confidence: arguments.optional("confidence", Arguments::number)?,
        })
    }
}

pub struct Identify<'a> {
    model: &'a Model,
    identity: &'a Identity,
    /// By item, the entropy of what is seen if the row is known.
    noise_entropies: Vec<f64>,
    /// By outcome, the chance of one class's rows that have it; all zero between two classes.
    masses: Vec<f64>,
    /// Room for the outcomes that those rows have.
    touched: Vec<Outcome>,
}

fn entropy(chances: impl Iterator<Item = f64>) -> f64 {
    -chances.filter(|&chance| chance > 0.0).map(|chance| chance * libm::log(chance)).sum::<f64>()
}

fn mass(rows: &[(u32, f64)]) -> f64 {
    rows.iter().map(|row| row.1).sum()
}

impl<'a> Identify<'a> {
    pub fn new(model: &'a Model, identity: &'a Identity) -> Self {
        let noise_entropy = |item| {
            let (own, other) = model.likelihoods(item);
            entropy(std::iter::repeat_n(other, model.outcomes(item).len() - 1).chain([own]))
        };
        let outcomes = model.outcomes(model.all_items().end - 1).end;
        let noise_entropies = model.all_items().map(noise_entropy).collect();
        Self {
            model,
            identity,
            noise_entropies,
            masses: vec![0.0; outcomes],
            touched: vec![0; outcomes + 1],
        }
    }

    fn classes<'b>(
        &self,
        belief: &'b Belief,
    ) -> impl Iterator<Item = &'b [(u32, f64)]> + use<'a, 'b> {
        let classes = &self.identity.classes;
        belief.rows.chunk_by(|a, b| classes[a.0 as usize] == classes[b.0 as usize])
    }

    /// The chance of the likeliest class.
    fn certainty(&self, belief: &Belief) -> f64 {
        self.classes(belief).map(mass).fold(0.0, f64::max)
    }

    fn is_done(&self, belief: &Belief) -> bool {
        let Identity { k, confidence, .. } = *self.identity;
        k.is_some_and(|k| belief.seen.len() >= k)
            || self.classes(belief).nth(1).is_none()
            || confidence.is_some_and(|least| !tolerance::exceeds(least, self.certainty(belief)))
    }

    /// Visits each item on which a class has unusual cells, with the chance of each of its cells there.
    /// Returns the work.
    fn each_split(&mut self, class: &[(u32, f64)], mut visit: impl FnMut(Item, &[f64])) -> u64 {
        let (model, total, mut work) = (self.model, mass(class), 0);
        let mut count = 0;
        for &(row, chance) in class {
            for &cell in model.unusual(row) {
                // Without a branch, which the processor could not foresee.
                self.touched[count] = cell;
                count += usize::from(self.masses[cell as usize] == 0.0);
                self.masses[cell as usize] += chance;
            }
            work += 2 * model.unusual(row).len() as u64;
        }
        for &cell in &self.touched[..count] {
            if self.masses[cell as usize] > 0.0 {
                let item = model.item(cell);
                let rest = total - self.masses[model.outcomes(item)].iter().sum::<f64>();
                self.masses[model.mode(item) as usize] = rest.max(0.0);
                visit(item, &self.masses[model.outcomes(item)]);
                self.masses[model.outcomes(item)].fill(0.0);
                work += (2 + LOGARITHM) * model.outcomes(item).len() as u64;
            }
        }
        work
    }

    /// By item, EC2's gain: W(all rows) less the sum over its outcomes of chance × W(their rows).
    ///
    /// W is the weight of the pairs of rows in different classes. That is half of the rows' squared
    /// mass, less the squared mass of each class among them. Most classes have only an item's most
    /// usual outcome, so their squares are first all put there, and a split class is taken out again.
    fn edge_cutting(
        &mut self,
        belief: &Belief,
        tally: &Tally,
        meter: &mut Meter,
    ) -> Result<Vec<f64>> {
        let model = self.model;
        // The squares of the classes of several rows, by outcome; those of all classes; and the
        // classes of one row, which never split and so are tallied in one pass.
        let (mut squares, mut whole) = (vec![0.0; self.masses.len()], 0.0);
        let mut lone = Vec::new();
        for class in self.classes(belief) {
            let square = mass(class).powi(2);
            whole += square;
            if let &[(row, _)] = class {
                lone.push((row, square));
                continue;
            }
            meter.spend(self.each_split(class, |item, masses| {
                let own = squares[model.outcomes(item)].iter_mut().zip(masses);
                own.for_each(|(total, mass)| *total += mass * mass);
                squares[model.mode(item) as usize] -= square;
            }))?;
        }
        let (of_lone, work) = model.tally(&lone);
        meter.spend(work + 6 * squares.len() as u64)?;
        let of_larger = whole - mass(&lone);
        let gain = |item| {
            squares[model.mode(item) as usize] += of_larger;
            let left = |at: usize| {
                let mass = tally.masses[at];
                mass * (mass * mass - squares[at] - of_lone.masses[at])
            };
            (1.0 - whole - model.outcomes(item).map(left).sum::<f64>()) / 2.0
        };
        Ok(model.all_items().map(gain).collect())
    }

    /// By item: the entropy of what is seen, less that which is left if the class is known.
    fn information(
        &mut self,
        belief: &Belief,
        tally: &Tally,
        items: &[Item],
        meter: &mut Meter,
    ) -> Result<Vec<f64>> {
        let (model, noise) = (self.model, std::mem::take(&mut self.noise_entropies));
        let beyond_noise = |item: Item, masses: &[f64], scale: f64| {
            entropy(masses.iter().map(|mass| model.chance(item, mass * scale)))
                - noise[item as usize]
        };
        let (mut gains, mut work) = (vec![0.0; noise.len()], 0);
        for &item in items {
            gains[item as usize] = beyond_noise(item, &tally.masses[model.outcomes(item)], 1.0);
            work += (2 + LOGARITHM) * model.outcomes(item).len() as u64;
        }
        for class in self.classes(belief).filter(|class| class.len() > 1) {
            let total = mass(class);
            work += self.each_split(class, |item, masses| {
                if !masses.contains(&total) {
                    gains[item as usize] -= total * beyond_noise(item, masses, 1.0 / total);
                }
            });
        }
        self.noise_entropies = noise;
        gains.iter_mut().filter(|gain| **gain < tolerance::SAME_VALUE).for_each(|gain| *gain = 0.0);
        meter.spend(work).map(|()| gains)
    }
}

impl Goal for Identify<'_> {
    fn options(
        &mut self,
        belief: &Belief,
        mut items: Vec<Item>,
        is_scored: bool,
        meter: &mut Meter,
    ) -> Result<Vec<(Item, f64)>> {
        meter.spend(30 + 3 * belief.rows.len() as u64)?;
        if self.is_done(belief) {
            return Ok(Vec::new());
        }
        let (tally, work) = self.model.tally(&belief.rows);
        meter.spend(work)?;
        let (row, count) = (belief.rows[0].0, belief.rows.len() as u32);
        items.retain(|&item| tally.counts[self.model.cell(row, item) as usize] < count);
        let gains = match (self.identity.k, self.identity.confidence) {
            // Any item that tells two rows apart does all there is to do. That is half of a tree's nodes.
            _ if !is_scored || belief.rows.len() == 2 && self.model.is_exact_table() => {
                vec![1.0; self.identity.costs.len()]
            }
            (None, None) => self.edge_cutting(belief, &tally, meter)?,
            _ => self.information(belief, &tally, &items, meter)?,
        };
        let rate = |item: Item| (item, gains[item as usize] / self.identity.costs[item as usize]);
        Ok(items.into_iter().map(rate).collect())
    }

    fn final_value(&mut self, belief: &Belief, _: &mut Meter) -> Result<f64> {
        Ok(if self.identity.k.is_some() { self.certainty(belief) } else { 0.0 })
    }

    fn last_values(&mut self, belief: &Belief, meter: &mut Meter) -> Result<Option<Vec<f64>>> {
        if self.identity.k != Some(belief.seen.len() + 1) {
            return Ok(None);
        }
        let (model, mut highest) = (self.model, vec![0.0_f64; self.masses.len()]);
        for class in self.classes(belief) {
            let (total, (tally, work)) = (mass(class), model.tally(class));
            meter.spend(work + 2 * highest.len() as u64)?;
            for item in model.all_items() {
                let (own, other) = model.likelihoods(item);
                for at in model.outcomes(item) {
                    let joint = own * tally.masses[at] + other * (total - tally.masses[at]);
                    highest[at] = higher(highest[at], joint);
                }
            }
        }
        Ok(Some(highest))
    }

    fn cost(&self, item: Item) -> f64 {
        if self.identity.k.is_some() { 0.0 } else { self.identity.costs[item as usize] }
    }

    fn may_stop(&self) -> bool {
        false
    }

    /// Without noise, the rows that are left agree on all that was seen, so only they and its count matter.
    fn key(&self, belief: &Belief) -> Vec<u32> {
        if self.model.is_exact_table() {
            let count = self.identity.k.map(|_| belief.seen.len() as u32);
            return belief.rows.iter().map(|row| row.0).chain(count).collect();
        }
        let mut seen = belief.seen.clone();
        seen.sort_unstable();
        seen
    }
}
