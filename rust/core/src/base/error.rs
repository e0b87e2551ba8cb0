//! The ways in which a run ends.

/// Something went wrong.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The error of a callback or an observer, on its way back to the caller unchanged.
    #[error(transparent)]
    Caller(Box<dyn std::error::Error + Send + Sync>),
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Checkpoint(String),
    #[error("cannot allocate {} MB for {purpose}", bytes.div_ceil(1 << 20))]
    Memory { bytes: usize, purpose: &'static str },
}

impl Error {
    /// Only a callback's values have not been checked for their size beforehand.
    pub(crate) fn overflow(factor: f64, value: f64) -> Self {
        Self::Invalid(format!("a term of {factor:e} x {value:e} makes the sum overflow"))
    }
}

/// The rule that ended a run. Python's name for it is its own in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum StopReason {
    Completed,
    Iterations,
    MaxEvaluations,
    TimeLimit,
    Target,
    OnImprove,
    WorkLimit,
    Optimal,
    Exhausted,
}

/// Unwinds a solver from any depth with `?`, whether a rule fired or something failed.
#[derive(Debug)]
pub enum Halt {
    Stop(StopReason),
    Fail(Error),
}

/// What anything returns that a run can stop in.
pub type Result<T = (), E = Halt> = std::result::Result<T, E>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

impl From<StopReason> for Halt {
    fn from(reason: StopReason) -> Self {
        Self::Stop(reason)
    }
}
