//! Rules out a block of iterations without writing down their children.
//!
//! Draws with the same number of edits go through straight-line code together, a vector at a time:
//! their edits, the memo and the rough ceiling. The few that are left meet the fine ceiling.

use std::ops::Range;

use super::cutoffs::Cutoffs;
use super::groups::{GENERAL, Groups, mask, set_bits};
use super::members::{Members, Tag};
use super::memo::Memo;
use super::mutation::{Draw, Edit, LANES, Lanes, MAX_EDITS, Stream};
use super::population::{Change, Population};
use super::screen::Screen;
use crate::simd::{self, higher};

/// The flat tables grow with the square of the key, so members with a higher key are not screened.
const LONGEST: usize = 1024;
/// So few draws are quicker one by one than as a vector.
const FEW: usize = 4;

/// [`Screened`] with the screen's type erased.
pub(crate) trait Sieve {
    fn member_bytes(&self, key: usize) -> usize;

    /// Follows the archive, in which the member at `place` is new.
    fn update(&mut self, population: &Population, place: usize, change: Change);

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
    cutoffs: Cutoffs,
}

impl<'a, S: Screen + 'a> Screened<S> {
    pub fn boxed(screen: S, population: &Population, stream: Stream) -> Box<dyn Sieve + 'a> {
        Box::new(Self {
            members: Members::new(population.problem, screen.longest().min(LONGEST)),
            screen,
            memo: Memo::new(LONGEST),
            groups: Groups::new(stream),
            left_over: Vec::new(),
            cutoffs: Cutoffs::new(population),
        })
    }

    /// Infinite for a child that is too long, is over the budget or is its parent.
    #[inline(always)]
    fn cutoff(&self, parent: Tag, edits: &[Edit]) -> f64 {
        let cutoff = self.cutoffs.by_length(parent, edits);
        if self.cutoffs.has_budget {
            higher(cutoff, self.cutoffs.by_cost(parent, edits))
        } else {
            cutoff
        }
    }

    #[inline(always)]
    fn sift_plain<const COUNT: usize>(&mut self, population: &Population, kept: &mut Vec<u64>) {
        let (mut parents, mut lanes) = ([Tag::default(); LANES], Lanes::<COUNT>::default());
        let mut left_over = std::mem::take(&mut self.left_over);
        let group = &self.groups.by_edits[COUNT];
        for start in (0..group.len).step_by(LANES) {
            if COUNT > 1 && group.len - start <= FEW {
                left_over.extend(start..group.len);
                break;
            }
            let (draws, present) = group.lanes(start);
            let general = self.members.decode(population, draws, &mut parents, &mut lanes)
                & u64::from(present);
            left_over.extend(set_bits(general).map(|lane| start + lane));
            let (mut cutoffs, mut ruled_out) = ([0.0; LANES], [0; LANES]);
            for (lane, cutoff) in cutoffs.iter_mut().enumerate() {
                *cutoff = self.cutoffs.by_length(parents[lane], &lanes.edits(lane));
            }
            if self.cutoffs.has_budget {
                for (lane, cutoff) in cutoffs.iter_mut().enumerate() {
                    *cutoff =
                        higher(*cutoff, self.cutoffs.by_cost(parents[lane], &lanes.edits(lane)));
                }
            }
            for (lane, ruled_out) in ruled_out.iter_mut().enumerate() {
                let ceiling = self.screen.rough(parents[lane].key(), &lanes.edits(lane));
                *ruled_out = u8::from((cutoffs[lane] == f64::INFINITY) | (ceiling < cutoffs[lane]));
            }
            let (plain, ruled_out) = (u64::from(present) & !general, mask(&ruled_out, 0));
            let mut learned = plain & ruled_out;
            for lane in set_bits(plain & !ruled_out) {
                let (parent, edits) =
                    (population.parent(draws[lane % LANES]), lanes.edits(lane % LANES));
                let key = parents[lane % LANES].key() as usize;
                if self.screen.fine(key, parent.sequence, &edits) < cutoffs[lane % LANES] {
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
                let sizes = self.members.sizes(self.members.tag(draw));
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
                let (parent, tag) = (population.parent(draw), self.members.tag(draw));
                if draw.edits() == 1 && self.memo.knows::<1>(draw, self.members.sizes(tag)) {
                    continue;
                }
                let count = parent.edits(draw, &mut buffer);
                let (edits, cutoff) = (&buffer[..count], self.cutoff(tag, &buffer[..count]));
                let ruled_out = cutoff == f64::INFINITY
                    || tag.key() <= self.members.longest
                        && (self.screen.rough(tag.key(), edits) < cutoff
                            || self.screen.fine(tag.key() as usize, parent.sequence, edits)
                                < cutoff);
                kept.extend((!ruled_out).then_some(self.groups.iteration(offset)));
            }
        });
        kept.sort_unstable();
    }
}

impl<S: Screen> Sieve for Screened<S> {
    fn member_bytes(&self, key: usize) -> usize {
        // Tables double as they grow.
        let noted = key.min(self.members.longest as usize);
        Memo::MAX_BYTES + 3 * self.screen.note_bytes(noted)
    }

    fn update(&mut self, population: &Population, place: usize, change: Change) {
        let member = &population.members()[place];
        self.members.update(population, place, change);
        if change != Change::Tied {
            self.cutoffs.update(population, place, self.screen.cutoff(member.scored.value));
        }
        // Only these neighbours can reach its length, but under a budget keys are not lengths.
        let near = member.key.saturating_sub(1)..member.key + 3;
        self.memo.forget_echoes(if self.cutoffs.has_budget { 0..usize::MAX } else { near });
        // A full archive drops members, and may then admit any child that it has rejected.
        let is_all_new = change == Change::Reshaped && population.has_been_full;
        for new in if is_all_new { population.members() } else { std::slice::from_ref(member) } {
            self.memo.reset(self.members.sizes(Tag::of(new)));
        }
        if member.key <= self.members.longest as usize {
            simd::vectorised!(self.screen.note(member.key, &member.scored));
        }
    }

    fn sift(&mut self, population: &Population, block: Range<u64>, kept: &mut Vec<u64>) {
        let knows_singles =
            population.members().iter().all(|member| self.memo.knows_all_singles(member.key));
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
        let members = self.members.count;
        let neighbours = if self.cutoffs.has_budget { members } else { 2 };
        let reach = if self.memo.forgot_echoes() { neighbours } else { 0 };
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
        let sizes = self.members.sizes(self.members.tag(draw));
        match draw.edits() {
            1 => self.memo.learn::<1>(draw, sizes, is_echo),
            2 => self.memo.learn::<2>(draw, sizes, is_echo),
            _ => {}
        }
    }
}
