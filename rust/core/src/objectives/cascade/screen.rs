//! A child's change in value is a sum with one term for each edit, whatever lies between them.
//!
//! Apply the edits from the front. Each meets an untouched rest of the parent, and changes a topic's
//! value by ±(open weight) p (reward - worth of the rest). The open weight is the parent's, times
//! 1 - p for each insertion so far and divided by it for each deletion. Rewards and worths are taken
//! as shortfalls from the highest reward: those are never negative, and stay accurate in single
//! precision where many sequences nearly tie.

use super::Cascade;
use crate::gsemo::Screen;
use crate::mutation::{Edit, MAX_EDITS};
use crate::run::Watch;
use crate::simd::{Doubles, Singles};
use crate::{Halt, Item, Scored, memory};

/// Smaller factors are dropped, as products of them would be slow denormals.
const TINY: f64 = 1e-22;
/// A member's notes are kept only up to this many vectors, and for this many positions.
const MAX_NOTES: usize = 1 << 12;
const MAX_LENGTH: usize = 256;

pub struct Telescope<'a> {
    cascade: &'a Cascade,
    width: usize,
    /// By item: p.
    success: Vec<Singles>,
    /// By item: 1 - p, and then its reciprocal.
    factors: Vec<Singles>,
    items: Vec<Summary>,
    /// The range of the rewards: the unit of shortfalls.
    scale: f64,
    /// The relative error allowed to a term, enough for the most edits.
    slack: f32,
    /// The child's open weights as multiples of the parent's.
    ratios: Vec<Singles>,
}

#[derive(Clone, Copy)]
struct Summary {
    shortfall: f32,
    /// The largest factor, when inserted and when deleted.
    growth: [f32; 2],
}

#[derive(Default)]
pub struct Notes {
    /// The member's value, plus the rounding of it and of a child's.
    value: f64,
    /// By position: the open weights, and then the shortfalls of the rest.
    rows: Vec<Singles>,
}

fn narrow(row: &[Doubles], convert: impl Fn(f64) -> f64 + Copy) -> impl Iterator<Item = Singles> {
    row.chunks(2).map(
        #[inline(always)]
        move |pair| {
            let mut narrow = Singles::default();
            for (lanes, wide) in narrow.0.chunks_mut(Doubles::LANES).zip(pair) {
                for (lane, value) in lanes.iter_mut().zip(wide.map(convert).0) {
                    *lane = if value < TINY { 0.0 } else { value as f32 };
                }
            }
            narrow
        },
    )
}

impl<'a> Telescope<'a> {
    pub fn new(cascade: &'a Cascade, watch: &mut Watch) -> Result<Self, Halt> {
        let (count, width) = (cascade.reward.len(), cascade.weights.len().div_ceil(2));
        memory::ensure(count * (3 * width * size_of::<Singles>() + 12), "the screen")?;
        let scale = (cascade.range.1 - cascade.range.0).max(f64::MIN_POSITIVE);
        let (mut success, mut factors) =
            (Vec::with_capacity(count * width), Vec::with_capacity(2 * count * width));
        let mut items = Vec::with_capacity(count);
        for (row, reward) in cascade.probability.table.rows().zip(&cascade.reward) {
            watch.spend(100 * width as u64)?;
            success.extend(narrow(row, |p| p));
            factors.extend(narrow(row, |p| 1.0 - p).chain(narrow(row, |p| 1.0 / (1.0 - p))));
            let reciprocals = factors[factors.len() - width..].iter().flat_map(|cell| cell.0);
            let growth = [1.0, reciprocals.fold(1.0, f32::max)];
            items.push(Summary { shortfall: ((cascade.range.1 - reward) / scale) as f32, growth });
        }
        let slack = f32::EPSILON * (MAX_EDITS * (2 + width)) as f32;
        let ratios = vec![Singles::default(); width];
        Ok(Self { cascade, width, success, factors, items, scale, slack, ratios })
    }

    fn keeps_notes(&self, length: usize) -> bool {
        length <= MAX_LENGTH && 2 * (length + 1) * self.width <= MAX_NOTES
    }
}

impl Screen for Telescope<'_> {
    type Notes = Notes;

    fn note_bytes(&self, length: usize) -> usize {
        usize::from(self.keeps_notes(length))
            * (length + 1)
            * (2 * self.width + 1)
            * size_of::<Singles>()
    }

    #[inline(always)]
    fn note(&self, member: &Scored, notes: &mut Notes) {
        let (sequence, cascade, width) = (&member.sequence, self.cascade, self.width);
        if !self.keeps_notes(sequence.len()) {
            *notes = Notes::default();
            return;
        }
        notes.rows.resize(2 * (sequence.len() + 1) * width, Singles::default());
        let mut open = cascade.weights.clone();
        for (position, rows) in notes.rows.chunks_mut(2 * width).enumerate() {
            rows.iter_mut().zip(narrow(&open, |x| x)).for_each(|(to, from)| *to = from);
            if let Some(&item) = sequence.get(position) {
                cascade.pass(item, &mut open);
            }
        }
        let mut shortfall = vec![Doubles::splat(cascade.range.1 / self.scale); open.len()];
        for (position, rows) in notes.rows.chunks_mut(2 * width).enumerate().rev() {
            if let Some(&item) = sequence.get(position) {
                let own =
                    Doubles::splat((cascade.range.1 - cascade.reward[item as usize]) / self.scale);
                for (rest, &p) in shortfall.iter_mut().zip(cascade.row(item)) {
                    *rest = p * own + (Doubles::splat(1.0) - p) * *rest;
                }
            }
            rows[width..]
                .iter_mut()
                .zip(narrow(&shortfall, |x| x))
                .for_each(|(to, from)| *to = from);
        }
        // A canonical value rounds once for each item and each vector of topics, and six times more.
        let roundings = sequence.len() + MAX_EDITS / 2 + open.len() + 7;
        notes.value = member.value + f64::EPSILON * self.scale * roundings as f64;
    }

    fn cutoff(&self, bar: f64) -> f64 {
        bar
    }

    #[inline(always)]
    fn ceiling(&mut self, notes: &Notes, _parent: &[Item], edits: &[Edit]) -> f64 {
        if notes.rows.is_empty() {
            return f64::INFINITY;
        }
        let (width, mut gain, mut growth) = (self.width, Singles::default(), 1.0);
        let ratios = &mut self.ratios[..width];
        for (index, edit) in edits.iter().enumerate() {
            let (item, deletes) = (edit.item as usize, usize::from(!edit.inserts()));
            let (summary, sign) = (&self.items[item], f32::from(edit.step));
            let of_rest = Singles::splat(sign + self.slack);
            let own = Singles::splat(summary.shortfall * (sign - self.slack));
            let open = &notes.rows[2 * usize::from(edit.at) * width..][..width];
            let rest = &notes.rows[(2 * edit.resume() + 1) * width..][..width];
            let success = &self.success[item * width..][..width];
            let factors = &self.factors[(2 * item + deletes) * width..][..width];
            let is_last = index + 1 == edits.len();
            for cell in 0..width {
                let ratio = if index == 0 { Singles::splat(1.0) } else { ratios[cell] };
                gain = gain + ratio * open[cell] * success[cell] * (rest[cell] * of_rest - own);
                if !is_last {
                    ratios[cell] = ratio * factors[cell];
                }
            }
            growth *= if is_last { 1.0 } else { summary.growth[deletes] };
        }
        let dropped =
            TINY * f64::from(growth) * (edits.len() * (4 + Singles::LANES * width)) as f64;
        notes.value + self.scale * (f64::from(gain.sum()) + dropped)
    }
}
