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
