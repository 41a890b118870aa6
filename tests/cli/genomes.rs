//! BED, the sizes of a genome, and FASTA.

use crate::kinds::describe;
use crate::support::*;

fn with_genome(bed: &str, sizes: impl AsRef<[u8]>) -> Run {
    let folder = Folder::new();
    folder.write("a.bed", bed);
    folder.write("sizes", sizes);
    folder.run("build a.bed - --genome sizes")
}

#[test]
fn bed_is_read_however_it_is_saved() {
    for text in [
        "b\t3\t6\na\t0\t100000\n",
        "b\t3\t5\tx\t0\t+\r\na\t0\t100000\ty z\t0\t-\r\nb\t4\t6\r\n",
        "track name=\"x y\"\nbrowser hide all\n#b\t0\t1\nb 3 6 x 1,2,\n\ntrack name=z\na  0 100000",
        "chrom\tchromStart\tchromEnd\nb\t3\t6\na\t0\t1e+05\n",
        "My peaks\n\"chr\",\"start\",\"end\"\n\"b\",3.0,6\n\"a\",0,100000\n,,\n",
        "b 3 6 x 0 + 3 6 0 3 1,1,1, 0,1,2,\na 0 100000 y;1;2\n",
        "b, 3, 6\na, 0, 100000\n",
        "b\t3\t6\n\u{feff}a\t0\t100000\n",
        "end\tid\tstart\tchrom\n6\tx\t3\tb\n100000\ty\t0\ta\n",
        "\tchrom\tstart\tend\n0\tb\t3\t6\n1\ta\t0\t100000\n",
        "\"chrom\"\t\"start\"\t\"end\"\n\"1\"\t\"b\"\t3\t6\n\"2\"\t\"a\"\t0\t100000\n",
        "\u{feff}b\t3\t6\n\u{feff}a \t 0\t100000\t\n",
    ] {
        build("a.bed", text, "").holds("b=6:3-6 a=100000:0-100000");
        build_piped(utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), "--format bed")
            .holds("b=6:3-6 a=100000:0-100000");
    }
    for name in ["track", "1", "my contig", "HLA-A*01:01", "gi|5|x,y;z", "5'", "größe", "a#b"] {
        build("a.bed", format!("{name}\t1\t2\n{name}\t3\t4\n"), "")
            .holds(&format!("{name}=4:1-2,3-4"));
    }
    build("a.bed", "a\t5\t5\n", "").holds("a=5:").ends(0, "length zero");
    build("a.bed", "a\t1\t2\nTotal\t1\t2\n", "").ends(0, "holds sums");
    build("peaks.txt", "chr1\t3\t6\tpeak_number_one\t.\t.\n", "").fails("--format bed");
}

#[test]
fn what_is_not_bed_is_an_error_with_its_line() {
    for (text, message) in [
        ("a\t1\t2\na\t3\n", "line 2: 'a\\t3' is not a chromosome, a start and an end"),
        ("a\t1\n", "line 1"),
        ("a\tNA\tNA\nb\t1\t2\n", "line 1: 'NA'"),
        ("a\t1O\t2O\nb\t1\t2\n", "line 1: '1O'"),
        ("a\t1\t2\na\t-3\t4\n", "line 2: '-3' is negative"),
        ("a\t1\t2\n\t3\t4\n", "line 2: '' cannot name"),
        ("a\t1\t2\t3\na\t\t4\t5\n", "line 2: an empty cell"),
        ("a\x1b[2J\t1\t2\n", "line 1: 'a\\u{1b}[2J' cannot name"),
        ("chrom\tstart\tsize\na\t1\t2\n", "a start but no end"),
        ("#chrom\tstart\tend\n", "--genome"),
        (&format!("{}\t1\t2\n", "n".repeat(1025)), "1,024 bytes"),
    ] {
        build("a", text, "--format bed").fails(message);
    }
    build("a.bed", b"\xe9\t1\t2\n", "").fails("not UTF-8");
    for flag in ["--len 9", "--nulls 0", "--column 2", "--offset 1"] {
        build("a", "a\t1\t2\n", &format!("--format bed {flag}")).ends(2, &flag[..5]);
    }
    build("a.bed", "a\t1\t2\n", "--len 9").fails("--len");
    build("a.bed", "a\t1\t2\n", "--name b").fails("--name");
    build("a.bed", "a\t1\t2\n", "--sidecar").fails("looks like bed");
}

#[test]
fn a_genome_gives_the_order_and_the_lengths() {
    let bed = "b\t3\t6\na\t0\t9\n";
    for sizes in [
        b"a\t9\nc\t0\nb\t1000\n".to_vec(),
        b"a\t9\t3\t60\t61\nc\t0\t20\t0\t0\nb\t1000\t30\t60\t61\n".to_vec(),
        b"chrom size\r\na 9\r\n\r\nc 0\r\nb 1e3".to_vec(),
        gzip(b"# hg\na,9\nc,0\nb,1000\n"),
    ] {
        with_genome(bed, sizes).holds("a=9:0-9 c=0: b=1000:3-6");
    }
    for (sizes, message) in [
        ("a\t8\nb\t9\n", "a.bed: line 2: the end 9 is past that of 'a', whose length is 8"),
        ("a\t9\nchrb\t9\n", "line 1: 'b' is not in the genome, which has 'chrb'"),
        ("x\t9\ny\t9\n", "which has 'x', 'y'"),
        ("a\t9\na\t9\n", "--genome sizes: line 2: the name 'a' comes a second time"),
        ("a\t9\nb\n", "--genome sizes: line 2"),
        ("a\t9\nb\t1e15\n", "limit of 2^48"),
        ("", "no chromosomes"),
        (">a\nACGT\n", ".fai"),
    ] {
        with_genome(bed, sizes).fails(message);
    }
    with_genome(bed, "c\na\t9\nb\t9\n").ends(0, "--genome sizes: skipped 1 line");
    let folder = Folder::new();
    folder.write("a.bed", bed);
    folder.run("build a.bed out --genome sizes").fails("--genome sizes: ").fails("(os error 2)");
    folder.write("sizes", "a\t9\nb\t9\n");
    folder.run("build a.bed sizes --genome sizes").fails("same file");
}

#[test]
fn chromosomes_in_any_order_give_the_same_file() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut rows: Vec<_> =
        (0..30_000).map(|_| (rng.usize(..300), rng.usize(..4000), rng.usize(..30))).collect();
    let mut expected = vec![vec![false; 4100]; 300];
    rows.iter().for_each(|&(at, start, len)| expected[at][start..start + len].fill(true));
    let described = |at: usize| describe(&named(&at.to_string(), &expected[at]));
    let described = (0..300).rev().map(described).collect::<Vec<_>>().join(" ");
    let sizes = lines((0..300).rev().map(|at| format!("{at}\t4100")));
    for order in 0..3 {
        let bed =
            lines(rows.iter().map(|(at, start, len)| format!("{at}\t{start}\t{}", start + len)));
        with_genome(&bed, &sizes).holds(&described).ends(0, "300 indexes");
        rows.sort_unstable_by_key(
            |&(at, start, _)| if order == 0 { (at, start) } else { (start, at) },
        );
    }
}

const FASTA: &str = "--format fasta --ones Nn";

#[test]
fn fasta_counts_only_the_bases() {
    for text in [
        ">a\nNNAC\nGn\n>b\n>c\n-N\n",
        "\u{feff}\n;note\n> a N n\r\nNNA \r\n\r\n;N\r\nC\tGn\r\n>b\tN\r\n\r\n>c >\r\n-N",
        ">a\rNNACGn\r>b\r>c\r-N\r",
    ] {
        build("a.fa", text, FASTA).holds("a=6:0-2,5-6 b=0: c=2:1-2").has_no_note();
    }
    for (text, message) in [
        ("ACGT\n", "line 1: 'ACGT' is not a header"),
        ("@read\nACGT\n+\nIIII\n", "FASTQ"),
        (">a\nAC\n>\nAC\n", "line 3: '' cannot name"),
        (">a x\nAC\n>a y\nAC\n", "line 3: the name 'a' comes a second time"),
        (">a\nAC\nGT>b\nAC\n", "line 3: '>' stands among the bases"),
        (">a\nAC\nG\0T\n", "line 3: '\\0' is not a base"),
        ("", "no records"),
    ] {
        build("a.fa", text, FASTA).fails(message);
    }
    build("a.fa", ">a\nN\n", "--format fasta").ends(2, "--ones");
    build("a.fa", ">a\nAN\n", "").ends(0, "--format fasta");
    build("a.fa", ">a\nN\n", "--format bytes --ones N").gives(&bits("00010")).has_no_note();
}

#[test]
fn long_records_are_read_across_buffers() {
    let expected = random_bits(700_001);
    let bases: Vec<_> = expected.iter().map(|&bit| if bit { b'N' } else { b'a' }).collect();
    for (width, end) in [(60, "\n"), (61, "\r\n"), (usize::MAX, "\n")] {
        let body = bases.chunks(width).collect::<Vec<_>>().join(end.as_bytes());
        let text = [b">x\n", &body[..], b"\n>y\n", &body[..]].concat();
        assert!(
            build_piped(text, FASTA).ok().stdout
                == [named("x", &expected), named("y", &expected)].concat()
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn an_endless_line_is_an_error_and_not_a_wait() {
    let folder = Folder::new();
    for (start, flags) in
        [("a 1 2 ", "--format bed"), ("1 2 ", "--format intervals"), (">a ", FASTA)]
    {
        let script = format!(
            "ulimit -d 65536; (printf '{start}'; tr '\\0' x < /dev/zero) | $0 build - out {flags}"
        );
        folder.shell(&script).fails("line 1 is longer than the limit of 64 MiB");
    }
}
