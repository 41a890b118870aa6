//! BED, VCF, GFF and other genome tables, which `build` and `query` read alike.

use crate::support::*;

const VCF: &str = "##fileformat=VCFv4.4\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n";
const BED12: &str = "a\t10\t40\tt\t0\t+\t10\t40\t0\t2\t10,10,\t0,20,\n";

/// Checks that `text`, whose rows are all on `a`, covers the `runs`, in every way that it can come.
/// The rows must not overlap.
#[track_caller]
fn covers(name: &str, text: &str, flags: &str, runs: &[(u64, u64)], note: Option<&str>) {
    let spelled: Vec<_> = runs.iter().map(|(start, end)| format!("{start}-{end}")).collect();
    let described = format!("a={}:{}", runs.last().unwrap().1, spelled.join(","));
    let check = |run: Run| match note {
        Some(note) => run.ends(0, note),
        None => run.has_no_note(),
    };
    let (crlf, is_own) = (text.replace('\n', "\r\n"), name.ends_with("vcf") || name.contains(".g"));
    check(build(name, text, flags).holds(&described));
    check(build(&format!("{name}.gz"), gzip(crlf.as_bytes()), flags).holds(&described));
    let format = if is_own || flags.contains("--format") { "" } else { "--format bed" };
    check(build_piped(text, &format!("{flags} {format}")).holds(&described));

    // An index of just these runs has as many ones in the rows as one that is all ones.
    let folder = Folder::new();
    folder.write("runs", build(name, text, flags).stdout);
    folder.write("full", build("a.bed", "a\t0\t1000000\n", "").stdout);
    for (index, lines) in [("runs", text.as_bytes().to_vec()), ("full", gzip(text.as_bytes()))] {
        let run = folder.pipe(&format!("query {index} count {flags}"), lines).ok();
        let sum: u64 = run.text().lines().map(|line| line.parse::<u64>().unwrap()).sum();
        assert_eq!(sum, runs.iter().map(|(start, end)| end - start).sum::<u64>(), "{text}");
    }
}

#[test]
fn a_variant_covers_its_ref_or_reaches_to_its_end() {
    let long =
        format!("a\t11\t.\t{}\tA\t.\t.\t{}END=90000", "A".repeat(70_000), "X=1;".repeat(20_000));
    for (row, run) in [
        ("a\t11\t7\tA\tG\t.\t.\t.", (10, 11)),
        ("a\t11\t.\tACG\tA,AC\t50\tPASS\tDP=3\tGT\tEND=99", (10, 13)),
        ("a\t11\t.\tA\t<DEL>\t.\t.\tCIEND=0,5;SVEND=70;END=20;SVLEN=-30", (10, 20)),
        ("a\t11\t.\tA\t<*>\t.\t.\tEND=20", (10, 20)),
        ("a\t11\t.\tA\t<INS>,<DUP:TANDEM>\t.\t.\tSVLEN=500,9", (10, 20)),
        ("a\t11\t.\tA\t<INS>\t.\t.\tSVLEN=500;END=.", (10, 11)),
        ("a\t11\t.\tA\tA[b:5[\t.\t.\tEND=5", (10, 11)),
        ("a\t11\t.\tA\t<*>\t.\t.\tEND=20  ", (10, 20)),
        ("a\t11\t.\tA\tG\t.\t.\tNOTE=\x1b[1m\0", (10, 11)),
        ("a 11 . AC G . . .", (10, 12)),
        (&long, (10, 90_000)),
    ] {
        // The second row takes the fast way.
        let text = format!("{VCF}a\t1\t.\tA\tG\t.\t.\t.\n{row}\n");
        covers("x.vcf", &text, "", &[(0, 1), run], None);
        covers("x.vcf", &format!("{VCF}{row}\n"), "", &[run], None);
    }
    covers("x.vcf", "a\t11\trs1\tAC\tG\t.\t.\t.\n", "", &[(10, 12)], None);
    covers("x.txt", "a\t11\t7\tAC\tG\n", "--format vcf", &[(10, 12)], None);
    build("x.vcf", "a\t0\t.\tN\t.\t.\t.\t.\n", "").holds("a=0:").ends(0, "length zero");
    build("x.vcf", "a\t1\t5\tpeak1\n", "").fails("line 1: the fourth cell, 'peak1'");
    build("x.vcf", "a\t1\t.\tA\tG\t.\t.\tEND=x\n", "").fails("'x' in INFO");
}

#[test]
fn a_feature_counts_from_one() {
    let rows =
        "a\tmy tool\tgene\t11\t20\t.\t+\t.\tID=g; # x\na\t.\tCDS\t31\t31\t5\t?\t0\tid \"g\";\n";
    for (name, text) in [
        ("x.gff3", format!("##gff-version 3\n{rows}###\n##FASTA\n>a\nACGT\n")),
        ("x.GTF.gtf", format!("#!genome-build x\n{rows}")),
        ("x.gff", format!("browser hide all\ntrack name=x\n{rows}>a\nAC\n")),
    ] {
        covers(name, &text, "", &[(10, 20), (30, 31)], None);
    }
    build("x.gff", "a\t.\tgene\t0\t5\t.\t+\t.\t.\n", "").fails("line 1: there is no position 0");
}

#[test]
fn vcf_and_gff_are_never_read_as_bed() {
    let folder = Folder::with_index("bits", &[true; 9]);
    folder.write("sizes", "a\t50\n");
    folder.write("named", named("a", &[true; 9]));
    for (text, format) in [
        (format!("{VCF}a\t5\t7\tA\tG\t.\t.\t.\n"), "--format vcf"),
        ("a\t.\tgene\t5\t5\t.\t+\t.\t.\n".into(), "--format gff"),
    ] {
        build("x", &text, "--format bed").fails(format);
        build("x", &text, "--format intervals").fails(format);
        build("x.bed", &text, "").fails(format);
        build("x", &text, "--one-based").fails("--one-based is for");
        build("x", &text, "--len 5").fails("--len");
        folder.pipe("build - - --genome sizes", &text).holds("a=50:4-5");
        assert_eq!(folder.pipe("query named rank", &text).ok().text(), "4\n");
        folder.pipe("query named rank --format bed", &text).fails(format);
    }
    folder.pipe("query bits rank --one-based", "1").fails("a list of numbers");
    folder.run("query named rank 1 --one-based").ends(2, "standard input");
    folder.run("query named rank --split").ends(2, "--split is for count");
}

#[test]
fn a_table_that_counts_from_one_says_so() {
    let picard = format!("@HD\tVN:1.6\n{}a\t11\t20\t+\tx\n", "@SQ\tSN:a\tLN:50\n".repeat(200));
    let ranges = "\"seqnames\",\"start\",\"end\",\"width\"\n\"a\",11,20,10\n";
    for text in [&picard, ranges] {
        covers("x", text, "--format bed", &[(11, 20)], Some("add --one-based"));
        build("x", text, "--format bed --one-based").holds("a=20:10-20");
    }
    covers("x", &picard, "--format bed --one-based", &[(10, 20)], None);
    build("x", &picard, "").fails("--format bed --one-based");
    build("x.bed", "#chr\tstart\tend\twidth\na\t10\t20\t10\n", "").has_no_note();
    for name in ["x.bed", "x.narrowPeak"] {
        build(name, "a\t1\t2\n", "--format bed --one-based").fails("bed by its name");
    }
}

#[test]
fn a_header_names_the_columns_or_is_refused() {
    let runs = [(10, 20), (30, 40)];
    for text in [
        "#sample\tchrom\tstart\tend\n7\ta\t10\t20\n7\ta\t30\t40\n",
        "# so\n#bin\tname\tchrom\tstrand\ttxStart\ttxEnd\n5\tx y\ta\t+\t10\t20\n5\t\ta\t-\t30\t40\n",
        "# end chrom start\n20 a 10\n40 a 30\n",
        "# from start to finish\na 10 20 99 1\na 30 40 99 1\n",
        "#seq\tpeak_start\tpeak_end\tscore\na\t10\t20\t99\na\t30\t40\t99\n",
        "#a\t0\t5\t9\na\t10\t20\t99\na\t30\t40\t99\n",
    ] {
        covers("x.bed", text, "", &runs, None);
    }
    let mart =
        "Gene ID\tChromosome name\tGene start (bp)\tGene end (bp)\nG\ta\t11\t20\nH\ta\t31\t40\n";
    covers("x", mart, "--columns 2,3,4 --one-based", &runs, Some("skipped 1 line"));
    let odd = "#id,hi,on,lo\n1,20,a,10\n2,40,a,30\n";
    covers("x", odd, "--columns on,LO,hi", &runs, None);
    covers("x", odd, "--columns 3,4", &[(10, 11), (30, 31)], None);
    covers("x", odd, "--columns on,lo,lo --one-based", &[(9, 10), (29, 30)], None);
    build("x", odd, "--columns on,low,hi").fails("does not have each of these names");
    build("x", odd, "--columns 1").ends(2, "--columns takes");

    let folder = Folder::new();
    folder.write("named", named("s", &[true; 9]));
    for text in [
        mart,
        "#w\tx\ty\tz\ns\t1\t100\t200\n",
        "sample\tcontig_id\tleft\tright\ns\t1\t100\t200\n",
        "chrom\tpos\tscore\ns\t100\t500\n",
        "gene\tstrand\tstart\tend\ns\t+\t100\t200\n",
    ] {
        build("x.bed", text, "").fails("--columns");
    }
    folder.pipe("query named count", mart).fails("--columns");
    build("x.bed", "V1\tV2\tV3\tV4\nchr1\t1\t2\t9\n", "").holds("chr1=2:1-2");
}

#[test]
fn any_run_of_blanks_parts_the_fields_and_a_track_line_is_no_row() {
    let runs = [(10, 20), (30, 40)];
    for text in [
        "track name=x color=0,60,120\na\t10\t20\ntrack color=1,2,3\na\t30\t40\n",
        "a\t10 20\na \t 30\t\t40\n",
        "a\t\t10\t20\n a 30\t40\n",
    ] {
        covers("x.bed", text, "", &runs, None);
    }
    covers("x.bed", "a\t10\t20\t50\na 30\t40\t60\n", "", &runs, Some("line 2 mixes"));
    build("x.bed", "a\t1\t2\t3\na\t\t4\t5\n", "").fails("line 2: an empty cell");
    build("x.bed", "\"b 1\"\t3\t4\n", "").holds("b 1=4:3-4").has_no_note();
}

#[test]
fn a_name_that_is_known_is_read_as_it_is_written() {
    let (folder, names) = (Folder::new(), ["sep=x", "\"q\"", "b ", "b 1", "#c", "track", "a # b"]);
    folder.write("named", names.map(|name| named(name, &[true; 9])).concat());
    let asked = lines(names.iter().zip(1..).map(|(name, end)| format!("{name}\t0\t{end}")));
    assert_eq!(folder.pipe("query named count", asked).ok().text(), lines(1..=7));
    folder.write("sizes", "\"b 1\"\t9\n");
    folder.pipe("build - - --genome sizes", "b 1\t3\t4\n").holds("b 1=9:3-4");
}

#[test]
fn blocks_are_read_with_split_and_noted_without() {
    for text in [BED12.into(), BED12.replace('\t', " "), BED12.replace("\tt\t", "\tt u\t")] {
        covers("x.bed12", &text, "--split", &[(10, 20), (30, 40)], None);
        covers("x.bed12", &text, "", &[(10, 40)], Some("add --split"));
        let text = format!("a{0}0{0}5\n{text}", &text[1..2]);
        covers("x.bed", &text, "--split", &[(0, 5), (10, 20), (30, 40)], None);
        covers("x.bed", &text, "", &[(0, 5), (10, 40)], Some("line 2 has blocks"));
    }
    covers("x.bed", "a\t0\t5\n", "--split", &[(0, 5)], Some("changed nothing"));
    covers("x.bed", &BED12.replace("0,20,", "0,21,"), "--split", &[(10, 20), (31, 41)], None);
    for (good, bad) in [("\t2\t", "\t3\t"), ("0,20,", "0,"), ("10,10,", "10,x,")] {
        build("x.bed", BED12.replace(good, bad), "--split").fails("line 1: ").fails("blocks");
    }
}

#[test]
fn the_kin_of_bed_are_bed() {
    for ending in ["narrowPeak", "broadPeak", "gappedPeak", "bedGraph", "bdg", "bed12"] {
        build(&format!("x.{ending}"), "a\t1\t2\t0.5\n", "").holds("a=2:1-2").has_no_note();
        build(&format!("x.{ending}.gz"), gzip(b""), "").fails("no intervals");
    }
    let zeros = "a\t0\t5\t2\na\t5\t9\t0.0\n";
    build_piped(zeros, "--format bed").holds("a=9:0-9").ends(0, "line 2 has the value 0");
}
