//! With no format given, the command guesses only where it cannot be wrong unseen.

use crate::support::*;

#[test]
fn a_rising_list_of_ones_and_zeros_asks_for_the_format() {
    for text in ["1\n10\n100\n", "[0, 1, 11]", "pos\n1\n10\n"] {
        build("a", text, "").fails("--format text or --format positions");
    }
    build("a", "1\n10\n100\n", "--format text").gives(&bits("110100"));
    build("a", "10\n1\n", "").gives(&bits("101"));
    build("a", "100", "").gives(&bits("100"));
    let rows = ["1".to_owned() + &"0".repeat(59), "1".repeat(60)];
    build("a", lines(&rows), "").gives(&bits(&rows.concat()));
}

#[test]
fn other_data_asks_for_the_flag_that_fits() {
    for (name, text, flag) in [
        ("a", "5\n7\n".into(), "--format positions"),
        ("a", lines(0..100_000), "--format positions"),
        ("a", "id\tpos\n1\t70\n2\t90\n".into(), "--column"),
        ("a", "0.25\n0.5\n".into(), "line 1"),
        ("a", "0101\n01O1\n0011\n".into(), "line 2"),
        ("a", "0101010101\0".into(), "line 1"),
        ("a.CSV", "name,city\nAda,London\n".into(), "--column"),
        ("a.json", "{\"name\": \"Ada\"}".into(), "--format raw"),
    ] {
        build(name, &text, "").fails(flag).fails("--format raw");
        build(name, &text, "--format raw").gives(&unpack(text.as_bytes()));
    }
}

#[test]
fn a_mistake_past_the_sampled_start_is_still_found() {
    build("a", "1\n0\n".repeat(100_000) + "x\n", "").fails("line 200001: 'x'");
}

#[test]
fn prose_is_raw_with_a_note_on_ones() {
    let prose = "It was 1 of the 10 best books.\nSo they said.\n";
    build("a.txt", prose, "").gives(&unpack(prose.as_bytes())).ends(0, "--ones");
    build("a", [b'['; 70_000], "").gives(&unpack(&[b'['; 70_000]));
}

#[test]
fn a_guess_of_raw_gets_a_note_only_from_a_pipe() {
    for bytes in [pack(&random_bits(1_000_000)), vec![0; 1000], vec![0xff; 1000]] {
        let expected = unpack(&bytes);
        assert_eq!(build("a", &bytes, "").gives(&expected).stderr.lines().count(), 1);
        build_piped(&bytes, "").gives(&expected).ends(0, "guessed raw");
        assert_eq!(build_piped(&bytes, "--format raw").ok().stderr.lines().count(), 1);
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn a_redirected_file_has_a_size_to_go_by() {
    let folder = Folder::new();
    folder.write("a", case("sdsl-unnamed.bin"));
    folder.shell("$0 build - out < a").fails("--format sdsl");
}

#[test]
fn unpacked_bits_that_are_read_as_raw_get_a_note() {
    let mask = [1, 1, 0, 1, 0, 0, 0, 0, 1];
    build("a", mask, "").gives(&unpack(&mask)).ends(0, r"--ones '\001'");
    build("a", mask, r"--ones \001").gives(&bits("110100001"));
    for text in ["t\nf\nt\n", "T F T", "flag\r\nyes\r\nNo\r\n"] {
        build("a.txt", text, "").gives(&unpack(text.as_bytes())).ends(0, "not read as bits");
    }
}

#[test]
fn a_file_that_is_npy_only_by_name_is_refused() {
    build("a.NPY", [0x0b, 0x02], "").fails("--format raw");
    build("a.npy", [0x0b, 0x02], "--format raw").gives(&unpack(&[0x0b, 0x02]));
}
