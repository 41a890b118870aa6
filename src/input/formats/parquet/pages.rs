//! Gives the `parquet` crate a file's footer and pages, once they are known to do it no harm.

use std::io::{Cursor, Read, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use ::bytes::Bytes;
use ::parquet::basic::{Compression, Encoding, Type};
use ::parquet::column::page::{Page, PageMetadata, PageReader};
use ::parquet::errors::{ParquetError, Result};
use ::parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use ::parquet::file::reader::{ChunkReader, Length};
use ::parquet::file::serialized_reader::SerializedPageReader;

use super::thrift;
use crate::input::source::Seekable;
use crate::storage::require_memory;

/// The limit of a footer and of a page. Writers aim at 1 MiB a page, and DuckDB at up to 100.
const MOST_BYTES: u64 = 256 << 20;

fn require(holds: bool, or_else: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(ParquetError::General(or_else.into())) }
}

/// The same for what a sound file may do, but we do not read.
fn limit(holds: bool, or_else: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(ParquetError::NYI(or_else.into())) }
}

pub struct File(Mutex<Seekable>, u64);

impl File {
    pub fn new(file: Seekable) -> Arc<Self> {
        let len = file.1.end - file.1.start;
        Arc::new(Self(Mutex::new(file), len))
    }

    /// A file that is too short to tell is taken for one cut short.
    pub fn has_magic(&self) -> bool {
        self.get_bytes(0, 3).ok().is_none_or(|head| head[..] == *b"PAR")
    }

    /// The footer, the columns that are encrypted, and whether another file stands before its own.
    pub fn footer(&self) -> Result<(ParquetMetaData, Vec<usize>, bool)> {
        let end = self.len().saturating_sub(8);
        let tail = self.get_bytes(end, 8)?;
        require(tail.ends_with(b"PAR1"), "it does not end with PAR1")?;
        let len = u32::from_le_bytes([tail[0], tail[1], tail[2], tail[3]]);
        let footer =
            self.get_bytes(end.checked_sub(len.into()).unwrap_or(u64::MAX), len as usize)?;
        require(thrift::is_sound_footer(&footer, MOST_BYTES), "its footer is not well formed")?;
        require_memory((len as usize * 8).min(1 << 30))?;
        let decoded = ParquetMetaDataReader::decode_metadata(&footer)?;
        let chunks = decoded.row_groups().iter().flat_map(|group| group.columns());
        let used = chunks
            .map(|chunk| start_of(chunk).saturating_add(chunk.compressed_size()))
            .fold(4, i64::max);
        let is_joined = self.has_seam((end - u64::from(len)).saturating_sub(used as u64))?;
        Ok((decoded, thrift::encrypted_columns(&footer), is_joined))
    }

    /// Whether one file ends and another starts in the first `spare` bytes. The last footer of
    /// joined files does not account for the others, so the seam lies no further in than that.
    fn has_seam(&self, spare: u64) -> Result<bool> {
        const PIECE: u64 = 1 << 20;
        for start in (0..spare).step_by(PIECE as usize) {
            let piece = self.get_bytes(start, ((spare - start).min(PIECE) + 8) as usize)?;
            if memchr::memmem::find(&piece, b"\0PAR1PAR1").is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Some writers give 0 for the place of a dictionary that is not there.
fn dictionary_of(chunk: &ColumnChunkMetaData) -> Option<i64> {
    chunk.dictionary_page_offset().filter(|&start| start != 0)
}

fn start_of(chunk: &ColumnChunkMetaData) -> i64 {
    dictionary_of(chunk).unwrap_or(chunk.data_page_offset())
}

impl Length for File {
    fn len(&self) -> u64 {
        self.1
    }
}

impl ChunkReader for File {
    type T = Cursor<Bytes>;

    /// The page reader calls this for each page's header, and for nothing else.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let header = self.get_bytes(start, self.len().saturating_sub(start).min(1024) as usize)?;
        let bytes = thrift::page_bytes(&header);
        require(bytes.is_some(), "a page has a bad header")?;
        limit(bytes <= Some(MOST_BYTES), "a page is past the limit of 256 MiB, or damaged")?;
        // For the page unpacked, and for the values of a dictionary.
        require_memory((2 * bytes.unwrap_or(0)) as usize)?;
        Ok(Cursor::new(header))
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes> {
        require(start.saturating_add(len as u64) <= self.len(), "a part of it lies past its end")?;
        limit(len as u64 <= MOST_BYTES, "a part of it is past the limit of 256 MiB")?;
        require_memory(len)?;
        let (file, place) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = vec![0; len];
        file.seek(SeekFrom::Start(place.start + start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// The pages of one column in one row group.
pub struct CheckedPages {
    pages: SerializedPageReader<File>,
    /// A codec whose output the crate would not bound, so that we unpack it.
    ours: Option<Compression>,
    /// The bits of a value.
    width: u64,
    /// The bits of a definition level, which tells a null from a value.
    level_width: u32,
    has_dictionary: bool,
}

impl CheckedPages {
    pub fn new(file: &Arc<File>, chunk: &ColumnChunkMetaData) -> Result<Self> {
        require(
            start_of(chunk) >= 0 && chunk.compressed_size() >= 0,
            "a column has a negative place",
        )?;
        limit(chunk.file_path().is_none(), "its columns lie in other files")?;
        let ours = Some(chunk.compression())
            .filter(|codec| matches!(codec, Compression::GZIP(_) | Compression::BROTLI(_)));
        let codec = ours.map_or(chunk.compression(), |_| Compression::UNCOMPRESSED);
        let builder = chunk.clone().into_builder().set_dictionary_page_offset(dictionary_of(chunk));
        let chunk = builder.set_compression(codec).build()?;
        let width = match chunk.column_type() {
            Type::BOOLEAN => 1,
            // A text has at least its length.
            Type::INT32 | Type::FLOAT | Type::BYTE_ARRAY => 32,
            _ => 64,
        };
        let pages = SerializedPageReader::new(file.clone(), &chunk, 0, None)?;
        let level_width = i16::BITS - chunk.column_descr().max_def_level().leading_zeros();
        Ok(Self { pages, ours, width, level_width, has_dictionary: false })
    }

    /// Unpacks all of `page` but its first `plain` bytes.
    fn unpack(&self, page: &mut Bytes, plain: usize) -> Result<()> {
        let (mut bytes, packed) = (page[..plain].to_vec(), &page[plain..]);
        let decoder: Box<dyn Read> = match self.ours.filter(|_| !packed.is_empty()) {
            None => return Ok(()),
            Some(Compression::GZIP(_)) => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Some(_) => Box::new(brotli_decompressor::Decompressor::new(packed, 4096)),
        };
        let len = decoder.take(MOST_BYTES).read_to_end(&mut bytes)?;
        *page = bytes.into();
        limit((len as u64) < MOST_BYTES, "a page is past the limit of 256 MiB")
    }

    fn check(&mut self, page: &mut Page) -> Result<()> {
        match page {
            Page::DictionaryPage { buf, num_values, .. } => {
                self.unpack(buf, 0)?;
                self.has_dictionary = true;
                let fits = u64::from(*num_values) * self.width <= buf.len() as u64 * 8;
                require(fits, "a dictionary is shorter than it says")?;
                return Ok(require_memory(
                    (*num_values as usize).saturating_mul(size_of::<Bytes>()),
                )?);
            }
            Page::DataPage { buf, def_level_encoding, .. } => {
                #[allow(deprecated, reason = "old files have it")]
                let is_known = matches!(
                    def_level_encoding,
                    Encoding::RLE | Encoding::BIT_PACKED | Encoding::PLAIN
                );
                require(is_known, "a page has an unknown encoding of nulls")?;
                self.unpack(buf, 0)?;
            }
            Page::DataPageV2 {
                buf,
                def_levels_byte_len,
                rep_levels_byte_len,
                is_compressed,
                ..
            } => {
                let levels = *def_levels_byte_len as usize + *rep_levels_byte_len as usize;
                require(levels <= buf.len(), "a page is shorter than it says")?;
                if *is_compressed {
                    self.unpack(buf, levels)?;
                }
            }
        }
        // The crate would trust a second count, which lies too deep in such a page to check.
        limit(
            page.encoding() != Encoding::DELTA_BYTE_ARRAY,
            "its text is encoded as DELTA_BYTE_ARRAY",
        )?;
        if matches!(
            page.encoding(),
            Encoding::DELTA_BINARY_PACKED | Encoding::DELTA_LENGTH_BYTE_ARRAY
        ) {
            self.check_deltas(page)?;
        }
        let needs_dictionary =
            matches!(page.encoding(), Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY);
        require(self.has_dictionary || !needs_dictionary, "a page lacks its dictionary")
    }

    /// The crate's arithmetic overflows on a vast block, and on a count of 0 where a value is due.
    fn check_deltas(&self, page: &mut Page) -> Result<()> {
        let start = match &*page {
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                u64::from(*def_levels_byte_len) + u64::from(*rep_levels_byte_len)
            }
            _ if self.level_width == 0 => 0,
            Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } => {
                4 + buf.first_chunk().map_or(0, |&len| u64::from(u32::from_le_bytes(len)))
            }
            _ => (u64::from(page.num_values()) * u64::from(self.level_width)).div_ceil(8),
        };
        let (Page::DataPage { buf, encoding, .. } | Page::DataPageV2 { buf, encoding, .. }) = page
        else {
            return Ok(());
        };
        let start = start.min(buf.len() as u64) as usize;
        let [block, _, count] = thrift::varints(&buf[start..]).unwrap_or([u64::MAX; 3]);
        if *encoding == Encoding::DELTA_LENGTH_BYTE_ARRAY {
            // The crate decodes all the lengths at once.
            limit(count <= MOST_BYTES / 4, "a page is past the limit of 256 MiB, or damaged")?;
            require_memory((4 * count) as usize)?;
        }
        if count == 0 {
            // That suits a page of nulls. As no plain values, it is an error on any other.
            buf.truncate(start);
            *encoding = Encoding::PLAIN;
        }
        require(block <= 1 << 20, "a page of deltas has a bad header")
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        while let Some(mut page) = self.pages.get_next_page()? {
            self.check(&mut page)?;
            // The crate would take an empty page for the end of the column.
            if page.num_values() > 0 || page.is_dictionary_page() {
                return Ok(Some(page));
            }
        }
        Ok(None)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}
