//! Limits are refused before they cost anything, and long inputs stream.

use std::io::Write;

use crate::support::*;

/// The heap that any build may use, in KiB; a long one gets 1% of its input more.
const HEAP: u64 = 64 << 10;

#[test]
fn an_impossible_length_is_refused_in_little_memory_and_disk() {
    let (past, most) = ((1u64 << 48) + 1, 1u64 << 48);
    let folder = Folder::new();
    for (content, flags, message) in [
        (vec![1], format!("--len {past}"), "limit of 2^48"),
        (vec![1], format!("--len {most}"), "disk space"),
        (lines([5, most]).into(), "--format positions".into(), "limit of 2^48"),
        (lines([5, most - 1, 3]).into(), "--format positions".into(), "disk space"),
        (npy("<u8", "1,", &words(&[u64::MAX])), "--format positions".into(), "limit of 2^48"),
        (npy("|b1", &format!("{most}, {most}"), &[1]), "".into(), "cut short|limit"),
        (b"\x93NUMPY\x02\0\xff\xff\xff\xff{".to_vec(), "".into(), "damaged"),
        (words(&[most, 1]), "--format sdsl".into(), "cut short|disk space"),
        (words(&[u64::MAX, 1 << 58]), "--format simple-sds".into(), "cut short|limit"),
        (b"\x3a\x30\0\0\xff\xff\xff\xff".to_vec(), "--format roaring".into(), "Roaring"),
    ] {
        folder.write("a", content);
        // Where a file and a pipe differ, only the file has a size to check a length against.
        let (from_file, from_pipe) = message.split_once('|').unwrap_or((message, message));
        let limits = format!("ulimit -d {HEAP}; ulimit -f 8;");
        folder.shell(&format!("{limits} $0 build a out {flags}")).fails(from_file);
        folder.shell(&format!("{limits} cat a | $0 build - out {flags}")).fails(from_pipe);
        assert_eq!(folder.names(), ["a"]);
    }
}

/// Pipes in what `feed` writes with the heap capped, and checks the bits and ones built.
fn check_capped(bytes: u64, flags: &str, counts: (u64, u64), feed: impl FnOnce(&mut dyn Write)) {
    let folder = Folder::new();
    let script = format!("ulimit -d {}; exec $0 build - out {flags}", HEAP + bytes / 100 / 1024);
    let mut child = folder.shell_command(&script).spawn().unwrap();
    feed(&mut child.stdin.take().unwrap());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{flags}: {}", String::from_utf8_lossy(&output.stderr));
    let info = &folder.run("info out --json").ok().json()[0];
    assert_eq!((info["len"].as_u64().unwrap(), info["ones"].as_u64().unwrap()), counts, "{flags}");
}

/// Streams about `bytes` bytes of every format, all on one line.
fn check_every_format_streams(bytes: u64) {
    const BLOCK: u64 = 64_000;
    let bytes = bytes.next_multiple_of(BLOCK);
    let repeat = |out: &mut dyn Write, piece: &[u8]| {
        let block = piece.repeat(BLOCK as usize / piece.len());
        (0..bytes / BLOCK).for_each(|_| out.write_all(&block).unwrap());
    };
    let none = Vec::new;
    for (flags, start, piece, end, counts) in [
        ("", none(), &[0x0f][..], "", (bytes * 8, bytes * 4)),
        ("--ones a", none(), b"abcd", "", (bytes, bytes / 4)),
        ("", none(), b"0100", "", (bytes, bytes / 4)),
        ("", b"[".into(), b"true,           ", "]", (bytes / 16, bytes / 16)),
        ("--format text", b"1 # ".into(), b"long", "\n0", (2, 1)),
        ("--column b", b"a,b\n".into(), b"long", ",1", (1, 1)),
        ("", npy("|b1", &format!("{bytes},"), &[]), &[1, 0], "", (bytes, bytes / 2)),
        ("--format fasta --ones N", b">a\n".into(), b"ACGN", "", (bytes, bytes / 4)),
        ("--format sdsl", words(&[bytes * 8]), &[1], "", (bytes * 8, bytes)),
        ("--format simple-sds", words(&[bytes * 8, bytes / 8]), &[3], "", (bytes * 8, bytes * 2)),
    ] {
        check_capped(bytes, flags, counts, |out| {
            out.write_all(&start).unwrap();
            repeat(out, piece);
            out.write_all(end.as_bytes()).unwrap();
        });
    }
    check_capped(bytes, "--ones a", (bytes, bytes), |out| {
        let member = gzip(&[b'a'; BLOCK as usize]);
        (0..bytes / BLOCK).for_each(|_| out.write_all(&member).unwrap());
    });
    let count = bytes / 100;
    check_capped(bytes, "--format bed", (count * 3 - 1, count * 2), |out| {
        let mut out = std::io::BufWriter::new(out);
        (0..count).for_each(|at| writeln!(out, "a\t{}\t{}", at * 3, at * 3 + 2).unwrap());
    });
    let count = bytes / 10;
    check_capped(bytes, "--format positions", (100_000_000 + count, count), |out| {
        let (mut out, mut digits) = (std::io::BufWriter::new(out), itoa::Buffer::new());
        for position in 100_000_000..100_000_000 + count {
            out.write_all(digits.format(position).as_bytes()).unwrap();
            out.write_all(b" ").unwrap();
        }
    });
}

#[test]
#[ignore = "streams twelve gigabytes; run it in release mode"]
fn a_gigabyte_on_one_line_builds_within_the_heap_bound() {
    check_every_format_streams(1_000_000_000);
}

#[test]
#[ignore = "holds ten million names; run it in release mode"]
fn more_indexes_than_the_limit_are_refused_before_any_is_written() {
    let script =
        "seq 1 10000001 | sed 's/$/ 0 1/' | (ulimit -f 90000; $0 build - out --format bed)";
    Folder::new().shell(script).fails("line 10000001: there are more names than the limit");
}

#[test]
fn a_line_longer_than_the_heap_builds() {
    let (block, blocks) = (b"0100".repeat(1 << 18), 80);
    for flags in ["", "--ones 1"] {
        check_capped(0, flags, (blocks << 20, blocks << 18), |out| {
            (0..blocks).for_each(|_| out.write_all(&block).unwrap());
        });
    }
}

#[test]
fn an_endless_word_is_an_error_and_not_a_wait() {
    let folder = Folder::with_index("a", &[true]);
    for command in ["build - out --format positions", "build - out --column 1", "query a rank"] {
        let script = format!("ulimit -d {HEAP}; tr '\\0' 7 < /dev/zero | $0 {command}");
        folder.shell(&script).fails("too long");
    }
}
