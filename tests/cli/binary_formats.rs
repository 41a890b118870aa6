//! Raw bytes, `--ones`, compression and the files of other libraries.

use crate::support::*;

/// Several buffers long even when packed, and not a whole number of bytes.
const LONG: usize = 5_000_003;

#[test]
fn raw_bits_are_read_in_either_order() {
    let expected = bits("1101000001");
    build("a", [0x0b, 0x02], "--len 10").gives(&expected);
    build("a", [0xd0, 0x40], "--len 10 --bit-order msb").gives(&expected);
    build("a", [0xd0, 0x40], "--len 8 --offset 2 --bit-order msb").gives(&expected[2..]);
    build("a", [0xff], "--len 1").gives(&[true]);
    build("a", [0xff; 63], "--len 497").gives(&[true; 497]);
}

#[test]
fn offset_and_len_reach_across_buffers() {
    let bytes = pack(&random_bits(LONG));
    let expected = &unpack(&bytes)[2_500_001..][..2_400_000];
    build("a", &bytes, "--offset 2,500,001 --len 2.4e6").gives(expected);
    build_piped(&bytes, "--offset 2_500_001 --len 24e5").gives(expected);
}

#[test]
fn a_longer_len_pads_with_a_note() {
    build("a", [0x81], "--len 11").gives(&bits("10000001000")).ends(0, "padded with 3 zeros");
}

#[test]
fn an_offset_past_the_end_is_refused() {
    build("a", [1], "--offset 8").gives(&[]);
    build("a", [1], "--offset 9").fails("--offset 9 is past the end");
    build_piped([1], "--offset 9 --len 0").fails("--offset 9 is past the end");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn len_ends_an_endless_input() {
    let folder = Folder::new();
    folder.run("build /dev/zero - --len 100").gives(&[false; 100]);
    folder.shell("yes 1 | $0 build - - --len 100").gives(&[true; 100]);
    folder.shell("yes | $0 build - - --ones y --len 4").gives(&bits("1010"));
}

#[test]
fn an_empty_input_builds() {
    for flags in ["", "--format raw", "--format text", "--format positions", "--ones a"] {
        build("a", "", flags).gives(&[]);
        build_piped("", flags).gives(&[]);
    }
}

#[test]
fn ones_takes_ranges_escapes_and_classes() {
    let all: Vec<u8> = (0..=255).cycle().take(1001).collect();
    let check = |set: &str, is_one: fn(&u8) -> bool| {
        build("a", &all, &format!("--ones={set}"))
            .gives(&all.iter().map(is_one).collect::<Vec<_>>());
    };
    check(r"\n", |byte| *byte == b'\n');
    check("a-nA-N", |byte| matches!(byte, b'a'..=b'n' | b'A'..=b'N'));
    check("ACGTacgt", |byte| b"ACGTacgt".contains(byte));
    check("ACGT", |byte| b"ACGT".contains(byte));
    check("[:digit:][:upper:]_", |byte| matches!(byte, b'0'..=b'9' | b'A'..=b'Z' | b'_'));
    check("[:space:]", |byte| matches!(byte, 9..=13 | b' '));
    check(r"\200-\377\0", |byte| matches!(byte, 0 | 128..));
    check(r"\x00-\xff", |_| true);
    check(r"-a\\z-", |byte| br"-a\z".contains(byte));
    check(r"a\-z\t\r[=b=]", |byte| b"a-z\t\rb".contains(byte));
}

#[test]
fn a_bad_set_is_wrong_usage() {
    for (set, message) in [
        ("é", "outside ASCII"),
        ("z-a", "backwards"),
        ("[:vowel:]", "no class"),
        (r"\d", "not an escape"),
        (r"\400", "not a byte"),
        ("", "empty"),
    ] {
        build("a", "abc", &format!("--ones={set}")).ends(2, message);
    }
}

#[test]
fn every_member_of_a_compressed_file_is_read() {
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let bytes = pack(&random_bits(LONG));
    let (expected, (front, back)) = (unpack(&bytes), bytes.split_at(70_001));
    build("a", [gzip(front), gzip(back), gzip(b"")].concat(), "").gives(&expected);
    let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
    build_piped([skippable, zstd(front), zstd(back)].concat(), "").gives(&expected);
    build("a", zstd(b"1 0 0"), "--compression zstd").gives(&bits("100"));
}

#[test]
fn damaged_compressed_data_is_refused_even_past_len() {
    let mut packed = gzip(&pack(&random_bits(LONG)));
    build("a", &packed[..packed.len() - 9], "--len 8").fails("cut short");
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    build("a", packed, "--len 8").fails("damaged");
    build("a", &case("lsb.bits.zst")[..40], "").fails("zstd");
    build("a", "0101", "--compression gzip").fails("gzip");
}

#[test]
fn containers_are_refused_unless_compression_is_none() {
    for (content, message) in [
        (case("lsb.bits.xz"), "xz -dc"),
        (b"BZh91AY&SY\0\0".to_vec(), "bzip2 -dc"),
        (b"PK\x03\x04\0\0".to_vec(), "unzip"),
        (index_of(&[true]), "already an index"),
    ] {
        build("a", &content, "--format raw").fails(message).fails("--compression none");
        build("a", &content, "--compression none").gives(&unpack(&content));
    }
    build("a", gzip(b"1"), "--compression none").gives(&unpack(&gzip(b"1")));
}

#[test]
fn npy_numbers_of_any_size_and_byte_order_are_bits() {
    let expected = random_bits(100_003);
    for (code, one) in [
        ("b1", &[1u8][..]),
        ("i1", &[1]),
        ("u2", &1u16.to_le_bytes()),
        ("i4", &1i32.to_le_bytes()),
        ("u8", &1u64.to_le_bytes()),
        ("f2", &[0, 0x3c]),
        ("f4", &1f32.to_le_bytes()),
        ("f8", &1f64.to_le_bytes()),
    ] {
        for (order, one) in [('<', one.to_vec()), ('>', one.iter().rev().copied().collect())] {
            let element = |&bit: &bool| one.iter().map(move |byte| byte * u8::from(bit));
            let data: Vec<u8> = expected.iter().flat_map(element).collect();
            build_piped(npy(&format!("{order}{code}"), "100003,", &data), "").gives(&expected);
        }
    }
}

#[test]
fn an_npy_file_that_is_not_bits_names_the_cause() {
    let fortran = |shape| {
        let mut file = npy("|b1", shape, &[1, 0, 0, 1]);
        let at = file.windows(5).position(|word| word == b"False").unwrap();
        file[at..at + 5].copy_from_slice(b"True ");
        file
    };
    build("a", fortran("4, 1"), "").gives(&bits("1001"));
    for (file, flags, message) in [
        (fortran("2, 2"), "", "Fortran"),
        (npy("<f8", "1,", &0.5f64.to_le_bytes()), "", "element 0"),
        (npy("<i2", "2,", &[1, 0, 0, 1]), "", "element 1"),
        (npy("|i1", "1,", &[0xff]), "", "--format positions"),
        (npy("<U1", "1,", b"1\0\0\0"), "", "astype"),
        (npy("|b1", "3,", &[1, 0]), "", "cut short"),
        (npy("|b1", "1,", &[1, 0]), "", "more data"),
        (npy("|b1", "x,", &[1]), "", "damaged"),
        (npy("|b1", "1,", &[1]), "--format raw", "uint8"),
        (npy("|b1", "1,", &[1]), "--format positions", "integers"),
        (npy("|b1", "1,", &[1]), "--format text", "--format npy"),
        (npy("|u1", "2, 2", &[0; 4]), "--format positions", "one row or one column"),
        (npy(">i2", "2,", &[0, 1, 0xff, 0xfe]), "--format positions", "element 1: -2 is negative"),
        (b"0101".to_vec(), "--format npy", "NumPy"),
    ] {
        build("a", &file, flags).fails(message);
        build_piped(&file, flags).fails(message);
    }
}

#[test]
fn npy_positions_may_be_narrow_unsorted_and_one_based() {
    build("a", npy(">u2", "1, 3", &[1, 1, 0, 2, 0, 2]), "--one-based").gives(&ones_at(&[256, 1]));
}

/// The bits in whole words, with ones after them.
fn dirty_words(bits: &[bool]) -> Vec<u8> {
    let mut padded = bits.to_vec();
    padded.resize(bits.len().next_multiple_of(64), true);
    pack(&padded)
}

#[test]
fn every_form_of_sdsl_is_read_from_files_and_pipes() {
    for len in [0, 8, 64, 65, LONG] {
        // A first byte of 1 looks like the width of an `int_vector<>`.
        let mut expected = [bits("10000000"), random_bits(len)].concat();
        expected.truncate(len);
        let len = len as u64;
        for header in [words(&[len]), words(&[len | 1 << 56]), [words(&[len]), vec![1]].concat()] {
            let file = [header, dirty_words(&expected)].concat();
            build("a.sdsl", &file, "").gives(&expected);
            build_piped(&file, "--format sdsl").gives(&expected);
            build("a", &file, "").fails("--format sdsl").fails("--format raw");
        }
    }
}

#[test]
fn an_sdsl_file_that_is_not_bits_is_refused() {
    build("a.sdsl", words(&[64 | 8 << 56, 0]), "").fails("8 bits wide");
    build("a.sdsl", [words(&[64]), vec![32; 9]].concat(), "").fails("32 bits wide");
    build("a.sdsl", words(&[65, 0]), "").fails("cut short");
    build("a.sdsl", words(&[1, 0, 0]), "").fails("more data");
    build_piped(words(&[65, 0]), "--format sdsl").fails("cut short");
}

#[test]
fn both_vectors_of_simple_sds_are_read_at_any_length() {
    for expected in [bits(""), bits("1"), bits("0"), bits("10"), random_bits(64), random_bits(LONG)]
    {
        let (len, ones) = (expected.len() as u64, positions(&expected, true).len() as u64);
        let mut data = pack(&expected);
        data.resize(data.len().next_multiple_of(8), 0);
        let raw = [words(&[len, len.div_ceil(64)]), data].concat();
        let full = [words(&[ones]), raw.clone(), words(&[2, 7, 7, 0, 1, 7])].concat();
        for file in [raw, full] {
            build_piped(&file, "--format simple-sds").gives(&expected);
            build("a", &file, "").fails("--format simple-sds");
        }
    }
    build("a", words(&[2, 8, 1, 1, 0, 0, 0]), "--format simple-sds").fails("damaged");
    build("a", words(&[1, 8, 1, 1, 9]), "--format simple-sds").fails("cut short");
    build("a", words(&[500, 9, 9]), "--format simple-sds").fails("neither");
}

#[test]
fn roaring_containers_of_every_kind_are_read() {
    let mut expected = [random_bits(700_000), vec![true; 70_000], ones_at(&[5, 200_000])].concat();
    let mut bitmap: roaring::RoaringBitmap =
        positions(&expected, true).into_iter().map(|at| at as u32).collect();
    let mut file = Vec::new();
    for _ in ["without runs", "with runs"] {
        file.clear();
        bitmap.serialize_into(&mut file).unwrap();
        build("a.roaring", &file, "").gives(&expected);
        build_piped(&file, "").fails("--format roaring");
        bitmap.optimize();
    }
    build("a.roaring", &file[..1000], "").fails("not a whole Roaring");
    build("a.roaring", &file, "--len 100").fails("past the end of --len 100");
    expected.push(false);
    build("a.roaring", &file, &format!("--len {}", expected.len())).gives(&expected);
}
