//! A program that uses every public name of release 0.1.0, with its types spelled out.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use spider_index::{
    Bits, BuildOptions, Builder, Built, Error, ErrorKind, IndexView, Info, Kernel, Layout, MAX_LEN,
    OpenOptions, Output, Positions, Result, Section, SpiderIndex,
};

macro_rules! implements {
    ($($($type:ty),+: [$($bounds:tt)+];)+) => {$({
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    })+};
}

/// The compiler is the judge of these.
const _: fn() = || {
    implements! {
        SpiderIndex, IndexView<'_>, Bits<'_>, Positions<'_>, Info, Section, BuildOptions, Kernel,
        Layout: [Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe];
        OpenOptions: [Clone + Default + Debug + Send + Sync + Unpin];
        Output, Built: [Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static];
        Builder: [Debug + Send + Unpin + 'static];
        Error, ErrorKind: [Debug + Display + Send + Sync + Unpin + 'static];
        Error: [std::error::Error + From<ErrorKind> + From<std::io::Error>];
        IndexView<'_>, BuildOptions: [Copy];
        BuildOptions, Layout: [Default];
        Kernel, Layout: [Copy + Eq + Hash + FromStr<Err = Error>];
        Info, Section: [Eq];
        SpiderIndex: [FromIterator<bool> + 'static];
        Bits<'_>: [DoubleEndedIterator<Item = bool> + ExactSizeIterator + FusedIterator];
        Positions<'_>: [DoubleEndedIterator<Item = u64> + ExactSizeIterator + FusedIterator];
    }
};

/// Results outlive the view that gave them, and lifetimes can be shortened.
#[allow(clippy::type_complexity)]
fn borrowed<'long: 'a, 'a>(
    view: IndexView<'long>,
) -> (IndexView<'a>, &'a [u8], Option<&'a [u8]>, Bits<'a>, Positions<'a>, Positions<'a>) {
    let (bits, ones, zeros): (Bits<'long>, Positions<'long>, Positions<'long>) =
        (view.iter_bits(..), view.iter_ones(..), view.iter_zeros(..));
    (view, view.as_bytes(), view.as_bits(), bits, ones, zeros)
}

/// Every query on the bits `1101000001`.
macro_rules! ask {
    ($index:expr) => {{
        let index = &$index;
        let verified: Result<()> = index.verify();
        verified.unwrap();
        let _: (Kernel, Info, &[u8], Option<&[u8]>) =
            (index.kernel(), index.info(), index.as_bytes(), index.as_bits());
        let counts: [u64; 6] = [
            index.len(),
            index.count_ones(),
            index.count_zeros(),
            index.count_ones_in(1..=8),
            index.rank1(4u64),
            index.rank0(4u64),
        ];
        assert_eq!((counts, index.is_empty()), ([10, 4, 6, 2, 3, 1], false));
        let found: [Option<u64>; 8] = [
            index.select1(3u64),
            index.select0(1u64),
            index.next1(4u64),
            index.next0(0u64),
            index.prev1(8u64),
            index.prev0(3u64),
            index.get_bits(1u64, 3u32),
            index.wrong_blocks(3u64),
        ];
        assert_eq!(found, [9, 4, 9, 2, 3, 2, 5, 0].map(Some));
        assert_eq!((index.get(3u64), index.get_rank1(3u64)), (Some(true), Some((true, 2u64))));
        let () = index.prefetch(9u64);
        assert!(index.iter_bits(1..4).eq([true, false, true]));
        assert!(index.iter_ones(2..).chain(index.iter_zeros(..5)).eq([3u64, 9, 2, 4]));
        let (mut bit, mut out) = ([false], [0u64; 4]);
        let () = index.rank1_batch(&[9u64], &mut out[..1]);
        let () = index.rank0_batch(&[9u64], &mut out[1..2]);
        let results: [Result<()>; 3] = [
            index.select1_batch(&[2u64], &mut out[2..3]),
            index.select0_batch(&[2u64], &mut out[3..]),
            index.get_batch(&[9u64], &mut bit),
        ];
        assert_eq!(
            (results.map(|result| result.is_ok()), bit, out),
            ([true; 3], [true], [3, 6, 3, 5])
        );
    }};
}

#[test]
fn every_way_to_build_and_open_gives_the_same_answers() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let [path, bits_path, sidecar_path]: [PathBuf; 3] =
        ["a.spdr", "a.bits", "b.spdr"].map(|name| folder.path().join(name));
    let options: BuildOptions =
        BuildOptions::new().layout(Layout::Plain).select_levels(2u8).select0(true);
    let output: Output = Output::file(&path)?;
    assert!(output.temp_path().is_some_and(Path::exists));
    let mut builder: Builder = Builder::new(output, options.kernel(Kernel::Portable))?;
    assert!(builder.is_empty());
    builder.push(true)?;
    builder.push_bits(&[0b1010u8], 1u64..4)?;
    builder.push_run(false, 2u64)?;
    builder.push_bytes(&[0u8; 0])?;
    builder.push_words(&[0u64; 0])?;
    builder.push_positions(&[9u64])?;
    assert_eq!(builder.len(), 10u64);
    let built: Built = builder.finish()?;
    let info: &Info = built.info();
    assert!(info.file_bytes <= options.max_file_bytes(10u64));
    let index: SpiderIndex = built.into_index()?;
    let bytes: Vec<u8> = index.as_bytes().to_vec();

    let open = OpenOptions::new().huge_pages(true).prefault(true).random_access(true);
    let open: OpenOptions = open.kernel(Kernel::best());
    // SAFETY: the test's own file.
    let mut all: Vec<SpiderIndex> = unsafe {
        let one = vec![SpiderIndex::open(&path)?, open.open(&path)?];
        [one, SpiderIndex::open_all(&path, 0u64)?, open.open_all(&path, 0u64)?].concat()
    };
    all.extend([SpiderIndex::load(&path)?, open.load(&path)?, open.from_bytes(bytes.clone())?]);
    all.extend([SpiderIndex::from_bytes(bytes.clone())?, SpiderIndex::from_words(&[0x20b], 10)?]);
    all.extend(open.all_from_bytes(bytes.clone(), 0u64)?);
    all.push("1101000001".chars().map(|digit| digit == '1').collect());

    let bits = [0x0bu8, 0x02];
    let sidecar = |output| Builder::sidecar(&bits, 0u64..10, output, BuildOptions::default());
    let mut written = Vec::new();
    sidecar(Output::spool()?)?.write_to(&mut written)?;
    let owner: Box<dyn AsRef<[u8]> + Send + Sync> =
        Box::new(sidecar(Output::memory())?.into_bytes()?);
    assert_eq!((*owner).as_ref(), written);
    std::fs::write(&bits_path, bits)?;
    OpenOptions::new().bits(bits).from_bytes(written.clone())?.save(&sidecar_path)?;
    all.push(OpenOptions::new().bits_file(&bits_path).load(&sidecar_path)?);

    for index in &all {
        ask!(index);
        ask!(borrowed(index.view().with_kernel(Kernel::Portable)?).0);
    }
    ask!(IndexView::from_bytes(&bytes)?);
    ask!(IndexView::from_sidecar(&written, &bits)?);
    Ok(())
}

#[test]
fn descriptions_keep_their_fields_and_names() -> Result<()> {
    const NAMES: [&str; 2] = [Layout::Interleaved.name(), Kernel::Avx512.name()];
    assert_eq!((NAMES, MAX_LEN), (["interleaved", "avx512"], 1u64 << 48));
    let all: &'static [Kernel] = Kernel::ALL;
    assert!(all.starts_with(&[Kernel::Portable, Kernel::Avx2, Kernel::Avx512, Kernel::Neon]));
    assert_eq!([Layout::Interleaved as u8, Layout::Plain as u8, Kernel::Neon as u8], [0, 1, 3]);
    assert!(Kernel::best().is_available());

    let info = Info::from_bytes(SpiderIndex::from_words(&[0x20b], 10)?.as_bytes())?;
    let fields: ((u16, u16), Layout, u8, bool, Option<u64>, u32) = (
        info.format_version,
        info.layout,
        info.select_levels,
        info.select0,
        info.sidecar_offset,
        info.checksum,
    );
    assert_eq!(fields, ((1, 0), Layout::Interleaved, 2, false, None, 0xa067_09b3));
    assert_eq!([info.len, info.ones, info.file_bytes], [10u64, 4, 448]);
    let sections: Vec<Section> = info.sections;
    let Section { name, offset, length, .. } = sections[0].clone();
    assert_eq!((name, offset, length), (String::from("blocks"), 192u64, 64u64));
    Ok(())
}

#[test]
fn errors_keep_their_kinds() {
    fn numbers(kind: &ErrorKind) -> Option<[u64; 2]> {
        fn is<T>(_: &T) {}
        match kind {
            ErrorKind::Io(cause) => is::<std::io::Error>(cause),
            ErrorKind::NotAnIndex | ErrorKind::MissingBits | ErrorKind::UnexpectedBits => {}
            ErrorKind::Truncated { expected, found, .. }
            | ErrorKind::TrailingBytes { expected, found, .. }
            | ErrorKind::NotAscending { expected, found, .. } => return Some([*expected, *found]),
            ErrorKind::Unsupported { what, found, .. } => is::<(&str, u64)>(&(what, *found)),
            ErrorKind::Damaged { section, what, expected, found, .. } => {
                is::<([&String; 2], [u64; 2])>(&([section, what], [*expected, *found]));
            }
            ErrorKind::WrongBits { what, expected, found, .. } => {
                is::<(&str, [u64; 2])>(&(what, [*expected, *found]));
            }
            ErrorKind::OutOfRange { at, found, limit, .. } => {
                is::<(usize, [u64; 2])>(&(*at, [*found, *limit]));
            }
            ErrorKind::TooLong { .. } => {}
            ErrorKind::KernelUnavailable { name, .. } => is::<&'static str>(name),
            ErrorKind::InvalidArgument { message, .. } => is::<String>(message),
            _ => {}
        }
        None
    }
    let error: Error = IndexView::from_bytes(b"\x89SPD").unwrap_err();
    assert_eq!((numbers(error.kind()), error.path()), (Some([64, 4]), None::<&Path>));
}
