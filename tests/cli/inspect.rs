//! `info`, `verify` and `bench`, on good files, bad ones and files of several indexes.

use serde_json::{Value, json};
use spider_index::{IndexView, Kernel};

use crate::support::*;

#[test]
fn info_reports_the_variant_and_the_space() {
    let bits = random_bits(1_000_000);
    let folder = Folder::new();
    folder.write("bits", pack(&bits));
    for (flags, layout, levels, first, most) in [
        ("", "interleaved", 2, "blocks", 3.83),
        ("--select-levels 1", "interleaved", 1, "blocks", 3.72),
        ("--layout plain", "plain", 1, "bits", 3.62),
        ("--layout plain --select-levels 2", "plain", 2, "bits", 3.72),
    ] {
        folder.run(&format!("build bits a {flags}")).ends(0, "1,000,000 bits");
        let info = &folder.run("info a --json").ok().json()[0];
        let size = folder.read("a").len();
        assert_eq!(info["format_version"], if levels == 2 { "1.2" } else { "1.0" });
        assert_eq!((&info["layout"], &info["select_levels"]), (&json!(layout), &json!(levels)));
        assert_eq!((&info["len"], &info["file_bytes"]), (&json!(bits.len()), &json!(size)));
        assert_eq!(info["ones"], positions(&bits, true).len());
        assert_eq!(info["kernel"], Kernel::best().name());
        assert_eq!(info["sections"][0]["name"], first);
        let overhead = info["overhead_percent"].as_f64().unwrap();
        assert!((overhead - (size as f64 / 1250.0 - 100.0)).abs() < 1e-9);
        assert!(overhead < most + 1024.0 / 1250.0);
    }
}

#[test]
fn info_draws_the_density() {
    let folder = Folder::with_index("a", &[[false; 2400], [true; 2400]].concat());
    let run = folder.run("info a --kernel portable").ok();
    for part in ["4,800", "2,400 (50.00%)", "portable", &("·".repeat(24) + &"█".repeat(24))] {
        assert!(run.text().contains(part), "{part} in {}", run.text());
    }
}

#[test]
fn an_index_of_no_bits_is_described_and_timed() {
    let folder = Folder::with_index("a", &[]);
    assert!(folder.run("info a").ok().text().contains("no ones"));
    assert_eq!(folder.run("info a --json").json()[0].get("overhead_percent"), Some(&Value::Null));
    assert_eq!(folder.run("bench a --json").json()[0].get("select1_ns"), Some(&Value::Null));
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn every_command_names_a_file_that_is_no_index() {
    let folder = Folder::new();
    let good = index_of(&random_bits(5000));
    folder.write("empty", "");
    folder.write("cut", &good[..good.len() - 1]);
    folder.write("foreign", "some text that is long enough to be a header".repeat(3));
    folder.write("longer", [&good[..], b"more"].concat());
    for (name, message) in [
        ("missing", "No such file"),
        ("empty", "is empty"),
        ("cut", "cut short"),
        ("foreign", "not an index"),
        ("longer", "trailing bytes"),
        (".", "folder"),
        ("/dev/zero", "device"),
    ] {
        for command in ["info _", "verify _", "query _ rank 0", "export _ out", "bench _"] {
            folder.run(&command.replace('_', name)).fails(&format!("{name}: ")).fails(message);
        }
    }
}

#[test]
fn verify_names_the_damaged_section_and_goes_on() {
    let folder = Folder::with_index("good", &random_bits(200_000));
    let info = folder.run("info good --json").json().remove(0);
    for section in info["sections"].as_array().unwrap() {
        let mut bytes = folder.read("good");
        bytes[section["offset"].as_u64().unwrap() as usize + 3] ^= 4;
        folder.write("bad", bytes);
        let run = folder.run("verify bad good").fails(section["name"].as_str().unwrap());
        assert!(run.fails("1 of 2").text().starts_with("good: ok"));
    }
    let reports = folder.run("verify --json good bad").fails("bad").json();
    assert_eq!([&reports[0]["ok"], &reports[1]["ok"]], [true, false]);
}

#[test]
fn a_file_of_several_indexes_is_covered_or_chosen_from() {
    let folder = Folder::new();
    let mut bytes = [index_of(&bits("1101")), index_of(&bits("001"))].concat();
    folder.write("a", &bytes);
    let infos = folder.run("info a --json").ok().json();
    assert_eq!(infos.iter().map(|info| &info["len"]).collect::<Vec<_>>(), [4, 3]);
    assert_eq!(folder.run("verify a").ok().text().lines().count(), 2);
    assert_eq!(folder.run("query a select 0 --index 1").ok().text(), "2\n");
    assert_eq!(folder.run("export a - --format text --index 0").ok().text(), "1101\n");
    for command in ["query a get 0", "export a out", "bench a", "query a get 0 --index 2"] {
        folder.run(command).fails("--index N, from 0 to 1");
    }
    let at = |value: &Value| value["offset"].as_u64().unwrap() as usize;
    bytes[at(&infos[1]) + at(&infos[1]["sections"][0]) + 2] ^= 1;
    folder.write("a", bytes);
    folder.run("verify a").fails("a, index 1");
}

#[test]
fn bench_reports_the_kernel_and_the_wrong_blocks() {
    let folder = Folder::with_index("a", &random_bits(100_000));
    let report = &folder.run("bench a --json --kernel portable").ok().json()[0];
    let bytes = folder.read("a");
    let view = IndexView::from_bytes(&bytes).unwrap();
    let wrong: u64 = (0..view.count_ones()).map(|k| view.wrong_blocks(k).unwrap()).sum();
    let reported = report["wrong_blocks_per_select"].as_f64().unwrap();
    assert!((reported - wrong as f64 / view.count_ones() as f64).abs() < 1e-9);
    assert_eq!(report["kernel"], "portable");
    assert!(report["huge_pages"].is_boolean() && report["rank1_batch_ns"].as_f64() > Some(0.0));
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn an_endless_stream_is_refused_at_its_first_wrong_bytes() {
    let folder = Folder::with_index("a", &[true]);
    for command in ["info -", "verify -", "query - rank 0", "export - out", "bench -"] {
        let limited = format!("(ulimit -d 65536; $0 {command})");
        folder.shell(&format!("yes | {limited}")).fails("standard input: not an index");
        folder.shell(&format!("(cat a; yes) | {limited}")).fails("trailing bytes");
    }
    folder.shell("gzip < a | $0 info -").fails("gzip -d");
}

#[test]
fn members_that_hold_no_bits_are_listed_verified_and_named_in_errors() {
    use spider_index::{EliasFano, PackedInts};

    let folder = Folder::new();
    let (packed, sorted) = (PackedInts::new(&[5, 0, 7]).unwrap(), EliasFano::new(&[4]).unwrap());
    let mut file = [&named("stock", &bits("1101")), packed.as_bytes(), sorted.as_bytes()].concat();
    folder.write("all", &file);
    folder.write("packed", packed.as_bytes());
    let table = folder.run("info all").ok();
    assert!(table.text().contains("3 numbers") && table.text().contains("elias-fano"));
    assert!(folder.run("info packed").ok().text().contains("length   3 numbers"));
    let listed = folder.run("info all --json").ok().json();
    assert!(listed[1]["layout"] == "packed-ints" && listed[1]["len"] == 3);
    assert!(folder.run("verify all").ok().text().ends_with("all, index 2: ok, 1 number\n"));
    assert_eq!(folder.run("query all --name stock rank 3").ok().text(), "2\n");
    for command in ["query packed rank 1", "export packed -", "query all --index 1 rank 1"] {
        folder.run(command).fails("this is an array of packed numbers");
    }
    let at = file.len() - sorted.as_bytes().len() + 128;
    file[at] ^= 1;
    folder.write("all", &file);
    folder.run("verify all").fails("all, index 2: damaged index: sorted: the checksum");
}
