use crate::{Error, Rows};

/// An objective whose evaluations are the user's code. They are counted, guarded and cached.
pub trait Callback {
    fn calls(&self) -> Calls;

    /// The values of several sequences. Only a [batched](Calls::batched) callback is asked.
    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error>;
}

/// How the user's code is to be called.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    pub cached: bool,
    pub batched: bool,
}
