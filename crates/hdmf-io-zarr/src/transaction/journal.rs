//! The list of a commit's moves, and its form as text.

use std::fmt::Write;

use hdmf_build::Result;

use super::error::TransactionError;
use super::hidden;
use crate::json::{self, Json, object};

const SIGNATURE: &str = "hdmf-zarr-journal ";
/// Raised for any change of the format or of what its steps mean.
const VERSION: u32 = 1;

/// One rename between a key of the store and a slot of the hidden folder.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Step {
    pub(super) key: String,
    pub(super) slot: String,
    /// Something old that comes in again has none, as the step that moved it out has.
    pub(super) checksum: Option<u32>,
}

/// Steps that don't depend on each other, so that a power cut may keep any of them.
pub(super) type Round = Vec<Step>;

/// Each round has reached the disk before the next begins.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Journal {
    pub(super) outward: Vec<Round>,
    pub(super) inward: Vec<Round>,
}

impl Journal {
    pub(super) fn to_text(&self) -> String {
        let mut text = format!("{SIGNATURE}{VERSION}\n");
        for (direction, rounds) in [("out", &self.outward), ("in", &self.inward)] {
            for (nth, round) in rounds.iter().enumerate() {
                for step in round {
                    text.push_str(&step.to_json(direction, nth).to_text());
                    text.push('\n');
                }
            }
        }
        let checksum = crc32c::crc32c(text.as_bytes());
        // Writing to a string can't fail.
        let _ = writeln!(text, "{checksum:08x}");
        text
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
        match version_in(first_line) {
            Some(VERSION) => Ok(Self::from_text(bytes).ok_or(TransactionError::Damaged)?),
            Some(version) if version > VERSION => Err(TransactionError::Newer(version).into()),
            _ => Err(TransactionError::Damaged.into()),
        }
    }

    fn from_text(bytes: &[u8]) -> Option<Self> {
        let text = str::from_utf8(bytes).ok()?.strip_suffix('\n')?;
        let (body, checksum) = text.split_at(text.rfind('\n')? + 1);
        if checksum != format!("{:08x}", crc32c::crc32c(body.as_bytes())) {
            return None;
        }
        let mut journal = Self::default();
        for line in body.lines().skip(1) {
            journal.add(&json::parse(line.as_bytes()).ok()?)?;
        }
        Some(journal)
    }

    fn add(&mut self, json: &Json) -> Option<()> {
        let step = Step::from_json(json)?;
        let rounds = match json.at("move").text()? {
            "out" if step.checksum.is_some() => &mut self.outward,
            "in" => &mut self.inward,
            _ => return None,
        };
        let nth: usize = json.at("round").int()?;
        if nth == rounds.len() {
            rounds.push(Round::new());
        }
        rounds.get_mut(nth)?.push(step);
        Some(())
    }
}

fn version_in(first_line: &[u8]) -> Option<u32> {
    str::from_utf8(first_line).ok()?.strip_prefix(SIGNATURE)?.parse().ok()
}

impl Step {
    fn to_json(&self, direction: &str, round: usize) -> Json {
        object! {
            "move": direction,
            "round": round,
            "key": self.key.as_str(),
            "slot": self.slot.as_str(),
            "checksum": self.checksum.map(u64::from),
        }
    }

    fn from_json(json: &Json) -> Option<Self> {
        let key = json.at("key").text()?.to_owned();
        let slot = json.at("slot").text()?.to_owned();
        let checksum = match json.at("checksum") {
            Json::Null => None,
            number => Some(number.int()?),
        };
        let is_sound = stays_inside(&key) && stays_inside(&slot);
        (is_sound && !hidden::is_hidden(&key) && hidden::is_slot(&slot)).then_some(Self {
            key,
            slot,
            checksum,
        })
    }
}

/// Whether a key can't lead out of the store.
fn stays_inside(key: &str) -> bool {
    let has_other_separator = cfg!(windows) && key.contains(['\\', ':']);
    !has_other_separator && !key.split('/').any(|name| matches!(name, "" | "." | ".."))
}

#[cfg(test)]
mod tests {
    use hdmf_build::ErrorKind;

    use super::*;

    fn journal(key: &str) -> Journal {
        let step = |checksum| Step { key: key.into(), slot: hidden::old_slot(0), checksum };
        Journal { outward: vec![vec![step(Some(u32::MAX))]], inward: vec![vec![step(None)]] }
    }

    #[test]
    fn it_comes_back_whole_or_is_refused() {
        let journal = journal("a\n\"µ\"/c/0");
        let bytes = journal.to_text().into_bytes();
        assert_eq!(Journal::parse(&bytes).unwrap(), journal);
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1;
            assert!(Journal::parse(&flipped).is_err() && Journal::parse(&bytes[..at]).is_err());
        }
    }

    #[test]
    fn a_key_outside_the_store_is_refused() {
        for key in ["../beside", "/absolute", "", hidden::JOURNAL] {
            assert!(Journal::parse(journal(key).to_text().as_bytes()).is_err(), "{key}");
        }
    }

    #[test]
    fn a_later_version_is_not_taken_for_damage() {
        let error = Journal::parse(b"hdmf-zarr-journal 2\n\xff").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
    }
}
