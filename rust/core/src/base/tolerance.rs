//! How close two numbers must be to count as equal. Each tolerance is relative to their size.
//!
//! A bound that works out its own rounding error does that beside its arithmetic, not here.

/// What a few operations can round away, which a bound adds for each number in a difference.
pub const OPERATION: f64 = 4.0 * f64::EPSILON;

/// How far the value that a state works out, or a bound, may be from the exact one.
pub const ROUNDING: f64 = 1e-13;

/// Two values that have each been rounded many times count as equal within this. So do a bound and
/// the answer that it proves optimal.
pub const SAME_VALUE: f64 = 1e-12;

/// Where large gains and losses cancel, an error below this is too small to withhold a proof for.
pub const NEGLIGIBLE: f64 = 1e-10;

/// Sums of decimal fractions pass a limit that they should just meet, so a budget gives by this.
pub const BUDGET: f64 = 1e-9;

/// A user's function is taken to be unchanged if it repeats a stored value within this.
const SAME_FUNCTION: f64 = 1e-9;

/// Or within this, if it is added to arrays whose last bits have changed, perhaps in single precision.
const ROUNDED_FUNCTION: f64 = 1e-5;

/// Whether a user's function has repeated its `old` value.
pub fn is_repeated(old: f64, new: f64, is_rounded: bool) -> bool {
    let tolerance = if is_rounded { ROUNDED_FUNCTION } else { SAME_FUNCTION };
    new == old || (new - old).abs() < tolerance * new.abs()
}

/// Whether `value` is higher than `other` by more than [`SAME_VALUE`].
pub fn exceeds(value: f64, other: f64) -> bool {
    value > other && value - other > SAME_VALUE * value.abs().min(other.abs())
}

/// How far below a whole number a bound must be, to be sure that no value reaches that number.
pub fn whole_number_margin(bound: f64) -> f64 {
    1e-6 + 10.0 * SAME_VALUE * bound.abs()
}
