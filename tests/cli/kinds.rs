//! Files that are easily misread, each standing for a kind, with the results that are right.

use std::fs;

use spider_index::{IndexFile, IndexView};

use crate::support::*;

/// `[NAME=]LENGTH:START-END,...` for each index of a file.
pub fn describe(file: &[u8]) -> String {
    let file = IndexFile::from_bytes(file.to_vec()).unwrap();
    let one = |view: IndexView| {
        view.verify().unwrap();
        let (mut runs, mut at) = (Vec::new(), 0);
        while let Some(start) = view.next1(at) {
            at = view.next0(start).unwrap_or(view.len());
            runs.push(format!("{start}-{at}"));
        }
        let name = view.name().map_or(String::new(), |name| format!("{name}="));
        format!("{name}{}:{}", view.len(), runs.join(","))
    };
    (0..file.len()).map(|at| one(file.index(at).unwrap().view())).collect::<Vec<_>>().join(" ")
}

impl Run {
    /// Checks that the command wrote such indexes to standard output.
    #[track_caller]
    pub fn holds(self, described: &str) -> Self {
        let run = self.ok();
        assert_eq!(describe(&run.stdout), described);
        run
    }

    #[track_caller]
    pub fn has_no_note(self) -> Self {
        assert!(!self.stderr.contains("note:"), "{}", self.stderr);
        self
    }
}

#[test]
fn every_case_gives_one_of_its_results() {
    let table = String::from_utf8(case("kinds/cases.tsv")).unwrap();
    let rows: Vec<_> =
        table.lines().skip(2).map(|row| row.split('\t').collect::<Vec<_>>()).collect();
    assert_eq!(rows.len(), 39);
    for row in rows.iter().filter(|row| cfg!(feature = "parquet") || !row[0].ends_with("parquet")) {
        let [file, flags, results] = row[..] else { panic!("{row:?}") };
        for is_packed in [false, true] {
            let (folder, bytes) = (Folder::new(), case(&format!("kinds/{file}")));
            let name = if is_packed { format!("{file}.GZ") } else { file.into() };
            folder.write(&name, if is_packed { gzip(&bytes) } else { bytes });
            folder.write("genome.sizes", case("kinds/genome.sizes"));
            let run = folder.run(&format!("build {name} out {flags}"));
            // The name of the file must not pass for the message.
            let said = run.stderr.replace(&name, "").to_lowercase();
            let built = fs::read(folder.path("out")).ok().map(|file| describe(&file));
            let is_met = |result: &str| match result.split_once(':').unwrap() {
                ("error", part) => run.status == Some(1) && built.is_none() && said.contains(part),
                ("note", part) => {
                    built.is_some()
                        && said.lines().any(|line| line.starts_with("note:") && line.contains(part))
                }
                _ => built.as_deref() == Some(result),
            };
            assert!(results.split('|').any(is_met), "{name} {flags}: {built:?}, {}", run.stderr);
        }
    }
}

#[test]
fn a_format_that_is_not_read_is_refused_by_name() {
    let tar = [&[0; 257][..], b"ustar\0"].concat();
    for (name, start, what) in [
        ("a", &b"ARROW1\0\0"[..], "Arrow"),
        ("a", b"\xff\xff\xff\xff\x70\0\0\0\x10\0\0\0\0\0\x0a\0\x0c\0\x06\0", "Arrow stream"),
        ("a.arrows", b"\xff\xff\xff\xff\x70\0", "Arrow stream"),
        ("a", b"Obj\x01", "Avro"),
        ("a", b"SQLite format 3\0", "SQLite"),
        ("a", b"12345678DUCK@\0", "DuckDB"),
        ("a", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a", b"\x80\x04\x95\x10\0\0\0\0\0\0\0", "pickle"),
        ("a", b"\x80\x02cnumpy.core\nq\0", "pickle"),
        ("a.pkl", b"\x80\x02}q\0", "pickle"),
        ("a", &tar, "tar archive"),
        ("a", b"\x04\x22\x4d\x18", "lz4"),
        ("a", b"BAM\x01", "BAM"),
        ("a.bed", b"\x6c\x1b\x01\xff", "PLINK"),
    ] {
        for flags in ["", "--column flag", "--format positions", "--format bed"] {
            build(name, start, flags).fails(what).fails("--format raw");
        }
        build(name, gzip(start), "").fails(what);
        build(name, start, "--format raw").gives(&unpack(start));
    }
    // A short magic number needs its ending, and one of letters needs binary data after it.
    for start in [&b"\x80\x02}q\0"[..], b"\x6c\x1b\x01\xff", b"\xff\xff\xff\xff\x70\0", b"CRAM it"]
    {
        build("a", start, "").gives(&unpack(start));
    }
    build("a.csv", "PAR1,PAR2\n1,0\n", "--column PAR1").gives(&bits("1"));
}

#[test]
fn gzip_may_end_in_zeros_and_bgzf_should_end_in_its_empty_block() {
    build("a", [gzip(b"10"), gzip(b"1"), vec![0; 300_000]].concat(), "").gives(&bits("101"));
    build("a", [gzip(b"10"), vec![0; 9], b"junk".into()].concat(), "").fails("damaged");
    let block = |text: &[u8]| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
        std::io::Write::write_all(&mut encoder, text).unwrap();
        encoder.finish().unwrap()
    };
    build("a", [block(b"10"), block(b"1"), block(b"")].concat(), "")
        .gives(&bits("101"))
        .has_no_note();
    build("a", [block(b"10"), block(b""), block(b"1")].concat(), "")
        .ends(0, "without its end block");
}

#[test]
fn zstd_may_have_the_longest_window() {
    // One raw block, in a frame that asks for 2^31 bytes.
    build("a", b"\x28\xb5\x2f\xfd\x00\xa8\x19\0\x00101", "").gives(&bits("101"));
}

#[test]
fn an_input_that_shrinks_is_an_error() {
    use spider_index::input::{Input, Options};
    use spider_index::{BuildOptions, Output};

    let folder = Folder::new();
    for content in [vec![0xa5; 1 << 20], b"1\n".repeat(1 << 19)] {
        folder.write("a", content);
        let input = Input::open(folder.path("a")).unwrap();
        fs::File::options().write(true).open(folder.path("a")).unwrap().set_len(500_000).unwrap();
        let error =
            input.build(&Options::default(), Output::memory(), BuildOptions::new()).unwrap_err();
        assert!(error.to_string().contains("a: the file shrank"), "{error}");
    }
}

#[test]
fn roaring_of_64_bits_is_read_and_a_cut_one_refused() {
    let mut set: roaring::RoaringBitmap = [3, 70_000].into_iter().chain(100..60_000).collect();
    for _ in ["without runs", "with runs"] {
        let (mut wide, mut narrow) = (Vec::new(), Vec::new());
        roaring::RoaringTreemap::from_bitmaps([(0, set.clone())])
            .serialize_into(&mut wide)
            .unwrap();
        set.serialize_into(&mut narrow).unwrap();
        for file in [wide, narrow] {
            build("a.roaring", &file, "").holds("70001:3-4,100-60000,70000-70001");
            for len in [20, file.len() - 1, file.len()] {
                build("a", &file[..len], "").fails("--format roaring");
            }
            build("a.roaring", &file[..file.len() - 1], "").fails("not a whole Roaring");
        }
        set.optimize();
    }
    build("a.roaring", [0; 8], "").holds("0:");
    let mut far = Vec::new();
    roaring::RoaringTreemap::from([1 << 48]).serialize_into(&mut far).unwrap();
    build("a.roaring", far, "").fails("limit of 2^48");
}

#[test]
fn positions_that_look_like_something_else_get_a_note() {
    let note = |text: &str, flags: &str| {
        build("a", text, &format!("--format positions {flags}")).ok().stderr
    };
    assert!(note("3 6\n10 12\n", "").contains("--format intervals"));
    assert!(note("0\n1\n1\n0\n", "").contains("--format text"));
    assert!(note("id,f\na,1\nb,1\nc,0\n", "--column f").contains("mask"));
    build("a", npy("<i8", "3,", &words(&[1, 0, 1])), "--format positions").ends(0, "mask");
    build("a", "10 20\n3 6\n", "--format positions").fails("--format intervals");
    for (table, column) in [
        ("##v\n#CHROM\tPOS\n1\t5\n1\t7\n2\t9\n", "POS"),
        ("##v\n#CHROM\tPOS\n1\t5\n1\t7\n2\t9\n", "2"),
        ("id,chrom,pos\na,1,5\nb,1,7\nc,2,9\n", "pos"),
        ("chr1\t5\nchr1\t7\nchr2\t9\n", "2"),
    ] {
        let flags = format!("--column {column}");
        assert!(note(table, &flags).contains("--format bed"), "{table}");
        assert!(
            !note(
                &table[..table.rfind('2').unwrap()].replace("\nc,", "\n").replace("7\nchr", "7"),
                &flags
            )
            .contains("bed")
        );
    }
    for plain in ["3 6\n", "0\n1\n", "3 6\n10\n", "3 6 7\n10 12 13\n"] {
        assert!(!note(plain, "").contains("note"), "{plain}");
    }
}
