//! How ranks talk: every other one to the first, and the first to all.

use hdmf_build::{Error, ErrorKind, Result};

/// Processes that work together, such as the ranks of an MPI job. It is used from one thread only.
pub trait Team {
    /// This process's number, from zero.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// Sends a message. Those from one rank to another arrive in order.
    ///
    /// # Errors
    ///
    /// If the rank can't be reached, best of kind [`Io`](hdmf_build::ErrorKind::Io).
    fn send(&self, rank: usize, message: &[u8]) -> Result<()>;

    /// Waits for a message from any rank.
    ///
    /// # Errors
    ///
    /// If no message can arrive any more, best of kind [`Io`](hdmf_build::ErrorKind::Io).
    fn receive(&self) -> Result<Vec<u8>>;
}

/// The first byte of a message.
const FINE: u8 = 0;
const FAILED: u8 = 1;
pub(super) const DATA: u8 = 2;

/// Waits for every rank, and fails on all of them if it failed on any.
///
/// ```
/// use hdmf_build::Result;
/// use hdmf_convert::Team;
/// use hdmf_convert::agree;
///
/// struct Alone;
///
/// impl Team for Alone {
///     fn rank(&self) -> usize { 0 }
///     fn size(&self) -> usize { 1 }
///     fn send(&self, _: usize, _: &[u8]) -> Result<()> { unreachable!() }
///     fn receive(&self) -> Result<Vec<u8>> { unreachable!() }
/// }
///
/// assert_eq!(agree(&Alone, Ok(7))?, 7);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// This rank's own error if it has one, and otherwise [`Io`](hdmf_build::ErrorKind::Io) with the
/// text of another rank's. It also fails if a message can't be sent or received.
pub fn agree<T>(team: &dyn Team, outcome: Result<T>) -> Result<T> {
    let (value, _) = gather(team, || outcome, |_| Ok(()), &[])?;
    Ok(value)
}

/// Like [`agree`], and gives every rank the first one's bytes.
pub(super) fn broadcast(team: &dyn Team, outcome: Result<Vec<u8>>) -> Result<Vec<u8>> {
    let own = outcome.as_ref().cloned().unwrap_or_default();
    let (_, firsts) = gather(team, || outcome, |_| Ok(()), &own)?;
    Ok(firsts)
}

/// Like [`broadcast`]. Until the others report, the first rank hands their data to `on_data`; only
/// then does it ask for its own `outcome`.
pub(super) fn gather<T>(
    team: &dyn Team,
    outcome: impl FnOnce() -> Result<T>,
    on_data: impl FnMut(&[u8]) -> Result<()>,
    payload: &[u8],
) -> Result<(T, Vec<u8>)> {
    if team.rank() > 0 {
        let outcome = outcome();
        team.send(0, &status(&outcome, payload))?;
        let verdict = team.receive()?;
        return Ok((outcome?, parse_status(&verdict)?));
    }
    let failure_of_others = hear_others(team, on_data)?;
    let outcome = match (outcome(), failure_of_others) {
        (Ok(_), Some(error)) => Err(error),
        (own, _) => own,
    };
    let verdict = status(&outcome, payload);
    for rank in 1..team.size() {
        team.send(rank, &verdict)?;
    }
    Ok((outcome?, payload.to_vec()))
}

/// Waits for the status of every other rank, and gives the first failure, theirs or of `on_data`.
fn hear_others(
    team: &dyn Team,
    mut on_data: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Option<Error>> {
    let mut failure = None;
    let mut waiting = team.size() - 1;
    // It listens to the end even after a failure, or the senders would wait for ever.
    while waiting > 0 {
        let message = team.receive()?;
        let data = message.strip_prefix(&[DATA]);
        if data.is_none() {
            waiting -= 1;
        }
        if failure.is_none() {
            failure = match data {
                Some(data) => on_data(data).err(),
                None => parse_status(&message).err(),
            };
        }
    }
    Ok(failure)
}

fn status<T>(outcome: &Result<T>, payload: &[u8]) -> Vec<u8> {
    match outcome {
        Ok(_) => [&[FINE], payload].concat(),
        Err(error) => [&[FAILED], error.to_string().as_bytes()].concat(),
    }
}

/// The payload of a rank that is fine.
fn parse_status(message: &[u8]) -> Result<Vec<u8>> {
    if let Some(payload) = message.strip_prefix(&[FINE]) {
        return Ok(payload.to_vec());
    }
    let text = String::from_utf8_lossy(message.get(1..).unwrap_or_default());
    Err(Error::new(ErrorKind::Io, format!("another rank failed: {text}")))
}
