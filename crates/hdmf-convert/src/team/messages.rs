//! How ranks talk: every other one to the first, and the first to all.

use hdmf_build::{Error, ErrorKind, Result};

/// Processes that work together, such as the ranks of an MPI job. It is used from one thread only.
pub trait Team {
    /// This process's number, from zero.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// Sends a message. Those from one rank to another arrive in order.
    fn send(&self, rank: usize, message: &[u8]) -> Result<()>;

    /// Waits for a message from any rank.
    fn receive(&self) -> Result<Vec<u8>>;
}

/// The first byte of a message.
const FINE: u8 = 0;
const FAILED: u8 = 1;
pub(super) const DATA: u8 = 2;

/// Waits for every rank, and fails on all of them if it failed on any.
pub fn agree<T>(team: &dyn Team, outcome: Result<T>) -> Result<T> {
    gather(team, || outcome, |_| Ok(()), &[]).map(|(value, _)| value)
}

/// Like [`agree`], and gives every rank the first one's bytes.
pub(super) fn broadcast(team: &dyn Team, outcome: Result<Vec<u8>>) -> Result<Vec<u8>> {
    let payload = outcome.as_ref().cloned().unwrap_or_default();
    gather(team, || outcome, |_| Ok(()), &payload).map(|(_, payload)| payload)
}

/// Like [`broadcast`]. Until the others report, the first rank hands their data to `on_data`; only then does it ask for its own `outcome`.
pub(super) fn gather<T>(
    team: &dyn Team,
    outcome: impl FnOnce() -> Result<T>,
    mut on_data: impl FnMut(&[u8]) -> Result<()>,
    payload: &[u8],
) -> Result<(T, Vec<u8>)> {
    let status = |error: Option<&Error>| {
        error.map_or([&[FINE], payload].concat(), |error| {
            [&[FAILED], error.to_string().as_bytes()].concat()
        })
    };
    let parse = |message: &[u8]| match message.split_first() {
        Some((&FINE, payload)) => Ok(payload.to_vec()),
        _ => Err(Error::new(
            ErrorKind::Io,
            format!(
                "another rank failed: {}",
                String::from_utf8_lossy(message.get(1..).unwrap_or_default())
            ),
        )),
    };
    if team.rank() > 0 {
        let outcome = outcome();
        team.send(0, &status(outcome.as_ref().err()))?;
        let verdict = team.receive()?;
        return Ok((outcome?, parse(&verdict)?));
    }
    let (mut others, mut waiting) = (Ok(()), team.size() - 1);
    // It listens to the end even after a failure, or the senders would wait for ever.
    while waiting > 0 {
        let message = team.receive()?;
        let data = message.strip_prefix(&[DATA]);
        waiting -= usize::from(data.is_none());
        others = others.and_then(|()| data.map_or_else(|| parse(&message).map(drop), &mut on_data));
    }
    let outcome = outcome().and_then(|value| others.map(|()| value));
    (1..team.size()).try_for_each(|rank| team.send(rank, &status(outcome.as_ref().err())))?;
    Ok((outcome?, payload.to_vec()))
}

#[derive(Default)]
pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn number(mut self, number: u64) -> Self {
        self.0.extend(number.to_le_bytes());
        self
    }

    pub(super) fn numbers(self, numbers: &[u64]) -> Self {
        numbers
            .iter()
            .fold(self.number(numbers.len() as u64), |writer, &number| writer.number(number))
    }

    pub(super) fn bytes(self, bytes: &[u8]) -> Self {
        let mut writer = self.number(bytes.len() as u64);
        writer.0.extend(bytes);
        writer
    }
}

pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0
            .split_off(..len)
            .ok_or_else(|| Error::corrupt("a message from another rank is cut short"))
    }

    pub(super) fn number(&mut self) -> Result<u64> {
        Ok(self.take(8)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub(super) fn numbers(&mut self) -> Result<Vec<u64>> {
        (0..self.number()?).map(|_| self.number()).collect()
    }

    pub(super) fn bytes(&mut self) -> Result<&'a [u8]> {
        self.number().and_then(|len| self.take(len as usize))
    }

    pub(super) fn text(&mut self) -> Result<&'a str> {
        std::str::from_utf8(self.bytes()?).map_err(Error::corrupt)
    }
}
