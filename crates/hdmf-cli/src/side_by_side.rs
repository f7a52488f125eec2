//! Working on several files at once, with the results in the order of the files.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use hdmf::Result;

/// As much as the main thread usually has, so that no file reads only when it is alone.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on each item, on all cores, and hands each result to `take` once it is its turn.
///
/// An error of `take` ends the work.
pub(crate) fn for_each<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    take: impl FnMut(&T, R) -> Result<()>,
) -> Result<()> {
    let cores = if items.len() > 1 { thread::available_parallelism().ok() } else { None };
    on_threads(cores.map_or(1, usize::from).min(items.len()), items, work, take)
}

fn on_threads<T: Sync, R: Send>(
    threads: usize,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(&T, R) -> Result<()>,
) -> Result<()> {
    let next = AtomicUsize::new(0);
    let work_on_the_rest = |results: mpsc::Sender<(usize, R)>| {
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(position) else { return };
            if results.send((position, work(item))).is_err() {
                return;
            }
        }
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let helpers = if threads > 1 { threads } else { 0 };
        for _ in 0..helpers {
            let sender = sender.clone();
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            if builder.spawn_scoped(scope, || work_on_the_rest(sender)).is_err() {
                break;
            }
        }
        drop(sender);

        let mut finished = HashMap::new();
        for (position, item) in items.iter().enumerate() {
            while !finished.contains_key(&position)
                && let Ok((done, result)) = receiver.recv()
            {
                finished.insert(done, result);
            }
            // With no other thread, the work is this one's.
            take(item, finished.remove(&position).unwrap_or_else(|| work(item)))?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn results_come_in_order_when_a_later_item_is_done_first() -> Result<()> {
        // The first item waits for the last, which its thread reaches only after all the others.
        let meeting = Barrier::new(2);
        let work = |&item: &u32| {
            if item == 0 || item == 3 {
                meeting.wait();
            }
            item * 10
        };
        let mut taken = Vec::new();
        on_threads(2, &[0, 1, 2, 3], work, |&item, result| {
            taken.push((item, result));
            Ok(())
        })?;
        assert_eq!(taken, [(0, 0), (1, 10), (2, 20), (3, 30)]);
        Ok(())
    }

    #[test]
    fn an_error_in_taking_a_result_is_the_last_thing_that_happens() {
        for threads in [1, 3] {
            let mut taken = 0;
            let take = |_: &u8, ()| {
                taken += 1;
                Err(hdmf::Error::invalid("enough"))
            };
            assert!(on_threads(threads, &[0; 100], |_| (), take).is_err());
            assert_eq!(taken, 1);
        }
    }
}
