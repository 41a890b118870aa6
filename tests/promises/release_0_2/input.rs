//! A program that uses every public name of the module `input` in release 0.2.0.

use std::cell::RefCell;
use std::fmt::Debug;
use std::fs::{self, File};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::str::FromStr;

use spider_index::input::{BitOrder, ByteSet, Compression, Event, Format, Input, Options, Summary};
use spider_index::{BuildOptions, Builder, Built, Error, ErrorKind, Output, Result};

/// The compiler is the judge of these.
const _: fn() = || {
    implements! {
        BitOrder, ByteSet, Compression, Event, Format, Options, Summary:
            [Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static];
        BitOrder, Compression, Event, Format: [Copy + Eq];
        BitOrder, ByteSet, Compression, Format: [FromStr<Err = Error>];
        Compression, Options: [Default];
        Input<'_>: [Debug + Unpin];
    }
};

#[test]
fn formats_keep_their_names_and_numbers() -> Result<()> {
    use Format::*;
    const NAMES: [&str; 3] = [Raw.name(), BitOrder::Msb.name(), Compression::Gzip.name()];
    assert_eq!(NAMES, ["raw", "msb", "gzip"]);
    let formats = [
        Raw, Text, Positions, Bytes, Npy, Sdsl, SimpleSds, Roaring, Intervals, Bed, Fasta, Parquet,
    ];
    let names = "raw text positions bytes npy sdsl simple-sds roaring intervals bed fasta parquet";
    let all: &'static [Format] = Format::ALL;
    assert!(all.starts_with(&formats));
    for (number, (format, name)) in formats.into_iter().zip(names.split(' ')).enumerate() {
        assert_eq!((format as usize, format.name(), name.parse()?), (number, name, format));
    }
    let kinds = [Compression::Auto, Compression::None, Compression::Gzip, Compression::Zstd];
    let all: &'static [Compression] = Compression::ALL;
    assert!(all.starts_with(&kinds) && Compression::default() == Compression::Auto);
    for (number, (kind, name)) in
        kinds.into_iter().zip(["auto", "none", "gzip", "zstd"]).enumerate()
    {
        assert_eq!((kind as usize, kind.name(), name.parse()?), (number, name, kind));
    }
    // A match with no wildcard arm.
    for name in ["lsb", "msb"] {
        match name.parse()? {
            order @ BitOrder::Lsb => assert_eq!((order as u8, name), (0, "lsb")),
            order @ BitOrder::Msb => assert_eq!((order as u8, name), (1, "msb")),
        }
    }
    Ok(())
}

#[test]
fn options_keep_their_fields() -> Result<()> {
    let mut options = Options::default();
    let _: (&mut Option<Format>, &mut Option<BitOrder>, &mut Option<ByteSet>, &mut bool) =
        (&mut options.format, &mut options.bit_order, &mut options.ones, &mut options.one_based);
    let _: [&mut Option<u64>; 2] = [&mut options.len, &mut options.offset];
    let _: [&mut Option<bool>; 2] = [&mut options.header, &mut options.nulls];
    let _: (&mut Option<String>, &mut Option<PathBuf>, &mut Compression) =
        (&mut options.column, &mut options.genome, &mut options.compression);
    let () = options.check()?;
    (options.format, options.ones) = (Some(Format::Positions), Some("a-z".parse()?));
    assert!(matches!(options.check().unwrap_err().kind(), ErrorKind::InvalidArgument { .. }));
    Ok(())
}

#[test]
fn every_way_to_read_gives_the_same_bits() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (path, text) = (folder.path().join("ones.txt"), String::from("0\n1\n3\n9\n"));
    fs::write(&path, &text)?;
    let mut options = Options::default();
    options.format = Some(Format::Positions);
    // The reader and the watcher are neither `Send` nor `'static`.
    let events = RefCell::new(Vec::<Event>::new());
    let reader: Box<dyn std::io::Read + '_> = Box::new(text.as_bytes());
    let inputs: [Input<'_>; 3] = [
        Input::open(&path)?,
        Input::from_file(File::open(&path)?, &path)?,
        Input::from_reader(reader, "ones.txt", Some(8u64)),
    ];
    for input in inputs {
        let input: Input<'_> = input.watch(|event: Event| -> Result<()> {
            events.borrow_mut().push(event);
            Ok(())
        });
        let (built, summary): (Built, Summary) =
            input.build(&options, Output::memory(), BuildOptions::new())?;
        let sums: [u64; 4] = [summary.indexes, summary.len, summary.ones, summary.file_bytes];
        assert_eq!(sums, [1, 10, 4, built.info().file_bytes]);
        let _: (String, Vec<String>) = (summary.reading, summary.notes);
        assert!(built.into_index()?.iter_ones(..).eq([0, 1, 3, 9]));
        assert_eq!(events.borrow().last(), Some(&Event::Finishing));
    }
    let numbers = |event: &Event| match *event {
        Event::Read { bytes, .. } => [0u64, bytes],
        Event::Expect { len, bytes, .. } => [len, bytes],
        Event::Written { len, .. } => [len, 0],
        _ => [0, 0],
    };
    assert!(events.borrow().iter().any(|event| numbers(event) == [0, 8]));

    let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
    let summary: Summary = Input::open(&path)?.read_into(&options, &mut builder)?;
    assert_eq!((summary.indexes, builder.len()), (0, 10));
    let error =
        Input::from_reader(&b"1\n2\n-3\n"[..], "bad", None).read_into(&options, &mut builder);
    assert!(matches!(error.unwrap_err().kind(), ErrorKind::BadInput { .. }));
    Ok(())
}
