//! `PackedInts` and `EliasFano` against the slices that they were built from, and as members.

use spider_index::{
    BuildOptions, Builder, EliasFano, ErrorKind, IndexFile, IndexWriter, Kernel, Layout,
    OpenOptions, Output, PackedInts, SpiderIndex,
};

#[test]
fn packed_numbers_come_back_at_every_width() {
    let mut random = fastrand::Rng::with_seed(1);
    for (width, len) in
        (0..=64).flat_map(|width| [1, 64, 67].map(|len| (width, len))).chain([(61, 20_000)])
    {
        let most = !u64::MAX.unbounded_shl(width);
        let mut numbers: Vec<u64> = (0..len).map(|_| random.u64(..=most)).collect();
        numbers[len - 1] = most;
        let array = PackedInts::new(&numbers).unwrap();
        array.verify().unwrap();
        assert_eq!((array.width(), array.len(), array.get(len as u64)), (width, len as u64, None));
        assert!(array.iter().eq(numbers.iter().copied()), "width {width}");

        let (indexes, mut answers) = (Vec::from_iter((0..len as u64).rev()), vec![0; len]);
        array.get_batch(&indexes, &mut answers).unwrap();
        assert!(answers.iter().eq(numbers.iter().rev()));
        let error = array.get_batch(&[0, len as u64], &mut [0; 2]).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::OutOfRange { at: 1, .. }));
    }
    assert!(PackedInts::new::<u8>(&[]).unwrap().is_empty());
}

fn check_sorted(numbers: &[u64], random: &mut fastrand::Rng) {
    let bytes = EliasFano::new(numbers).unwrap().as_bytes().to_vec();
    for &kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
        let file = OpenOptions::new().kernel(kernel).file_from_bytes(bytes.clone(), 0).unwrap();
        let sorted = EliasFano::from_file(&file, 0).unwrap();
        sorted.verify().unwrap();
        assert!(sorted.iter_from(0).eq(numbers.iter().copied()));
        let at = |index: usize| numbers.get(index).map(|&number| (index as u64, number));
        for index in 0..numbers.len() + 2 {
            assert_eq!(sorted.get(index as u64), numbers.get(index).copied());
            assert!(
                sorted.iter_from(index as u64).take(2).eq(numbers
                    .iter()
                    .copied()
                    .skip(index)
                    .take(2))
            );
            let near = numbers.get(index).copied().unwrap_or(u64::MAX);
            for value in [near.wrapping_sub(1), near, near.wrapping_add(1), random.u64(..=near)] {
                let below = numbers.partition_point(|&number| number < value);
                let up_to = numbers.partition_point(|&number| number <= value);
                assert_eq!(sorted.rank(value), below as u64);
                assert_eq!(sorted.successor(value), at(below));
                assert_eq!(sorted.predecessor(value), up_to.checked_sub(1).and_then(at));
            }
        }
        assert_eq!((sorted.get(u64::MAX), sorted.iter_from(u64::MAX).next()), (None, None));
    }
}

#[test]
fn sorted_numbers_answer_as_a_slice_does() {
    let random = &mut fastrand::Rng::with_seed(2);
    for numbers in [&[][..], &[0], &[u64::MAX], &[0, u64::MAX - 1], &[0; 700], &[u64::MAX; 700]] {
        check_sorted(numbers, random);
    }
    for (len, bits) in
        [1, 3, 130, 2000].into_iter().flat_map(|len| [1, 7, 12, 40, 57, 64].map(|bits| (len, bits)))
    {
        // Evenly spread, then in a few tight clusters with long gaps between.
        for clusters in [len, 3] {
            let centres = Vec::from_iter((0..clusters).map(|_| random.u64(..) >> (64 - bits)));
            let mut numbers =
                Vec::from_iter((0..len).map(|at| centres[at % clusters] ^ random.u64(..2)));
            numbers.sort();
            check_sorted(&numbers, random);
        }
    }
}

#[test]
fn a_wrong_number_is_an_error_with_its_place_and_the_old_file_stays() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("out.spdr");
    PackedInts::new(&[1, 2]).unwrap().save(&path).unwrap();
    let output = || Output::file(&path).unwrap();
    for (built, start) in [
        (PackedInts::build(&[4, -1], output()), "number 1 is negative or too large"),
        (EliasFano::build(&[4, 5, 1u128 << 64], output()), "number 2 is negative or too large"),
        (EliasFano::build(&[4, 9, 9, 8], output()), "number 3 is 8, below the 9 before it"),
    ] {
        let message = built.unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
    assert!(PackedInts::load(&path).unwrap().iter().eq([1, 2]));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_member_of_the_wrong_type_says_what_it_is() {
    let mut writer = IndexWriter::new(Output::memory());
    writer.push_index(SpiderIndex::from_words(&[5], 3).unwrap().view()).unwrap();
    let labelled = writer.scratch().name("prices").unwrap().attachment(b"in cents".to_vec());
    writer.push(PackedInts::build(&[7, 9], labelled).unwrap()).unwrap();
    writer.push(EliasFano::build(&[7, 9], writer.scratch()).unwrap()).unwrap();
    let bytes = writer.finish().unwrap().into_bytes().unwrap().as_ref().to_vec();
    let file = IndexFile::from_bytes(bytes.clone()).unwrap();
    file.verify().unwrap();
    assert!(matches!(file.verify_member(3).unwrap_err().kind(), ErrorKind::NoSuchIndex { .. }));
    let prices = PackedInts::named(&file, "prices").unwrap();
    assert_eq!((prices.name(), prices.attachment()), (Some("prices"), Some(&b"in cents"[..])));
    assert_eq!((prices.info(), file.layout(2)), (file.info(1).unwrap(), Some(Layout::EliasFano)));

    let alone = prices.as_bytes().to_vec();
    for (error, start) in [
        (file.named("prices").err(), "index 1 (prices): this is an array of packed numbers"),
        (PackedInts::from_file(&file, 0).err(), "index 0: this is an index of bits, and not an"),
        (PackedInts::from_file(&file, 2).err(), "index 2: this is a sequence of sorted numbers"),
        (OpenOptions::new().all_from_bytes(bytes.clone(), 0).err(), "index 1 (prices): this is"),
        (SpiderIndex::from_bytes(alone.clone()).err(), "this is an array of packed numbers"),
        (EliasFano::from_bytes(alone).err(), "this is an array of packed numbers"),
    ] {
        let error = error.unwrap();
        assert!(matches!(error.kind(), ErrorKind::WrongType { .. }), "{error}");
        assert!(error.to_string().starts_with(start), "{error}");
    }
    assert!(PackedInts::from_bytes(bytes).unwrap_err().to_string().contains("has 3 members"));
    assert!(
        Builder::new(Output::memory(), BuildOptions::new().layout(Layout::PackedInts)).is_err()
    );
}
