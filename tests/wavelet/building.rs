//! The ways to build, and what a build leaves.

use std::{fs, io};

use fastrand::Rng;
use spider_index::{IndexFile, IndexWriter, Output, WaveletMatrix};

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

    let [built, saved] = ["built", "saved"].map(|name| folder.path().join(name));
    WaveletMatrix::build(&values, Output::file(&built).unwrap()).unwrap();
    // SAFETY: the test's own file.
    unsafe { WaveletMatrix::open(&built) }.unwrap().save(&saved).unwrap();
    assert_eq!([built, saved].map(|path| fs::read(path).unwrap()), [expected.clone(), expected]);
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
        let first = file.index(0).unwrap();
        assert_eq!((first.name(), first.attachment()), (name, Some(&b"note"[..])));
        assert_eq!(WaveletMatrix::from_file(&file).unwrap().get(2), Some(b'i'.into()));
    }
    let taken = WaveletMatrix::build(b"spider", Output::memory().name("wavelet-0").unwrap());
    assert!(taken.unwrap_err().to_string().contains("two indexes are named"));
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
    WaveletMatrix::write(&values, &mut writer, |done, _| Ok(early += usize::from(done == 0)))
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
