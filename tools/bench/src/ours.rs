//! Our entries in a table: today's library, and the other builds of it that were asked for.

use std::path::Path;

use bytemuck::NoUninit;

use crate::calls::Op;
use crate::foreign::Library;
use crate::memory;
use crate::options::Options;
use crate::subject::{Entry, Side, Subject};

pub const NAME: &str = "spider-index";

/// Today's library as a user gets it, with no `RUSTFLAGS` and no link-time optimisation.
pub fn today(options: &Options) -> Library {
    Library::load(&options.target.join("release/libours.so"))
}

/// What a variant adds to the name of a build.
pub fn suffix(variant: &str) -> String {
    if variant == "default" { String::new() } else { format!(", {variant}") }
}

/// Builds the structure of this `kind` to a file, and maps it. Builds that read the same file
/// share its pages, so their times differ only by their code.
pub fn entries<T: NoUninit>(
    options: &Options,
    kind: &str,
    suffix: &str,
    ops: &[Op],
    input: &[T],
) -> Vec<Entry<'static>> {
    // A file on a disk may be cached in large pieces even so, which some CPUs map as one page.
    // In shared memory, its pages are as scattered as the peers'.
    let in_memory = options.small_pages.then(|| tempfile::tempdir_in("/dev/shm").unwrap());
    let (today, folder) = (today(options), in_memory.unwrap_or_else(|| options.scratch()));
    let twin = options.baseline.as_ref().map(|revision| format!("{revision}{suffix}"));
    let (name, ours) = (format!("{NAME}{suffix}"), Side::Ours { baseline: twin.clone() });

    // For each file, the builds that read it. The first of them writes it.
    let mut files = vec![vec![(today, name.clone(), ours.clone())]];
    if options.native {
        let native = Library::load(&options.target.join("native.so"));
        files[0].push((native, format!("{name}, native"), ours.clone()));
    }
    if let (Some(revision), Some(twin)) = (&options.baseline, twin) {
        let baseline = Library::load(&options.target.join("baseline.so"));
        let on_its_file = format!("{name}, on {revision}'s file");
        files.push(vec![(baseline, twin, Side::Baseline), (today, on_its_file, ours)]);
    }

    let mut entries = Vec::new();
    for (nth, readers) in files.into_iter().enumerate() {
        let path = folder.path().join(nth.to_string());
        readers[0].0.build(kind, input).save(&path);
        let bytes = path.metadata().unwrap().len();
        entries.extend(readers.into_iter().map(|(library, name, side)| Entry {
            name,
            side,
            ops: ops.into(),
            bytes,
            subject: map(options, library, kind, &path),
        }));
    }
    entries
}

/// Where memory is fragmented, a file may have to be read from the disk a few times before it
/// gets the huge pages that the peers have.
fn map(options: &Options, library: Library, kind: &str, path: &Path) -> Box<dyn Subject> {
    let bytes = path.metadata().unwrap().len();
    for _ in 0..if options.small_pages { 0 } else { 3 } {
        let before = memory::huge_file_bytes();
        let subject = library.open(kind, path, true);
        let on_small_pages = bytes as f64 - (memory::huge_file_bytes() - before);
        if on_small_pages < f64::max(8e6, bytes as f64 / 50.0) {
            return subject;
        }
        drop(subject);
        memory::evict(path);
    }
    library.open(kind, path, true)
}
