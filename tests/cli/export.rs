//! `export` gives back the bits that went in.

use roaring::RoaringBitmap;

use crate::support::*;

#[test]
fn every_format_holds_the_bits_and_builds_the_same_index() {
    for len in [0, 1, 64, 595, 2_100_001] {
        let expected = random_bits(len);
        let folder = Folder::with_index("a", &expected);
        let one_a_byte: Vec<u8> = expected.iter().map(|&bit| u8::from(bit)).collect();
        for (flags, content) in [
            ("--format raw", pack(&expected)),
            ("--bit-order msb", pack(&expected).iter().map(|byte| byte.reverse_bits()).collect()),
            ("--format text", (spell(&expected) + "\n").into()),
            ("--format positions", lines(positions(&expected, true)).into()),
            ("--format npy", npy("|b1", &format!("{len},"), &one_a_byte)),
        ] {
            folder.run(&format!("export a out {flags}")).ok();
            assert!(folder.read("out") == content, "{len} bits with {flags}");
            folder.run(&format!("build out - {flags} --len {len}")).gives(&expected);
        }
    }
}

#[test]
fn a_format_without_a_length_gets_a_note() {
    let folder = Folder::with_index("a", &bits("110"));
    folder.run("export a out").ends(0, "--len 3");
    folder.run("export a out --format positions").ends(0, "--len 3");
}

#[test]
fn raw_bytes_go_under_another_formats_name_only_on_request() {
    let folder = Folder::with_index("a", &bits("110"));
    for name in ["b.npy", "b.TXT", "b.csv", "b.gz", "b.bits.zst"] {
        folder.run(&format!("export a {name}")).ends(2, "--format");
    }
    assert_eq!(folder.names(), ["a"]);
    folder.run("export a b.txt --format raw").ok();
    assert_eq!(folder.read("b.txt"), [3]);
}

#[test]
fn a_damaged_index_is_exported_only_on_request() {
    let expected = random_bits(1000);
    let mut bytes = index_of(&expected);
    *bytes.last_mut().unwrap() ^= 1;
    let folder = Folder::new();
    folder.write("a", bytes);
    folder.run("export a -").fails("--no-verify");
    assert_eq!(folder.run("export a - --no-verify").ok().stdout, pack(&expected));
}

/// Stretches that make each kind of Roaring container, and lie on the borders between the kinds.
fn patchwork() -> Vec<bool> {
    let spaced = |ones: usize| (0..1 << 16).map(|at| at % 8 == 0 && at / 8 < ones).collect();
    let long_runs = (0..200_000).map(|at| at % 3000 < 1000).collect();
    let stretches: [Vec<bool>; 8] = [
        spaced(4095),
        spaced(4096),
        spaced(4097),
        vec![false; 3 << 20],
        vec![true; 140_000],
        long_runs,
        random_bits(100_001),
        vec![true],
    ];
    stretches.concat()
}

#[test]
fn intervals_and_roaring_hold_the_runs() {
    for expected in [vec![], vec![false; 9], vec![true; 9], patchwork()] {
        let folder = Folder::with_index("a", &expected);
        let intervals =
            lines(runs_of(&expected).iter().map(|(start, end)| format!("{start}\t{end}")));
        assert!(folder.run("export a - --format intervals").ok().text() == intervals);
        assert!(
            folder.run("export a - --format positions").ok().text()
                == lines(positions(&expected, true))
        );
        folder.run("export a out.roaring").ends(0, "as roaring");
        let bytes = folder.read("out.roaring");
        let mut rest = &bytes[..];
        let bitmap = RoaringBitmap::deserialize_from(&mut rest).unwrap();
        assert!(
            rest.is_empty() && bitmap.iter().map(|one| one as usize).eq(positions(&expected, true))
        );
        // Only the random stretch and the three spaced ones take whole containers.
        assert!(bytes.len() < 7 * 8192, "{} bytes", bytes.len());
    }
}
