//! The search's tuning values. Work is in units of a nanosecond or two; a callback's call is 5,000.

use std::ops::RangeInclusive;
use std::time::Duration;

// The default amount of work

/// Work for each of n k³, so that a small problem is quick and a middling one gets the most.
pub const WORK_PER_CELL: f64 = 32.0;
/// At least five times the tree's head start, so that every strategy gets some turns, and about half a
/// second at most.
pub const DEFAULT_WORK: RangeInclusive<f64> = 2e7..=1.6e8;
/// The least under constraints, where that head start is shorter.
pub const CONSTRAINED_WORK: f64 = 1.2e7;
/// An order of all items has the longest way to go, and gets this many times as much.
pub const ORDERING_MULTIPLE: f64 = 1.6;
/// The multiple for a cover that is nearly full, since urgencies take long to learn.
pub const WEIGHTING_MULTIPLE: f64 = 2.0;
/// Under a budget, a tight relaxation raises the most by this factor. The optimum is then within
/// reach, and finding it often ends the run.
pub const CORE_MULTIPLE: f64 = 4.0;
/// Rules on the order turn down most moves, so it takes this many times as much to get as far.
pub const RULES_MULTIPLE: f64 = 3.0;
/// For an objective whose every price is a call: calls for each of n k³, and their limits.
pub const CALLS_PER_CELL: f64 = 0.5;
pub const DEFAULT_CALLS: RangeInclusive<f64> = 4e3..=1.6e5;
/// But always this many times the calls of greedy, so that it can finish and be improved on.
pub const GREEDY_RUNS: f64 = 2.5;
/// A large problem gets this many times the work of its greedy starts and its bound, up to that many
/// times the most.
pub const OPENING_MULTIPLE: f64 = 2.0;
/// The descent to the first local optimum may take the most work, or this many times that if it is
/// all that was asked for.
pub const DESCENT_MULTIPLE: f64 = 4.0;
/// A search that meets only sequences it knows for this much work has nothing left to try.
pub const IDLE_WORK: u64 = 100_000_000;

// Steps

/// A step takes this share of the work so far, so that episodes lengthen as a run goes on.
pub const QUOTA_SHARE: u64 = 16;
/// At least enough to outweigh its overhead; at most what a resumed run can be asked to repeat.
pub const QUOTA: RangeInclusive<u64> = 1_000_000..=100_000_000;
/// A worker that waits for the others looks this often for Ctrl-C and the time limit.
pub const WAITING_POLL: Duration = Duration::from_millis(5);
/// A step lasts at least this many times as long as it took to set up.
pub const SET_UP_MULTIPLE: u64 = 6;
/// Canonical values of new bests take at most one part in this many of the work.
pub const RECORDING_SHARE: u64 = 4;
/// The first greedy start looks at this many random items in a step, and each next one at that many
/// times more. All of them together then cost a small part of the full greedy.
pub const FIRST_SAMPLE: usize = 2;
pub const SAMPLE_GROWTH: usize = 8;
/// Without any effort, a greedy with up to this many prices is over too soon to need those.
pub const QUICK_GREEDY: usize = 100_000;
/// A greedy start is dear to take up again, so its steps are this many times as long as others.
pub const BUILD_QUOTAS: u64 = 4;
/// What greedy may spend on the values of its shorter sequences, beyond that share.
pub const FRONT_WORK: u64 = 10_000_000;
/// Generalized greedy is given up if it would take over this share of the most default work.
pub const ANYWHERE_SHARE: f64 = 0.15;
/// Prices closer than this, relative to their size, differ only by rounding.
pub const ROUNDING: f64 = 1e-13;
/// The same for the values at the ends of two episodes, each of which has rounded many times.
pub const SAME_VALUE: f64 = 10.0 * ROUNDING;

// The tree and the bound

/// The tree has this much work to itself, which settles most small problems.
pub const TREE_HEAD_START: u64 = 4_000_000;
/// Under constraints it gets less: its bounds are weaker, and the strategies have further to go.
pub const CONSTRAINED_HEAD_START: u64 = 1_000_000;
/// After that `maximize` gives it one part for this many of the strategies, and `exact` the reverse.
pub const TREE_RATIO: u64 = 6;
pub const EXACT_RATIO: u64 = 8;
/// A tree that has not closed in this much work is unlikely to, and its share then halves with
/// each doubling of the run.
pub const TREE_PATIENCE: u64 = 10_000_000;
/// Beyond this many open children, a tree that `maximize` could not finish anyway is not grown.
pub const MAX_TREE: usize = 1 << 19;
/// Without bounds, a tree is worth having only if it can visit every sequence.
pub const MOST_ENUMERATED: f64 = 2e4;
/// The first allowance of the root's own bound. Each later one is this many times the last, and is
/// granted when the run has done this many times its work.
pub const BOUND_WORK: u64 = 20_000_000;
pub const BOUND_GROWTH: u64 = 4;
pub const BOUND_RATIO: u64 = 3;
/// On a small problem the first allowance is only the work of expanding the root this many times.
pub const BOUND_EXPANSIONS: u64 = 200;
/// The opening grants only one part in this many of it, so that good answers need not wait.
pub const BOUND_PREVIEW: u64 = 16;
/// A bound that closes less than this share of the gap is not tried again.
pub const BOUND_PROGRESS: f64 = 0.03;
/// For a bound after a run that stopped without one: well inside the 0.1 s that a limit may overrun.
pub const GRACE_WORK: u64 = 20_000_000;
/// A long run can spare more: one part in this many of its work.
pub const GRACE_SHARE: u64 = 8;
pub const GRACE_SECONDS: f64 = 0.04;
/// For dropping needless items after a run: enough to try 10,000 positions at a pass over the sequence
/// each. Under a time limit it shares that 0.1 s with the bound.
pub const PRUNING_WORK: u64 = 300_000_000;
pub const PRUNING_SECONDS: f64 = 0.03;

// Choosing a strategy

/// The shares of the work that a strategy starts with: one that is made for the problem's structure,
/// the best of the general ones, one that suits it, and one that is kept only in case the rest fail.
pub const FIT_SPECIALIST: f64 = 8.0;
pub const FIT_FAVOURITE: f64 = 2.0;
pub const FIT_SUITED: f64 = 1.0;
pub const FIT_FALLBACK: f64 = 0.12;
/// With this share of the items in the sequence, it is the order that is left to choose.
pub const ORDERING_SHARE: f64 = 0.9;
/// How quickly a strategy's record follows its latest episodes.
pub const LEARNING_RATE: f64 = 0.25;
/// A strategy starts halfway between one that never pays and one that always does.
pub const FIRST_RECORD: f64 = 0.5;
/// For reaching the best value from elsewhere, which shows that a strategy could also pass it.
pub const TIE_REWARD: f64 = 0.5;
/// The weight of a strategy that has not paid lately, where one that always does has one more.
pub const LEAST_WEIGHT: f64 = 0.15;
/// The chance that an episode with time for it starts elsewhere than at the best, and that it then
/// starts at a child of two members and not afresh.
pub const LEAVING_CHANCE: f64 = 0.7;
pub const CROSSOVER_CHANCE: f64 = 0.5;

// Rounding

/// The relaxation is a guide only if its bound is within this share of the best value.
pub const TIGHT_GAP: f64 = 0.02;
/// An item is in the core from this share on, which about one choice of the bound gives it.
pub const LEAST_CORE_SHARE: f64 = 0.002;
/// The chance that an episode starts from a rounding, and that it may then also add items that the
/// core lacks.
pub const ROUNDING_CHANCE: f64 = 0.75;
pub const WIDENING_CHANCE: f64 = 0.4;
/// Such an episode lasts at most this many times as long as its rounding took. A core is soon
/// searched, and a new rounding then does more than staying on.
pub const ROUNDING_MULTIPLE: u64 = 20;

// The population

/// A small population gets good answers early. Once it has converged, a larger one gets better ones.
pub const FIRST_POPULATION: usize = 12;
pub const LATER_POPULATION: usize = 24;
/// A newcomer within this share of its mean distance from a member competes with that one.
pub const NEARNESS: f64 = 0.4;
/// A population that turns down this many in a row for each member has converged.
pub const STALE_REFUSALS: usize = 10;
/// The share of the items that take the second parent's order. Less than half keeps a child near
/// enough for its descent to be short.
pub const CROSSOVER_SHARE: RangeInclusive<f64> = 0.2..=0.45;
/// Breeding orders starts once the run has done this much work for each pair of positions, since a
/// population needs some hundreds of descents to pass a single order that is shaken.
pub const BREEDING_WORK: u64 = 400;
/// The swaps of a shake: more than a descent would just undo.
pub const SHAKE_SWAPS: RangeInclusive<usize> = 2..=7;

// Candidate items

/// The shortlist holds this many items for each position, within limits.
pub const SHORTLIST_PER_POSITION: usize = 8;
pub const SHORTLIST: RangeInclusive<usize> = 32..=512;
/// A scan of all items puts this many layers of its best, by price and cost, on the shortlist.
pub const SHORTLIST_LAYERS: usize = 4;
/// One repair in this many draws from all items, in case none on the shortlist would do.
pub const UNLISTED_ODDS: u32 = 8;
/// Items are compared by gain for cost, but with this chance their slot is given a cost too: mostly
/// where the slots are used up, and seldom where they are not.
pub const SLOT_COST_CHANCE: [f64; 2] = [0.8, 0.2];
/// That cost is the mean cost of an item, times e to a power from this range.
pub const SLOT_COST_POWERS: RangeInclusive<f64> = -2.0..=2.0;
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
/// The multiples that annealing keeps between once a descent has stalled, and the factors by which it
/// moves between them.
pub const ANNEALING_HEAT: RangeInclusive<f64> = 0.35..=4.0;
pub const HEATING: f64 = 2.0;
pub const COOLING: f64 = 0.6;

// Ruin and recreate

/// The most items to remove: mostly a few, and in one round of this many up to the larger number.
pub const SMALL_RUIN: usize = 4;
pub const LARGE_RUIN: usize = 12;
pub const LARGE_RUIN_ODDS: u32 = 8;
/// One round in this many forces a random item in, which greedy filling would never pick.
pub const FORCING_ODDS: u32 = 4;

// Kicks, which are as large as ruins

/// One kick in this many only removes, which lets the descent trade several items for others.
pub const REMOVING_ODDS: u32 = 4;
/// The chance that a kick with a free slot inserts its item, and does not replace: neither is better.
pub const INSERTING_CHANCE: f64 = 0.5;
/// The chance that the descent after a kick also reorders, where each shift costs a whole evaluation.
pub const REORDERING_CHANCE: f64 = 0.5;
/// The work of drawing a kick's moves, so that one that makes none still uses up its episode.
pub const KICK_WORK: u64 = 200;
/// One worse local optimum in this many is kept, so that the search can drift.
pub const DRIFT_ODDS: u32 = 8;

// Tabu search

/// The steps for which a dropped item stays out.
pub const TENURE_OUT: RangeInclusive<u64> = 5..=24;
/// With fewer items outside than this, those steps shrink in proportion, or none would be left to add.
pub const FULL_TENURE_ITEMS: u64 = 64;
/// An added item stays in for up to one step in this many positions.
pub const TENURE_IN_SHARE: usize = 5;

// Element weighting

/// It pays only near a full cover: with at most this many elements uncovered for each item chosen.
pub const UNCOVERED_PER_ITEM: usize = 2;
/// The share of its weight that an uncovered element's urgency gains in a step. With a whole one the
/// first steps are all noise.
pub const URGENCY_STEP: f64 = 0.25;
/// The steps for which a dropped item stays out, and an added one in. Urgencies do the rest.
pub const WEIGHTING_TENURE_OUT: RangeInclusive<u64> = 2..=4;
pub const WEIGHTING_TENURE_IN: u64 = 2;

// Annealing

/// A batch of proposals grows by one for this many that failed in a row, so little of it is wasted.
pub const FAILURES_PER_PROPOSAL: usize = 16;
pub const MOST_PROPOSALS: usize = 256;
/// The record of a kind of move covers about this many of its latest tries.
pub const MOVE_MEMORY: f64 = 2000.0;
/// Past that, all records shrink by this factor: often enough to follow the search as it cools.
pub const MOVE_FADING: f64 = 0.8;
/// Before any record, one move in this many is expected to gain, as is usual far from an optimum.
pub const TRIES_PER_FIRST_GAIN: f64 = 5.0;
/// How quickly the usual gain follows the latest: slowly, since single gains vary much.
pub const GAIN_LEARNING_RATE: f64 = 0.125;
/// A near move spans at most one part in this many of the sequence. Far moves cover the rest.
pub const NEAR_SHARE: f64 = 3.0;
/// The neighbours that a block shift takes along. Longer blocks seldom fit anywhere else.
pub const BLOCK_LENGTHS: RangeInclusive<usize> = 2..=3;
/// A kind of move starts with a record of this many gains, and never falls below that weight.
pub const MOVE_PRIOR: f64 = 6.0;
pub const LEAST_MOVE_WEIGHT: f64 = 0.01;
/// A cycle of cooling takes this share of the annealing's work so far.
pub const CYCLE_SHARE: u64 = 4;
/// One large gain counts as at most this many usual ones in the record of its kind.
pub const MOST_REWARD: f64 = 3.0;

// The surrogate, whose unit is the root of a usual change in value

/// The random moves that it picks one from. With more it would keep trying the same few.
pub const SURROGATE_CHOICES: usize = 10;
/// The variance of a weight of which nothing is known.
pub const SURROGATE_VARIANCE: f64 = 0.8;
/// The variance that it cannot explain, for a move across the whole sequence.
pub const SURROGATE_NOISE: f64 = 2.0;
/// A move is judged by its mean plus this many standard deviations, since only gains are kept.
pub const SURROGATE_OPTIMISM: f64 = 1.2;
/// The share of its certainty that a belief loses each time that it is used.
pub const SURROGATE_DRIFT: f64 = 0.05;
