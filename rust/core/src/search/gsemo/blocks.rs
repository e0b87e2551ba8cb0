//! GSEMO's fast path. Iterations are taken a block at a time. A sieve drops those that provably
//! change nothing, and the rest are evaluated in order. When the archive changes, the draws that this
//! affects are sifted again. A child that breaks a constraint is dropped unscored.

use std::ops::{Range, RangeInclusive};

use super::groups::MOST_ITERATIONS;
use super::mutation::Stream;
use super::population::{Change, Population};
use super::sieve::Sieve;
use super::{Settings, screens};
use crate::base::archive::Archive;
use crate::memory::Reserve;
use crate::run::{Outcome, Run, damaged};
use crate::{ConstraintState, Item, Order, Result, Rows, StopReason};

/// A shorter block would leave the sieve's vectors nearly empty.
const BLOCK_SIZES: RangeInclusive<u64> = 64..=MOST_ITERATIONS;
/// Each change has the rest of its block looked through again. With more than this many, that costs
/// more than a shorter block would.
const MOST_CHANGES: usize = 3;
/// A callback's block is this share of the iterations so far, since changes get rarer as fast, and the
/// calls made after a change are wasted.
const CALLBACK_BLOCK_SHARE: u64 = 16;
const CALLBACK_BLOCK_SIZES: RangeInclusive<u64> = 16..=1024;

pub fn solve(mut run: Run, settings: Settings) -> Outcome {
    let problem = run.problem;
    let begun = run.begin(&problem.prefix);
    if let Some(start) = run.front.members().first().cloned()
        && run.progress.population.is_empty()
    {
        run.progress.population.push(start);
        run.progress.pending = settings.initial.iter().rev().cloned().collect();
    }
    if !is_sound(&run, settings.max_length) {
        let is_stored = !run.progress.population.is_empty();
        return run.abandon(begun.err().filter(|_| !is_stored).unwrap_or(damaged().into()));
    }
    let stored = &run.progress.population;
    let mut gsemo = Gsemo {
        population: Population::new(problem.feasible, stored, settings.max_length),
        constraints: problem
            .has_more_than_a_budget()
            .then(|| ConstraintState::new(problem.feasible)),
        stream: Stream::new(settings.seed),
        sieve: None,
        reserve: Reserve::default(),
        run,
    };
    let halt = match begun.and_then(|()| gsemo.evolve(settings.iterations, settings.shortcuts)) {
        Ok(()) => StopReason::Iterations.into(),
        Err(halt) => halt,
    };
    gsemo.keep();
    let mut outcome = gsemo.run.finish(halt);
    // The archive, unlike the run's own front, lets an equal value replace a member.
    if gsemo.population.budget.is_none() {
        let members = gsemo.population.scored();
        outcome.front = members.filter(|member| member.sequence.len() <= problem.k).collect();
        outcome.answer = outcome.front.last().cloned();
    }
    outcome
}

/// Whether what a checkpoint holds could have come from this problem.
fn is_sound(run: &Run, max_length: usize) -> bool {
    let (problem, members) = (run.problem, &run.progress.population);
    let is_well_formed = |sequence: &[Item]| problem.is_well_formed(sequence, max_length);
    let is_archive = if problem.is_constrained() {
        !members.is_empty()
            && members.iter().all(|it| problem.contains(&it.sequence) && it.value < f64::INFINITY)
    } else {
        members.first().is_some_and(|first| first.sequence == problem.prefix)
            && Archive::from(members.clone()).is_valid(is_well_formed)
    };
    is_archive && run.progress.pending.iter().all(|sequence| is_well_formed(sequence))
}

/// The iterations to the end of a callback's block. What is drawn ahead shows in its count of
/// evaluations, so the blocks are fixed in advance, where a resumed run finds them again.
fn callback_span(start: u64) -> u64 {
    let (least, most) = CALLBACK_BLOCK_SIZES.into_inner();
    let size = 1 << (start / CALLBACK_BLOCK_SHARE).clamp(least, most).ilog2();
    size - start % size
}

struct Gsemo<'a> {
    run: Run<'a>,
    population: Population<'a>,
    /// None where the population's own limits are all that there is to check.
    constraints: Option<ConstraintState<'a>>,
    stream: Stream,
    sieve: Option<Box<dyn Sieve + 'a>>,
    reserve: Reserve,
}

/// Buffers that last from block to block.
#[derive(Default)]
struct Block {
    kept: Vec<u64>,
    child: Vec<Item>,
    children: Rows,
    /// The iteration of each of the children.
    born: Vec<u64>,
    values: Vec<f64>,
}

impl Gsemo<'_> {
    /// Leaves the archive where checkpoints find it.
    fn keep(&mut self) {
        self.run.progress.population = self.population.scored().collect();
    }

    fn evolve(&mut self, iterations: u64, shortcuts: bool) -> Result {
        while let Some(mut sequence) = self.run.progress.pending.last().cloned() {
            let mut value = None;
            if self.prepare(&mut sequence)? {
                value = Some(self.run.scorer.score(&sequence, &mut self.run.meter)?);
            }
            self.run.progress.pending.pop();
            self.run.commit();
            if let Some(value) = value.filter(|&value| self.population.admits(&sequence, value)) {
                self.accept(&sequence, value)?;
            }
        }
        if shortcuts && self.run.problem.objective.calls().is_none_or(|calls| calls.cached) {
            self.install_sieve()?;
        }
        let (mut block, mut size) = (Block::default(), *BLOCK_SIZES.start());
        while self.run.iterations < iterations {
            if self.run.is_save_due() {
                self.keep();
                self.run.save()?;
            }
            let start = self.run.iterations;
            self.run.meter.status.fraction = start as f64 / iterations as f64;
            let span = if self.run.is_callback() { callback_span(start) } else { size };
            let end = iterations.min(start + span);
            let changes = self.take(start..end, &mut block)?;
            // Blocks shrink quickly while changes are frequent, and grow slowly once they are not.
            let is_wasteful = changes > MOST_CHANGES || self.run.iterations < end;
            size = if is_wasteful { size - size / 3 } else { size + size / 8 };
            size = size.clamp(*BLOCK_SIZES.start(), *BLOCK_SIZES.end());
        }
        Ok(())
    }

    fn install_sieve(&mut self) -> Result {
        let Self { run, population, .. } = self;
        let mut sieve = screens::sieve_for(run.problem, population, self.stream, &mut run.meter)?;
        for (place, member) in population.members().iter().enumerate() {
            self.reserve.take(sieve.member_bytes(member.key), "the archive")?;
            run.meter.poll()?;
            sieve.update(population, place, Change::Reshaped);
        }
        self.sieve = Some(sieve);
        Ok(())
    }

    /// Whether a child is to be scored. If so, it is put in the order that it is scored in.
    fn prepare(&mut self, child: &mut [Item]) -> Result<bool> {
        if !self.population.has_room_for(child) {
            return Ok(false);
        }
        if let Some(constraints) = &mut self.constraints {
            self.run.meter.spend(50 + constraints.reset_cost())?;
            if !constraints.accepts(child) {
                return Ok(false);
            }
        }
        if self.run.problem.order() == Order::Imposed {
            self.run.problem.put_in_best_order(child)?;
        }
        Ok(true)
    }

    /// Takes a block of iterations, or those up to a change in the archive's shape, after which
    /// draws mean other parents. Returns the number of changes.
    fn take(&mut self, iterations: Range<u64>, block: &mut Block) -> Result<usize> {
        let (stream, mut changes) = (self.stream, 0);
        let length = self.population.members().last().map_or(0, |last| last.key as u64);
        self.run.meter.spend((iterations.end - iterations.start) * (20 + length))?;
        block.kept.clear();
        match &mut self.sieve {
            Some(sieve) => sieve.sift(&self.population, iterations.clone(), &mut block.kept),
            None => block.kept.extend(iterations.clone().filter(|&i| stream.at(i).edits() > 0)),
        }
        while let Some((place, change)) = self.first_change(block)? {
            changes += 1;
            let rest = self.run.iterations..iterations.end;
            block.kept.retain(|iteration| rest.contains(iteration));
            match (change, &mut self.sieve) {
                (Change::Tied | Change::Raised, Some(sieve)) => {
                    sieve.revisit(&self.population, place, rest, &mut block.kept)
                }
                _ => return Ok(changes),
            }
        }
        self.advance(iterations.end)?;
        Ok(changes)
    }

    /// Takes the listed iterations up to the first that changes the archive, if one does.
    fn first_change(&mut self, block: &mut Block) -> Result<Option<(usize, Change)>> {
        let Block { kept, child, children, born, values } = block;
        for batch in kept.chunks(self.run.scorer.batch_size()) {
            children.clear();
            born.clear();
            for &iteration in batch {
                let draw = self.stream.at(iteration);
                self.population.parent(draw).mutate(draw, child);
                if !self.prepare(child)? {
                    self.learn(iteration, false);
                } else if self.population.holds(child) {
                    self.learn(iteration, true);
                } else {
                    children.push(child);
                    born.push(iteration);
                }
            }
            self.evaluate(children, values)?;
            for ((&iteration, child), &value) in born.iter().zip(children.iter()).zip(&*values) {
                if self.population.admits(child, value) {
                    self.make_room(child.len())?;
                    self.advance(iteration + 1)?;
                    return self.accept(child, value).map(Some);
                }
                self.learn(iteration, false);
            }
            if self.run.is_callback() {
                self.advance(batch[batch.len() - 1] + 1)?;
            }
        }
        Ok(None)
    }

    fn evaluate(&mut self, children: &Rows, values: &mut Vec<f64>) -> Result {
        values.clear();
        if self.run.is_callback() && !children.is_empty() {
            return self.run.scorer.score_batch(children, values, &mut self.run.meter);
        }
        for child in children.iter() {
            self.run.meter.spend(self.run.problem.objective.cost(child.len()))?;
            values.push(self.run.problem.objective.value(child)?);
        }
        Ok(())
    }

    fn learn(&mut self, iteration: u64, is_echo: bool) {
        if let Some(sieve) = &mut self.sieve {
            sieve.learn(self.stream.at(iteration), is_echo);
        }
    }

    /// Counts the iterations before `end` as done. For a built-in objective each that made an edit
    /// is an evaluation, however its child was ruled out, so that shortcuts do not show in a result.
    fn advance(&mut self, end: u64) -> Result {
        if !self.run.is_callback() {
            let done = self.run.iterations..end;
            self.run.scorer.count(match &self.sieve {
                Some(sieve) => sieve.count_edited(done),
                None => done.filter(|&i| self.stream.at(i).edits() > 0).count() as u64,
            })?;
        }
        self.run.iterations = end;
        self.run.commit();
        Ok(())
    }

    fn make_room(&mut self, length: usize) -> Result {
        let key = length + self.population.budget.map_or(0, |_| self.population.members().len());
        let screened = self.sieve.as_ref().map_or(0, |sieve| sieve.member_bytes(key));
        // The member, its pool, and the copies that a checkpoint makes.
        Ok(self.reserve.take(screened + 32 * length + 8192, "the archive")?)
    }

    fn accept(&mut self, child: &[Item], value: f64) -> Result<(usize, Change)> {
        let (place, change) = self.population.insert(child, value);
        if let Some(sieve) = &mut self.sieve {
            sieve.update(&self.population, place, change);
        }
        self.run.record(child, value)?;
        Ok((place, change))
    }
}
