//! The one pass that checks every section of a dense index.

use super::census::{CHUNK_LINES, Census};
use super::sections::Dense;
use super::splice;
use crate::arch::{Cpu, Line};
use crate::error::{Error, ErrorKind, Result, expect_eq};
use crate::format::{Directory, Entry, Kind, Layout};

const DERIVED: [Kind; 10] = [
    Kind::LocalRanks,
    Kind::Ranks,
    Kind::Select1High,
    Kind::Select1Low,
    Kind::Select0High,
    Kind::Select0Low,
    Kind::Select1Spans,
    Kind::Select0Spans,
    Kind::Select1Direct,
    Kind::Select0Direct,
];

/// Checks the checksums, and every rank and sample against the bits.
pub(crate) fn verify(
    cpu: Cpu,
    directory: &Directory,
    bytes: &[u8],
    dense: &Dense<'_>,
) -> Result<()> {
    // The bits get their checksum in the same pass as their census. What the census finds
    // waits until all checksums have held: a damaged bit must not be blamed on a rank.
    let census = Census::new(cpu, directory.shape);
    let mut recount = Recount { directory, bytes, census, compared: [0; Kind::ALL.len()] };
    let mut verdict = Ok(());
    for entry in &directory.entries {
        let stored = &bytes[entry.range()];
        match entry.kind() {
            Some(Kind::Blocks | Kind::Bits) => {
                let mut crc = crc32fast::Hasher::new();
                verdict = check_unused_bits(directory, entry, stored);
                for lines in stored.as_chunks().0.chunks(CHUNK_LINES) {
                    crc.update(lines.as_flattened());
                    verdict = verdict.and_then(|()| recount.feed(lines));
                }
                entry.check_crc(crc.finalize())?;
            }
            Some(Kind::Sidecar) => {
                let (outside, shift) = dense.plain_bits();
                let range = shift.into()..u64::from(shift) + dense.len;
                let crc = splice::for_each_chunk(outside, range, CHUNK_LINES, |lines| {
                    if verdict.is_ok() {
                        verdict = recount.feed(lines);
                    }
                    Ok(())
                })?;
                if crc != entry.crc {
                    let (expected, found) = (entry.crc.into(), crc.into());
                    return Err(
                        ErrorKind::WrongBits { what: "the checksum", expected, found }.into()
                    );
                }
            }
            _ => entry.check_crc(crc32fast::hash(stored))?,
        }
    }
    verdict?;
    expect_eq("header", "the number of ones", recount.census.close(), directory.shape.ones)?;
    recount.compare()
}

fn check_unused_bits(directory: &Directory, entry: &Entry, stored: &[u8]) -> Result<()> {
    let (shape, Some(line)) = (&directory.shape, stored.last_chunk::<64>()) else { return Ok(()) };
    let used = (shape.len - 1) % shape.layout.block_bits() + 1 + u64::from(shape.layout.skip());
    let ones = (used as usize..512).filter(|at| line[at / 8] >> (at % 8) & 1 == 1).count();
    expect_eq(&entry.name(), "ones past the last bit", 0, ones as u64)
}

/// Compares the file with a census of its bits.
struct Recount<'a> {
    directory: &'a Directory,
    bytes: &'a [u8],
    census: Census,
    /// For each kind of section, the bytes that have agreed so far.
    compared: [usize; Kind::ALL.len()],
}

impl Recount<'_> {
    fn feed(&mut self, lines: &[Line]) -> Result<()> {
        self.census.feed(lines);
        if self.directory.shape.layout == Layout::Interleaved {
            let found = &mut self.census.found(Kind::LocalRanks).bytes;
            let compared = &mut self.compared[Kind::Blocks.slot()];
            for (index, (line, &right)) in lines.iter().zip(found.as_chunks().0).enumerate() {
                if [line[0], line[1]] != right {
                    let what = format!("the local rank of block {}", *compared / 64 + index);
                    return Err(Error::damaged("blocks", what, number(&right), number(&line[..2])));
                }
            }
            *compared += lines.len() * 64;
            found.clear();
        }
        self.compare()
    }

    /// If the bits hold more samples than the file has room for, the header's number of ones is
    /// wrong, which is found at the end.
    fn compare(&mut self) -> Result<()> {
        for kind in DERIVED {
            let Some(entry) = self.directory.find(kind) else { continue };
            let (compared, size) = (&mut self.compared[kind.slot()], kind.element_bytes() as usize);
            self.census.found(kind).drain(|right| {
                let stored = &self.bytes[entry.range()][*compared..];
                let common = stored.len().min(right.len());
                if stored[..common] != right[..common] {
                    for (index, (right, stored)) in
                        right.chunks(size).zip(stored.chunks(size)).enumerate()
                    {
                        let what = format!("entry {}", *compared / size + index);
                        expect_eq(kind.name(), &what, number(right), number(stored))?;
                    }
                }
                *compared += common;
                Ok::<_, Error>(())
            })?;
        }
        Ok(())
    }
}

/// A little-endian number of any size.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
