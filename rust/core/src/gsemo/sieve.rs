//! Rules out a block of iterations without writing down their children.
//!
//! Iterations are sorted by their number of edits first. Each group then runs through straight-line
//! code, where taking them in turn would mispredict a branch or two on every one.

use std::ops::Range;

use super::memo::Memo;
use super::population::Population;
use crate::mutation::{Draw, EARLY_KINDS, Edit, MAX_EDITS, Parent, Stream};
use crate::{Item, Scored, simd};

/// The most iterations that are sifted at once.
pub(super) const BLOCK: usize = 1024;

/// An objective's cheap proof that a child is worth less than the value to beat.
pub(crate) trait Screen {
    /// What is worked out once for each member.
    type Notes: Default;

    /// An upper limit on the memory of a member's notes.
    fn note_bytes(&self, length: usize) -> usize;

    fn note(&self, member: &Scored, notes: &mut Self::Notes);

    /// A child whose ceiling is below this has a canonical value below `bar`, rounding included.
    fn cutoff(&self, bar: f64) -> f64;

    /// On the scale of the cutoff; NaN or infinity if nothing can be said. There is at least one edit.
    fn ceiling(&mut self, notes: &Self::Notes, parent: &[Item], edits: &[Edit]) -> f64;
}

/// For objectives that have no screen: only the memory of single edits rules children out.
pub(crate) struct NoScreen;

impl Screen for NoScreen {
    type Notes = ();

    fn note_bytes(&self, _length: usize) -> usize {
        0
    }

    fn note(&self, _member: &Scored, _notes: &mut ()) {}

    fn cutoff(&self, _bar: f64) -> f64 {
        f64::MIN
    }

    #[inline(always)]
    fn ceiling(&mut self, _notes: &(), _parent: &[Item], _edits: &[Edit]) -> f64 {
        f64::INFINITY
    }
}

/// [`Screened`] with the screen's type erased.
pub trait Sieve {
    fn member_bytes(&self, length: usize) -> usize;

    /// Follows the archive, where the member at `replaced.start` has taken the place of `replaced`.
    fn update(&mut self, population: &Population, replaced: Range<usize>);

    /// Lists in order the iterations, at most [`BLOCK`], that may change the archive as it is now.
    fn sift(
        &mut self,
        population: &Population,
        stream: Stream,
        block: Range<u64>,
        kept: &mut Vec<u64>,
    );

    /// Hears that a listed iteration changed nothing after all.
    fn learn(&mut self, draw: Draw, is_echo: bool);
}

#[derive(Default)]
struct Member<N> {
    memo: Memo,
    notes: N,
}

pub(crate) struct Screened<S: Screen> {
    screen: S,
    members: Vec<Member<S::Notes>>,
    /// By length, up to the cap.
    cutoffs: Vec<f64>,
    groups: Box<Groups>,
}

impl<S: Screen> Screened<S> {
    pub fn boxed<'a>(screen: S) -> Box<dyn Sieve + 'a>
    where
        S: 'a,
    {
        let (members, cutoffs) = (Vec::new(), Vec::new());
        Box::new(Self { screen, members, cutoffs, groups: Box::new(Groups::new()) })
    }

    #[inline(always)]
    fn rules_out(&mut self, member: usize, parent: Parent, edits: &[Edit]) -> bool {
        let growth: isize = edits.iter().map(|edit| isize::from(edit.step)).sum();
        let Some(&cutoff) = self.cutoffs.get(parent.sequence.len().wrapping_add_signed(growth))
        else {
            return true;
        };
        self.screen.ceiling(&self.members[member].notes, parent.sequence, edits) < cutoff
    }

    /// Sifts the draws of `COUNT` edits. Those that need the general form join the last group.
    #[inline(always)]
    fn sift_plain<const COUNT: usize>(
        &mut self,
        population: &Population,
        mut keep: impl FnMut(u16),
    ) {
        for index in 0..self.groups.sizes[COUNT] {
            let (offset, draw) = self.groups.get(COUNT, index);
            let member = draw.parent(population.len());
            if COUNT == 1 && self.members[member].memo.knows(draw) {
                continue;
            }
            let parent = population.parent(member);
            match parent.plain_edits::<COUNT>(draw) {
                None => self.groups.push(GENERAL, offset),
                Some(edits) if !self.rules_out(member, parent, &edits) => keep(offset),
                Some(_) if COUNT == 1 => self.members[member].memo.learn(draw, false),
                Some(_) => {}
            }
        }
    }

    #[inline(always)]
    fn sift_general(&mut self, population: &Population, mut keep: impl FnMut(u16)) {
        let mut edits = [Edit::default(); MAX_EDITS];
        for index in 0..self.groups.sizes[GENERAL] {
            let (offset, draw) = self.groups.get(GENERAL, index);
            let member = draw.parent(population.len());
            let parent = population.parent(member);
            let count = parent.edits(draw, &mut edits);
            if count > 0 && !self.rules_out(member, parent, &edits[..count]) {
                keep(offset);
            } else {
                self.learn(draw, false);
            }
        }
    }
}

impl<S: Screen> Sieve for Screened<S> {
    fn member_bytes(&self, length: usize) -> usize {
        self.screen.note_bytes(length) + Memo::MAX_BYTES
    }

    fn update(&mut self, population: &Population, replaced: Range<usize>) {
        let index = replaced.start;
        let scored = &population.archive.members()[index];
        let mut member = self.members.drain(replaced).next().unwrap_or_default();
        member.memo.reset(population.parent(index));
        simd::dispatch(
            #[inline(always)]
            || self.screen.note(scored, &mut member.notes),
        );
        self.members.insert(index, member);
        // Only a neighbour can reach this length in one edit.
        let neighbours = self.members.iter_mut().skip(index.saturating_sub(1)).take(3);
        neighbours.for_each(|neighbour| neighbour.memo.forget_echoes());

        self.cutoffs.resize(population.max_length + 1, f64::NEG_INFINITY);
        let next = population.archive.members().get(index + 1);
        let end = next.map_or(population.max_length + 1, |next| next.sequence.len());
        self.cutoffs[scored.sequence.len()..end].fill(self.screen.cutoff(scored.value));
    }

    fn sift(
        &mut self,
        population: &Population,
        stream: Stream,
        block: Range<u64>,
        kept: &mut Vec<u64>,
    ) {
        let mut keep = |offset: u16| kept.push(block.start + u64::from(offset));
        simd::dispatch(
            #[inline(always)]
            || {
                self.groups.fill(stream, block.clone());
                self.sift_plain::<1>(population, &mut keep);
                self.sift_plain::<2>(population, &mut keep);
                self.sift_plain::<3>(population, &mut keep);
                self.sift_plain::<4>(population, &mut keep);
                self.sift_general(population, &mut keep);
            },
        );
        kept.sort_unstable();
    }

    #[inline(always)]
    fn learn(&mut self, draw: Draw, is_echo: bool) {
        if !draw.has_more_than(1) {
            let member = draw.parent(self.members.len());
            self.members[member].memo.learn(draw, is_echo);
        }
    }
}

/// The group of draws with more than `EARLY_KINDS` edits. The others are numbered by their edits.
const GENERAL: usize = EARLY_KINDS + 1;

/// The draws of a block, and their offsets in it by number of edits.
struct Groups {
    draws: [Draw; BLOCK],
    offsets: [[u16; BLOCK]; GENERAL + 1],
    sizes: [usize; GENERAL + 1],
}

impl Groups {
    fn new() -> Self {
        let (draws, offsets) = ([Draw::default(); BLOCK], [[0; BLOCK]; GENERAL + 1]);
        Self { draws, offsets, sizes: [0; GENERAL + 1] }
    }

    #[inline(always)]
    fn fill(&mut self, stream: Stream, block: Range<u64>) {
        let size = (block.end - block.start) as usize;
        let mut groups = [0u8; BLOCK];
        for (offset, (draw, group)) in self.draws[..size].iter_mut().zip(&mut groups).enumerate() {
            *draw = stream.at(block.start + offset as u64);
            *group = (0..GENERAL).map(|edits| u8::from(draw.has_more_than(edits))).sum();
        }
        self.sizes.fill(0);
        for (offset, &group) in groups[..size].iter().enumerate() {
            self.push(group.into(), offset as u16);
        }
    }

    #[inline(always)]
    fn push(&mut self, group: usize, offset: u16) {
        self.offsets[group][self.sizes[group] % BLOCK] = offset;
        self.sizes[group] += 1;
    }

    #[inline(always)]
    fn get(&self, group: usize, index: usize) -> (u16, Draw) {
        let offset = self.offsets[group][index % BLOCK];
        (offset, self.draws[usize::from(offset) % BLOCK])
    }
}
