//! Seeded damage to our HDF5 fixtures, which must give values or errors, and never a panic.
//!
//! Checksums would stop most damage at the door, so half of the mutants get theirs mended. The
//! variable `HDMF_MUTANTS` sets how many are tried for each fixture.

use std::ops::Range;

use fastrand::Rng;
use hdf5_reader::checksum::jenkins_lookup3;

use crate::hdf5::read_everything;

const USUAL_MUTANTS: u64 = 1000;
const CHECKSUM_BYTES: usize = 4;
const LONGEST_STRUCTURE: usize = 2100;
/// The structures that end in a checksum.
const SIGNATURES: [&[u8]; 14] = [
    b"\x89HDF", b"OHDR", b"OCHK", b"BTHD", b"BTIN", b"BTLF", b"FRHP", b"FHIB", b"FAHD", b"FADB",
    b"EAHD", b"EAIB", b"EASB", b"EADB",
];
/// Where a block of a fractal heap has its checksum, by the width of its offset.
const PLACES_IN_A_BLOCK: [usize; 2] = [17, 18];

/// A checksum of a fixture, and the bytes that it covers.
struct Checked {
    covered: Range<usize>,
    checksum: usize,
}

impl Checked {
    fn computed(&self, file: &[u8]) -> Option<[u8; CHECKSUM_BYTES]> {
        let mut covered = file.get(self.covered.clone())?.to_vec();
        if self.covered.contains(&self.checksum) {
            covered[self.checksum - self.covered.start..][..CHECKSUM_BYTES].fill(0);
        }
        Some(jenkins_lookup3(&covered).to_le_bytes())
    }

    fn holds(&self, file: &[u8]) -> bool {
        self.computed(file).is_some_and(|sum| file[self.checksum..].starts_with(&sum))
    }
}

/// Finds the checksums by trying each length, so that it needn't know the structures.
fn checked_parts(file: &[u8]) -> Vec<Checked> {
    let mut parts = Vec::new();
    for (start, signature) in file.windows(4).enumerate() {
        let mut candidates = Vec::new();
        if SIGNATURES.contains(&signature) {
            let ends = start + signature.len()..file.len().min(start + LONGEST_STRUCTURE);
            candidates.extend(ends.map(|end| Checked { covered: start..end, checksum: end }));
        } else if signature == b"FHDB" {
            for size in [512, 1024, 2048] {
                let at = |place| Checked { covered: start..start + size, checksum: start + place };
                candidates.extend(PLACES_IN_A_BLOCK.map(at));
            }
        }
        parts.extend(candidates.into_iter().find(|part| part.holds(file)));
    }
    parts
}

fn fixtures() -> Vec<(&'static str, Vec<u8>)> {
    let read = |name| std::fs::read(format!("{}/inputs/hdf5/{name}", env!("CARGO_MANIFEST_DIR")));
    ["seed-earliest", "seed-latest"].map(|name| (name, read(name).unwrap())).into()
}

fn mutate(file: &mut [u8], original: &[u8], written: &[usize], random: &mut Rng) {
    // Most of a file is empty space, so the damage is aimed near bytes that aren't.
    let near_content =
        |random: &mut Rng| written[random.usize(..written.len())] + random.usize(..4);
    let place = near_content(random).min(file.len() - 8);
    match random.u8(..6) {
        0 => file[place] ^= 1 << random.u8(..8),
        1 => file[place] = random.u8(..),
        2 => file[place] = file[place].wrapping_add_signed(random.i8(-2..=2)),
        3 => file[place..place + random.usize(1..=8)].fill(0),
        4 => file[place..place + random.usize(1..=8)].fill(0xFF),
        // Another place's address makes circles, and structures of the wrong kind.
        _ => {
            let from = near_content(random).min(file.len() - 8);
            file[place..place + 8].copy_from_slice(&original[from..from + 8]);
        }
    }
}

#[test]
fn damaged_files_give_values_or_errors() {
    let count = std::env::var("HDMF_MUTANTS").map_or(USUAL_MUTANTS, |text| text.parse().unwrap());
    for (name, original) in fixtures() {
        let checked = checked_parts(&original);
        let written: Vec<_> = (0..original.len()).filter(|&place| original[place] != 0).collect();
        let mut refused = 0;
        for seed in 0..count {
            let mut random = Rng::with_seed(seed);
            let mut file = original.clone();
            for _ in 0..random.u8(1..=4) {
                mutate(&mut file, &original, &written, &mut random);
            }
            let is_damaged =
                |part: &&Checked| file[part.covered.clone()] != original[part.covered.clone()];
            let damaged: Vec<_> = checked.iter().filter(is_damaged).collect();
            for part in damaged.into_iter().filter(|_| seed % 2 == 0) {
                let sum = part.computed(&file).unwrap();
                file[part.checksum..][..CHECKSUM_BYTES].copy_from_slice(&sum);
            }
            let outcome = std::panic::catch_unwind(|| read_everything(&file).is_err());
            refused += u64::from(outcome.unwrap_or_else(|_| panic!("{name}, mutant {seed}")));
        }
        assert!((count / 10..count).contains(&refused), "{name}: {refused} were refused");
    }
}

#[test]
fn every_checksum_is_checked() {
    let (_, original) = fixtures().pop().unwrap();
    let checked = checked_parts(&original);
    let mut unmet: Vec<_> = SIGNATURES.into_iter().chain([&b"FHDB"[..]]).collect();
    for part in checked {
        let signature = &original[part.covered.start..][..4];
        let mut file = original.clone();
        file[part.checksum] ^= 1;
        let cause = read_everything(&file).unwrap_err().to_string();
        assert!(cause.contains("checksum"), "{}: {cause}", signature.escape_ascii());
        unmet.retain(|other| *other != signature);
    }
    assert!(unmet.is_empty(), "the fixture has no {unmet:?}");
}
