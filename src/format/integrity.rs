//! The checks of verify that are the same in every layout: padding and checksums.

use super::directory::{Directory, Entry};
use crate::error::{Error, Result, expect_eq};

impl Directory {
    /// Checks that the bytes outside the header, the table and the sections are zero.
    pub(crate) fn check_padding(&self, bytes: &[u8]) -> Result<()> {
        let mut end = self.table_end();
        let ranges = self.entries.iter().map(Entry::range);
        for range in ranges.chain(std::iter::once(bytes.len()..bytes.len())) {
            if let Some(at) = (end..range.start).find(|&at| bytes[at] != 0) {
                return Err(Error::damaged("padding", format!("byte {at}"), 0, bytes[at].into()));
            }
            end = range.end;
        }
        Ok(())
    }

    /// Checks the checksum of every section. A sidecar's is of other bytes, so it must not be one.
    pub(crate) fn check_sums(&self, bytes: &[u8]) -> Result<()> {
        let check = |entry: &Entry| entry.check_crc(crc32fast::hash(&bytes[entry.range()]));
        self.entries.iter().try_for_each(check)
    }
}

impl Entry {
    /// Compares its checksum with the one `computed` from its section.
    pub(crate) fn check_crc(&self, computed: u32) -> Result<()> {
        expect_eq(&self.name(), "the checksum", self.crc.into(), computed.into())
    }
}
