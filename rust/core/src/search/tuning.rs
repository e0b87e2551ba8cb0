//! The search's tuning values. Work is in units of about a nanosecond; a callback's call is 5,000.

use std::ops::RangeInclusive;

// The default amount of work

/// Work for each of n k³, so that a small problem is quick and a middling one gets the most.
pub const WORK_PER_CELL: f64 = 24.0;
/// Some milliseconds at least, and about a third of a second at most.
pub const DEFAULT_WORK: RangeInclusive<f64> = 1.5e7..=3e8;
/// The same for an objective whose every price is a call: calls for each of n k³, and their limits.
pub const CALLS_PER_CELL: f64 = 0.5;
pub const DEFAULT_CALLS: RangeInclusive<f64> = 4e3..=1.8e5;
/// But always this many times the calls of greedy, so that it can finish and be improved on.
pub const GREEDY_RUNS: f64 = 2.5;
/// A search that meets only sequences it knows for this much work has nothing left to try.
pub const IDLE_WORK: u64 = 100_000_000;

// Steps

/// A step takes this share of the work so far, so that episodes lengthen as a run goes on.
pub const QUOTA_SHARE: u64 = 16;
/// At least enough to outweigh its overhead; at most what a resumed run can be asked to repeat.
pub const QUOTA: RangeInclusive<u64> = 1_000_000..=100_000_000;
/// A step lasts at least this many times as long as it took to set up.
pub const SET_UP_MULTIPLE: u64 = 6;
/// Canonical values of new bests take at most one part in this many of the work.
pub const RECORDING_SHARE: u64 = 4;
/// What greedy may spend on the values of its shorter sequences, beyond that share.
pub const FRONT_WORK: u64 = 10_000_000;
/// The share of the most default work that a further greedy start may be expected to take.
pub const OPTIONAL_START_SHARE: f64 = 0.2;
/// Prices closer than this, relative to their size, differ only by rounding.
pub const ROUNDING: f64 = 1e-13;

// The tree and the bound

/// The tree has this much work to itself, which settles most small problems.
pub const TREE_HEAD_START: u64 = 4_000_000;
/// After that `maximize` gives it one part for this many of the strategies, and `exact` the reverse.
pub const TREE_RATIO: u64 = 6;
pub const EXACT_RATIO: u64 = 8;
/// A tree that has not closed in this much work is unlikely to, and its share then halves with
/// each doubling of the run.
pub const TREE_PATIENCE: u64 = 30_000_000;
/// Beyond this many open children, a tree that `maximize` could not finish anyway is not grown.
pub const MAX_TREE: usize = 1 << 19;
/// Without bounds, a tree is worth having only if it can visit every sequence.
pub const MOST_ENUMERATED: f64 = 2e4;
/// The first allowance of the root's own bound. Each later one is this many times the last, and is
/// granted when the run has done this many times its work.
pub const BOUND_WORK: u64 = 40_000_000;
pub const BOUND_GROWTH: u64 = 4;
pub const BOUND_RATIO: u64 = 8;
/// A bound that closes less than this share of the gap is not tried again.
pub const BOUND_PROGRESS: f64 = 0.03;
/// For a bound after a run that stopped without one: well inside the 0.1 s that a limit may overrun.
pub const GRACE_WORK: u64 = 30_000_000;
pub const GRACE_SECONDS: f64 = 0.04;

// Choosing a strategy

/// How quickly a strategy's record follows its latest episodes.
pub const LEARNING_RATE: f64 = 0.25;
/// The weight of a strategy that has not paid lately, where one that always does has one more.
pub const LEAST_WEIGHT: f64 = 0.15;
/// The sequences kept for recombination.
pub const POPULATION: usize = 16;

// Candidate items

/// The shortlist holds this many items for each position, within limits.
pub const SHORTLIST_PER_POSITION: usize = 8;
pub const SHORTLIST: RangeInclusive<usize> = 32..=512;
/// A scan of all items puts this many layers of its best, by price and cost, on the shortlist.
pub const SHORTLIST_LAYERS: usize = 4;
/// Where the order matters, this many items with the highest estimated gains are tried at each slot.
pub const PLACED_ITEMS: usize = 3;

// Repair

/// The moves that a repair compares against one fault, and the faults that it may take on.
pub const REPAIR_TRIES: usize = 16;
pub const REPAIR_STEPS: usize = 8;

// Descent

/// Swaps are tried with the positions this close, since pricing one can cost its whole span.
pub const SWAP_REACH: usize = 24;

// Accepting worse sequences

/// Temperatures are multiples of a small loss: this quantile of that many recent ones.
pub const LOSS_QUANTILE: f64 = 0.2;
pub const RECENT_LOSSES: usize = 96;
/// The multiples that ruin and recreate draws from, evenly on a logarithmic scale.
pub const RUIN_HEAT: RangeInclusive<f64> = 0.1..=1.5;
/// The multiple that annealing starts with, which is all but a descent, and its limits.
pub const ANNEALING_HEAT: RangeInclusive<f64> = 0.03..=4.0;

// Ruin and recreate

/// The most items to remove: mostly a few, and in one round of this many up to the larger number.
pub const SMALL_RUIN: usize = 4;
pub const LARGE_RUIN: usize = 12;
pub const LARGE_RUIN_ODDS: u32 = 8;

// Tabu search

/// The steps for which a dropped item stays out.
pub const TENURE_OUT: RangeInclusive<u64> = 5..=24;
/// An added item stays in for up to one step in this many positions.
pub const TENURE_IN_SHARE: usize = 5;

// Element weighting

/// It pays only near a full cover: with at most this many elements uncovered for each item chosen.
pub const UNCOVERED_PER_ITEM: usize = 2;

// Annealing

/// A batch of proposals grows by one for this many that failed in a row, so little of it is wasted.
pub const FAILURES_PER_PROPOSAL: usize = 16;
pub const MOST_PROPOSALS: usize = 256;
/// The record of a kind of move covers about this many of its latest tries.
pub const MOVE_MEMORY: f64 = 2000.0;
