//! Fetching many parts at once: concurrently, with neighbouring ranges merged and long ones split.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};
use hdmf_build::store::Part;
use hdmf_build::{Result, limits};

use crate::client::{CONCURRENCY, Client};
use crate::error::{RequestError, read_too_large};
use crate::fetch::Fetched;
use crate::runtime::wait;

/// Ranges at most this far apart are fetched as one.
const MERGED_GAP: u64 = 64 << 10;
const LONGEST_REQUEST: u64 = 4 << 20;

/// An answer for each part, in their order. It is `None` where there is no such file.
pub(crate) fn fetch_many(
    client: &Arc<Client>,
    parts: &[(String, Part)],
) -> Result<Vec<Option<Fetched>>> {
    let mut requests = Vec::new();
    let mut ranges_by_file = BTreeMap::<&String, Vec<_>>::new();
    for (key, part) in parts {
        match mergeable_range(part) {
            Some(range) if range.end - range.start > limits::CHUNK_BYTES => {
                return Err(read_too_large());
            }
            Some(range) => ranges_by_file.entry(key).or_default().push(range.clone()),
            None => requests.push((key.clone(), part.clone())),
        }
    }
    let unmerged_count = requests.len();
    for (&key, ranges) in &mut ranges_by_file {
        *ranges = plan(std::mem::take(ranges));
        requests.extend(ranges.iter().map(|range| (key.clone(), Part::Range(range.clone()))));
    }

    let mut unmerged = fetch_each(client.clone(), requests)?;
    let mut merged = unmerged.split_off(unmerged_count).into_iter();
    let mut answers_by_file = BTreeMap::<&String, Vec<_>>::new();
    for (key, ranges) in ranges_by_file {
        answers_by_file.insert(key, ranges.into_iter().zip(&mut merged).collect());
    }

    let mut unmerged = unmerged.into_iter();
    let answer =
        |(key, part): &(String, Part)| match (mergeable_range(part), answers_by_file.get(key)) {
            (Some(range), Some(answers)) => assemble(range, answers),
            _ => Ok(unmerged.next().ok_or(RequestError::Unanswered)?),
        };
    parts.iter().map(answer).collect()
}

fn mergeable_range(part: &Part) -> Option<&Range<u64>> {
    match part {
        Part::Range(range) if !range.is_empty() => Some(range),
        _ => None,
    }
}

/// Makes the requests concurrently, and gives the answers in their order.
fn fetch_each(client: Arc<Client>, requests: Vec<(String, Part)>) -> Result<Vec<Option<Fetched>>> {
    let fetch = move |(key, part): (String, Part)| {
        let client = client.clone();
        async move {
            let answer = client.fetch(&key, &part).await;
            answer.map_err(|error| if key.is_empty() { error } else { error.context(&key) })
        }
    };
    wait(stream::iter(requests).map(fetch).buffered(CONCURRENCY).try_collect())
}

/// Requests that cover these ranges, in order and without overlap.
fn plan(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_by_key(|range| range.start);
    let mut merged: Vec<Range<u64>> = Vec::new();
    for range in ranges {
        match merged.last_mut() {
            Some(last) if range.start <= last.end.saturating_add(MERGED_GAP) => {
                last.end = last.end.max(range.end);
            }
            _ => merged.push(range),
        }
    }
    let mut requests = Vec::new();
    for range in merged {
        for start in range.clone().step_by(LONGEST_REQUEST as usize) {
            requests.push(start..range.end.min(start.saturating_add(LONGEST_REQUEST)));
        }
    }
    requests
}

/// Pieces a range together from the answers to the planned requests for its file.
fn assemble(
    wanted: &Range<u64>,
    answers: &[(Range<u64>, Option<Fetched>)],
) -> Result<Option<Fetched>> {
    let first = answers.partition_point(|(range, _)| range.end <= wanted.start);
    let overlapping = answers[first..].iter().take_while(|(range, _)| range.start < wanted.end);
    let mut bytes = Vec::new();
    let mut version = None;
    for (range, answer) in overlapping {
        let Some(fetched) = answer else { return Ok(None) };
        if version.is_some_and(|earlier| earlier != &fetched.version) {
            return Err(RequestError::Changed.into());
        }
        version = Some(&fetched.version);
        let start = (wanted.start.max(range.start) - range.start) as usize;
        let end = (wanted.end.min(range.end) - range.start) as usize;
        bytes.extend_from_slice(fetched.bytes.get(start..end).ok_or(RequestError::CutShort)?);
    }
    match version {
        Some(version) if bytes.len() as u64 == wanted.end - wanted.start => {
            Ok(Some(Fetched { bytes, version: version.clone() }))
        }
        _ => Err(RequestError::Unanswered.into()),
    }
}

#[test]
fn neighbours_are_merged_and_long_ranges_split() {
    let far = 1 << 30;
    assert_eq!(
        plan(vec![far..far + (5 << 20), 1000..2000, 0..10, 5..20]),
        [0..2000, far..far + (4 << 20), far + (4 << 20)..far + (5 << 20)]
    );
}
