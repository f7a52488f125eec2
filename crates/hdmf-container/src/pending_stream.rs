//! A stream that waits to be written, held so that whatever holds it is `Send`.
//!
//! A [`Stream`] may own anything, so it can't change threads. One that exists already is parked
//! with its thread, and only a ticket for it travels.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use hdmf_build::{Error, Result, Stream};

pub(crate) enum PendingStream {
    Parked(Ticket),
    /// The thread that writes the stream makes it.
    Deferred(Box<dyn FnOnce() -> Stream<'static> + Send>),
}

impl PendingStream {
    pub(crate) fn on_this_thread(stream: Stream<'static>) -> Self {
        Self::Parked(Ticket::for_stream(stream))
    }

    pub(crate) fn start(self) -> Result<Stream<'static>> {
        match self {
            Self::Deferred(start) => Ok(start()),
            Self::Parked(ticket) => ticket.redeem().ok_or_else(|| {
                Error::invalid("its stream was made on another thread; use `Data::stream_with` to hand one over")
            }),
        }
    }
}

/// Stands for a parked stream, which it knows by the address of its allocation.
pub(crate) struct Ticket(Arc<()>);

struct ParkedStream {
    ticket: Weak<()>,
    stream: Stream<'static>,
}

thread_local! {
    static PARKED: RefCell<Vec<ParkedStream>> = const { RefCell::new(Vec::new()) };
}

/// Works on this thread's streams, unless the thread is ending and has dropped them.
///
/// `work` must drop none of them, as a stream may own the ticket of another.
fn with_parked<T>(work: impl FnOnce(&mut Vec<ParkedStream>) -> T) -> Option<T> {
    PARKED.try_with(|parked| work(&mut parked.borrow_mut())).ok()
}

impl Ticket {
    fn for_stream(stream: Stream<'static>) -> Self {
        drop_abandoned();
        let ticket = Arc::new(());
        let entry = ParkedStream { ticket: Arc::downgrade(&ticket), stream };
        with_parked(|parked| parked.push(entry));
        Self(ticket)
    }

    /// Takes the stream, if it is parked with this thread.
    fn redeem(&self) -> Option<Stream<'static>> {
        with_parked(|parked| {
            let is_mine = |entry: &ParkedStream| entry.ticket.as_ptr() == Arc::as_ptr(&self.0);
            let position = parked.iter().position(is_mine)?;
            Some(parked.swap_remove(position).stream)
        })?
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        drop(self.redeem());
    }
}

/// Drops the streams whose tickets were dropped on other threads.
fn drop_abandoned() {
    let is_abandoned = |entry: &mut ParkedStream| entry.ticket.strong_count() == 0;
    let abandoned = with_parked(|parked| Vec::from_iter(parked.extract_if(.., is_abandoned)));
    drop(abandoned);
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    fn holding(held: &Rc<i32>) -> PendingStream {
        let held = Rc::clone(held);
        PendingStream::on_this_thread(Stream::stack(0, std::iter::repeat_with(move || *held)))
    }

    #[test]
    fn a_stream_is_dropped_with_its_ticket() {
        let held = Rc::new(1);
        drop(holding(&held));
        assert_eq!(Rc::strong_count(&held), 1);
    }

    #[test]
    fn a_stream_whose_ticket_left_is_dropped_by_its_own_thread() {
        let held = Rc::new(1);
        let pending = holding(&held);
        std::thread::spawn(move || assert!(pending.start().is_err())).join().unwrap();
        assert_eq!(Rc::strong_count(&held), 2);

        let _next = holding(&Rc::new(2));
        assert_eq!(Rc::strong_count(&held), 1);
    }
}
