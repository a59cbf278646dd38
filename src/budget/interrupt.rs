//! Ends work early from another thread, as a program does when its user presses Ctrl-C.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A switch that makes the work that it guards stop soon, as if its time had run out.
///
/// ```
/// use chartlog::{Grammar, Interrupt, Parser, Schema, Verdict};
///
/// let parser = Parser::new(&Grammar::from_text("S -> S S | 'a'")?, &Schema::built_in("earley")?);
/// let interrupt = Interrupt::default();
/// interrupt.clone().request(); // usually from another thread
/// let parse = interrupt.guard(|| parser.parse(&*"a ".repeat(500)))?;
/// assert_eq!(parse.verdict(), Verdict::Unknown);
/// # Ok::<(), chartlog::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

thread_local! {
    static GUARDING: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// Puts the earlier guard of a thread back, even if the work panics.
struct Restore(Option<Interrupt>);

impl Drop for Restore {
    fn drop(&mut self) {
        GUARDING.set(self.0.take());
    }
}

impl Interrupt {
    /// Does `work` so that [`Interrupt::request`] stops it, and the threads that the library
    /// starts for it.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> T {
        let _restore = Restore(GUARDING.replace(Some(self.clone())));
        work()
    }

    /// Stops all work that this or a clone of it guards, now or later.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// What guards this thread's work, to be passed to a thread that helps with it.
    pub(crate) fn current() -> Interrupt {
        GUARDING.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Whether this thread's work should stop.
    pub(crate) fn is_requested() -> bool {
        GUARDING.with_borrow(|guard| guard.as_ref().is_some_and(|it| it.0.load(Ordering::Relaxed)))
    }
}
