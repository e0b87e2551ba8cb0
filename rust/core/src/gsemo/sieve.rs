//! Rules out a block of iterations without writing down their children.
//!
//! Draws with the same number of edits go through straight-line code together, a vector at a time:
//! their edits, the memo and the rough ceiling. The few that are left meet the fine ceiling.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::groups::{self, GENERAL, Group, mask, set_bits};
use super::members::Members;
use super::memo::Memo;
use super::population::Population;
use super::screens::Screen;
use crate::lookup::Lookup;
use crate::mutation::{Draw, Edit, LANES, MAX_EDITS, Stream};
use crate::{FeasibleSet, simd};

/// The flat tables grow with the square of the length, so longer members are not screened.
const LONGEST: usize = 1024;
/// So few draws are quicker one by one than as a vector.
const FEW: usize = 2;

/// [`Screened`] with the screen's type erased.
pub(crate) trait Sieve {
    fn member_bytes(&self, length: usize) -> usize;

    /// Follows the archive, where the member at `replaced.start` has taken the place of `replaced`.
    fn update(&mut self, population: &Population, replaced: Range<usize>);

    /// Lists in order the iterations of a block that may change the archive as it is now.
    fn sift(
        &mut self,
        population: &Population,
        stream: Stream,
        block: Range<u64>,
        kept: &mut Vec<u64>,
    );

    /// Brings the list for the rest of a block up to date, after one member took the place of another
    /// of its length. Only its children, and its neighbours' remembered ones, need another look.
    fn revisit(
        &mut self,
        population: &Population,
        member: usize,
        stream: Stream,
        rest: Range<u64>,
        kept: &mut Vec<u64>,
    );

    /// Hears that a listed iteration changed nothing after all.
    fn learn(&mut self, draw: Draw, is_echo: bool);
}

pub(crate) struct Screened<S> {
    screen: S,
    members: Members,
    memo: Memo,
    groups: Box<[Group; GENERAL + 1]>,
    /// By length; infinite past the cap.
    cutoffs: Lookup<f64>,
}

impl<S: Screen> Screened<S> {
    pub fn boxed<'a>(screen: S, problem: &FeasibleSet) -> Box<dyn Sieve + 'a>
    where
        S: 'a,
    {
        Box::new(Self {
            members: Members::new(problem, screen.longest().min(LONGEST)),
            screen,
            memo: Memo::new(LONGEST),
            groups: groups::new(),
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
    fn sift_plain<const COUNT: usize>(
        &mut self,
        population: &Population,
        keep: &mut impl FnMut(u16),
    ) {
        for start in (0..self.groups[COUNT].len).step_by(LANES) {
            if COUNT > 1 && self.groups[COUNT].len - start <= FEW {
                for index in start..self.groups[COUNT].len {
                    let (draw, offset) = self.groups[COUNT].get(index);
                    self.groups[GENERAL].push(draw, offset);
                }
                break;
            }
            let (draws, present) = self.groups[COUNT].lanes(start);
            let (lanes, general) = self.members.decode::<COUNT>(population, &draws);
            let general = general & u64::from(present);
            for lane in set_bits(general) {
                let (draw, offset) = self.groups[COUNT].get(start + lane);
                self.groups[GENERAL].push(draw, offset);
            }
            let mut ruled_out = [0; LANES];
            for (lane, ruled_out) in ruled_out.iter_mut().enumerate() {
                let (length, edits) = (lanes.lengths[lane], lanes.edits(lane));
                let cutoff = self.cutoff(length, &edits);
                *ruled_out = u8::from(
                    (cutoff == f64::INFINITY) | (self.screen.rough(length, &edits) < cutoff),
                );
            }
            let (plain, ruled_out) = (u64::from(present) & !general, mask(&ruled_out, 0));
            let mut learned = if COUNT == 1 { plain & ruled_out } else { 0 };
            for lane in set_bits(plain & !ruled_out) {
                let (draw, edits) = (draws[lane % LANES], lanes.edits(lane % LANES));
                let parent = population.parent(draw.parent(self.members.count)).sequence;
                let length = parent.len() as u32;
                let only_deletes = COUNT == 2 && !draw.inserts(0) && !draw.inserts(1);
                if only_deletes && self.memo.knows::<2>(draw, self.members.sizes(length)) {
                    continue;
                }
                if self.screen.fine(parent, &edits) < self.cutoff(length, &edits) {
                    learned |= u64::from(COUNT == 1 || only_deletes) << lane;
                } else {
                    keep(self.groups[COUNT].get(start + lane).1);
                }
            }
            for draw in set_bits(learned).map(|lane| draws[lane % LANES]) {
                self.memo.learn::<COUNT>(
                    draw,
                    self.members.sizes(self.members.length(draw)),
                    false,
                );
            }
        }
    }

    /// Sifts the general group one by one, and sorts the list.
    fn sift_general(&mut self, population: &Population, first: u64, kept: &mut Vec<u64>) {
        simd::dispatch(
            #[inline(always)]
            || {
                let mut buffer = [Edit::default(); MAX_EDITS];
                for index in 0..self.groups[GENERAL].len {
                    let (draw, offset) = self.groups[GENERAL].get(index);
                    let parent = population.parent(draw.parent(self.members.count));
                    let length = parent.sequence.len() as u32;
                    if !draw.has_more_than(1)
                        && self.memo.knows::<1>(draw, self.members.sizes(length))
                    {
                        continue;
                    }
                    let count = parent.edits(draw, &mut buffer);
                    let (edits, cutoff) = (&buffer[..count], self.cutoff(length, &buffer[..count]));
                    let ruled_out = cutoff == f64::INFINITY
                        || length <= self.members.longest
                            && (self.screen.rough(length, edits) < cutoff
                                || self.screen.fine(parent.sequence, edits) < cutoff);
                    kept.extend((!ruled_out).then_some(first + u64::from(offset)));
                }
            },
        );
        kept.sort_unstable();
    }
}

impl<S: Screen> Sieve for Screened<S> {
    fn member_bytes(&self, length: usize) -> usize {
        // Tables double as they grow.
        let notes = if length <= self.members.longest as usize {
            self.screen.note_bytes(length)
        } else {
            0
        };
        3 * notes + Memo::MAX_BYTES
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
            simd::dispatch(
                #[inline(always)]
                || self.screen.note(member),
            );
        }
    }

    fn sift(
        &mut self,
        population: &Population,
        stream: Stream,
        block: Range<u64>,
        kept: &mut Vec<u64>,
    ) {
        let keep = &mut |offset: u16| kept.push(block.start + u64::from(offset));
        groups::fill(&mut self.groups, stream, block.clone());
        self.memo.drop_known(&mut self.groups[1], &self.members);
        simd::dispatch(
            #[inline(always)]
            || self.sift_plain::<1>(population, keep),
        );
        simd::dispatch(
            #[inline(always)]
            || self.sift_plain::<2>(population, keep),
        );
        simd::dispatch(
            #[inline(always)]
            || self.sift_plain::<3>(population, keep),
        );
        simd::dispatch(
            #[inline(always)]
            || self.sift_plain::<4>(population, keep),
        );
        self.sift_general(population, block.start, kept);
    }

    fn revisit(
        &mut self,
        population: &Population,
        member: usize,
        stream: Stream,
        rest: Range<u64>,
        kept: &mut Vec<u64>,
    ) {
        kept.retain(|&iteration| stream.at(iteration).parent(self.members.count) != member);
        let reach = if self.memo.forgot_echoes() { 2 } else { 0 };
        let (members, general) = (self.members.count, &mut self.groups[GENERAL]);
        let is_affected = |draw: Draw| {
            let distance = draw.parent(members).abs_diff(member);
            let may_be_remembered = !draw.has_more_than(1) | !(draw.inserts(0) | draw.inserts(1));
            draw.has_more_than(0) & ((distance == 0) | (distance <= reach) & may_be_remembered)
        };
        simd::dispatch(
            #[inline(always)]
            || general.fill_where(stream, rest.clone(), is_affected),
        );
        self.sift_general(population, rest.start, kept);
        kept.dedup();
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
