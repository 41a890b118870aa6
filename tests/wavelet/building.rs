//! The ways to build, and what a build leaves.

use std::{fs, io};

use fastrand::Rng;
use spider_index::{IndexFile, IndexWriter, Output, WaveletMatrix, WaveletOptions};

use crate::oracle::check;
use crate::parts::built;

fn bytes_of<T: Copy + Ord + TryInto<u64>>(values: &[T]) -> Vec<u8> {
    WaveletMatrix::build(values, Output::memory()).unwrap().into_bytes().unwrap().as_ref().to_vec()
}

#[test]
fn every_type_and_every_output_give_the_same_bytes() {
    let values = *b"the same values give the same bytes";
    let (folder, expected) =
        (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), bytes_of(&values));
    assert_eq!(bytes_of(&values.map(u16::from)), expected);
    assert_eq!(bytes_of(&values.map(u32::from)), expected);
    assert_eq!(bytes_of(&values.map(u128::from)), expected);
    assert_eq!(bytes_of(&values.map(usize::from)), expected);
    assert_eq!(bytes_of(&values.map(i64::from)), expected);

    let [made, saved] = ["built", "saved"].map(|name| folder.path().join(name));
    WaveletMatrix::build(&values, Output::file(&made).unwrap()).unwrap();
    // SAFETY: the test's own file.
    unsafe { WaveletMatrix::open(&made) }.unwrap().save(&saved).unwrap();
    assert_eq!([made, saved].map(|path| fs::read(path).unwrap()), [expected.clone(), expected]);
}

#[test]
fn a_value_that_does_not_fit_is_refused_with_its_place() {
    let errors = [WaveletMatrix::new(&[3, 0, -1, -9]), WaveletMatrix::new(&[3, 0, 1_u128 << 64])];
    for error in errors.map(|result| result.unwrap_err().to_string()) {
        assert!(error.starts_with("value 2 is negative or too large"), "{error}");
    }
}

#[test]
fn a_build_that_is_stopped_at_any_step_leaves_the_old_file() {
    let (folder, values) =
        (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), b"GATTACA".repeat(3000));
    let path = folder.path().join("out.spdr");
    fs::write(&path, "old").unwrap();
    for allowed in 0.. {
        let (mut writer, mut steps) = (IndexWriter::new(Output::file(&path).unwrap()), Vec::new());
        let written = WaveletMatrix::write(&values, &mut writer, |done, all| {
            steps.push((done, all));
            if steps.len() > allowed { Err(io::Error::other("stop").into()) } else { Ok(()) }
        });
        drop(writer);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        if written.is_ok() {
            assert!(steps.len() > 6 && steps.is_sorted());
            assert!(steps.last().is_some_and(|(done, all)| done == all));
            break;
        }
    }
}

#[test]
fn a_name_and_an_attachment_of_the_output_are_kept() {
    let output = || Output::memory().attachment(b"note".to_vec());
    for (output, name) in [(output(), None), (output().name("book").unwrap(), Some("book"))] {
        let built = WaveletMatrix::build(b"spider", output).unwrap();
        assert_eq!(built.info().len, 6);
        let file = IndexFile::from_bytes(built.into_bytes().unwrap()).unwrap();
        assert_eq!(file.index(0).unwrap().attachment(), Some(&b"note"[..]));
        let matrix = WaveletMatrix::from_file(&file).unwrap();
        assert_eq!((matrix.name(), matrix.get(2)), (name, Some(b'i'.into())));
    }
}

#[test]
fn a_file_holds_several_matrices_and_each_is_found_and_saved_alone() {
    let cases: [(&[u64], _, _); 4] = [
        (&[1, 5, 3], 4, Some("odd")),
        (&[9, 0], 2, Some("binary")),
        (&[7, 4, 5, 6], 4, None),
        (&[2; 9], 2, None),
    ];
    let parts = cases.map(|(values, arity, name)| built(values, arity, name));
    let join = |picked: &[usize]| {
        IndexFile::from_bytes(Vec::from_iter(picked.iter().flat_map(|&nth| parts[nth].clone())))
            .unwrap()
    };
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let files: [(&[usize], _, _); 5] = [
        (&[3, 1, 2, 0], Some("odd"), 0),
        (&[3, 1, 2, 0], Some("binary"), 1),
        (&[0, 2, 1], None, 2),
        (&[2, 0, 3], None, 3),
        (&[1], None, 1),
    ];
    for (picked, name, nth) in files {
        let (file, path) = (join(picked), folder.path().join("copy"));
        file.verify().unwrap();
        let matrix = name
            .map_or_else(
                || WaveletMatrix::from_file(&file),
                |name| WaveletMatrix::named(&file, name),
            )
            .unwrap();
        check(&matrix, cases[nth].0, 30);
        assert_eq!((matrix.arity(), matrix.name()), (cases[nth].1, cases[nth].2));
        matrix.save(&path).unwrap();
        assert_eq!(fs::read(&path).unwrap(), parts[nth]);
    }

    let mut writer = IndexWriter::new(Output::memory());
    let mut write = |options: WaveletOptions| options.write(&[1], &mut writer, |_, _| Ok(()));
    assert_eq!(write(WaveletOptions::new().name("x")).unwrap(), 1);
    for (error, says) in [
        (
            WaveletMatrix::from_file(&join(&[0, 1])).err(),
            "\"odd\", \"binary\"; pick one with --name",
        ),
        (WaveletMatrix::from_file(&join(&[2, 2])).err(), "2 wavelet matrices without a name"),
        (WaveletMatrix::named(&join(&[0, 0]), "odd").err(), "both named"),
        (
            WaveletMatrix::named(&join(&[3]), "wavelet-0").err(),
            "an index of bits, and not a wavelet",
        ),
        (join(&[0]).index(0).err(), "this is a wavelet matrix"),
        (write(WaveletOptions::new().arity(3)).err(), "arity 2 or 4, not 3"),
        (write(WaveletOptions::new().name("")).err(), "name"),
        (write(WaveletOptions::new().name("x")).err(), "two indexes are named"),
    ] {
        assert!(error.as_ref().is_some_and(|error| error.to_string().contains(says)), "{error:?}");
    }
}

#[test]
fn progress_reaches_its_end_at_arity_4() {
    for width in 1..=6 {
        let (values, mut steps) =
            (Vec::from_iter((0..9000).map(|at| at % (1 << width))), Vec::new());
        let (options, mut writer) =
            (WaveletOptions::new().arity(4), IndexWriter::new(Output::memory()));
        let levels = options.write::<u32>(&values, &mut writer, |done, all| {
            steps.push((done, all));
            Ok(())
        });
        assert_eq!(levels.unwrap(), usize::div_ceil(width, 2));
        assert!(steps.is_sorted() && steps.last().is_some_and(|(done, all)| done == all));
    }
}

/// So many that they are sorted in parts, and that hashes agree by chance.
#[test]
fn very_many_distinct_values_get_their_codes_and_can_be_stopped() {
    let mut random = Rng::with_seed(7);
    let mut table = Vec::from_iter((0..1_700_000).map(|_| random.u64(..) >> random.u32(..30)));
    let mut values = table.repeat(2);
    random.shuffle(&mut values[..1000]);
    table.sort_unstable();
    table.dedup();

    let (mut writer, mut early) = (IndexWriter::new(Output::memory()), 0);
    WaveletMatrix::write(&values, &mut writer, |done, _| {
        early += usize::from(done == 0);
        Ok(())
    })
    .unwrap();
    assert!(early > values.len() >> 17, "only {early} chances to stop while values were sought");
    let matrix = WaveletMatrix::from_bytes(writer.finish().unwrap().into_bytes().unwrap()).unwrap();
    let stored = matrix.levels()[0].attachment().unwrap()[24..].as_chunks().0;
    assert!(stored.iter().copied().map(u64::from_le_bytes).eq(table));
    let positions = Vec::from_iter(0..400_000);
    let mut found = vec![0; positions.len()];
    matrix.get_batch(&positions, &mut found).unwrap();
    assert!(found == values[..found.len()]);
}

#[test]
fn the_space_is_within_four_and_a_half_percent() {
    let mut random = Rng::with_seed(3);
    // Shares of ones on both sides of where the samples double.
    for percent in [1, 25, 26, 49, 50, 51, 74, 75, 99] {
        let mut bit = || usize::from(random.u8(..100) < percent);
        let values: Vec<u8> = (0..1 << 22).map(|_| b"ACGT"[2 * bit() + bit()]).collect();
        let ratio = bytes_of(&values).len() as f64 / (values.len() * 2 / 8) as f64;
        assert!(ratio <= 1.045, "{ratio} at {percent}%");
    }
}
