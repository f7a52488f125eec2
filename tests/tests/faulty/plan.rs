//! The choice of which call goes wrong, and how.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use hdmf::{Error, ErrorKind, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The call gives an error.
    Fail,
    /// It gives, or stores, half of what it should.
    Shorten,
    /// It gives, or stores, nothing.
    Empty,
}

/// Which call goes wrong, and how.
pub(crate) struct Plan {
    fault: Fault,
    /// The number of the call among those that can be struck. Without it, every one is struck.
    nth: Option<usize>,
    can_strike: fn(&str) -> bool,
    calls: AtomicUsize,
    struck: OnceLock<(Fault, &'static str, usize)>,
}

impl Plan {
    pub(crate) fn new(fault: Fault, nth: usize, can_strike: fn(&str) -> bool) -> Arc<Self> {
        Self::with(fault, Some(nth), can_strike)
    }

    pub(crate) fn always(fault: Fault, can_strike: fn(&str) -> bool) -> Arc<Self> {
        Self::with(fault, None, can_strike)
    }

    fn with(fault: Fault, nth: Option<usize>, can_strike: fn(&str) -> bool) -> Arc<Self> {
        Arc::new(Self {
            fault,
            nth,
            can_strike,
            calls: AtomicUsize::new(0),
            struck: OnceLock::new(),
        })
    }

    /// The fault, with the name and the number of the first call that it struck.
    pub(crate) fn struck(&self) -> Option<(Fault, &'static str, usize)> {
        self.struck.get().copied()
    }

    /// How many of its `count` items a call is to give or store.
    pub(super) fn allowance(&self, call: &'static str, count: usize) -> Result<usize> {
        if !(self.can_strike)(call) {
            return Ok(count);
        }
        let number = self.calls.fetch_add(1, Ordering::SeqCst);
        if self.nth.is_some_and(|nth| nth != number) {
            return Ok(count);
        }
        self.struck.get_or_init(|| (self.fault, call, number));
        match self.fault {
            Fault::Fail => Err(Error::new(ErrorKind::Io, "an injected fault")),
            Fault::Shorten => Ok(count / 2),
            Fault::Empty => Ok(0),
        }
    }

    pub(super) fn cut<T>(&self, call: &'static str, mut items: Vec<T>) -> Result<Vec<T>> {
        items.truncate(self.allowance(call, items.len())?);
        Ok(items)
    }

    /// Whether a call that does one thing is to do it.
    pub(super) fn allows(&self, call: &'static str) -> Result<bool> {
        Ok(self.allowance(call, 1)? > 0)
    }

    /// This is for a call that has no way to give less but an error.
    pub(super) fn all_or_error(&self, call: &'static str) -> Result<()> {
        if !self.allows(call)? {
            return Err(Error::new(ErrorKind::Io, "an injected short answer"));
        }
        Ok(())
    }
}
