//! What all four parts are built from. Nothing here knows of objectives, constraints or solvers.

pub mod archive;
pub mod arguments;
pub mod assignment;
pub mod error;
pub mod largest;
pub mod marks;
pub mod matrix;
pub mod memory;
pub mod meter;
pub mod moves;
pub mod neighbourhood;
pub mod observer;
pub mod positions;
pub mod rows;
pub mod simd;
pub mod steps;
pub mod tolerance;

/// The index of an item.
pub type Item = u32;

/// The longest sequence that a solver may hold. GSEMO's edits store positions in 16 bits.
pub const MAX_LENGTH: usize = 20_000;

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A generator that depends on these numbers alone, such as a seed and the number of a step.
pub fn random_for(numbers: [u64; 3]) -> Random {
    let hash = xxhash_rust::xxh3::xxh3_64(numbers.map(u64::to_le_bytes).as_flattened());
    rand::SeedableRng::seed_from_u64(hash)
}
