//! What `query` says of genomes, and what it keeps open.

use crate::support::*;

fn exons(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.write("exons.bed", "chr1\t100\t200\nchr2\t10\t20\n");
    folder.write("sizes", "chr1\t1000\nchr2\t500\n");
    folder.run(&format!("build exons.bed a {flags}")).ok();
    folder
}

#[test]
fn what_is_missing_for_want_of_a_genome_says_so() {
    let [bare, whole] = ["", "--genome sizes"].map(exons);
    for (args, lines) in [
        ("query a count", "chr3\t0\t5\n"),
        ("query a get", "chr1\t1000\n"),
        ("query a --name chr3 get 0", ""),
        ("query a --name chr2 rank 501", ""),
        ("query a --name chr2 select0 499", ""),
    ] {
        bare.pipe(args, lines).fails("--genome");
        assert!(!whole.pipe(args, lines).fails("").stderr.contains("--genome"), "{args}");
    }
    assert!(!bare.run("query a --name chr2 select1 10").fails("").stderr.contains("--genome"));
}

#[test]
fn nearest_says_once_that_it_ignores_an_end() {
    let folder = exons("");
    let run = folder.pipe("query a nearest", "chr1\t0\t150\nchr2\t30\t40\n").ends(0, "end");
    assert_eq!((run.text(), run.stderr.lines().count()), ("100\n19\n", 1));
    assert_eq!(folder.pipe("query a nearest", "chr1\t0\nchr2\t30\t31\n").ok().stderr, "");
}

/// With all of them open, this would take over 40 MB.
#[test]
#[cfg(target_os = "linux")]
fn many_names_are_not_all_kept_open() {
    let (folder, names) = (Folder::new(), 0..40_000);
    let index = |at: usize| {
        let place = spider_index::Output::memory().name(&format!("n{at}")).unwrap();
        index_by("sparse", place, |builder| builder.push_positions(&[at as u64 % 7]).unwrap())
    };
    folder.write("a", names.clone().map(index).collect::<Vec<_>>().concat());
    let asked = || names.clone().chain(names.clone().step_by(9));
    folder.write("queries", lines(asked().map(|at| format!("n{at}\t0"))));
    let run = folder.shell("ulimit -d 30000; $0 query a select < queries").ok();
    assert!(run.text() == lines(asked().map(|at| at % 7)));
}
