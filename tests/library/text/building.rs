//! Streams, threads, joined files, and builds that are refused or stopped.

use std::io;
use std::sync::mpsc;

use fastrand::Rng;
use spider_index::{
    ErrorKind, IndexFile, Output, SpiderIndex, TextBuilder, TextIndex, TextOptions,
};

use super::oracle::{Documents, random_text};

fn some_documents() -> Documents {
    let mut rng = Rng::with_seed(2);
    Documents::of([4000, 0, 9000, 10].map(|len| random_text(&mut rng, 2, len)))
}

#[test]
fn the_bytes_depend_on_neither_the_threads_nor_the_size_of_an_append() {
    let (documents, options) = (some_documents(), TextOptions::new().shard_size(1500));
    let mut builder = TextBuilder::new(Output::memory(), options.threads(3)).unwrap();
    for (name, text) in &documents.0 {
        builder.start(name).unwrap();
        text.chunks(300).chain([&[][..]]).for_each(|bytes| builder.append(bytes).unwrap());
    }
    assert!(builder.finish().unwrap().into_bytes().unwrap().as_ref() == documents.bytes(options));
}

#[test]
fn joined_files_are_one_index() {
    let (first, second) = (some_documents(), Documents::of(["then", "", "the hen\n"]));
    let bits = SpiderIndex::from_words(&[5], 3).unwrap();
    let parts = [
        first.bytes(TextOptions::new().shard_size(5000)),
        bits.as_bytes().to_vec(),
        second.bytes(TextOptions::new().sample(2)),
    ];
    let file = IndexFile::from_bytes(parts.concat()).unwrap();
    file.verify().unwrap();
    let index = TextIndex::from_file(&file).unwrap();
    Documents([first.0, second.0.clone()].concat()).check(&index, &mut Rng::with_seed(3), 30);
    let saved = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    index.save(&saved).unwrap();
    assert!(std::fs::read(saved).unwrap() == [&parts[0][..], &parts[2]].concat());

    let refusal = |parts: &[&[u8]]| TextIndex::from_bytes(parts.concat()).unwrap_err().to_string();
    let (start, rest) = parts[0].split_at(file.offset(1).unwrap() as usize);
    assert!(refusal(&[start]).contains("shards missing from the end"));
    assert!(refusal(&[rest]).contains("the number of the next shard: expected 0, found 1"));
    assert!(refusal(&[start, &parts[2]]).contains("expected 1, found 0"));
    assert!(refusal(&[&parts[2], &second.bytes(TextOptions::new().dna(true))]).contains("of DNA"));
    assert!(refusal(&[&parts[1]]).contains("this is an index of bits, and not a text index"));
    assert!(matches!(file.index(0).unwrap_err().kind(), ErrorKind::WrongType { .. }));
}

#[test]
fn many_names_close_a_shard_too() {
    let documents = Documents(vec![(vec![b'n'; 60_000], b"x".to_vec()); 5]);
    let index = documents.index(TextOptions::new().shard_size(1000));
    assert_eq!(index.shard_count(), 3);
    documents.check(&index, &mut Rng::with_seed(4), 3);
}

#[test]
fn a_watcher_sees_each_shard_and_its_error_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("x.spdr"), TextOptions::new().shard_size(2000));
    let (sender, seen) = mpsc::channel();
    let mut builder = TextBuilder::new(Output::file(&path).unwrap(), options).unwrap();
    builder.watch(move |now| {
        sender.send((now.pushed, now.indexed)).unwrap();
        Ok(())
    });
    builder.push("old", [b'a'; 5000]).unwrap();
    builder.finish().unwrap();
    let written = Vec::from_iter(seen.iter().filter(|(pushed, indexed)| pushed == indexed));
    assert_eq!(written, [(2000, 2000), (4000, 4000), (5000, 5000)]);

    let mut builder = TextBuilder::new(Output::file(&path).unwrap(), options.threads(2)).unwrap();
    builder.watch(|_| Err(io::Error::other("stopped").into()));
    assert!(builder.push("new", [b'b'; 9000]).unwrap_err().to_string().ends_with("stopped"));
    assert!(builder.push("more", "").is_err() && builder.finish().is_err());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    // SAFETY: nothing changes the file.
    let index = unsafe { TextIndex::open(&path) }.unwrap();
    assert_eq!((index.count(b"aa"), index.extract(0, ..).unwrap().len()), (4999, 5000));
    assert_eq!(TextIndex::load(&path).unwrap().extract(1, ..).unwrap_err().path(), Some(&*path));
}

#[test]
fn mistakes_are_refused_with_the_way_out() {
    let (new, options) =
        (|options| TextBuilder::new(Output::memory(), options), TextOptions::new());
    let mut builder = new(options).unwrap();
    for (error, words) in [
        (new(options.sample(0)).unwrap_err(), "--sample 0 is out of range; give 1 to 4096"),
        (new(options.sample(4097)).unwrap_err(), "--sample 4097"),
        (new(options.shard_size(0)).unwrap_err(), "--shard-size 0"),
        (new(options.shard_size(1 << 31)).unwrap_err(), "give 1 to 2000000000"),
        (new(options.threads(0)).unwrap_err(), "--threads 0"),
        (new(options).unwrap().finish().unwrap_err(), "needs a document"),
        (builder.append("x").unwrap_err(), "start one first"),
        (builder.start([b'n'; 65_537]).unwrap_err(), "has 65537 bytes; give at most 65536"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
    builder.push("", "still works").unwrap();
    assert_eq!(builder.finish().unwrap().info().len, 12);
}
