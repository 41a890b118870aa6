//! The ways to open an index, and the errors of each.

use spider_index::{
    BuildOptions, Builder, ErrorKind, IndexView, Kernel, OpenOptions, Output, SpiderIndex,
};

use crate::variants::variants;

fn sevenths(len: usize) -> Vec<bool> {
    (0..len).map(|at| at % 7 == 0).collect()
}

#[test]
fn an_index_opens_in_place_at_any_alignment() {
    for variant in variants().into_iter().filter(|variant| variant.sidecar.is_none()) {
        let index = variant.build(&sevenths(70_000));
        for lead in [1, 2, 7, 33] {
            let buffer = [&vec![0xff; lead], index.as_bytes()].concat();
            let view = IndexView::from_bytes(&buffer[lead..]).unwrap();
            view.verify().unwrap();
            assert_eq!(view.as_bytes().as_ptr(), buffer[lead..].as_ptr());
            assert_eq!((view.rank1(69_994), view.select1(9999)), (10_000, Some(69_993)));
        }
    }
}

#[test]
fn several_indexes_share_one_mapping() {
    let indexes: Vec<SpiderIndex> = (variants().iter().filter(|variant| variant.sidecar.is_none()))
        .zip([0, 1, 700, 70_000].into_iter().cycle())
        .map(|(variant, len)| variant.build(&sevenths(len)))
        .collect();
    let file = tempfile::NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let bytes: Vec<u8> = indexes.iter().flat_map(SpiderIndex::as_bytes).copied().collect();
    std::fs::write(&file, [b"title", &bytes[..]].concat()).unwrap();

    let options = OpenOptions::new().huge_pages(true).prefault(true).random_access(true);
    // SAFETY: the file is this test's own, and does not change.
    let opened = unsafe { options.open_all(&file, 5) }.unwrap();
    assert!(opened.iter().map(SpiderIndex::info).eq(indexes.iter().map(SpiderIndex::info)));
    for pair in opened.windows(2) {
        assert_eq!(pair[0].as_bytes().as_ptr_range().end, pair[1].as_bytes().as_ptr());
    }
    let last = opened.last().unwrap().clone();
    drop(opened);
    assert_eq!(last.select1(3), Some(21));
    #[cfg(not(target_family = "wasm"))]
    assert_eq!(std::thread::spawn(move || last.select1(3)).join().unwrap(), Some(21));

    let error = IndexView::from_bytes(&bytes).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::TrailingBytes { .. }));
    for offset in [bytes.len() as u64, u64::MAX] {
        let error = OpenOptions::new().all_from_bytes(bytes.clone(), offset).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Truncated { .. }));
    }
}

#[test]
fn a_sidecar_needs_its_own_bits_and_ignores_those_around_them() {
    let bits = vec![0b0110_1001; 200];
    let built = Builder::sidecar(&bits, 11..1597, Output::memory(), BuildOptions::new());
    let sidecar = built.unwrap().into_bytes().unwrap();
    let verify_flipped = |bit: usize| {
        let mut bits = bits.clone();
        bits[bit / 8] ^= 1 << (bit % 8);
        IndexView::from_sidecar(sidecar.as_ref(), &bits).unwrap().verify()
    };
    for outside in [0, 10, 1597, 1599] {
        verify_flipped(outside).unwrap();
    }
    for inside in [11, 800, 1596] {
        assert!(matches!(verify_flipped(inside).unwrap_err().kind(), ErrorKind::WrongBits { .. }));
    }
    let short = IndexView::from_sidecar(sidecar.as_ref(), &bits[..199]).unwrap_err();
    assert!(matches!(short.kind(), ErrorKind::WrongBits { expected: 200, found: 199, .. }));
    let missing = IndexView::from_bytes(sidecar.as_ref()).unwrap_err();
    assert!(matches!(missing.kind(), ErrorKind::MissingBits));
    let whole: SpiderIndex = sevenths(9).into_iter().collect();
    let unexpected = IndexView::from_sidecar(whole.as_bytes(), &bits).unwrap_err();
    assert!(matches!(unexpected.kind(), ErrorKind::UnexpectedBits));
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let index: SpiderIndex = sevenths(900).into_iter().collect();
    let files: [(&str, Option<&[u8]>, &str); 5] = [
        ("missing", None, "(os error "),
        ("", None, "directory"),
        ("empty", Some(b""), "empty"),
        ("cut", Some(&index.as_bytes()[..300]), "cut short"),
        ("foreign", Some(b"0101"), "not an index"),
    ];
    for (name, bytes, cause) in files {
        let path = folder.path().join(name);
        bytes.inspect(|bytes| std::fs::write(&path, bytes).unwrap());
        // SAFETY: the file is this test's own, and does not change.
        let mapped = unsafe { SpiderIndex::open(&path) };
        for error in [mapped, SpiderIndex::load(&path)].map(Result::unwrap_err) {
            assert_eq!(error.path(), Some(&*path));
            assert!(error.kind().to_string().contains(cause), "{error}");
        }
    }
}

#[test]
#[cfg(unix)]
fn loading_stops_at_the_start_of_an_endless_foreign_file() {
    assert!(matches!(SpiderIndex::load("/dev/zero").unwrap_err().kind(), ErrorKind::NotAnIndex));
}

#[test]
fn a_kernel_that_the_cpu_lacks_is_refused() {
    let index: SpiderIndex = sevenths(9).into_iter().collect();
    let lacking = Kernel::ALL.iter().find(|kernel| !kernel.is_available()).unwrap();
    let error = index.view().with_kernel(*lacking).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::KernelUnavailable { name, .. } if *name == lacking.name())
    );
}

/// CI sets the variable where it emulates a CPU, to prove that the emulation took effect.
#[test]
fn the_best_kernel_is_the_default() {
    let index: SpiderIndex = sevenths(9).into_iter().collect();
    let last = Kernel::ALL.iter().rfind(|kernel| kernel.is_available()).unwrap();
    let expected = std::env::var("SPIDER_EXPECT_KERNEL").unwrap_or(last.name().into());
    assert_eq!(index.kernel().name(), expected);

    let names = |ran| {
        let kernels = Kernel::ALL.iter().filter(|kernel| kernel.is_available() == ran);
        kernels.map(|kernel| kernel.name()).collect::<Vec<_>>().join(", ")
    };
    // Not `eprintln`, which the harness hides for a test that passes.
    let report = format!("kernels run: {}; this CPU lacks: {}\n", names(true), names(false));
    std::io::Write::write_all(&mut std::io::stderr(), report.as_bytes()).unwrap();
}

#[test]
fn a_batch_names_its_first_query_out_of_range() {
    let index: SpiderIndex = sevenths(700).into_iter().collect();
    let ranks: Vec<u64> = (0..300).collect();
    let error = index.select1_batch(&ranks, &mut [0; 300]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::OutOfRange { at: 100, found: 100, limit: 100, .. }));
}

#[test]
#[should_panic = "as many answers as queries"]
fn a_batch_panics_on_slices_of_unequal_length() {
    SpiderIndex::from_words(&[1], 1).unwrap().rank1_batch(&[0, 0], &mut [0]);
}
