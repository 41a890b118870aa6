//! Every query, on random documents and on those that are known to be hard.

use fastrand::Rng;
use spider_index::{Hit, Kernel, OpenOptions, Strand, TextIndex, TextOptions};

use super::oracle::{Documents, random_text};

fn check(documents: &Documents, options: TextOptions, patterns: usize) -> TextIndex {
    let index = documents.index(options);
    index.verify().unwrap();
    documents.check(&index, &mut Rng::with_seed(1), patterns);
    index
}

#[test]
fn random_documents_in_shards_of_any_size() {
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let most = [3, 40, 700][rng.usize(..3)];
        let lens = Vec::from_iter((0..rng.usize(1..7)).map(|_| rng.usize(..most) * rng.usize(..3)));
        let documents =
            Documents::of(lens.iter().map(|&len| random_text(&mut rng, seed as u8, len)));
        let shard_size = [rng.u64(1..4) * (1 + most as u64 / 20), rng.u64(20..400), 1 << 20];
        let options = TextOptions::new()
            .sample([1, 2, 3, 7, 32, 100][rng.usize(..6)])
            .shard_size(shard_size[rng.usize(..3)]);
        println!("seed {seed}: {options:?}");
        check(&documents, options, 12);
    }
}

#[test]
fn every_cut_of_a_short_text_gives_the_same_answers() {
    let documents = Documents::of(["abaab\naba", "", "", "\nababa\n", "a", ""]);
    let joined = b"abaab\naba\nababa\na";
    let all = (1..10).flat_map(|len| joined.windows(len).map(<[u8]>::to_vec));
    let patterns = Vec::from_iter(all.collect::<std::collections::BTreeSet<_>>());
    for shard_size in 1..=22 {
        let index = check(&documents, TextOptions::new().shard_size(shard_size).sample(3), 0);
        assert_eq!(index.shard_count() == 1, shard_size == 22);
        documents.check_searches(&index, &patterns);
    }
}

#[test]
fn long_texts_on_every_kernel() {
    for kind in 1..5 {
        let mut rng = Rng::with_seed(kind.into());
        let len = if kind == 3 { 270_000 } else { 30_000 };
        let documents = Documents::of([len, 5000].map(|len| random_text(&mut rng, kind, len)));
        let bytes = documents.bytes(TextOptions::new());
        for &kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
            let file = OpenOptions::new().kernel(kernel).file_from_bytes(bytes.clone(), 0).unwrap();
            let index = TextIndex::from_file(&file).unwrap();
            index.verify().unwrap();
            documents.check(&index, &mut rng, if kind == 3 { 20 } else { 150 });
        }
    }
}

#[test]
fn all_256_bytes_with_and_without_a_separator() {
    let all = Vec::from_iter((0..=255).chain((0..=255).rev()));
    for texts in [vec![&all[..]], vec![&all[1..511], &[1, 255]], vec![&all[..], &[], &[0, 0], &all]]
    {
        let (documents, pairs) = (Documents::of(texts), all.windows(2).map(<[u8]>::to_vec));
        let index = check(&documents, TextOptions::new(), 20);
        documents.check_searches(&index, &Vec::from_iter(pairs.chain([vec![0, 0], vec![0, 0, 0]])));
    }
}

#[test]
fn one_letter_and_a_period_of_the_sampling_interval() {
    let period = Vec::from_iter((0..20_000).map(|at| b'A' + (at % 32) as u8));
    for text in [vec![b'a'; 20_000], vec![b'\n'; 20_000], period] {
        for shard_size in [7001, 1 << 20] {
            let documents = Documents::of([&text]);
            let index = check(&documents, TextOptions::new().shard_size(shard_size), 1);
            // The longest runs across both cuts.
            let lens = [1, 33, 15_000, 20_000];
            documents.check_searches(&index, &lens.map(|len| text[..len].to_vec()));
        }
    }
}

#[test]
fn a_batch_of_more_patterns_than_are_searched_together() {
    let mut rng = Rng::with_seed(5);
    let documents = Documents::of([random_text(&mut rng, 1, 300)]);
    let index = documents.index(TextOptions::new().shard_size(200).sample(2));
    let patterns = Vec::from_iter((0..4200).map(|_| random_text(&mut rng, 1, 4)));
    documents.check_searches(&index, &patterns);
}

#[test]
fn dna_is_folded_and_has_two_strands() {
    let mut rng = Rng::with_seed(6);
    let mut record = |len| Vec::from_iter((0..len).map(|_| b"ACGTacgtACGTNry"[rng.usize(..15)]));
    let given = Documents::of([record(900), record(0), record(300)]);
    let stored = Documents::of(given.0.iter().map(|(_, text)| text.to_ascii_uppercase()));
    let mut patterns = given.patterns(&mut rng, 60);
    let reversed = |pattern: &Vec<u8>| {
        let complement = |base: &u8| match b"ACGTRY".iter().position(|it| it == base) {
            Some(at) => b"TGCAYR"[at],
            None => *base,
        };
        Vec::from_iter(pattern.to_ascii_uppercase().iter().rev().map(complement))
    };
    patterns.retain(|pattern| pattern.iter().all(|base| b"ACGTNRYacgtry".contains(base)));
    patterns.extend(patterns.clone().iter().map(reversed).chain([b"AT".to_vec(), Vec::new()]));
    for shard_size in [37, 1 << 20] {
        let index = given.index(TextOptions::new().dna(true).shard_size(shard_size));
        index.verify().unwrap();
        stored.check_documents(&index, &mut rng);
        stored.check_searches(&index, &patterns);

        let search = index.search().both_strands(true);
        let located = |limit| {
            let mut all = Vec::new();
            let keep = |_, hits: &[(Hit, Strand)]| {
                all.push(Vec::from_iter(hits.iter().map(|&(hit, strand)| (strand, hit))));
                Ok::<(), spider_index::Error>(())
            };
            search.limit(limit).locate(&patterns, keep).map(|()| all).unwrap()
        };
        let (counts, mut hits) = (search.count(&patterns).unwrap(), located(u64::MAX));
        let limited = Vec::from_iter(located(2).iter().map(Vec::len));
        for (nth, pattern) in patterns.iter().enumerate() {
            let on =
                |strand, it: Vec<u8>| stored.hits(&it).into_iter().map(move |hit| (strand, hit));
            let forward = on(Strand::Forward, pattern.to_ascii_uppercase());
            let right = Vec::from_iter(forward.chain(on(Strand::Reverse, reversed(pattern))));
            hits[nth].sort();
            assert_eq!((counts[nth], limited[nth]), (right.len() as u64, right.len().min(2)));
            assert_eq!(hits[nth], right);
        }
    }
    let plain = given.index(TextOptions::new());
    let search = plain.search().both_strands(true);
    let error = search.count(&["A"]).unwrap_err().to_string();
    assert!(error.contains("leave out --both-strands"), "{error}");
    assert!(search.locate(&["A"], |_, _| Ok::<(), spider_index::Error>(())).is_err());
}

#[test]
fn names_and_ranges_that_are_not_there() {
    let mut documents = Documents::of(["one", "two", "three", "", "", "", ""]);
    (documents.0[1].0, documents.0[3].0) = (b"\xff\x1b[2J".to_vec(), b"d4".to_vec());
    let index = check(&documents, TextOptions::new().shard_size(5), 5);
    assert_eq!(index.find_document(b"\xff\x1b[2J").unwrap(), 1);
    assert_eq!(index.find_document("d2").unwrap(), 2);
    let (start, end) = (3, 2);
    for (error, words) in [
        (index.find_document("d4").unwrap_err(), "documents 3 and 4 are both named \"d4\""),
        (index.find_document("").unwrap_err(), "\\u{1b}[2J\", \"d2\", \"d4\", \"d4\" and more"),
        (index.extract(7, ..).unwrap_err(), "there is no document 7; give 0 to 6"),
        (index.extract(2, 1..6).unwrap_err(), "bytes 1 to 6 are not in document 2, which has 5"),
        (index.extract(2, start..end).unwrap_err(), "give a start and then an end from 0 to 5"),
        (index.line_bytes(2, 0..2).unwrap_err(), "lines 0 to 2 are not in document 2, which has 1"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
}
