//! Every command, on every stored file that opens but is damaged: an answer or an error, and soon.

use std::path::Path;
use std::time::Duration;

use serde_json::Value;

use crate::support::*;

/// Runs each command on each such file of a folder of `spec/`, which it calls `a`.
fn each_ends_cleanly(spec: &str, commands: &[String]) {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec").join(spec);
    let manifest = std::fs::read(spec.join("manifest.json")).unwrap();
    let manifest: Value = serde_json::from_slice(&manifest).unwrap();
    let (folder, mut answers) = (Folder::new(), 0);
    let entries = manifest["invalid"].as_array().unwrap().iter();
    for entry in entries.filter(|it| it["refused_by"] == "verify" && it["outside"].is_null()) {
        let name = entry["file"].as_str().unwrap();
        folder.write("a", std::fs::read(spec.join(name)).unwrap());
        for command in commands {
            // A valid index may have more bits than a disk holds.
            let shell = folder.shell_command(&format!("($0 {command}; echo $? >rc) | head -c 1M"));
            let run = Run::within(Duration::from_secs(60), shell, b"");
            let status = run.status.map(|_| folder.read("rc"));
            let is_clean = matches!(status.as_deref(), Some(b"0\n" | b"1\n" | b"141\n"));
            assert!(is_clean, "{command}, on {name}: {}", run.stderr);
            answers += usize::from(status.as_deref() == Some(b"0\n"));
        }
    }
    assert!(answers > 0, "no command got as far as an answer");
}

#[test]
fn commands_on_damaged_bits_end_cleanly() {
    let formats = spider_index::export::Format::ALL.iter();
    let exports = formats.map(|it| format!("export a - --no-verify --format {}", it.name()));
    let others = ["combine xor a a --count", "combine not a -", "combine or a a a --output -"];
    let others = others.map(|command| format!("{command} --no-verify"));
    each_ends_cleanly("", &Vec::from_iter(exports.chain(others)));
}

#[test]
fn commands_on_damaged_symbols_and_text_end_cleanly() {
    let queries = ["get 0", "rank 1 2", "select 1 0", "quantile 0 2 1", "count 0 2 0 9"];
    each_ends_cleanly("wavelet", &queries.map(|query| format!("wavelet query a {query}")));
    let searches = ["count a an", "locate a a", "locate a --lines a", "extract a --index 0"];
    each_ends_cleanly("text", &searches.map(|search| format!("text {search}")));
}
