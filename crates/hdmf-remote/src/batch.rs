//! Fetching many parts at once: concurrently, with neighbouring ranges merged and long ones split.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};
use hdmf_build::store::Part;
use hdmf_build::{Error, ErrorKind, Result, limits};

use crate::client::{CONCURRENCY, Client};
use crate::fetch::{Answer, changed, cut_short};
use crate::runtime::wait;

/// Ranges at most this far apart are fetched as one.
const MERGED_GAP: u64 = 64 << 10;
const LONGEST_REQUEST: u64 = 4 << 20;

pub(crate) fn unanswered() -> Error {
    Error::new(ErrorKind::Io, "a request went unanswered")
}

/// Requests that cover these ranges, in order and without overlap.
fn plan(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let is_near = next.start <= last.end.saturating_add(MERGED_GAP);
        last.end = if is_near { last.end.max(next.end) } else { last.end };
        is_near
    });
    let split = |range: Range<u64>| {
        range
            .clone()
            .step_by(LONGEST_REQUEST as usize)
            .map(move |start| start..range.end.min(start.saturating_add(LONGEST_REQUEST)))
    };
    ranges.into_iter().flat_map(split).collect()
}

/// Pieces a range together from the answers to the planned requests for its file.
fn assemble(wanted: &Range<u64>, answers: &[(Range<u64>, Answer)]) -> Result<Answer> {
    let overlapping = answers[answers.partition_point(|(range, _)| range.end <= wanted.start)..]
        .iter()
        .take_while(|(range, _)| range.start < wanted.end);
    let mut whole: Answer = None;
    for (range, answer) in overlapping {
        let Some((fetched, version)) = answer else { return Ok(None) };
        let (bytes, first) = whole.get_or_insert_with(|| (Vec::new(), version.clone()));
        if first != version {
            return Err(changed());
        }
        let piece = (wanted.start.max(range.start) - range.start) as usize
            ..(wanted.end.min(range.end) - range.start) as usize;
        bytes.extend_from_slice(fetched.get(piece).ok_or_else(cut_short)?);
    }
    match whole {
        Some((bytes, version)) if bytes.len() as u64 == wanted.end - wanted.start => {
            Ok(Some((bytes, version)))
        }
        _ => Err(unanswered()),
    }
}

/// An answer for each part, in their order.
pub(crate) fn fetch_many(client: &Arc<Client>, parts: &[(String, Part)]) -> Result<Vec<Answer>> {
    let mut requests = Vec::new();
    let mut ranges = BTreeMap::<_, Vec<_>>::new();
    for (key, part) in parts {
        match part {
            Part::Range(range) if range.end.saturating_sub(range.start) > limits::CHUNK_BYTES => {
                return Err(Error::limit("the size of one read", "4 GiB"));
            }
            Part::Range(range) if !range.is_empty() => {
                ranges.entry(key).or_default().push(range.clone());
            }
            _ => requests.push((key.clone(), part.clone())),
        }
    }
    let unmerged_count = requests.len();
    let plans: Vec<_> = ranges.into_iter().map(|(key, ranges)| (key, plan(ranges))).collect();
    for (key, plan) in &plans {
        requests.extend(plan.iter().map(|range| ((*key).clone(), Part::Range(range.clone()))));
    }

    let client = client.clone();
    let fetch = move |(key, part): (String, Part)| {
        let client = client.clone();
        async move {
            let answer = client.fetch(&key, &part).await;
            answer.map_err(|error| if key.is_empty() { error } else { error.context(&key) })
        }
    };
    let mut unmerged: Vec<_> =
        wait(stream::iter(requests).map(fetch).buffered(CONCURRENCY).try_collect())?;

    let mut merged = unmerged.split_off(unmerged_count).into_iter();
    let by_file: BTreeMap<_, Vec<_>> = plans
        .into_iter()
        .map(|(key, plan)| (key, plan.into_iter().zip(&mut merged).collect()))
        .collect();
    let mut unmerged = unmerged.into_iter();
    let answer = |(key, part): &(String, Part)| match (part, by_file.get(key)) {
        (Part::Range(range), Some(answers)) if !range.is_empty() => assemble(range, answers),
        _ => unmerged.next().ok_or_else(unanswered),
    };
    parts.iter().map(answer).collect()
}

#[test]
fn neighbours_are_merged_and_long_ranges_split() {
    let far = 1 << 30;
    assert_eq!(
        plan(vec![far..far + (5 << 20), 1000..2000, 0..10, 5..20]),
        [0..2000, far..far + (4 << 20), far + (4 << 20)..far + (5 << 20)]
    );
}
