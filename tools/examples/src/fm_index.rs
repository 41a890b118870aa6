//! An FM-index: counts a pattern in a text by two ranks for each of the pattern's bytes.
//!
//! Sort the text's suffixes, the empty one too, into rows. The Burrows-Wheeler transform is the
//! byte before each, and is kept as a wavelet matrix. The row of the whole text has none, so it is
//! left out. One more index in the same file has no bits, and that row as its attachment.

use std::error::Error;
use std::path::Path;

use spider_index::{
    BuildOptions, Builder, ErrorKind, IndexFile, IndexWriter, Output, WaveletMatrix,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NAME: &str = "fm-index";

/// Patterns that are searched together.
const GROUP: usize = 1024;

pub struct FmIndex {
    transform: WaveletMatrix,
    whole_text_row: u64,
    /// The first row that starts with each byte.
    first_rows: [u64; 256],
}

impl FmIndex {
    /// Builds in memory. The file is replaced all at once, so others may have it mapped.
    pub fn build(text: &[u8], path: &Path) -> Result<()> {
        if text.len() >= i32::MAX as usize {
            return Err("the suffix sorter takes texts under 2 GiB; split this one".into());
        }
        let mut writer = IndexWriter::new(Output::file(path)?);
        let mut rows = vec![text.len() as i32; text.len() + 1];
        divsufsort::sort_in_place(text, &mut rows[1..]);
        let whole_text_row = rows.iter().take_while(|&&start| start != 0).count() as u64;
        let before = |start: i32| Some(text[(start as usize).checked_sub(1)?]);
        let transform: Vec<u8> = rows.into_iter().filter_map(before).collect();

        WaveletMatrix::write(&transform, &mut writer, |_, _| Ok(()))?;
        let own = writer.scratch().name(NAME)?.attachment(whole_text_row.to_le_bytes().into());
        writer.push(Builder::new(own, BuildOptions::new())?.finish()?)?;
        writer.finish()?;
        Ok(())
    }

    /// Maps the file, in a time that does not grow with it.
    ///
    /// # Safety
    /// Nothing may change the file in place while the index lives.
    pub unsafe fn open(path: &Path) -> Result<Self> {
        let foreign =
            || format!("{}: not an FM-index; make one with `fm-index build`", path.display());
        // SAFETY: the caller's promise.
        let file = match unsafe { IndexFile::open(path) } {
            Err(error) if matches!(error.kind(), ErrorKind::NotAnIndex) => Err(foreign())?,
            opened => opened?,
        };
        let own = file.named(NAME).map_err(|_| foreign())?;
        let row = own.attachment().and_then(|row| row.try_into().ok()).ok_or_else(foreign)?;
        let transform = WaveletMatrix::from_file(&file)?;
        let first_rows = std::array::from_fn(|byte| 1 + transform.count(.., ..byte as u64));
        Ok(Self { transform, whole_text_row: u64::from_le_bytes(row), first_rows })
    }

    /// How often `pattern` occurs, overlaps included.
    pub fn count(&self, pattern: &[u8]) -> u64 {
        // The rows that start with the part of the pattern seen so far, from its end.
        let mut rows = self.all_rows();
        for &byte in pattern.iter().rev() {
            let rank = |row| self.transform.rank(byte.into(), self.position(row));
            rows = rows.map(|row| self.first_rows[usize::from(byte)] + rank(row));
            if rows[0] >= rows[1] {
                return 0;
            }
        }
        rows[1] - rows[0]
    }

    /// [`count`](Self::count) for each pattern. Many take each step together, as one batch.
    pub fn count_all(&self, patterns: &[impl AsRef<[u8]>]) -> Vec<u64> {
        let mut counts = vec![0; patterns.len()];
        let mut waiting = patterns.iter().map(AsRef::as_ref).zip(&mut counts);
        // What is left of each pattern, its rows so far, and the place for its count.
        let mut searches = Vec::<(&[u8], [u64; 2], &mut u64)>::new();
        let (mut bytes, mut positions, mut ranks) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            let fresh = waiting.by_ref().take(GROUP - searches.len());
            searches.extend(fresh.map(|(pattern, count)| (pattern, self.all_rows(), count)));
            if searches.is_empty() {
                return counts;
            }
            bytes.clear();
            positions.clear();
            searches.retain_mut(|(pattern, rows, count)| {
                let Some(&byte) = pattern.split_off_last().filter(|_| rows[0] < rows[1]) else {
                    **count = rows[1].saturating_sub(rows[0]);
                    return false;
                };
                bytes.extend([u64::from(byte); 2]);
                positions.extend(rows.map(|row| self.position(row)));
                true
            });
            ranks.resize(bytes.len(), 0);
            self.transform.rank_batch(&bytes, &positions, &mut ranks);
            let rows = searches.iter_mut().flat_map(|(_, rows, _)| rows);
            for (row, (&byte, rank)) in rows.zip(bytes.iter().zip(&ranks)) {
                *row = self.first_rows[byte as usize] + rank;
            }
        }
    }

    fn all_rows(&self) -> [u64; 2] {
        [0, self.transform.len() + 1]
    }

    /// Where a row is in the transform.
    fn position(&self, row: u64) -> u64 {
        row - u64::from(row > self.whole_text_row)
    }
}
