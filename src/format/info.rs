//! The public account of a header and its section table.

use super::directory::Directory;
use super::layout::Layout;
use super::shape::SecondLevel;
use crate::error::Result;

/// What an index's header and section table say.
///
/// ```
/// use spider_index::{Info, SpiderIndex};
///
/// let index = SpiderIndex::from_words(&[0b1011], 10)?;
/// let info = Info::from_bytes(index.as_bytes())?;
/// assert_eq!((info.len, info.ones), (10, 3));
/// assert_eq!(info.sections[0].name, "blocks");
/// assert_eq!(info, index.info());
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The major and the minor version of the file format.
    pub format_version: (u16, u16),
    /// What it holds, and how.
    pub layout: Layout,
    /// The number of sample arrays that select reads: 1 or 2, or 0 in a layout that is not dense.
    pub select_levels: u8,
    /// Whether the zeros are sampled too.
    pub select0: bool,
    /// The number of bits, or of the numbers or symbols that another layout holds.
    pub len: u64,
    /// The number of ones, or 0 in a layout that does not hold bits.
    pub ones: u64,
    /// The length of this index in bytes.
    pub file_bytes: u64,
    /// The header's CRC-32. It covers every section's CRC-32, so it identifies the content.
    pub checksum: u32,
    /// For a sidecar, the bit of the outside bytes at which its bits start.
    pub sidecar_offset: Option<u64>,
    /// The sections, in the order of the file.
    pub sections: Vec<Section>,
    /// The name, if the index has one.
    pub name: Option<String>,
}

/// One section in an [`Info`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Its name in the format's specification, or `unknown-` and its number.
    pub name: String,
    /// Its first byte, counted from the start of the index.
    pub offset: u64,
    /// Its length in bytes, without padding.
    pub length: u64,
}

impl Info {
    /// Describes the index at the start of `bytes`, with the checks of opening it.
    ///
    /// More bytes may follow the index, and a sidecar's bits are not needed.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Directory::parse(bytes)?.info())
    }
}

impl Directory {
    pub(crate) fn info(&self) -> Info {
        let shape = &self.shape;
        Info {
            format_version: self.version,
            layout: shape.layout,
            select_levels: shape.sampling[1]
                .map_or(0, |ones| 1 + u8::from(ones.second != SecondLevel::None)),
            select0: shape.sampling[0].is_some(),
            len: shape.len,
            ones: shape.ones,
            file_bytes: self.file_bytes,
            checksum: self.checksum,
            name: self.name.clone(),
            sidecar_offset: shape.sidecar,
            sections: (self.entries.iter())
                .map(|entry| Section {
                    name: entry.name(),
                    offset: entry.offset,
                    length: entry.length,
                })
                .collect(),
        }
    }
}
