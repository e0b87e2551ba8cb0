//! Rules out a block of iterations without writing down their children.
//!
//! Draws with the same number of edits go through straight-line code together, a vector at a time:
//! their edits, the memo and the rough ceiling. The few that are left meet the fine ceiling.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::groups::{GENERAL, Groups, mask, set_bits};
use super::lookup::Lookup;
use super::members::Members;
use super::memo::Memo;
use super::mutation::{Draw, Edit, LANES, Lanes, MAX_EDITS, Stream};
use super::population::Population;
use super::screen::Screen;
use crate::{FeasibleSet, simd};

/// The flat tables grow with the square of the length, so longer members are not screened.
const LONGEST: usize = 1024;
/// So few draws are quicker one by one than as a vector.
const FEW: usize = 4;

/// [`Screened`] with the screen's type erased.
pub(crate) trait Sieve {
    fn member_bytes(&self, length: usize) -> usize;

    /// Follows the archive, where the member at `replaced.start` has taken the place of `replaced`.
    fn update(&mut self, population: &Population, replaced: Range<usize>);

    /// Lists in order the iterations of a block that may change the archive as it is now.
    fn sift(&mut self, population: &Population, block: Range<u64>, kept: &mut Vec<u64>);

    /// Brings the list for the rest of a block up to date, after one member took the place of another
    /// of its length. Only its children, and its neighbours' remembered ones, need another look.
    fn revisit(
        &mut self,
        population: &Population,
        member: usize,
        rest: Range<u64>,
        kept: &mut Vec<u64>,
    );

    /// How many of these iterations of the latest block make an edit.
    fn count_edited(&self, iterations: Range<u64>) -> u64;

    /// Hears that a listed iteration changed nothing after all.
    fn learn(&mut self, draw: Draw, is_echo: bool);
}

pub(crate) struct Screened<S> {
    screen: S,
    members: Members,
    memo: Memo,
    groups: Groups,
    /// Places in the group at hand, of the draws that are to join the general one.
    left_over: Vec<usize>,
    /// By length; infinite past the cap.
    cutoffs: Lookup<f64>,
}

impl<'a, S: Screen + 'a> Screened<S> {
    pub fn boxed(screen: S, problem: &FeasibleSet, stream: Stream) -> Box<dyn Sieve + 'a> {
        Box::new(Self {
            members: Members::new(problem, screen.longest().min(LONGEST)),
            screen,
            memo: Memo::new(LONGEST),
            groups: Groups::new(stream),
            left_over: Vec::new(),
            cutoffs: Lookup::new(1, f64::INFINITY),
        })
    }

    /// Infinite for a child that is too long or is its parent.
    #[inline(always)]
    fn cutoff(&self, length: u32, edits: &[Edit]) -> f64 {
        let growth = edits.iter().fold(0, |growth, edit| growth + edit.step);
        let changes = edits.iter().fold(false, |changes, edit| changes | (edit.step != 0));
        self.cutoffs.get(select(changes, length.wrapping_add_signed(growth), u32::MAX))
    }

    #[inline(always)]
    fn sift_plain<const COUNT: usize>(&mut self, population: &Population, kept: &mut Vec<u64>) {
        let mut lanes = Lanes::<COUNT>::default();
        let mut left_over = std::mem::take(&mut self.left_over);
        let group = &self.groups.by_edits[COUNT];
        for start in (0..group.len).step_by(LANES) {
            if COUNT > 1 && group.len - start <= FEW {
                left_over.extend(start..group.len);
                break;
            }
            let (draws, present) = group.lanes(start);
            let general = self.members.decode(population, draws, &mut lanes) & u64::from(present);
            left_over.extend(set_bits(general).map(|lane| start + lane));
            let mut ruled_out = [0; LANES];
            for (lane, ruled_out) in ruled_out.iter_mut().enumerate() {
                let (length, edits) = (lanes.lengths[lane], lanes.edits(lane));
                let cutoff = self.cutoff(length, &edits);
                *ruled_out = u8::from(
                    (cutoff == f64::INFINITY) | (self.screen.rough(length, &edits) < cutoff),
                );
            }
            let (plain, ruled_out) = (u64::from(present) & !general, mask(&ruled_out, 0));
            let mut learned = plain & ruled_out;
            for lane in set_bits(plain & !ruled_out) {
                let (draw, edits) = (draws[lane % LANES], lanes.edits(lane % LANES));
                let parent = population.parent(draw.parent(self.members.count)).sequence;
                let length = parent.len() as u32;
                if self.screen.fine(parent, &edits) < self.cutoff(length, &edits) {
                    learned |= 1 << lane;
                } else {
                    kept.push(self.groups.iteration(group.get(start + lane).1));
                }
            }
            let mut is_small = [u8::from(COUNT == 1); LANES];
            for (is_small, draw) in is_small.iter_mut().zip(draws).filter(|_| COUNT == 2) {
                *is_small = u8::from(draw.starts_with_two_deletions());
            }
            for draw in set_bits(learned & mask(&is_small, 0)).map(|lane| draws[lane % LANES]) {
                let sizes = self.members.sizes(self.members.length(draw));
                self.memo.learn::<COUNT>(draw, sizes, false);
            }
        }
        for index in left_over.drain(..) {
            let (draw, offset) = self.groups.by_edits[COUNT].get(index);
            self.groups.by_edits[GENERAL].push(draw, offset);
        }
        self.left_over = left_over;
    }

    /// Sifts the general group one by one, and sorts the list.
    fn sift_general(&mut self, population: &Population, kept: &mut Vec<u64>) {
        simd::vectorised!({
            let mut buffer = [Edit::default(); MAX_EDITS];
            for index in 0..self.groups.by_edits[GENERAL].len {
                let (draw, offset) = self.groups.by_edits[GENERAL].get(index);
                let parent = population.parent(draw.parent(self.members.count));
                let length = parent.sequence.len() as u32;
                if draw.edits() == 1 && self.memo.knows::<1>(draw, self.members.sizes(length)) {
                    continue;
                }
                let count = parent.edits(draw, &mut buffer);
                let (edits, cutoff) = (&buffer[..count], self.cutoff(length, &buffer[..count]));
                let ruled_out = cutoff == f64::INFINITY
                    || length <= self.members.longest
                        && (self.screen.rough(length, edits) < cutoff
                            || self.screen.fine(parent.sequence, edits) < cutoff);
                kept.extend((!ruled_out).then_some(self.groups.iteration(offset)));
            }
        });
        kept.sort_unstable();
    }
}

impl<S: Screen> Sieve for Screened<S> {
    fn member_bytes(&self, length: usize) -> usize {
        // Tables double as they grow.
        let is_noted = length <= self.members.longest as usize;
        Memo::MAX_BYTES + if is_noted { 3 * self.screen.note_bytes(length) } else { 0 }
    }

    fn update(&mut self, population: &Population, replaced: Range<usize>) {
        let (index, members) = (replaced.start, population.archive.members());
        let member = &members[index];
        let (length, cap) = (member.sequence.len(), population.max_length);
        self.members.update(population, index);
        let end = members.get(index + 1).map_or(cap + 1, |next| next.sequence.len());
        // Finite, since infinity stands for the cap.
        let cutoff = self.screen.cutoff(member.value).min(f64::MAX);
        self.cutoffs.slice_mut(0, cap + 2, f64::INFINITY)[length..end].fill(cutoff);
        self.memo.reset(self.members.sizes(length as u32));
        if length <= self.members.longest as usize {
            simd::vectorised!(self.screen.note(member));
        }
    }

    fn sift(&mut self, population: &Population, block: Range<u64>, kept: &mut Vec<u64>) {
        let lengths = population.archive.members().iter().map(|member| member.sequence.len());
        let knows_singles = lengths
            .map(|length| self.members.sizes(length as u32))
            .all(|sizes| self.memo.knows_all_singles(sizes));
        self.groups.fill(block, 1 + usize::from(knows_singles));
        let [deleting, singles, pairs, ..] = &mut *self.groups.by_edits;
        pairs.split_off(deleting, Draw::starts_with_two_deletions);
        self.memo.drop_known::<1>(singles, &self.members);
        self.memo.drop_known::<2>(deleting, &self.members);
        (0..deleting.len).map(|at| deleting.get(at)).for_each(|(draw, at)| pairs.push(draw, at));
        simd::vectorised!(self.sift_plain::<1>(population, kept));
        simd::vectorised!(self.sift_plain::<2>(population, kept));
        simd::vectorised!(self.sift_plain::<3>(population, kept));
        simd::vectorised!(self.sift_plain::<4>(population, kept));
        self.sift_general(population, kept);
    }

    fn revisit(
        &mut self,
        population: &Population,
        member: usize,
        rest: Range<u64>,
        kept: &mut Vec<u64>,
    ) {
        kept.retain(|&iteration| self.groups.draw(iteration).parent(self.members.count) != member);
        let reach = if self.memo.forgot_echoes() { 2 } else { 0 };
        let members = self.members.count;
        let is_affected = |draw: Draw| {
            let distance = draw.parent(members).abs_diff(member);
            let may_be_remembered = (draw.edits() == 1) | draw.starts_with_two_deletions();
            (distance == 0) | (distance <= reach) & may_be_remembered
        };
        simd::vectorised!(self.groups.select_general(rest, is_affected));
        self.sift_general(population, kept);
        kept.dedup();
    }

    fn count_edited(&self, iterations: Range<u64>) -> u64 {
        self.groups.count_edited(iterations)
    }

    fn learn(&mut self, draw: Draw, is_echo: bool) {
        let sizes = self.members.sizes(self.members.length(draw));
        match draw.edits() {
            1 => self.memo.learn::<1>(draw, sizes, is_echo),
            2 => self.memo.learn::<2>(draw, sizes, is_echo),
            _ => {}
        }
    }
}
