//! Names, attachments, and files of several indexes.

use std::io::{self, Read};

use spider_index::{
    BuildOptions, Builder, ErrorKind, IndexFile, IndexWriter, OpenOptions, Output, SpiderIndex,
};

fn named(name: &str, ones: &[u64]) -> SpiderIndex {
    let mut builder =
        Builder::new(Output::memory().name(name).unwrap(), BuildOptions::new()).unwrap();
    builder.push_positions(ones).unwrap();
    builder.finish().unwrap().into_index().unwrap()
}

#[test]
fn a_name_is_short_printable_text() {
    for name in ["1", "chr1", "größe in ‰", &"x".repeat(1024)] {
        let index = named(name, &[3]);
        index.verify().unwrap();
        assert_eq!((index.name(), index.info().name.as_deref()), (Some(name), Some(name)));
        assert_eq!((index.info().format_version, index.select1(0)), ((1, 1), Some(3)));
    }
    for name in ["", "a\tb", "\x1b[2J", "\u{85}", "\x7f", &"é".repeat(513)] {
        let message = Output::memory().name(name).unwrap_err().to_string();
        assert!(message.contains("1024 bytes") && !message.contains(char::is_control), "{message}");
    }
}

#[test]
fn an_attachment_is_aligned_and_borrowed_in_a_sidecar_too() {
    for len in [0, 1, 64, 3 << 20] {
        let bytes: Vec<u8> = (0..len).map(|at| (at % 251) as u8).collect();
        let output = Output::memory().attachment(bytes.clone()).name("s").unwrap();
        let built = Builder::sidecar(&[5], 0..8, output, BuildOptions::new()).unwrap();
        let index = OpenOptions::new().bits([5]).from_bytes(built.into_bytes().unwrap()).unwrap();
        index.verify().unwrap();
        let attachment = index.attachment().unwrap();
        assert!(attachment == bytes && attachment.as_ptr().addr().is_multiple_of(64));
        assert!(attachment.as_ptr_range().end <= index.as_bytes().as_ptr_range().end);
    }
    assert_eq!(named("a", &[]).attachment(), None);
}

#[test]
fn the_writer_gives_the_bytes_of_cat_and_only_at_the_end() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("all.spdr");
    // The second is large enough to leave memory.
    let parts: [(&str, &[u64]); 3] = [("a", &[1, 2]), ("b", &[7, 30_000_000]), ("c", &[])];
    let mut writer = IndexWriter::new(Output::file(&path).unwrap());
    let mut joined = Vec::<u8>::new();
    for (name, ones) in parts {
        let output = writer.scratch().name(name).unwrap();
        let mut builder = Builder::new(output, BuildOptions::new()).unwrap();
        builder.push_positions(ones).unwrap();
        writer.push(builder.finish().unwrap()).unwrap();
        joined.extend(named(name, ones).as_bytes());
    }
    let repeated = writer.push_index(named("a", &[]).view()).unwrap_err();
    assert!(repeated.to_string().contains("two indexes are named \"a\""));
    assert!(!path.exists());
    writer.finish().unwrap();
    assert!(std::fs::read(&path).unwrap() == joined);

    assert!(IndexWriter::new(Output::file(&path).unwrap()).finish().is_err());
    let file = IndexFile::load(&path).unwrap();
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    for (name, ones) in parts {
        assert!(file.named(name).unwrap().iter_ones(..).eq(ones.iter().copied()));
    }
}

#[test]
fn a_name_that_is_missing_or_repeated_is_an_error_when_asked_for() {
    let indexes = [named("a", &[0]), named("b", &[1]), named("a", &[2])];
    let bytes = indexes.each_ref().map(SpiderIndex::as_bytes).concat();
    let file = IndexFile::from_bytes(bytes).unwrap();
    assert_eq!((file.find("b").unwrap(), file.index(2).unwrap().select1(0)), (1, Some(2)));
    assert_eq!((file.offset(1), file.offset(3)), (Some(indexes[0].info().file_bytes), None));
    for (error, wanted) in [
        (file.named("a").unwrap_err(), "indexes 0 and 2 are both named \"a\""),
        (file.named("\x1b").unwrap_err(), "\"\\u{1b}\"; the file has \"a\", \"b\""),
        (file.index(3).unwrap_err(), "no index 3; give 0 to 2"),
    ] {
        assert!(matches!(error.kind(), ErrorKind::NoSuchIndex { .. }));
        assert!(error.to_string().contains(wanted), "{error}");
    }
}

#[test]
#[ignore = "slow in a debug build"]
fn a_hundred_thousand_indexes_are_written_and_found() {
    let mut writer = IndexWriter::new(Output::memory());
    (0..100_000)
        .for_each(|at| writer.push_index(named(&format!("s{at}"), &[at % 999]).view()).unwrap());
    let file = IndexFile::from_bytes(writer.finish().unwrap().into_bytes().unwrap()).unwrap();
    for at in 0..100_000 {
        assert_eq!(file.named(&format!("s{at}")).unwrap().select1(0), Some(at % 999));
    }
}

#[test]
fn a_stream_that_never_ends_is_refused_at_its_first_wrong_bytes() {
    let index = named("a", &[5, 20_000_000]);
    let two = index.as_bytes().repeat(2);
    assert_eq!(OpenOptions::new().file_from_reader(&two[..]).unwrap().len(), 2);
    for start in [&[][..], &two, &two[..8], &two[..100]] {
        let mut endless = start.chain(io::repeat(b'y')).take(1 << 40);
        assert!(OpenOptions::new().file_from_reader(&mut endless).is_err());
        assert!((1 << 40) - endless.limit() < start.len() as u64 + 100_000);
    }
    let cut = OpenOptions::new().file_from_reader(&two[..two.len() - 1]).unwrap_err();
    assert!(cut.to_string().starts_with("index 1: the index is cut short"), "{cut}");
}
