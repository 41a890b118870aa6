//! One column of Parquet, as pyarrow, polars and DuckDB write it.
//!
//! Each file has 700 rows. In row `i`, `flag` and `int` say whether `i * i % 7 < 2`; `holes` is
//! `flag`, but null where `i % 5 == 0`; and `pos` is `i * 3`. `cases/parquet/make.py` writes them.

use spider_index::input::{Input, Options};
use spider_index::{BuildOptions, Output};

use crate::support::*;

const FILES: [&str; 9] = [
    "snappy",
    "gzip-v2",
    "brotli",
    "lz4-delta",
    "none-split",
    "zstd-crc",
    "polars",
    "duckdb",
    "duckdb-v2",
];

fn file(name: &str) -> Vec<u8> {
    case(&format!("parquet/{name}.parquet"))
}

fn flags(null: Option<bool>) -> Vec<bool> {
    (0..700).map(|i| null.filter(|_| i % 5 == 0).unwrap_or(i * i % 7 < 2)).collect()
}

#[test]
fn every_writer_codec_and_encoding_is_read() {
    let thirds = ones_at(&(0..700).map(|i| i * 3).collect::<Vec<_>>());
    for bytes in FILES.map(file) {
        build("a", &bytes, "--column flag").gives(&flags(None)).has_no_note();
        build("a", &bytes, "--column INT").gives(&flags(None));
        build("a", &bytes, "--column holes --nulls 0").gives(&flags(Some(false)));
        build_piped(&bytes, "--column 3 --nulls 1 --len 333").gives(&flags(Some(true))[..333]);
        build("a", &bytes, "--column pos --format positions").gives(&thirds);
    }
}

#[test]
fn a_column_that_is_not_bits_is_refused_with_the_way_out() {
    for (flags, message) in [
        ("", "choose one with --column: 'flag', 'int', 'holes', 'pos'"),
        ("--column mask", "no column is named 'mask'; give --column one of 'flag'"),
        ("--column holes", "row 1 is null; say which bit that is with --nulls"),
        ("--column pos", "row 2: 3 is not a bit; if these are the positions"),
        ("--column flag --format positions", "holds bits"),
        ("--column pos --one-based", "row 1: there is no position 0"),
        ("--column flag --header", "--header"),
        ("--format text", "use --format parquet"),
        ("--sidecar", "looks like parquet"),
    ] {
        build("a", file("snappy"), flags).fails(message);
    }
    build("a", file("snappy"), "--format raw").gives(&unpack(&file("snappy")));
    build("a", "1\n0\n", "--format parquet").fails("choose another --format");
    build("a.parquet", "1\n0\n", "").fails("named .parquet");
}

#[test]
fn types_are_read_by_their_meaning() {
    let types = |flags: &str| build("a", file("types"), flags);
    for column in ["uint8", "float", "struct.flag"] {
        types(&format!("--column {column} --nulls 1")).gives(&bits("011"));
    }
    types("--column nothing --nulls 1").gives(&bits("111"));
    types("--column uint8 --format positions").gives(&bits("11")).ends(0, "skipped 1 null");
    types("--column uint32 --format positions --len 9").fails("position 4000000000 is past");
    types("--column signed --format positions").fails("row 3: -1 is not a whole number");
    types("--column list").fails("no column");
    types("--column list.list.element").fails("holds lists");
    for column in ["text", "date", "decimal"] {
        types(&format!("--column {column}")).fails("neither booleans nor integers");
    }
}

#[test]
fn no_damage_causes_a_panic_or_a_wrong_length() {
    // The reader turns a panic of the crate into this error, but its message would be printed.
    let read = |bytes: &[u8], column: &str| {
        let mut options = Options::default();
        (options.column, options.nulls) = (Some(column.into()), Some(false));
        let input = Input::from_reader(bytes, "a", None);
        match input.build(&options, Output::memory(), BuildOptions::new()) {
            Ok((_, summary)) => Some(summary),
            Err(error) if error.to_string().contains("cannot be decoded") => panic!("{error}"),
            Err(_) => None,
        }
    };
    let mut rng = fastrand::Rng::with_seed(9);
    for name in FILES {
        let mut refused = 0;
        for _ in 0..100 {
            let mut bytes = file(name);
            assert!(read(&bytes[..rng.usize(6..bytes.len())], "flag").is_none());
            let at = rng.usize(4..bytes.len());
            bytes[at] = [bytes[at] ^ 1 << rng.u8(..8), 0, 0xff][rng.usize(..3)];
            match read(&bytes, ["flag", "int", "holes"][rng.usize(..3)]) {
                Some(summary) => assert!(summary.len <= 700, "{name}: byte {at}"),
                None => refused += 1,
            }
        }
        assert!(refused > 0, "{name}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn sizes_and_depths_that_would_exhaust_memory_are_refused() {
    let wrap =
        |footer: &[u8]| [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    // A schema of 2^17 groups, each the one child of the last.
    let deep = [
        &b"\x15\x02\x19\xfc\x80\x80\x08"[..],
        &b"\x35\0\x18\x01a\x15\x02\0".repeat(1 << 17),
        b"\0",
    ]
    .concat();
    // The first page's header, with 2^31 - 1 for its unpacked size.
    let mut large = file("snappy");
    assert_eq!([large[4], large[6]], [0x15, 0x15]);
    large[7..12].copy_from_slice(b"\xfe\xff\xff\xff\x0f");
    let folder = Folder::new();
    for bytes in [
        wrap(&deep),
        wrap(b"\x15\x02\x19\xfc\xff\xff\xff\xff\x07"),
        b"PAR1\x15\xff\xff\xff\x7fPAR1".into(),
        large,
    ] {
        folder.write("a", bytes);
        folder.shell("ulimit -d 65536; $0 build a out --column flag").fails("damaged");
    }
}

#[test]
fn a_page_of_deltas_that_counts_none_of_its_values_is_refused() {
    // A header ends with four miniblocks and 700 values. Each column's comes to say 0.
    let mut bytes = file("lz4-delta");
    while let Some(at) = bytes.windows(3).position(|three| three == b"\x04\xbc\x05") {
        bytes[at + 1..at + 3].copy_from_slice(b"\x80\0");
    }
    let run = build("a", bytes, "--column pos --format positions").fails("damaged");
    assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
}

#[test]
fn a_partition_is_a_column_and_its_folders_go_letter_by_letter() {
    let folder = Folder::new();
    let null = "on=__HIVE_DEFAULT_PARTITION__";
    for path in ["t/m=2/on=true/c=a%2Fb", &format!("t/m=10/{null}/c=x"), "t/m=1/on=false/c=x"] {
        std::fs::create_dir_all(folder.path(path)).unwrap();
        folder.write(&format!("{path}/part-0.parquet"), file("snappy"));
    }
    let parts = |each: [bool; 3]| each.map(|bit| [bit; 700]).concat();
    let built = folder.run("build t m --column M --by-value").ends(0, "3 indexes");
    assert!(!built.stderr.contains("read before"), "{}", built.stderr);
    folder.run("combine not m - --name 10").gives(&parts([true, false, true]));
    folder.run("build t c --column c --by-value").ok();
    folder.run("combine not c - --name a/b").gives(&parts([true, true, false]));
    folder.run("build t - --column on --nulls 1").gives(&parts([false, true, true]));
    folder.run("build t - --column on").fails("row 1 is null");
    folder.run("build t - --column c").fails("'x' is not a boolean or a whole number");
    folder.run("wavelet build t w --column m").ok();
    assert_eq!(folder.run("wavelet query w get 699 700 2099").ok().text(), "1\n10\n2\n");
}
