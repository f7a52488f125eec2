//! Working on several files at once, with the results in the order of the files.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use crate::sync::lock;

/// As much as the main thread usually has, so that no file reads only when it is alone.
const STACK_BYTES: usize = 8 << 20;
/// Each thread may be this many results ahead of their taker, which bounds the memory for them.
const RESULTS_A_THREAD: usize = 2;

type Job<T, R> = (T, Sender<thread::Result<R>>);

/// The result of `work` for each item, in their order, worked out by several threads.
///
/// Dropping it leaves the items undone that no thread has started.
pub fn side_by_side<T: Send + 'static, R: Send + 'static>(
    items: Vec<T>,
    threads: usize,
    work: impl Fn(T) -> R + Send + Sync + 'static,
) -> impl Iterator<Item = R> + Send + 'static {
    let (jobs, queue) = mpsc::channel::<Job<T, R>>();
    let queue = Arc::new(Mutex::new(queue));
    let is_wanted = Arc::new(());
    let work = Arc::new(work);
    let mut started = 0;
    while items.len() > 1 && started < threads.min(items.len()) {
        let queue = queue.clone();
        let is_wanted = Arc::downgrade(&is_wanted);
        let work = work.clone();
        let next_job = move || lock(&queue).recv().ok().filter(|_| is_wanted.strong_count() > 0);
        let worker = move || {
            while let Some((item, result)) = next_job() {
                // The taker may have gone.
                let _ = result.send(catch_unwind(AssertUnwindSafe(|| work(item))));
            }
        };
        if thread::Builder::new().stack_size(STACK_BYTES).spawn(worker).is_err() {
            break;
        }
        started += 1;
    }

    let mut items = items.into_iter();
    let mut awaited = VecDeque::<Receiver<_>>::new();
    std::iter::from_fn(move || {
        let _keeps_the_workers_going = &is_wanted;
        if started == 0 {
            return items.next().map(&*work);
        }
        for item in items.by_ref().take(started * RESULTS_A_THREAD - awaited.len()) {
            let (sender, receiver) = mpsc::channel();
            jobs.send((item, sender)).unwrap_or_else(|_| unreachable!("the workers wait for it"));
            awaited.push_back(receiver);
        }
        let result = awaited.pop_front()?.recv();
        let result = result.unwrap_or_else(|_| unreachable!("a worker answers every job"));
        Some(result.unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn results_come_in_order_when_a_later_item_is_done_first() {
        // The first item waits for the last, which its thread reaches only after all the others.
        let meeting = Barrier::new(2);
        let work = move |item: u32| {
            if item == 0 || item == 3 {
                meeting.wait();
            }
            item * 10
        };
        assert_eq!(Vec::from_iter(side_by_side(vec![0, 1, 2, 3], 2, work)), [0, 10, 20, 30]);
    }

    #[test]
    fn the_work_stays_a_few_items_ahead() {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        let work = |()| STARTED.fetch_add(1, Ordering::SeqCst);
        assert_eq!(side_by_side(vec![(); 100], 3, work).take(5).count(), 5);
        assert!(STARTED.load(Ordering::SeqCst) < 5 + 3 * RESULTS_A_THREAD);
    }
}
