//! An index beside bits that stay in the user's own file.

use crate::support::*;

fn sidecar() -> (Folder, Vec<bool>) {
    let (folder, all) = (Folder::new(), random_bits(200_000));
    folder.write("bits", pack(&all));
    folder.run("build bits a --sidecar --offset 13 --len 199,001").ends(0, "sidecar");
    (folder, all[13..][..199_001].to_vec())
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn a_sidecar_starts_at_any_bit_and_holds_none() {
    let (folder, expected) = sidecar();
    assert_eq!(folder.run("export a - --bits bits").ok().stdout, pack(&expected));
    for script in [
        "$0 verify a --bits bits",
        "$0 verify a --bits - < bits",
        "cat bits | $0 verify a --bits -",
        "cat a | $0 verify - --bits bits",
    ] {
        folder.shell(script).ok();
    }
    let info = &folder.run("info a --json").ok().json()[0];
    assert!(info["layout"] == "plain" && info["sidecar_offset"] == 13);
    assert!(info["overhead_percent"].as_f64().is_some_and(|percent| (3.0..8.0).contains(&percent)));
}

#[test]
fn missing_or_wrong_bits_get_a_clear_error() {
    let (folder, _) = sidecar();
    let mut bytes = folder.read("bits");
    folder.write("short", &bytes[..1000]);
    bytes[500] ^= 1;
    folder.write("changed", bytes);
    folder.write("whole", index_of(&[true]));
    folder.run("query a rank 1").fails("--bits FILE");
    folder.run("verify a").fails("--bits FILE");
    folder.run("query a rank 1 --bits gone").fails("gone: ").fails("(os error 2)");
    folder.run("query a rank 1 --bits short").fails("wrong bits").fails("short");
    folder.run("verify a --bits changed").fails("wrong bits");
    folder.run("export a out --bits changed").fails("wrong bits");
    folder.run("export a bits --bits bits").fails("same file");
    folder.run("query whole rank 1 --bits bits").fails("leave out --bits");
}

#[test]
fn a_sidecar_may_share_a_file_with_whole_indexes() {
    let (folder, _) = sidecar();
    folder.write("both", [index_of(&[true]), folder.read("a")].concat());
    assert_eq!(folder.run("verify both --bits bits").ok().text().lines().count(), 2);
    assert_eq!(folder.run("query both rank 1 --index 0").ok().text(), "1\n");
}

#[test]
fn bits_that_cannot_be_used_in_place_are_refused() {
    for flags in ["--layout interleaved", "--bit-order msb", "--ones a", "--compression gzip"] {
        build("a", [1], &format!("--sidecar {flags}")).ends(2, "--sidecar");
    }
    build_piped([1], "--sidecar").ends(2, "standard input");
    build("a", [1], "--sidecar --len 9").fails("cannot pad");
    build("a", [1], "--sidecar --offset 9").fails("8 bits");
    for name in ["lsb.bits.gz", "bool.npy", "line.txt", "bit_vector.sdsl"] {
        build(name, case(name), "--sidecar").fails("--sidecar needs raw bits");
    }
}
