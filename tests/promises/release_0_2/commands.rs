//! Every command, flag, value of a flag and JSON key of release 0.2.0.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

const INPUTS: [(&str, &[u8]); 11] = [
    ("bits.bin", &[0x0b, 0x02]),
    ("bits.txt", b"1101000001\n"),
    ("words.txt", b"aa-a-----a"),
    ("ones.txt", b"1\n2\n4\n10\n"),
    ("runs.txt", b"0 2\n3 4\n9 10\n"),
    ("table.csv", b"id,flag\n7,1\n8,NA\n9,0\n"),
    ("exons.bed", b"chr1\t2\t5\nchr2\t0\t1\n"),
    ("genome.txt", b"chr1\t10\nchr2\t4\n"),
    ("genome.fa", b">chr1\nANNA\n"),
    ("values.txt", b"2\n7\n1\n7\n6\n"),
    ("nothing", b""),
];

/// A line is a command, and then after `=>` the words that it prints. `< FILE` is its input.
const SCRIPT: &str = "\
build bits.bin a.spdr --format raw --len 10 --bit-order lsb --compression none --quiet
query a.spdr get 3 4 => 1 0
query a.spdr rank 4 => 3
query a.spdr rank1 < ones.txt => 1 2 3 4
query a.spdr rank0 4 => 1
query a.spdr select 3 --huge-pages => 9
query a.spdr select1 3 --paper --kernel portable => 3
query a.spdr select0 1 => 4
query a.spdr next1 4 => 9
query a.spdr next0 0 9 => 2 none
query a.spdr prev1 8 => 3
query a.spdr prev0 3 => 2
query a.spdr count 1 9 => 2
query a.spdr nearest 6 7 => 3 9
query - rank 4 < a.spdr => 3
export a.spdr - --format text => 1101000001
export a.spdr - --format positions --no-verify => 0 1 3 9
export a.spdr - --format intervals => 0 2 3 4 9 10
export a.spdr msb.bin --format raw --bit-order msb --force
build msb.bin b.spdr --bit-order msb --offset 1 --len 9 --layout plain --select-levels 1 -q
export b.spdr - --format text => 101000001
export a.spdr a.npy --format npy
build a.npy b.spdr --format npy --layout interleaved --select-levels 2 --select0 --force
export b.spdr - --format text => 1101000001
export a.spdr a.roaring --format roaring
build a.roaring b.spdr --format roaring --layout sparse --compression auto
export b.spdr - --format text => 1101000001
build - b.spdr --format text --layout runs --no-header < bits.txt
export b.spdr - --format text => 1101000001
build words.txt b.spdr --format bytes --ones a --layout auto --name words
export b.spdr - --format text --name words => 1101000001
build ones.txt b.spdr --format positions --one-based
export b.spdr - --format text --index 0 => 1101000001
build runs.txt b.spdr --format intervals
export b.spdr - --format text => 1101000001
build table.csv b.spdr --column flag --header --nulls 1
export b.spdr - --format text => 110
build table.csv b.spdr --column 2 --nulls 0
export b.spdr - --format text => 100
build genome.fa b.spdr --format fasta --ones N
export b.spdr - --format bed => chr1 1 3
build exons.bed exons.spdr --format bed --genome genome.txt
query exons.spdr --name chr1 rank 4 => 2
query exons.spdr --index 1 rank 4 => 1
query exons.spdr count < exons.bed => 3 1
build bits.bin side.spdr --sidecar --offset 1 --len 9
query side.spdr --bits bits.bin select 2 => 8
combine and a.spdr side.spdr c.spdr --bits bits.bin --no-verify --force
export c.spdr - --format text => 1000000000
combine or a.spdr side.spdr c.spdr --bits bits.bin --layout plain --select-levels 1 --select0
export c.spdr - --format text => 1111000011
combine xor a.spdr side.spdr c.spdr --bits bits.bin
export c.spdr - --format text => 0111000011
combine minus a.spdr side.spdr c.spdr --bits bits.bin
export c.spdr - --format text => 0101000001
export side.spdr - --format text --bits bits.bin => 101000001
combine not exons.spdr c.spdr
export c.spdr - --format bed => chr1 0 2 chr1 5 10 chr2 1 4
wavelet build values.txt w.spdr --format text --compression none --force
wavelet query w.spdr get 4 --huge-pages => 6
wavelet query w.spdr rank 7 4 => 2
wavelet query w.spdr select 7 1 => 3
wavelet query w.spdr count 1 5 0 7 => 2
wavelet query w.spdr quantile 0 3 1 => 2
wavelet build words.txt w.spdr --format bytes
wavelet query w.spdr select 97 3 => 9";

/// The exit status, and what was printed.
fn run(folder: &Path, line: &str) -> (i32, String) {
    let (args, input) = line.split_once(" < ").unwrap_or((line, "nothing"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_spider-index"));
    command.args(args.split(' ')).current_dir(folder);
    let output = command.stdin(File::open(folder.join(input)).unwrap()).output().unwrap();
    eprintln!("{line}\n{}", String::from_utf8_lossy(&output.stderr));
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn commands_keep_their_flags_and_what_they_print() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| run(folder.path(), line);
    for (name, bytes) in INPUTS {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    for line in SCRIPT.lines() {
        let (line, wanted) = line.split_once(" => ").unwrap_or((line, ""));
        let (status, printed) = run(line);
        let words = Vec::from_iter(printed.split_whitespace()).join(" ");
        assert_eq!((status, &*words), (0, wanted), "{line}");
    }

    // A failure has status 1, and wrong usage 2. So these values are known.
    for (line, values) in [
        ("build missing x.spdr --format", "sdsl simple-sds parquet"),
        ("build missing x.spdr --compression", "gzip zstd"),
        ("wavelet build missing x.spdr --format", "npy"),
        ("wavelet build missing x.spdr --compression", "auto gzip zstd"),
        ("combine not missing x.spdr --layout", "interleaved plain sparse runs auto"),
        ("info missing --kernel", "portable"),
    ] {
        for value in values.split(' ') {
            assert_eq!(run(&format!("{line} {value}")).0, 1, "{line} {value}");
        }
        assert_eq!(run(&format!("{line} unknown")).0, 2, "{line}");
    }
    let help = run("--help").1;
    assert!(["avx2", "avx512", "neon"].iter().all(|kernel| help.contains(kernel)), "{help}");
    for line in ["bash", "elvish", "fish", "powershell", "zsh"]
        .map(|shell| format!("completions {shell}"))
        .iter()
        .map(String::as_str)
        .chain(["--version", "-V", "-h", "help build"])
    {
        assert!(matches!(run(line), (0, text) if text.contains("spider-index")), "{line}");
    }

    let report = |line: &str, status| {
        let (found, text) = run(line);
        assert_eq!(found, status, "{line}");
        serde_json::from_str::<Value>(&text).unwrap()
    };
    let has = |report: &Value, fixed: Value, numbers: &str| {
        for (key, value) in fixed.as_object().unwrap() {
            assert_eq!(report.get(key), Some(value), "{key} in {report}");
        }
        assert!(numbers.split_whitespace().all(|key| report[key].is_number()), "{report}");
    };
    let info = report("info a.spdr --index 0 --json --kernel portable", 0);
    let fixed = json!({
        "index": 0, "name": null, "offset": 0, "format_version": "1.0", "layout": "interleaved",
        "select_levels": 2, "select0": false, "sidecar_offset": null, "len": 10, "ones": 4,
        "file_bytes": 448, "checksum": 0xa067_09b3u32, "kernel": "portable",
    });
    has(&info, fixed, "overhead_percent");
    has(&info["sections"][0], json!({"name": "blocks", "offset": 192, "length": 64}), "");
    has(&report("info exons.spdr --name chr2 --json", 0), json!({"name": "chr2", "index": 1}), "");
    has(&report("info side.spdr --bits bits.bin --json", 0), json!({"sidecar_offset": 1}), "");
    let fixed = json!({"file": "side.spdr", "index": 0, "name": null, "ok": true, "error": null});
    has(&report("verify side.spdr --bits bits.bin --json", 0), fixed, "");
    let failed = report("verify bits.txt --json", 1);
    assert!(failed["ok"] == false && failed["error"].is_string(), "{failed}");
    let bench = report("bench side.spdr --bits bits.bin --index 0 --json --huge-pages", 0);
    let times = "rank1_ns rank1_batch_ns select1_ns select1_batch_ns select0_ns select0_batch_ns";
    has(&bench, json!({"len": 9, "ones": 3, "layout": "plain"}), times);
    has(&bench, json!({}), "wrong_blocks_per_select");
    assert!(bench["kernel"].is_string() && bench["huge_pages"].is_boolean(), "{bench}");
    assert_eq!(run("bench missing --name chr1").0, 1);
}
