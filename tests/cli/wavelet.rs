//! `wavelet build` and `wavelet query`.

use std::io::{BufRead, BufReader, Write};

use spider_index::{Output, Quads, WaveletMatrix, WaveletOptions};

use crate::support::{Folder, gzip, index_of, lines, npy, words};

fn matrix_of(values: &[u64]) -> Vec<u8> {
    WaveletMatrix::build(values, Output::memory()).unwrap().into_bytes().unwrap().as_ref().to_vec()
}

fn folder_with(values: &[u64]) -> Folder {
    let folder = Folder::new();
    folder.write("m", matrix_of(values));
    folder
}

#[test]
fn every_format_gives_the_library_s_bytes() {
    let small = [71, 65, 84, 10, 0];
    let wide = [7, 300, 70_000, 1 << 32, u64::MAX, 7];
    let floats = words(&small.map(|value| (value as f64).to_bits()));
    let cases: [(&[u64], Vec<u8>, &str); 12] = [
        (&small, b"GAT\n\0".into(), "--format bytes"),
        (&small, gzip(b"GAT\n\0"), "--format bytes"),
        (&[0x1f, 0x8b, 8], vec![0x1f, 0x8b, 8], "--format bytes --compression none"),
        (&small, b"[71, 65, 84.0,\n 1e1, 0]\r\n".into(), "--format text"),
        (&small, npy("|u1", "5,", b"GAT\n\0"), ""),
        (&small[..4], npy(">i2", "2, 2", b"\0G\0A\0T\0\n"), "--format npy"),
        (&small, gzip(&npy("<f8", "5,", &floats)), ""),
        (&wide, npy("<u8", "6,", &words(&wide)), ""),
        (&wide, lines(wide).into(), "--format text"),
        (&[], vec![], "--format bytes"),
        (&[], vec![], "--format text"),
        (&[], npy("<i8", "0,", b""), ""),
    ];
    for (values, content, flags) in cases {
        let folder = Folder::new();
        folder.write("in", &content);
        folder
            .run(&format!("wavelet build in out {flags}"))
            .ends(0, &format!(": {} values in ", values.len()));
        assert!(folder.read("out") == matrix_of(values), "{values:?} {flags}");
        assert!(
            folder.pipe(&format!("wavelet build - - {flags}"), content).ok().stdout
                == matrix_of(values)
        );
    }
}

#[test]
fn a_bad_value_is_refused_with_its_place_and_nothing_is_lost() {
    let cases: [(Vec<u8>, &str, &str); 13] = [
        (b"-1\n2\n".into(), "--format text", "in: line 1: '-1' is negative"),
        (b"1\n2\n3 -4\n".into(), "--format text", "in: line 3: '-4' is negative"),
        (b"1\n2.5\n".into(), "--format text", "in: line 2: '2.5' is not a whole number"),
        (
            b"1\n18446744073709551616\n".into(),
            "--format text",
            "line 2: '18446744073709551616' is too large: values end",
        ),
        (b"1\nvalue\n".into(), "--format text", "line 2: 'value' is not a number"),
        (b"1,,2\n".into(), "--format text", "line 1: an empty cell"),
        (b"1 2 3\n".into(), "", "in: say what its values are"),
        (b"1 2 3\n".into(), "--format npy", "does not start as a NumPy file"),
        (npy("|i1", "3,", &[1, 2, 255]), "", "in: element 2: -1 is negative"),
        (npy("<f8", "1,", &0.5f64.to_le_bytes()), "", "in: element 0: 0.5 is not a whole number"),
        (npy("<c8", "1,", &[0; 8]), "", "must be whole numbers"),
        (npy("|u1", "3,", &[1, 2]), "", "cut short"),
        (npy("|u1", "1,", &[1]), "--format text", "use --format npy"),
    ];
    for (content, flags, message) in cases {
        let folder = folder_with(&[1]);
        folder.write("in", content);
        folder.run(&format!("wavelet build in m {flags}")).fails(message);
        assert_eq!(
            (folder.names(), folder.read("m")),
            (vec!["in".into(), "m".into()], matrix_of(&[1]))
        );
    }
}

#[test]
fn an_output_that_looks_like_data_is_kept() {
    let folder = folder_with(&[1]);
    folder.write("a.txt", "one");
    folder.write("b.txt", "two");
    let build = |files: &str| folder.run(&format!("wavelet build {files} --format bytes"));
    build("a.txt b.txt").fails("or add --force");
    build("m b.txt --compression none").fails("or add --force");
    build("b.txt ./b.txt --force").fails("the same file");
    assert_eq!(folder.read("b.txt"), b"two");
    build("a.txt b.txt --force").ends(0, "built b.txt from bytes: 3 values in 2 levels");
    assert_eq!(build("a.txt m -q").ok().stderr, "");
    assert_eq!(folder.read("m"), folder.read("b.txt"));
}

#[test]
fn every_query_agrees_with_a_scan() {
    let mut random = fastrand::Rng::with_seed(1);
    let alphabet = [0, 3, 4, 1000, 1 << 50, u64::MAX];
    let values: Vec<u64> = (0..300).map(|_| *random.choice(&alphabet).unwrap()).collect();
    let (folder, mut cases) = (folder_with(&values), [const { Vec::new() }; 5]);
    // More than one batch.
    for _ in 0..9000 {
        let (at, [low, high]) = (random.usize(..300), [random.usize(..3), random.usize(3..6)]);
        let (value, end, [low, high]) =
            (values[at], random.usize(at + 1..320), [alphabet[low], alphabet[high]]);
        let rank = values[..at].iter().filter(|&&other| other == value).count() as u64;
        let mut inside = values[at..end.min(300)].to_vec();
        let count = inside.iter().filter(|value| (low..high).contains(value)).count() as u64;
        let k = random.usize(..inside.len());
        cases[0].push((format!("{at}"), value));
        cases[1].push((format!("{value} {at}"), rank));
        cases[2].push((format!("{value}\t{rank}"), at as u64));
        cases[3].push((format!("{at} {end} {low} {high}"), count));
        cases[4].push((format!("{at} {end} {k}"), *inside.select_nth_unstable(k).1));
    }
    for (op, cases) in ["get", "rank", "select", "count", "quantile"].into_iter().zip(cases) {
        let (queries, answers): (Vec<String>, Vec<u64>) = cases.into_iter().unzip();
        let command = format!("wavelet query m {op}");
        assert!(folder.pipe(&command, lines(&queries)).ok().text() == lines(&answers), "{op}");
        let arguments = queries[..3].join(" ").replace('\t', " ");
        assert_eq!(folder.run(&format!("{command} {arguments}")).ok().text(), lines(&answers[..3]));
    }
}

#[test]
fn a_bad_query_is_refused_at_its_line_after_the_earlier_answers() {
    let folder = folder_with(&[2, 7, 1, 7, 6]);
    for (op, input, before, message) in [
        (
            "get",
            "4\n\n5\n0\n",
            "6\n",
            "line 3: position 5 is out of range: m has 5 values, so give 0 to 4",
        ),
        ("get", "0\n1 2\n", "2\n", "line 2: get takes POSITION, and this line has more"),
        ("rank", "9 5\n7 6\n", "0\n", "line 2: position 6 is out of range"),
        (
            "rank",
            "7 5\n7\n5\n",
            "2\n",
            "line 2: rank takes VALUE POSITION, and this line has only 1",
        ),
        ("rank", "7 5\n7", "2\n", "line 2: rank takes VALUE POSITION"),
        ("select", "7 1\n7 2\n7 0\n", "3\n", "line 2: rank 2 is out of range: 7 occurs 2 times"),
        ("select", "3 0\n", "", "line 1: rank 0 is out of range: 3 occurs 0 times"),
        ("count", "0 99 0 9\n0 5 9 0\n", "5\n", "line 2: the start, 9, is past the end, 0"),
        ("quantile", "3 9 1\n3 9 2\n", "7\n", "line 2: K 2 is out of range: m has 2 values there"),
        ("quantile", "0 5 -1\n", "", "line 1: '-1' is negative"),
    ] {
        assert_eq!(
            folder.pipe(&format!("wavelet query m {op}"), input).fails(message).text(),
            before
        );
    }
    folder.run("wavelet query m rank 7 5 7").ends(2, "rank takes VALUE POSITION");
    folder.run("wavelet query - get").ends(2, "cannot hold both");
    assert_eq!(folder.pipe("wavelet query - get 1", folder.read("m")).ok().text(), "7\n");
}

#[test]
fn each_kind_of_query_says_when_the_file_is_of_the_other_kind() {
    let folder = folder_with(&[2, 7, 1, 7, 6]);
    folder.write("bits", index_of(&[true]));
    folder.run("query m rank 1").fails("wavelet query");
    folder.run("wavelet query bits get 0").fails("bits: not a wavelet matrix");
}

#[test]
fn an_answer_comes_before_the_next_query_is_sent() {
    let folder = folder_with(&[2, 7, 1, 7, 6]);
    let mut child = folder.command("wavelet query m rank").spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut answers = BufReader::new(stdout).lines();
    for (query, answer) in [("7 2\n", "1"), ("7 5\n", "2")] {
        stdin.write_all(query.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_matrix_is_not_exported_as_bits_in_any_format() {
    let folder = Folder::new();
    folder.write("text", "abracadabra");
    folder.run("wavelet build text m --format bytes").ok();
    for output in ["x.bed", "x.roaring", "x.bin"] {
        folder.run(&format!("export m {output}")).fails("this holds a wavelet matrix");
    }
    folder.run("export m x.parquet --index 0").ends(2, "export writes no Parquet");
    folder
        .run("export m x.bin --index 7")
        .fails("there is no index 7; give --index N, from 0 to 2");
    folder.run("wavelet query text get 0").fails("make one with `spider-index wavelet build`");
    folder.run("wavelet query gone get 0").fails("gone: ").fails("(os error 2)");
    assert_eq!(folder.names(), ["m", "text"]);
}

#[test]
fn matrices_of_either_arity_are_named_joined_and_picked() {
    let folder = Folder::new();
    folder.write("in", b"GATTACAN");
    folder
        .run("wavelet build in four --format bytes --arity 4 --name x")
        .ends(0, "8 values in 2 levels");
    folder.run("wavelet build in two --format bytes --name y").ends(0, "8 values in 3 levels");
    let built = WaveletOptions::new().arity(4).name("x").build(b"GATTACAN", Output::memory());
    assert!(folder.read("four") == built.unwrap().into_bytes().unwrap().as_ref());
    let mut both = [folder.read("four"), folder.read("two")].concat();
    folder.write("both", &both);
    for matrix in ["four", "both --name x", "both --name y"] {
        assert_eq!(folder.run(&format!("wavelet query {matrix} select 65 2")).ok().text(), "6\n");
    }
    folder.run("wavelet query both get 0").fails("\"x\", \"y\"; pick one with --name");
    folder.run("wavelet query both get 0 --name z").fails("no index is named \"z\"");
    folder.run("query four rank 1").fails("use `spider-index wavelet query`");
    folder.run("wavelet build in out --format bytes --arity 3").ends(2, "2, 4");
    assert_eq!(folder.run("verify both").ok().text().lines().count(), 7);
    let listed = folder.run("info both --json").ok().json();
    assert!(listed[0]["layout"] == "wavelet" && listed[1]["layout"] == "quads");

    both.truncate(both.len() - folder.read("two").len());
    folder.write("cut", &both[..listed[2]["offset"].as_u64().unwrap() as usize]);
    folder.run("verify cut").fails("the levels after the head");
    folder.write("quads", Quads::new(&[1, 2]).unwrap().as_bytes());
    assert!(folder.run("verify quads").ok().text().ends_with("ok, 2 symbols\n"));
}
