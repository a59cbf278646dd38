//! Works through a stream on several threads, and delivers the results in its order.
//!
//! No thread only reads or only writes. Each takes a job, does it, and delivers whatever results
//! are then next in line, so a job is never handed from one thread to another.

use std::collections::VecDeque;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Builder};
use std::time::Duration;

use crate::budget::Interrupt;

/// How far the other threads may get ahead of a slow job, in jobs and in bytes.
const MOST_JOBS: usize = 4096;
const MOST_BYTES: usize = 32 << 20;
/// The longest that a delivered result stays in a buffer.
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);

/// A job or a result, whose size bounds how many of them may wait in memory.
pub trait Footprint {
    /// Roughly how much memory it holds.
    fn bytes(&self) -> usize;
}

/// Where results go. Any `FnMut(T) -> Result<(), E>` is one.
pub trait Sink<T>: Send {
    /// What ends the work early.
    type Error: Send;

    /// Takes the next result.
    fn accept(&mut self, result: T) -> Result<(), Self::Error>;

    /// Passes on what it has buffered. This is called every 50 ms, and at the end.
    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl<T, E: Send, F: FnMut(T) -> Result<(), E> + Send> Sink<T> for F {
    type Error = E;

    fn accept(&mut self, result: T) -> Result<(), E> {
        self(result)
    }
}

/// Gives `sink` the result of `work` for each job, until the jobs end or `sink` fails.
///
/// The calling thread is one of the `threads`, so the work gets done even if no other will start.
/// If `work` or `sink` panics, no more jobs are begun, and this panics once the others have ended.
pub fn run<J: Footprint, T: Footprint + Send, S: Sink<T>>(
    threads: usize,
    jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(J) -> T + Sync,
    sink: &mut S,
) -> Result<(), S::Error> {
    let queue = Queue {
        tickets: VecDeque::new(),
        delivered: 0,
        bytes: 0,
        sink,
        failure: None,
        has_flusher: true,
        is_reader_waiting: false,
        has_panicked: false,
    };
    let pool =
        Pool { jobs: Mutex::new(jobs.fuse()), queue: Mutex::new(queue), has_space: Condvar::new() };
    thread::scope(|scope| {
        let (pool, work) = (&pool, &work);
        // Nothing is sent: the flusher ends when the last worker drops its sender.
        let (working, all_done) = mpsc::channel::<()>();
        let flusher = Builder::new().spawn_scoped(scope, move || {
            while all_done.recv_timeout(FLUSH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                lock(&pool.queue).attempt(|sink| sink.flush());
            }
        });
        lock(&pool.queue).has_flusher = flusher.is_ok();
        let interrupt = Interrupt::current();
        let worker = move || {
            let (_working, _on_panic) = (&working, OnPanic(|| pool.abandon()));
            while let Some((number, job)) = pool.take() {
                if number == 1 {
                    keep_freed_memory();
                }
                pool.finish(number, interrupt.guard(|| work(job)));
            }
        };
        for _ in 1..threads.min(affordable_threads()) {
            if Builder::new().spawn_scoped(scope, worker.clone()).is_err() {
                break;
            }
        }
        worker();
    });
    let mut queue = lock(&pool.queue);
    queue.attempt(|sink| sink.flush());
    queue.failure.take().map_or(Ok(()), Err)
}

/// glibc's allocator hands a freed chart back to the system, and the next job then spends a tenth of
/// its time on page faults. Once it has freed a block this large, it keeps smaller ones instead.
/// A single job is better off without that, since its vectors then grow without being copied.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}

/// Calls its function if it is dropped by a panic.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0();
        }
    }
}

/// Under a cap on address space, the stacks and allocator arenas of many threads would leave none
/// for parsing.
fn affordable_threads() -> usize {
    const ADDRESSES_PER_THREAD: usize = 512 << 20;
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let row = limits.lines().find_map(|row| row.strip_prefix("Max address space"));
    let cap = row.and_then(|row| row.split_whitespace().next()?.parse::<usize>().ok());
    cap.map_or(usize::MAX, |cap| cap / ADDRESSES_PER_THREAD)
}

struct Pool<'a, I, T, S: Sink<T>> {
    /// Locked apart from `queue`, so that results flow while a reader waits for a pipe.
    jobs: Mutex<I>,
    queue: Mutex<Queue<'a, T, S>>,
    has_space: Condvar,
}

/// The jobs that have been taken and not yet delivered, in order.
struct Queue<'a, T, S: Sink<T>> {
    tickets: VecDeque<Ticket<T>>,
    delivered: u64,
    bytes: usize,
    sink: &'a mut S,
    failure: Option<S::Error>,
    has_flusher: bool,
    /// Spares each delivery the system call that waking a thread takes.
    is_reader_waiting: bool,
    /// A job that panicked never fills its ticket, so the queue would stay full for ever.
    has_panicked: bool,
}

/// A job's place in the queue, which its result fills.
struct Ticket<T> {
    result: Option<T>,
    bytes: usize,
}

impl<I: Iterator<Item: Footprint>, T: Footprint, S: Sink<T>> Pool<'_, I, T, S> {
    fn take(&self) -> Option<(u64, I::Item)> {
        let mut jobs = lock(&self.jobs);
        let mut queue = lock(&self.queue);
        while queue.is_full() && !queue.has_panicked {
            queue.is_reader_waiting = true;
            queue = self.has_space.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
        queue.is_reader_waiting = false;
        if queue.failure.is_some() || queue.has_panicked {
            return None;
        }
        drop(queue);
        let job = jobs.next()?;
        let mut queue = lock(&self.queue);
        let number = queue.delivered + queue.tickets.len() as u64;
        queue.tickets.push_back(Ticket { result: None, bytes: job.bytes() });
        queue.bytes += job.bytes();
        Some((number, job))
    }

    fn abandon(&self) {
        lock(&self.queue).has_panicked = true;
        self.has_space.notify_one();
    }

    fn finish(&self, number: u64, result: T) {
        let mut queue = lock(&self.queue);
        let (place, bytes) = ((number - queue.delivered) as usize, result.bytes());
        queue.bytes = queue.bytes - queue.tickets[place].bytes + bytes;
        queue.tickets[place] = Ticket { result: Some(result), bytes };
        queue.deliver();
        if queue.is_reader_waiting && !queue.is_full() {
            self.has_space.notify_one();
        }
    }
}

impl<T, S: Sink<T>> Queue<'_, T, S> {
    fn is_full(&self) -> bool {
        self.tickets.len() >= MOST_JOBS || self.bytes >= MOST_BYTES
    }

    fn deliver(&mut self) {
        while let Some(Ticket { result: Some(result), bytes }) =
            self.tickets.pop_front_if(|ticket| ticket.result.is_some())
        {
            self.delivered += 1;
            self.bytes -= bytes;
            self.attempt(|sink| sink.accept(result));
        }
        if !self.has_flusher {
            self.attempt(|sink| sink.flush());
        }
    }

    /// After one failure nothing more is written, so the output never has a gap.
    fn attempt(&mut self, step: impl FnOnce(&mut S) -> Result<(), S::Error>) {
        if self.failure.is_none() {
            self.failure = step(self.sink).err();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    /// A job that weighs as much as it says.
    impl Footprint for usize {
        fn bytes(&self) -> usize {
            *self
        }
    }

    #[test]
    #[should_panic]
    fn a_job_that_panics_does_not_leave_the_other_threads_waiting() {
        let work = |job: usize| job.checked_sub(1).expect("the first job fails");
        _ = run(3, 0..2 * MOST_JOBS, work, &mut |_| Ok::<(), ()>(()));
    }

    #[test]
    fn threads_get_only_so_far_ahead_of_a_slow_job() {
        for (weight, most_ahead) in [(1, MOST_JOBS), (MOST_BYTES / 4, 5)] {
            let jobs: Vec<usize> = (0..2 * MOST_JOBS).map(|at| at.min(1) * weight).collect();
            let (taken, ahead, mut results) = (AtomicUsize::new(0), AtomicUsize::new(0), vec![]);
            let counted = jobs.iter().copied().inspect(|_| _ = taken.fetch_add(1, SeqCst));
            let work = |job| {
                if job == 0 {
                    thread::sleep(Duration::from_millis(100));
                    ahead.store(taken.load(SeqCst), SeqCst);
                }
                job
            };
            let mut keep = |result| {
                results.push(result);
                Ok::<(), ()>(())
            };
            run(3, counted, work, &mut keep).unwrap();
            assert_eq!(results, jobs);
            assert!(ahead.into_inner() <= most_ahead);
        }
    }
}
