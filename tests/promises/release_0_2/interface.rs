//! A program that uses every public name that release 0.2.0 added, with its types spelled out.

use std::fmt::Debug;
use std::hash::Hash;
use std::iter::FusedIterator;
use std::ops::{Bound, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};

use spider_index::{
    BuildOptions, Builder, Built, Error, ErrorKind, IndexFile, IndexView, IndexWriter, Info,
    Layout, OpenOptions, Operation, Output, Result, Runs, SpiderIndex, WaveletMatrix,
};

/// The compiler is the judge of these.
const _: fn() = || {
    implements! {
        Runs<'_>, Operation, WaveletMatrix:
            [Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe];
        IndexFile, WaveletMatrix: [Debug + Send + Sync + Unpin + 'static];
        IndexWriter: [Debug + Send + Unpin + 'static];
        Operation: [Copy + Eq + Hash];
        Runs<'_>: [Iterator<Item = Range<u64>> + FusedIterator];
    }
};

/// Results outlive the view that gave them.
fn borrowed<'a>(view: IndexView<'a>) -> (Option<&'a str>, Option<&'a [u8]>, Runs<'a>) {
    (view.name(), view.attachment(), view.iter_runs(..))
}

/// The bits `1101000001`.
fn example(output: Output, options: BuildOptions) -> Result<Built> {
    let mut builder = Builder::new(output, options)?;
    builder.push_positions(&[0, 1, 3, 9])?;
    builder.finish()
}

macro_rules! ask {
    ($index:expr) => {{
        let index = &$index;
        let labels: (Option<&str>, Option<&[u8]>) = (index.name(), index.attachment());
        assert_eq!(labels, (Some("chr1"), Some(&b"note"[..])));
        let runs: Runs<'_> = index.iter_runs(1u64..=9);
        assert!(runs.eq([1u64..2, 3..4, 9..10]));
        let (mut bits, mut ranks) = ([false; 2], [0u64; 2]);
        let result: Result<()> = index.get_rank1_batch(&[3u64, 4], &mut bits, &mut ranks);
        assert_eq!((result.is_ok(), bits, ranks), (true, [true, false], [2, 3]));
        let mut found = [None::<u64>; 4];
        let () = index.next1_batch(&[4u64, 10], &mut found[..2]);
        let () = index.prev1_batch(&[2u64, 8], &mut found[2..]);
        assert_eq!(found, [Some(9), None, Some(1), Some(3)]);
    }};
}

#[test]
fn every_layout_keeps_its_labels_and_answers() -> Result<()> {
    const NAMES: [&str; 2] = [Layout::Sparse.name(), Layout::Runs.name()];
    assert_eq!((NAMES, [Layout::Sparse as u8, Layout::Runs as u8]), (["sparse", "runs"], [2, 3]));
    assert_eq!([NAMES[0].parse::<Layout>()?, NAMES[1].parse()?], [Layout::Sparse, Layout::Runs]);
    let layouts = [Layout::Interleaved, Layout::Plain, Layout::Sparse, Layout::Runs];
    let auto: BuildOptions = BuildOptions::new().auto_layout();
    for options in
        layouts.map(|layout| BuildOptions::new().layout(layout)).into_iter().chain([auto])
    {
        let named: Result<Output> = Output::memory().name("chr1");
        let output: Output = named?.attachment(Vec::<u8>::from("note"));
        let index = example(output, options)?.into_index()?;
        ask!(index);
        ask!(index.view());
        let name: Option<String> = index.info().name;
        assert_eq!(borrowed(index.view()).0, name.as_deref());
    }
    Ok(())
}

#[test]
fn sets_combine() -> Result<()> {
    let (a, b) = (SpiderIndex::from_words(&[0b0011], 4)?, SpiderIndex::from_words(&[0b101], 3)?);
    let word = |built: Result<Built>| built?.into_index().map(|index| index.get_bits(0, 4));
    let options = BuildOptions::new();
    let operations = [Operation::And, Operation::Or, Operation::Xor, Operation::Minus];
    assert_eq!(operations.map(|operation| operation as u8), [0, 1, 2, 3]);
    for (operation, bits) in operations.into_iter().zip([0b1, 0b111, 0b110, 0b10]) {
        let built = Builder::combine(operation, a.view(), b.view(), Output::memory(), options);
        assert_eq!(word(built)?, Some(bits));
    }
    assert_eq!(word(Builder::complement(a.view(), Output::memory(), options))?, Some(0b1100));
    Ok(())
}

#[test]
fn a_file_holds_many_indexes() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("many.spdr");
    let mut writer: IndexWriter = IndexWriter::new(Output::file(&path)?);
    let scratch: Output = writer.scratch();
    let first = example(scratch.name("chr1")?.attachment(b"note".to_vec()), BuildOptions::new())?;
    let first_bytes = first.info().file_bytes;
    let () = writer.push(first)?;
    let () = writer.push_index(SpiderIndex::from_words(&[1], 1)?.view())?;
    let _: Built = writer.finish()?;

    let (bytes, open) = (std::fs::read(&path)?, OpenOptions::new());
    let files: [Result<IndexFile>; 6] = [
        // SAFETY: the test's own file.
        unsafe { IndexFile::open(&path) },
        // SAFETY: likewise.
        unsafe { open.open_file(&path, 0u64) },
        IndexFile::load(&path),
        IndexFile::from_bytes(bytes.clone()),
        open.file_from_bytes(bytes.clone(), 0u64),
        open.file_from_reader(&bytes[..]),
    ];
    for file in files {
        let file = file?;
        let found: (usize, Option<u64>, Option<&str>, usize) =
            (file.len(), file.offset(1usize), file.name(0usize), file.find("chr1")?);
        assert_eq!(found, (2, Some(first_bytes), Some("chr1"), 0));
        let info: Info = file.info(1usize)?;
        assert_eq!(info.len, 1);
        let indexes: [SpiderIndex; 2] = [file.index(0usize)?, file.named("chr1")?];
        indexes.iter().for_each(|index| ask!(index));
        assert!(matches!(file.find("chr2").unwrap_err().kind(), ErrorKind::NoSuchIndex { .. }));
    }
    Ok(())
}

/// Needs no more of `T` than the release did.
fn matrices<T: Copy + Ord + TryInto<u64>>(values: &[T]) -> Result<Vec<WaveletMatrix>> {
    let built: Built = WaveletMatrix::build::<T>(values, Output::memory())?;
    let mut writer = IndexWriter::new(Output::memory());
    // Neither `Send` nor `'static`.
    let last = std::rc::Rc::new(std::cell::Cell::new((0, 1)));
    let () = WaveletMatrix::write(values, &mut writer, |done: u64, all: u64| -> Result<()> {
        last.set((done, all));
        Ok(())
    })?;
    assert_eq!(last.get().0, last.get().1);
    Ok(vec![
        WaveletMatrix::new::<T>(values)?,
        WaveletMatrix::from_bytes(built.into_bytes()?)?,
        WaveletMatrix::from_file(&IndexFile::from_bytes(writer.finish()?.into_bytes()?)?)?,
    ])
}

#[test]
fn every_way_to_a_matrix_gives_the_same_answers() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("matrix.spdr");
    let mut all = [matrices(&[2u8, 7, 1, 7, 6])?, matrices(&[2i128, 7, 1, 7, 6])?].concat();
    let () = all[0].save(&path)?;
    // SAFETY: the test's own file.
    all.extend([unsafe { WaveletMatrix::open(&path)? }, WaveletMatrix::load(&path)?]);
    for matrix in all {
        let () = matrix.verify()?;
        let levels: &[SpiderIndex] = matrix.levels();
        assert_eq!((levels[0].len(), matrix.is_empty()), (5, false));
        let counts: [u64; 4] = [
            matrix.len(),
            matrix.rank(7u64, 4u64),
            matrix.count(1u64.., ..=6u64),
            matrix.count(.., (Bound::Excluded(6u64), Bound::Unbounded)),
        ];
        let found: [Option<u64>; 3] =
            [matrix.get(4u64), matrix.select(7u64, 1u64), matrix.quantile(0u64..3, 1u64)];
        assert_eq!((counts, found), ([5, 2, 2, 2], [6, 3, 2].map(Some)));
        let mut out = [0u64; 3];
        let () = matrix.get_batch(&[1u64], &mut out[..1])?;
        let () = matrix.rank_batch(&[7u64], &[2u64], &mut out[1..2]);
        let () = matrix.select_batch(&[6u64], &[0u64], &mut out[2..])?;
        assert_eq!(out, [7, 1, 4]);
    }
    Ok(())
}

#[test]
fn errors_keep_their_kinds() {
    fn words(error: &Error) -> Option<&str> {
        match error.kind() {
            ErrorKind::BadInput { message, .. } | ErrorKind::NoSuchIndex { message, .. } => {
                Some(String::as_str(message))
            }
            ErrorKind::WouldReplace { reason, .. } => Some::<&'static str>(reason),
            _ => None,
        }
    }
    let file = IndexFile::from_bytes(SpiderIndex::from_iter([true]).as_bytes().to_vec()).unwrap();
    assert!(words(&file.named("chr2").unwrap_err()).unwrap().contains("chr2"));
    let negative = WaveletMatrix::new(&[-1]).unwrap_err();
    assert!(matches!(negative.kind(), ErrorKind::InvalidArgument { .. }));
}
