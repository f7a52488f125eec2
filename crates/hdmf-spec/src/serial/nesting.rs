//! A bound on recursion. Compact formats have none, so damaged bytes could exhaust the stack.

use std::cell::Cell;

use super::invalid::Invalid;
use crate::limits::NESTING;

thread_local! {
    /// A derived `Deserialize` can't pass the depth down as an argument.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// One level of nesting, which is left when this is dropped.
pub(super) struct Level(());

impl Level {
    pub(super) fn enter() -> Result<Self, Invalid> {
        if DEPTH.get() >= NESTING {
            return Err(Invalid::TooDeep);
        }
        DEPTH.set(DEPTH.get() + 1);
        Ok(Self(()))
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
    }
}
