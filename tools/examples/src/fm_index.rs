//! An FM-index: counts a pattern in a text by two ranks for each of the pattern's bytes.
//!
//! Sort the text's suffixes, the empty one too, into rows. The Burrows-Wheeler transform is the
//! byte before each. The row of the whole text has none, so it is left out, and the file's
//! header records which row that is. The transform follows, as a wavelet matrix.

use std::error::Error;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use spider_index::SpiderIndex;

use crate::wavelet::WaveletMatrix;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const MAGIC: [u8; 8] = *b"FM-index";

/// A whole cache line, so that the levels start on one.
const HEADER: usize = 64;

pub struct FmIndex {
    transform: WaveletMatrix,
    whole_text_row: u64,
    /// The first row that starts with each byte.
    first_rows: [u64; 256],
}

impl FmIndex {
    /// Builds in memory, then replaces the file all at once, since others may have it mapped.
    pub fn build(text: &[u8], path: &Path) -> Result<()> {
        if text.len() >= i32::MAX as usize {
            return Err("the suffix sorter takes texts under 2 GiB; split this one".into());
        }
        let mut rows = vec![text.len() as i32; text.len() + 1];
        divsufsort::sort_in_place(text, &mut rows[1..]);
        let whole_text_row = rows.iter().take_while(|&&start| start != 0).count() as u64;
        let before = |start: i32| Some(text[(start as usize).checked_sub(1)?]);
        let transform = rows.into_iter().filter_map(before).collect();

        let mut header = [MAGIC, whole_text_row.to_le_bytes()].concat();
        header.resize(HEADER, 0);
        let folder = path.parent().unwrap_or(path);
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.write_all(&header)?;
        WaveletMatrix::write(transform, &mut file)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    }

    /// Maps the file, in a time that does not grow with it.
    ///
    /// # Safety
    /// Nothing may change the file in place while the index lives.
    pub unsafe fn open(path: &Path) -> Result<Self> {
        const FOREIGN: &str = "not an FM-index; make one with `fm-index build`";
        let mut header = [[0; 8]; 2];
        File::open(path)?.read_exact(header.as_flattened_mut()).map_err(|_| FOREIGN)?;
        let [MAGIC, whole_text_row] = header else { return Err(FOREIGN.into()) };
        // SAFETY: the caller's promise.
        let levels = unsafe { SpiderIndex::open_all(path, HEADER as u64) };
        let levels = levels.map_err(|error| error.kind().to_string())?;
        let transform = WaveletMatrix::new(levels).ok_or(FOREIGN)?;

        let (mut first_rows, mut row) = ([0; 256], 1);
        for (byte, first) in (0..=u8::MAX).zip(&mut first_rows) {
            *first = row;
            row += transform.rank(byte, transform.len());
        }
        Ok(Self { transform, whole_text_row: u64::from_le_bytes(whole_text_row), first_rows })
    }

    /// How often `pattern` occurs, overlaps included.
    pub fn count(&self, pattern: &[u8]) -> u64 {
        // The rows that start with the part of the pattern seen so far, from its end.
        let mut rows = [0, self.transform.len() + 1];
        for &byte in pattern.iter().rev() {
            rows = rows.map(|row| {
                let position = row - u64::from(row > self.whole_text_row);
                self.first_rows[usize::from(byte)] + self.transform.rank(byte, position)
            });
        }
        rows[1].saturating_sub(rows[0])
    }
}
