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

/// The rule that ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl StopReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::Iterations => "iterations",
            Self::MaxEvaluations => "max_evaluations",
            Self::TimeLimit => "time_limit",
            Self::Target => "target",
            Self::OnImprove => "on_improve",
            Self::WorkLimit => "work_limit",
            Self::Optimal => "optimal",
            Self::Exhausted => "exhausted",
        }
    }
}

/// Unwinds a solver from any depth with `?`, whether a rule fired or something failed.
#[derive(Debug)]
pub enum Halt {
    Stop(StopReason),
    Fail(Error),
}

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
