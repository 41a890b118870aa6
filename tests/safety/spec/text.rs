//! The files in `spec/text`.

use fastrand::Rng;
use serde_json::json;

use super::members::{refused, store_manifest, stored};
use crate::model::arrays::{fields, member};
use crate::model::sequence;
use crate::model::text::oracle::{Documents, random_text};
use crate::model::text::*;

/// A file's name, its documents, its sampling interval, the size of its shards and their flags.
type Recipe = (&'static str, Documents, usize, usize, u64);

fn built() -> Vec<Recipe> {
    let text = |kind, len| random_text(&mut Rng::with_seed(1), kind, len);
    let every_byte = Vec::from_iter(0..=255);
    vec![
        ("example", Documents::of(["banana"]), 2, 100, 0),
        ("one-empty-document", Documents::of([""]), 32, 100, 0),
        ("lines", Documents::of(["one\ntwo\n", "", "\n\nthree", ""]), 1, 100, 0),
        ("every-byte", Documents::of([&every_byte[..], &[0, 0], &[255]]), 32, 1000, 0),
        ("several-blocks", Documents::of([text(3, 1500), text(2, 700)]), 7, 5000, 0),
        ("dna", Documents::of([text(1, 4200), b"NNGATTACA".into()]), 32, 5000, IS_DNA),
        ("cut-documents", Documents::of(["ab", "abra\ncadabra\nabra", "", "cad"]), 3, 7, 0),
        ("whole-blocks", Documents::of([text(2, 1023)]), 32, 5000, 0),
        ("cut-dna", Documents::of([text(1, 250), vec![], text(1, 50)]), 32, 100, IS_DNA),
        ("two-superblocks-dna", Documents::of([text(1, 58_000)]), 256, 100_000, IS_DNA),
    ]
}

fn fruit() -> Documents {
    Documents::of(["banana\nbandana\n", "", "cabana"])
}

fn plain() -> Shard {
    as_built(&fruit(), 3, 100, 0).remove(0)
}

/// What the builder would not write.
fn others() -> Vec<(&'static str, Documents, Vec<u8>)> {
    let deep = Documents::of(["abcdefghijklmn"]);
    let chain = Shard { tree: Tree::chain, ..as_built(&deep, 3, 100, 0).remove(0) };
    let pairs = Shard { prefixes: (b"abn".into(), 2), block_log: 16, ..plain() };
    let joined = [plain().encode(), member(5, 1, &[fields(&[1], 2)]), chain.encode()];
    let unknown = plain().encode_with(|all| {
        all.reverse();
        all.push((100, 7, vec![1; 3]));
    });
    vec![
        ("longest-codes", deep.clone(), chain.encode()),
        ("other-prefixes", fruit(), pairs.encode()),
        ("joined", Documents([fruit().0, deep.0].concat()), joined.concat()),
        ("sections-out-of-order", fruit(), unknown),
    ]
}

/// Each file's name, its bytes, the step that refuses it, and what that blames.
fn invalid() -> Vec<(&'static str, Vec<u8>, &'static str, &'static str)> {
    let change = |kind, change: &dyn Fn(&mut u64, &mut Vec<u8>)| {
        plain().encode_with(|all| {
            let (_, parameter, bytes) = all.iter_mut().find(|section| section.0 == kind).unwrap();
            change(parameter, bytes);
        })
    };
    let parameter = |kind, value| change(kind, &|parameter, _| *parameter = value);
    let flip = |kind, at: usize, bits: u8| change(kind, &|_, bytes| bytes[at] ^= bits);
    let values =
        |kind, values: &[u64], limit| change(kind, &|_, it| *it = sequence::encode(values, limit));
    let swapped = |first, second| {
        let mut transform = plain().transform();
        transform.swap(first, second);
        plain().with_transform(&transform)
    };
    let (cut, mut named) = (as_built(&fruit(), 3, 9, 0), as_built(&fruit(), 3, 9, 0));
    named[1].pieces.0[0].0 = b"x".into();
    let dna = as_built(&Documents::of(["AC"]), 3, 9, IS_DNA).remove(0);
    let too_deep = as_built(&Documents::of(["abcdefghijklmno"]), 3, 100, 0).remove(0);
    let mut unsealed = [plain().encode(), plain().encode()];
    unsealed[0][600] ^= 1;
    *unsealed[1].iter_mut().nth_back(50).unwrap() ^= 1;
    let [head, digits] = unsealed;
    vec![
        ("no-shard", member(5, 1, &[fields(&[1], 2)]), "open", "wrong-type"),
        (
            "no-anchors",
            plain().encode_with(|all| all.retain(|it| it.0 != ANCHORS)),
            "open",
            "anchors",
        ),
        ("short-head", change(HEAD, &|_, bytes| bytes.truncate(136)), "open", "text-head"),
        ("long-samples", change(SAMPLES, &|_, bytes| bytes.extend([0; 8])), "open", "samples"),
        ("interval-0", parameter(MARKS, 0), "open", "marks"),
        ("interval-4097", parameter(MARKS, 4097), "open", "marks"),
        ("no-pieces", parameter(STARTS, 0), "open", "piece-starts"),
        ("blocks-of-32", parameter(NODES, 5), "open", "nodes"),
        ("too-few-digits", parameter(DIGITS, 23), "open", "digits"),
        ("prefixes-of-17", parameter(PREFIXES, 17), "open", "prefixes"),
        ("head-checksum", head, "open", "text-head"),
        ("unknown-flag", flip(HEAD, 8, 8), "open", "unsupported"),
        ("first-continues", flip(HEAD, 8, 2), "open", "text-head"),
        ("lower-case-dna", flip(HEAD, 8, 4), "open", "text-head"),
        ("alphabet-too-large", flip(HEAD, 16, 1), "open", "codes"),
        ("common-byte-not-in-alphabet", flip(HEAD, 48, 1), "open", "text-head"),
        (
            "too-many-prefixes",
            change(PREFIXES, &|_, bytes| bytes.extend([0; 8])),
            "open",
            "prefixes",
        ),
        ("no-first-shard", join(&cut[1..]), "open", "text-head"),
        ("no-middle-shard", join(&[cut[0].clone(), cut[2].clone()]), "open", "text-head"),
        ("no-last-shard", join(&cut[..2]), "open", "text-head"),
        ("dna-and-text", join(&[plain(), dna]), "open", "invalid"),
        ("digits-checksum", digits, "verify", "digits"),
        ("wrong-first-bytes", flip(HEAD, 81, 1), "verify", "text-head"),
        ("wrong-last-bytes", flip(HEAD, 143, 1), "verify", "text-head"),
        ("continued-piece-has-a-name", join(&named), "verify", "name-ends"),
        ("names-end-early", values(NAME_ENDS, &[2, 4, 5], 7), "verify", "name-ends"),
        ("wrong-start", values(STARTS, &[0, 16, 18], 24), "verify", "piece-starts"),
        ("wrong-line-end", values(LINE_ENDS, &[6, 13], 24), "verify", "line-ends"),
        ("wrong-sample", flip(SAMPLES, 0, 1), "verify", "samples"),
        ("bit-past-the-anchors", flip(ANCHORS, 7, 1), "verify", "anchors"),
        ("wrong-prefix", flip(PREFIXES, 0, 1), "verify", "prefixes"),
        ("wrong-code", flip(CODES, 0, 1), "verify", "codes"),
        ("wrong-shift", flip(NODES, 3, 1), "verify", "nodes"),
        ("code-of-16-digits", Shard { tree: Tree::chain, ..too_deep }.encode(), "verify", "nodes"),
        ("wrong-digit-rank", flip(DIGIT_RANKS, 0, 1), "verify", "digit-ranks"),
        ("not-a-transform", swapped(4, 12), "verify", "marks"),
    ]
}

#[cfg(feature = "text")]
#[test]
fn the_builder_writes_the_stored_text_indexes() {
    use spider_index::{Output, TextBuilder, TextOptions};
    for (name, documents, sample, size, flags) in built() {
        let options = TextOptions::new().sample(sample as u32).shard_size(size as u64);
        let mut builder = TextBuilder::new(Output::memory(), options.dna(flags > 0)).unwrap();
        documents.0.iter().for_each(|(name, text)| builder.push(name, text).unwrap());
        let bytes = builder.finish().unwrap().into_bytes().unwrap();
        assert!(bytes.as_ref() == join(&as_built(&documents, sample, size, flags)), "{name}");
    }
}

#[test]
fn the_stored_text_indexes_are_read_and_refused_as_listed() {
    let random = &mut Rng::with_seed(1);
    let built = built().into_iter().map(|(name, documents, sample, size, flags)| {
        let bytes = join(&as_built(&documents, sample, size, flags));
        (name, documents, bytes)
    });
    let valid = Vec::from_iter(built.chain(others()).map(|(name, documents, bytes)| {
        let file = format!("valid/{name}.spdr");
        stored(&format!("text/{file}"), &bytes);
        assert!(check(bytes, random).unwrap().unwrap().0 == documents.0, "{name}");
        let latin = |bytes: &[u8]| String::from_iter(bytes.iter().copied().map(char::from));
        let documents = documents.0.iter().map(|(name, text)| [latin(name), latin(text)]);
        json!({"file": file, "documents": Vec::from_iter(documents)})
    }));
    let invalid = invalid().into_iter().map(|case| refused("text", case, |it| check(it, random)));
    store_manifest("text", [valid, invalid.collect()]);
}
