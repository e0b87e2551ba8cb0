use std::thread;

use crate::{Error, memory};

const STACK: usize = 8 << 20;

/// Runs `task` on a thread for each input while this thread runs `meanwhile`.
pub(crate) fn beside<I: Send, T: Send, M>(
    inputs: impl Iterator<Item = I>,
    task: impl Fn(I) -> T + Sync,
    meanwhile: impl FnOnce() -> M,
) -> Result<(M, Vec<T>), Error> {
    let (inputs, task): (Vec<I>, _) = (inputs.collect(), &task);
    let (bytes, purpose) = (inputs.len() * STACK, "the workers");
    memory::ensure(bytes, purpose)?;
    thread::scope(|scope| {
        let start = |input| {
            thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || task(input))
        };
        let threads: Result<Vec<_>, _> = inputs.into_iter().map(start).collect();
        let threads = threads.map_err(|_| Error::Memory { bytes, purpose })?;
        let own = meanwhile();
        let results = threads.into_iter().map(|thread| thread.join());
        Ok((own, results.map(|r| r.unwrap_or_else(|p| std::panic::resume_unwind(p))).collect()))
    })
}
