//! Checks that each sequence rises, and is stored exactly as its values say.

use super::query::Compressed;
use crate::error::{Error, Result, expect_eq};
use crate::format::{Directory, Kind};
use crate::integers::Sequence;

impl Compressed<'_> {
    pub(crate) fn verify(&self, directory: &Directory, bytes: &[u8]) -> Result<()> {
        directory.check_sums(bytes)?;
        let Some(ranks) = &self.ranks else {
            return verify_sequence(&self.starts, Kind::Positions, directory, bytes);
        };
        verify_sequence(&self.starts, Kind::RunStarts, directory, bytes)?;
        verify_sequence(ranks, Kind::RunRanks, directory, bytes)?;
        let (name, mut ranks) = (Kind::RunRanks.name(), ranks.values());
        let (mut before, mut free) = (ranks.next().unwrap_or(0), 0);
        expect_eq(name, "the ones before the first run", 0, before)?;
        for (run, (start, after)) in self.starts.values().zip(ranks.chain([self.ones])).enumerate()
        {
            if start < free {
                let what = format!("run {run} touches the one before it, so the least start");
                return Err(Error::damaged(name, what, free, start));
            }
            (free, before) = (start + (after - before) + 1, after);
        }
        let end = free.saturating_sub(1);
        expect_eq(name, "the end of the last run, at most", end.min(self.len), end)
    }
}

fn verify_sequence(
    sequence: &Sequence<'_>,
    kind: Kind,
    directory: &Directory,
    bytes: &[u8],
) -> Result<()> {
    let (Some(shape), Some(stored)) =
        (directory.shape.sequence(kind), directory.section(kind, bytes))
    else {
        unreachable!("the sequence was made from these")
    };
    sequence.verify(kind.name(), shape, stored, true)
}
