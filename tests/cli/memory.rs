//! Memory that runs out is an error, and leaves no file behind.

use crate::support::*;

#[test]
fn an_input_that_does_not_fit_in_memory_is_an_error() {
    let folder = Folder::new();
    // 2,000 full containers, each a bitmap of 8 KiB.
    let keys = (0..2000u32).map(|key| key | 0xffff << 16);
    let header =
        [12346, 2000].into_iter().chain(keys).chain((0..2000).map(|at| 16_008 + at * 8192));
    let header: Vec<_> = header.flat_map(u32::to_le_bytes).collect();
    folder.write("a.roaring", [header, vec![0xff; 2000 * 8192]].concat());
    for line in [
        "seq -f 'a_rather_long_name_of_a_contig_%.0f 1 2' 9000000 | $0 build - out --format bed",
        "seq -f 'a_rather_long_name_of_a_contig_%.0f 9' 9000000 | $0 build /dev/null out --genome /dev/stdin",
        "$0 build a.roaring out",
        "yes 5000000000 | $0 wavelet build - out --format text",
    ] {
        folder.shell(&format!("ulimit -d 16000; {line}")).fails("memory");
        assert_eq!(folder.names(), ["a.roaring"]);
    }
}

#[test]
fn every_builder_fails_cleanly_under_a_falling_cap() {
    const ROWS: u64 = 100_000;
    let folder = Folder::new();
    let scattered = || (0..ROWS).map(|row| row * 2_654_435_761 % (1 << 26));
    folder.write("bits", pack(&random_bits(1 << 20)).repeat(48));
    folder.write("numbers", lines(scattered()));
    folder.write("a.bed", lines(scattered().map(|at| format!("c{} {at} {}", at % 300, at + 9))));
    folder.write("a.csv", lines(scattered().map(|number| format!("v{}", number % 300))));
    folder.run("build numbers a --format positions --layout sparse").ok();
    let before = folder.names();
    for command in [
        "build bits out --format raw",
        "build bits out --format raw --layout auto",
        "build bits out --format raw --sidecar --select0",
        "build bits - --format raw --layout plain",
        "build numbers out --format positions --layout runs",
        "build a.bed out",
        "build a.csv out --by-value --no-header",
        "combine not a out --layout interleaved",
        "combine or a a out",
        "wavelet build numbers out --format text",
        "wavelet build numbers out --format text --arity 4",
        "text build numbers out",
    ] {
        // In KiB. Below the least, the program cannot start a thread.
        let caps = std::iter::successors(Some(32 << 10), |cap| Some(cap * 3 / 4));
        let statuses = caps.take_while(|&cap| cap > 4 << 10).map(|cap| {
            let run =
                folder.shell(&format!("ulimit -d {cap}; $0 {command} >/dev/null && rm -f out"));
            let run = if run.status == Some(0) { run } else { run.fails("memory") };
            assert_eq!(folder.names(), before, "{command}, in {cap} KiB");
            run.status
        });
        let statuses = Vec::from_iter(statuses);
        assert!(
            statuses.contains(&Some(0)) && statuses.contains(&Some(1)),
            "{command}: {statuses:?}"
        );
    }
}
