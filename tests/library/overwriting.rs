//! Outputs that were named by mistake.

use std::error::Error as _;
use std::fs;

use spider_index::{
    BuildOptions, Builder, ErrorKind, OpenOptions, Output, Replacement, SpiderIndex,
};

#[test]
fn data_is_not_replaced_by_an_index_where_that_looks_like_a_slip() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let index = SpiderIndex::from_words(&[5], 8).unwrap();
    let (index, data) = (index.as_bytes(), &b"data"[..]);
    for (input, held, output, old, is_refused) in [
        ("a.bits", data, "b.bits", Some(data), true),
        ("a.bits", data, "b.BITS", Some(data), true),
        ("xaa", data, "xab", Some(data), false),
        ("same", data, "same", Some(data), true),
        ("x.spdr", index, "x.bits", Some(data), true),
        ("a.bits", data, "b.spdr", Some(data), false),
        ("a.bits", data, "b.bits", Some(index), false),
        ("a.bits", data, "b.bits", Some(&[]), false),
        ("a.bits", index, "new.bits", None, false),
    ] {
        let [input, output] = [input, output].map(|name| folder.path().join(name));
        fs::write(&input, held).unwrap();
        old.into_iter().for_each(|old| fs::write(&output, old).unwrap());
        let verdict = Replacement::check(&output, Some(&input), &[]);
        assert_eq!(verdict.is_err(), is_refused, "{input:?} {output:?}");
        assert_eq!(Replacement::check(&output, None, held).is_err(), is_refused && held == index);
    }
}

#[test]
fn a_sidecar_does_not_replace_its_own_bits() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (path, bits) = (folder.path().join("bits"), [vec![0x89; 128], vec![7; 200_000]].concat());
    let build = |bits: &[u8], output| Builder::sidecar(bits, 3..8, output, BuildOptions::new());
    fs::write(&path, &bits).unwrap();
    let sidecar = build(&bits, Output::memory()).unwrap().into_bytes().unwrap();
    let sidecar = OpenOptions::new().bits_file(&path).from_bytes(sidecar).unwrap();
    for error in [
        sidecar.save(&path).unwrap_err(),
        build(&bits, Output::file(&path).unwrap()).unwrap_err(),
        build(&bits[..1], Output::file(&path).unwrap()).unwrap_err(),
        build(&bits[128..], Output::file(&path).unwrap()).unwrap_err(),
        build(&bits, spider_index::IndexWriter::new(Output::file(&path).unwrap()).scratch())
            .unwrap_err(),
    ] {
        assert!(matches!(error.kind(), ErrorKind::WouldReplace { .. }), "{error}");
        assert!(error.path() == Some(&path) && fs::read(&path).unwrap() == bits);
    }
    // An older index is no sidecar's bits just because it starts with the same byte.
    let other = folder.path().join("sidecar");
    sidecar.save(&other).unwrap();
    build(&bits[..1], Output::file(&other).unwrap()).unwrap();
}

#[test]
fn a_folder_that_takes_no_file_is_named_and_the_cause_kept() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let missing = std::path::absolute(folder.path().join("missing")).unwrap();
    let error = Output::file(missing.join("out")).unwrap_err();
    assert!(error.to_string().contains(&format!("the folder {};", missing.display())), "{error}");
    let cause = error.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert!(cause.kind() == std::io::ErrorKind::NotFound && cause.raw_os_error().is_some());
}
