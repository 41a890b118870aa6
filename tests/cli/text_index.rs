//! `spider-index text`, against a naive scan.

use std::io::{BufRead, BufReader, Write};

use crate::support::*;

fn offsets(text: &[u8], pattern: &[u8]) -> Vec<usize> {
    (0..text.len()).filter(|&at| text[at..].starts_with(pattern)).collect()
}

/// A folder with `index`, which is built from a file of this name.
fn indexed(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, content);
    folder.run(&format!("text build {name} index {flags}")).ok();
    folder
}

#[test]
fn a_folder_is_counted_located_and_extracted_as_a_scan_would() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let mut draw = |letters: &[u8], len| {
        Vec::from_iter((0..len).map(|_| letters[random.usize(..letters.len())]))
    };
    let files = [("d/.hidden", 900), ("d/a/deep", 2500), ("d/empty", 0), ("d/log.gz", 700)]
        .map(|(name, len)| (name, draw(b"aaabbb\0\xff\n", len)));
    std::fs::create_dir_all(folder.path("d/a")).unwrap();
    for (name, text) in &files {
        folder.write(name, if name.ends_with(".gz") { gzip(text) } else { text.clone() });
    }
    // The second build finds the first one's output in the folder.
    for _ in 0..2 {
        folder
            .run("text build d d/index --shard-size 1K --threads 2")
            .ends(0, "4 documents, 4,100 bytes");
    }
    folder.run("verify d/index").ok();
    assert!(folder.run("info d/index").ok().text().contains("2,500  d"));

    let patterns = Vec::from_iter((0..200).map(|nth| draw(b"ab\0\xff", 1 + nth % 7)));
    let (mut counts, mut table) = (Vec::new(), Vec::new());
    for (nth, pattern) in patterns.iter().enumerate() {
        let before = table.len();
        for (name, text) in &files {
            table.extend(offsets(text, pattern).iter().map(|at| format!("{nth}\t{name}\t{at}")));
        }
        counts.push(table.len() - before);
    }
    let (input, slashes) = (patterns.join(&b'\n'), |run: Run| run.ok().text().replace('\\', "/"));
    for threads in [1, 3] {
        let ask = |what| {
            folder.pipe(&format!("text {what} d/index --verbatim --threads {threads}"), &input)
        };
        assert_eq!(ask("count").ok().text(), lines(&counts));
        assert!(slashes(ask("locate")) == lines(&table));
        let few = slashes(ask("locate --limit 40"));
        assert_eq!(few.lines().count(), counts.iter().map(|&count| count.min(40)).sum::<usize>());
    }
    for (number, (_, text)) in files.iter().enumerate() {
        assert_eq!(
            &folder.run(&format!("text extract d/index --index {number}")).ok().stdout,
            text
        );
    }
    assert_eq!(folder.run("text extract d/index --index 1 990 1100").stdout, files[1].1[990..1100]);
}

#[test]
fn lines_are_printed_as_by_grep_and_cat_joins_two_indexes() {
    let folder = indexed("a", "one fish\ntwo fish fish\r\n\nred\nblue fish", "");
    let found = folder.run("text locate index --lines fish two").ok();
    assert_eq!(found.text(), "1:one fish\n2:two fish fish\r\n5:blue fish\n");
    assert_eq!(folder.run("text extract index --lines 3 5").ok().text(), "\nred\nblue fish");
    let other = folder.pipe("text build - -", "a red hat\n").ok().stdout;
    folder.write("both", [folder.read("index"), other].concat());
    let found = folder.run("text locate both --lines red").ok();
    assert_eq!(found.text(), "a:4:red\nstandard input:1:a red hat\n");
    assert_eq!(folder.run("text extract both --name a 4 8").ok().text(), "fish");
}

#[test]
fn reads_are_found_on_both_strands_in_any_of_their_formats() {
    let folder =
        indexed("g.fa.gz", gzip(b">chr1 first\r\ngatTAC\r\nAATC\r\n>none\n>chr2\nNNGAT"), "");
    assert_eq!(folder.run("text extract index --name chr1 2 8").ok().text(), "TTACAA");
    let fastq = "@a\nGAT\n+\n@II\n@b\nta\nca\n+b\n+I\nII\n\n";
    for reads in [
        "gat \nTACA".into(),
        "\n>a\nGA\nT\n>b\nTACA\n".into(),
        fastq.into(),
        gzip(fastq.as_bytes()),
    ] {
        let found = folder.pipe("text locate index --both-strands", &reads).ok();
        assert_eq!(found.text(), "0\tchr1\t0\t+\n0\tchr1\t7\t-\n0\tchr2\t2\t+\n1\tchr1\t3\t+\n");
        assert_eq!(folder.pipe("text count index", &reads).ok().text(), "2\n1\n");
    }
    for (reads, message) in [
        ("@a\nGAT\n+\nIII\n@b\nGAT\n", "line 5: the record is cut short"),
        ("@a\nGAT\n+\nIIII\n", "line 1: the record does not have a quality for each"),
        ("@a\nGAT\n@b\nGAT\n", "line 1: the record has no qualities"),
        ("@a\nGAT\n+\nIII\nGAT\n", "line 5: 'GAT' is not a header"),
    ] {
        folder.pipe("text count index", reads).fails(message);
    }
    // Trimming leaves such reads. They keep their numbers.
    for reads in ["@a\n\n+\n\n@b\nTACA\n+\nIIII\n@c\n+\n", ">a\n>b\nTACA\n>c\n"] {
        let counted = folder.pipe("text count index", reads);
        assert_eq!(counted.ends(0, "2 records; the first is at line 1").text(), "0\n1\n0\n");
        assert_eq!(folder.pipe("text locate index", reads).ok().text(), "1\tchr1\t3\n");
    }
}

#[test]
fn several_inputs_are_read_in_their_order_and_listed() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("d")).unwrap();
    folder.write("log", "new\n");
    folder.write("log.1.gz", gzip(b"older\n"));
    folder.write("d/a.fa", ">x\nAC\n");
    folder.write("b.fa", ">y\nACG\n>z\n");
    let listed = |inputs: &str| {
        folder.run(&format!("text build {inputs} index")).ok();
        folder.run("text list index").ok().text().replace('\\', "/")
    };
    assert_eq!(listed("log.1.gz d log"), "log.1.gz\t6\nd/a.fa\t6\nlog\t4\n");
    assert_eq!(listed("d/a.fa b.fa"), "x\t2\ny\t3\nz\t0\n");
    assert_eq!(listed("b.fa log --format bytes"), "b.fa\t10\nlog\t4\n");
    for (inputs, status, message) in [
        ("log b.fa index", 2, "'log' would be read as bytes and 'b.fa' as fasta"),
        ("log", 2, "the OUTPUT is missing"),
        ("log - index", 2, "- must be the only input"),
        ("log missing index", 1, "missing"),
        ("log b.fa log.1.gz", 1, "not an index"),
    ] {
        folder.run(&format!("text build {inputs}")).ends(status, message);
    }
    assert_eq!(folder.read("log.1.gz"), gzip(b"older\n"));
}

#[test]
fn json_lines_and_patterns_read_alike_however_they_are_saved() {
    let corpus = "{\"id\": [1, {\"text\": 2}], \"text\": \"a\\n\\u00e9 🕷\"}\n\n{\"text\": null}\n{\"text\": \"\\ud800é\"}\n";
    let saved = |text: &str| {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let packed = zstd::encode_all(text.as_bytes(), 1).unwrap();
        [text.trim_end().into(), packed, utf16(&marked, u16::to_le_bytes), marked.into_bytes()]
    };
    for (corpus, patterns) in saved(corpus).iter().zip(saved("é\n 🕷\n\n")) {
        let folder = indexed("c.jsonl", corpus, "");
        assert_eq!(
            folder.pipe("text locate index", patterns).ok().text(),
            "0\t1\t2\n0\t4\t3\n1\t1\t4\n"
        );
    }
    for (content, status, message) in [
        ("{\"text\": null}", 0, "'text' is null in 1 line"),
        ("{\"text\": \"\"}\n{\"body\": \"\"}", 1, "line 2: there is no field 'text', only 'body'"),
        ("{\"text\": 5}", 1, "line 1: the field 'text' is not a string"),
        ("[{\"text\": \"\"}]", 1, "is not a JSON object"),
        ("{\n\"text\": \"\"}", 1, "does not end in its line"),
        ("{\"text\": \"\"} x", 1, "this is not JSON: trailing characters at byte 14"),
        ("\n", 1, "there are no documents"),
    ] {
        Folder::new().pipe("text build - index --format jsonl", content).ends(status, message);
    }
}

#[test]
fn each_pattern_is_answered_before_the_next_comes() {
    let folder = indexed("a", "banana", "");
    let mut child = folder.command("text count index").spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut answers = BufReader::new(output).lines();
    for (pattern, count) in [("a\n", "3"), ("ana\n", "2")] {
        input.write_all(pattern.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), count);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn mistakes_name_their_cause_and_lose_nothing() {
    let folder = indexed("a.fa", ">x\nAC\n>y\nGT\n", "");
    folder.write("b.fa", "precious");
    folder.write("bits", index_of(&[true]));
    folder.run("text build a.fa plain --format bytes").ok();
    for (args, status, message) in [
        ("text build a.fa b.fa", 1, "this file would be lost"),
        ("text build b.fa index", 1, "b.fa: line 1: 'precious' is not a header"),
        ("text build a.fa index --format fasta --column x", 2, "--column is for JSON Lines"),
        ("text build a.fa index --sample 0", 2, "sample"),
        ("text build a.fa index --shard-size 5T", 2, "may end in K, M or G"),
        ("text count a.fa A", 1, "make one with `spider-index text build`"),
        ("text count bits A", 1, "text index"),
        ("query index rank 1", 1, "text index"),
        ("text count plain A --both-strands", 1, "plain: only an index of DNA has two strands"),
        ("text count -", 2, "cannot hold both"),
        ("text extract index", 1, "there are 2 documents; add --name NAME, such as 'x'"),
        ("text extract index --index 2", 1, "there is no document 2"),
        ("text extract index --name z", 1, "z"),
        ("text extract index --name x 1 3", 1, "the document has 2 bytes"),
        ("text extract index --name x 2 1", 2, "swap them"),
        ("text extract plain --lines 0 1", 2, "lines count from 1"),
    ] {
        folder.run(args).ends(status, message);
    }
    let mut empty = folder.command("text count index A");
    empty.arg("");
    Run::of(empty, b"").ends(2, "pattern 1 is empty");
    let blank = folder.pipe("text count index", "AC\n\nGT\n").fails("line 2: the pattern is empty");
    assert_eq!((blank.text(), folder.read("b.fa")), ("1\n", b"precious".to_vec()));
    assert_eq!(folder.names(), ["a.fa", "b.fa", "bits", "index", "plain"]);
    folder.pipe("text build - index", ">x\nAC\n").ends(0, "add --format fasta");
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_names_and_text_as_text() {
    use std::io::Read;
    use std::os::fd::FromRawFd;

    let folder = Folder::new();
    std::fs::create_dir(folder.path("d")).unwrap();
    folder.write("d/\x1b[2J\n", b"\x1b]0;x\x07\xff\xc2\x9b caf\xc3\xa9\there\rgone");
    folder.write("d/other", "");
    folder.run("text build d index").ok();
    let on_terminal = |args| {
        let (mut ours, mut theirs, null) = (0, 0, std::ptr::null_mut());
        // SAFETY: the pointers are to live values or may be null, and each new descriptor gets one owner.
        let (mut ours, theirs) = unsafe {
            assert_eq!(libc::openpty(&mut ours, &mut theirs, null, null.cast(), null.cast()), 0);
            (std::fs::File::from_raw_fd(ours), std::fs::File::from_raw_fd(theirs))
        };
        assert!(folder.command(args).stdout(theirs).status().unwrap().success());
        // The read ends with an error once the other side is closed.
        let mut shown = Vec::new();
        let _ = ours.read_to_end(&mut shown);
        String::from_utf8(shown).unwrap()
    };
    let (name, line) = ("d/\\u{1b}[2J\\n", "\\u{1b}]0;x\\u{7}\\xff\\u{9b} café\there\\rgone\r\n");
    assert_eq!(on_terminal("text extract index --index 0"), line);
    assert_eq!(on_terminal("text locate index --lines caf"), format!("{name}:1:{line}"));
    assert_eq!(on_terminal("text locate index caf"), format!("0\t{name}\t10\r\n"));
    assert!(on_terminal("info index").contains(name));
}

#[test]
fn a_rotated_log_is_not_replaced_and_a_file_name_as_bases_gets_a_note() {
    let folder = indexed("genome.fa", ">a\nACGT\n", "");
    folder.write("app.log", "new");
    folder.write("app.log.1", "old");
    folder.run("text build app.log app.log.1").fails("it is not an index");
    assert_eq!(folder.read("app.log.1"), b"old");
    folder.run("text build app.log app.log.1 --force").ok();
    let run = folder.run("text count index app.log").ok();
    assert!(run.text() == "0\n" && run.stderr.contains("< app.log"), "{}", run.stderr);
}
