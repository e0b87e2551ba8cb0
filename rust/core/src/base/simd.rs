//! Fixed-width vectors and run-time choice of the instruction set.
//!
//! The width and the order of every sum are fixed here rather than by the processor, and nothing
//! is fused, so all instruction sets give the same bits.

use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use pulp::Arch;

/// What this processor offers, best first.
static AVAILABLE: LazyLock<Vec<(&str, Arch)>> = LazyLock::new(|| {
    #[cfg(target_arch = "x86_64")]
    let vector = [
        pulp::x86::V4::try_new().map(|set| ("avx512", Arch::V4(set))),
        pulp::x86::V3::try_new().map(|set| ("avx2", Arch::V3(set))),
    ];
    #[cfg(target_arch = "aarch64")]
    let vector = [pulp::aarch64::Neon::try_new().map(|set| ("neon", Arch::Neon(set)))];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let vector = [None];
    vector.into_iter().flatten().chain([("baseline", Arch::Scalar)]).collect()
});

static CHOSEN: AtomicUsize = AtomicUsize::new(0);

pub fn instruction_sets() -> Vec<&'static str> {
    AVAILABLE.iter().map(|set| set.0).collect()
}

/// Makes the whole process use one of [`instruction_sets`]. Returns whether it is available.
pub fn use_instruction_set(name: &str) -> bool {
    let found = AVAILABLE.iter().position(|set| set.0 == name);
    found.inspect(|&index| CHOSEN.store(index, Ordering::Relaxed)).is_some()
}

/// The chosen instruction set.
#[inline(always)]
pub(crate) fn chosen() -> Arch {
    AVAILABLE[CHOSEN.load(Ordering::Relaxed)].1
}

/// Only a closure that is known to be `FnOnce` is inlined, and so compiled for that instruction set.
#[inline(always)]
pub(crate) fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    chosen().dispatch(work)
}

/// Evaluates an expression, compiled for the chosen instruction set as far as it is inlined.
macro_rules! vectorised {
    ($work:expr) => {
        $crate::simd::dispatch(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;

/// Keeps the compiler from vectorising a loop over vectors a second time, across its iterations,
/// which it does with gathers and at several times the cost.
#[inline(always)]
pub(crate) fn one_at_a_time() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction in it.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

macro_rules! vector {
    ($name:ident, $scalar:ty, $lanes:literal) => {
        /// One cache line of numbers.
        #[derive(Clone, Copy, Default)]
        #[repr(C, align(64))]
        pub(crate) struct $name(pub [$scalar; $lanes]);

        impl $name {
            pub const LANES: usize = $lanes;

            #[inline(always)]
            pub fn splat(value: $scalar) -> Self {
                Self([value; $lanes])
            }

            #[inline(always)]
            pub fn sum(mut self) -> $scalar {
                let mut half = $lanes / 2;
                while half > 0 {
                    for lane in 0..half {
                        self.0[lane] += self.0[lane + half];
                    }
                    half /= 2;
                }
                self.0[0]
            }
        }

        vector!($name, $lanes, Add, add, +);
        vector!($name, $lanes, Sub, sub, -);
        vector!($name, $lanes, Mul, mul, *);
    };
    ($name:ident, $lanes:literal, $operation:ident, $method:ident, $symbol:tt) => {
        impl $operation for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                one_at_a_time();
                let mut result = self;
                for lane in 0..$lanes {
                    result.0[lane] = self.0[lane] $symbol other.0[lane];
                }
                result
            }
        }
    };
}

vector!(Doubles, f64, 8);
vector!(Singles, f32, 16);

impl Doubles {
    /// Up to eight numbers, padded with zeros.
    pub fn padded(values: &[f64]) -> Self {
        let mut vector = Self::default();
        vector.0[..values.len()].copy_from_slice(values);
        vector
    }

    /// [`sum`](Self::sum) for the end of a long loop. If the compiler sees the halving, it does the
    /// whole loop in vectors of two.
    #[inline(always)]
    pub fn sum_after_loop(self) -> f64 {
        std::hint::black_box(self).sum()
    }

    pub fn flattened(vectors: &mut [Self]) -> &mut [f64] {
        // SAFETY: a vector is its eight numbers and nothing else, since they fill its alignment.
        unsafe {
            std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), Self::LANES * vectors.len())
        }
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(function))
    }
}

/// The most vectors that [`with_width`] hands over at once.
pub(crate) const GROUP: usize = 8;

/// Calls a method with the lesser of a width and [`GROUP`] as a constant, so that it can keep that
/// many vectors in registers.
macro_rules! with_width {
    ($width:expr, $receiver:ident.$method:ident $arguments:tt) => {
        match $width {
            1 => $receiver.$method::<1> $arguments,
            2 => $receiver.$method::<2> $arguments,
            3 => $receiver.$method::<3> $arguments,
            4 => $receiver.$method::<4> $arguments,
            5 => $receiver.$method::<5> $arguments,
            6 => $receiver.$method::<6> $arguments,
            7 => $receiver.$method::<7> $arguments,
            _ => $receiver.$method::<{ $crate::simd::GROUP }> $arguments,
        }
    };
}
pub(crate) use with_width;

/// As `f64::max`, which is slower for minding NaN.
#[inline(always)]
pub(crate) fn higher(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// The highest of some numbers, none of them NaN; -inf if there are none.
pub(crate) fn highest(numbers: &[f64]) -> f64 {
    let (vectors, rest) = numbers.as_chunks::<{ Doubles::LANES }>();
    let lanes = vectorised!({
        let mut lanes = [f64::NEG_INFINITY; Doubles::LANES];
        for vector in vectors {
            one_at_a_time();
            (0..Doubles::LANES).for_each(|lane| lanes[lane] = higher(lanes[lane], vector[lane]));
        }
        lanes
    });
    lanes.iter().chain(rest).copied().fold(f64::NEG_INFINITY, higher)
}

#[inline(always)]
pub(crate) fn dot(left: &[Doubles], right: &[Doubles]) -> f64 {
    products(left, right).sum()
}

/// A dot product, still in its lanes.
#[inline(always)]
pub(crate) fn products(left: &[Doubles], right: &[Doubles]) -> Doubles {
    let mut total = Doubles::default();
    for (&a, &b) in left.iter().zip(right) {
        total = total + a * b;
    }
    total
}
