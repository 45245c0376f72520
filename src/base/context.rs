//! What every long operation is given: a memory limit, and an observer for its progress and notes.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bytesize::ByteSize;

use super::{Error, Hint, Message, Result, Spelling, memory_advice};

/// Receives the progress and the notes of a long operation. Every method does nothing by default.
pub trait Observer: Send + Sync {
    /// A new phase begins, such as `exploring`, whose work is counted in `unit`s, such as `states`.
    fn phase(&self, _name: &str, _unit: &str) {}

    /// The current phase has done `count` more units.
    fn advance(&self, _count: u64) {}

    /// Receives a remark for the user, such as how an ambiguous file was read.
    fn note(&self, _message: &str) {}
}

/// An engine that explores the states of a net. `Display` gives its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// One bit for each combination of positions. It takes only yards with no choice of route.
    Grid,
    /// Each reachable state in a hash table.
    Hashed,
    /// Decision diagrams. It counts states of any number, but cannot list them as an LTS.
    Symbolic,
}

impl fmt::Display for EngineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Grid => "grid",
            Self::Hashed => "hashed",
            Self::Symbolic => "symbolic",
        })
    }
}

struct Silent;

impl Observer for Silent {}

/// The memory limit, the engine and the observer of an operation. The default has no memory limit
/// and reports to nobody.
///
/// Work runs on the current [rayon](https://docs.rs/rayon) thread pool, and its result does not
/// depend on the number of threads.
#[derive(Clone)]
pub struct Context {
    max_memory: u64,
    /// The callers already hold this many bytes, so the work may only take the rest of
    /// `max_memory`.
    reserved: u64,
    /// Whether the whole process is ended as soon as it passes the limit.
    is_enforced: bool,
    engine: Option<EngineKind>,
    observer: Arc<dyn Observer>,
    spelling: Spelling,
    /// The work stops once this is set.
    stop: Option<Arc<AtomicBool>>,
    /// The work stops at this time too.
    deadline: Option<Instant>,
}

/// The payload with which work unwinds its stack at the deadline.
struct OutOfTime;

/// The payload with which cancelled work unwinds its stack. It tells a cancellation from a panic.
pub(super) struct Cancelled;

impl Default for Context {
    fn default() -> Self {
        Self {
            max_memory: u64::MAX,
            reserved: 0,
            is_enforced: false,
            engine: None,
            observer: Arc::new(Silent),
            spelling: Hint::api_name,
            stop: None,
            deadline: None,
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("max_memory", &self.max_memory)
            .field("engine", &self.engine)
            .finish_non_exhaustive()
    }
}

impl Context {
    /// Work whose large tables would pass `bytes` fails with [`Limit`](super::ErrorKind::Limit).
    #[must_use]
    pub fn with_max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Explores with `engine` alone, rather than with the one that suits the net. Work that the
    /// engine declines fails with [`Input`](super::ErrorKind::Input).
    #[must_use]
    pub fn with_engine(mut self, engine: EngineKind) -> Self {
        self.engine = Some(engine);
        self
    }

    pub(crate) fn engine(&self) -> Option<EngineKind> {
        self.engine
    }

    /// Returns the memory that the work may take.
    pub(crate) fn max_memory(&self) -> u64 {
        self.max_memory.saturating_sub(self.reserved)
    }

    /// Returns the same context for a side job, which reports to nobody and picks its own engine.
    pub(crate) fn silent(&self) -> Self {
        Self {
            max_memory: self.max_memory,
            reserved: self.reserved,
            stop: self.stop.clone(),
            deadline: self.deadline,
            ..Self::default()
        }
    }

    /// Sends progress and notes to `observer`.
    #[must_use]
    pub fn with_observer(mut self, observer: Arc<dyn Observer>) -> Self {
        self.observer = observer;
        self
    }

    /// Returns a context whose notes name each setting by `spelling`. The command line uses this to
    /// name its flags in place of the library's methods.
    pub(crate) fn with_spelling(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// Returns the same context, for work that may take at most `bytes`.
    pub(crate) fn within(&self, bytes: u64) -> Self {
        self.reserving(self.max_memory().saturating_sub(bytes))
    }

    /// Returns a context whose budget is smaller by `bytes`. A caller that holds a large table
    /// passes this on, so that its own table and the callee's stay within the limit together.
    pub(crate) fn reserving(&self, bytes: u64) -> Self {
        Self {
            reserved: self.reserved.saturating_add(bytes),
            ..self.clone()
        }
    }

    /// Returns the same context, for a process that is ended as soon as it passes the limit.
    pub(crate) fn enforced(self) -> Self {
        Self {
            is_enforced: true,
            ..self
        }
    }

    /// Returns a context for optional work, such as the search for a witness, which should fail
    /// with an error before the process reaches an [`enforced`](Self::enforced) limit and is ended.
    ///
    /// It reserves the `held` bytes that the caller has allocated, and a margin for the small
    /// tables that the work does not count. If the limit is not enforced, it reserves nothing.
    pub(crate) fn with_margin(&self, held: u64) -> Self {
        let margin = held + (self.max_memory / 32).min(64 << 20) + (1 << 20);
        self.reserving(if self.is_enforced {
            margin.min(self.max_memory / 2)
        } else {
            0
        })
    }

    /// Says whether a job that holds `bytes` in all is within the limit.
    pub(crate) fn allows(&self, bytes: u64) -> bool {
        self.stop_if_cancelled();
        bytes <= self.max_memory()
    }

    /// Fails if a job that holds `bytes` in all would pass the limit. Call it before allocating.
    /// `what` starts the error's sentence, as in `an LTS of 9 states and 20 transitions`.
    pub(crate) fn require(&self, bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
        if self.allows(bytes) {
            return Ok(());
        }
        let need = ByteSize(bytes.saturating_add(self.reserved)).to_string();
        let limit = ByteSize(self.max_memory).to_string();
        // A table that grows by small steps often passes the limit by less than the rounding.
        let excess = match need == limit {
            true => "just over".to_owned(),
            false => format!("{need}, over"),
        };
        let cause = format!("{} needs {excess} the memory limit of {limit}", what());
        Err(Error::limit(cause).with_help(memory_advice()))
    }

    pub(super) fn stopping_at(self, stop: Arc<AtomicBool>) -> Self {
        Self {
            stop: Some(stop),
            ..self
        }
    }

    /// Unwinds to [`Cancellation::run`](super::Cancellation::run) if the work has been cancelled. Unlike
    /// a panic, that prints nothing. Each report of progress and each check of the memory calls this.
    pub(crate) fn stop_if_cancelled(&self) {
        if self
            .stop
            .as_ref()
            .is_some_and(|it| it.load(Ordering::Relaxed))
            && !std::thread::panicking()
        {
            resume_unwind(Box::new(Cancelled));
        }
        if self.time_left() == Some(Duration::ZERO) && !std::thread::panicking() {
            resume_unwind(Box::new(OutOfTime));
        }
    }

    /// Makes a context that was kept from earlier work stop when `other` does, and only then.
    pub(crate) fn stop_with(&mut self, other: &Self) {
        (self.stop, self.deadline) = (other.stop.clone(), other.deadline);
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        (self.deadline).map(|it| it.saturating_duration_since(Instant::now()))
    }

    /// Runs `work`, and stops it as a cancellation would once it has taken `limit`. The result is then
    /// `None`, and whatever the work was changing may be left in mid-step.
    pub(crate) fn in_time<T>(
        &self,
        limit: Option<Duration>,
        work: impl FnOnce(&Self) -> T,
    ) -> Option<T> {
        let own = limit.and_then(|limit| Instant::now().checked_add(limit));
        let context = Self {
            deadline: own.into_iter().chain(self.deadline).min(),
            ..self.clone()
        };
        match catch_unwind(AssertUnwindSafe(|| work(&context))) {
            Err(payload) if !payload.is::<OutOfTime>() => resume_unwind(payload),
            outcome => outcome.ok(),
        }
    }

    pub(crate) fn phase(&self, name: &str, unit: &str) {
        self.stop_if_cancelled();
        self.observer.phase(name, unit);
    }

    /// Reports progress. Each call costs a virtual call and an atomic, so report in batches.
    pub(crate) fn advance(&self, count: u64) {
        self.stop_if_cancelled();
        self.observer.advance(count);
    }

    pub(crate) fn note(&self, message: impl Into<Message>) {
        self.observer.note(&self.spelt(&message.into()));
    }

    /// Returns the text of a message, with each setting under the name that this context's user
    /// knows.
    pub(crate) fn spelt(&self, message: &Message) -> String {
        message.spelt(self.spelling)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_need_is_never_shown_as_equal_to_the_limit() {
        let context = Context::default().with_max_memory(8_000_000);
        let said = |bytes| {
            context
                .require(bytes, || "the job".to_owned())
                .unwrap_err()
                .to_string()
        };
        assert!(said(8_000_001).contains("the job needs just over the memory limit of 7.6 MiB"));
        assert!(
            said(9_000_000).contains("the job needs 8.6 MiB, over the memory limit of 7.6 MiB")
        );
    }
}
