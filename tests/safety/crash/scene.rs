//! An old index in a folder of its own, and each way to write something over it.

use std::fs;
use std::path::{Path, PathBuf};
#[cfg(feature = "cli")]
use std::process::Command;

use spider_index::{BuildOptions, Builder, IndexWriter, Output, SpiderIndex};

/// Input bytes that go out in one write.
pub const SMALL: usize = 50_000;
/// Enough to start the writing thread.
pub const MEDIUM: usize = 5 << 20;
/// Enough for the syncing thread to be at work before the end.
pub const LARGE: usize = 35 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Writer {
    Builder,
    Sidecar,
    Save,
    Several,
    /// The binary, with a command and its flags.
    #[cfg(feature = "cli")]
    Command(&'static [&'static str]),
}

#[cfg(feature = "cli")]
pub const BUILD: Writer = Writer::Command(&["build", "--format", "raw"]);

pub const WRITERS: &[Writer] = &[
    Writer::Builder,
    Writer::Sidecar,
    Writer::Save,
    Writer::Several,
    #[cfg(feature = "cli")]
    BUILD,
    #[cfg(feature = "cli")]
    Writer::Command(&["build", "--format", "raw", "--sidecar"]),
    #[cfg(feature = "cli")]
    Writer::Command(&["export"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Old,
    New,
}

pub struct Scene {
    pub writer: Writer,
    /// Holds the input, and the folder of the output.
    pub root: PathBuf,
    pub output: PathBuf,
    pub bits: Vec<u8>,
    pub old: SpiderIndex,
    /// What the writer gives if nothing goes wrong.
    pub new: Vec<u8>,
    index: SpiderIndex,
    _folder: tempfile::TempDir,
}

impl Scene {
    pub fn new(writer: Writer, size: usize) -> Self {
        println!("{writer:?} on {size} bytes");
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let mut bits = vec![0; size];
        fastrand::Rng::with_seed(size as u64).fill(&mut bits);
        let index = build(&bits, Output::memory()).unwrap().into_index().unwrap();
        let sidecar = || sidecar(&bits, Output::memory()).unwrap().into_bytes().unwrap();
        let (input, new) = match writer {
            Writer::Several => (&bits[..], index.as_bytes().repeat(2)),
            Writer::Sidecar => (&bits[..], sidecar().as_ref().to_vec()),
            #[cfg(feature = "cli")]
            Writer::Command([.., "--sidecar"]) => (&bits[..], sidecar().as_ref().to_vec()),
            #[cfg(feature = "cli")]
            Writer::Command(["export"]) => (index.as_bytes(), bits.clone()),
            _ => (&bits[..], index.as_bytes().to_vec()),
        };
        fs::write(root.join("input"), input).unwrap();
        fs::create_dir(root.join("out")).unwrap();
        let (output, old) = (root.join("out/index"), (0..70_000).map(|at| at % 3 == 0).collect());
        let scene = Self { writer, root, output, bits, old, new, index, _folder: folder };
        scene.reset();
        scene
    }

    pub fn folder(&self) -> &Path {
        self.output.parent().unwrap()
    }

    /// Leaves the old index alone in its folder.
    pub fn reset(&self) {
        self.strays().iter().for_each(|stray| fs::remove_file(stray).unwrap());
        fs::write(&self.output, self.old.as_bytes()).unwrap();
    }

    /// The other files beside the output.
    pub fn strays(&self) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.folder()).unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| *path != self.output).collect()
    }

    /// Panics if the output is neither the old index nor the whole new one.
    #[track_caller]
    pub fn state(&self) -> State {
        match fs::read(&self.output).unwrap() {
            bytes if bytes == self.old.as_bytes() => State::Old,
            bytes if bytes == self.new => State::New,
            bytes => panic!("the output is {} bytes, neither old nor new", bytes.len()),
        }
    }

    /// As [`Self::state`], once the writer has ended and must have tidied up.
    #[track_caller]
    pub fn final_state(&self) -> State {
        assert_eq!(self.strays(), [] as [PathBuf; 0]);
        self.state()
    }

    pub fn write(&self) -> Result<(), String> {
        self.write_to(&self.output)
    }

    pub fn write_to(&self, path: &Path) -> Result<(), String> {
        let written = match self.writer {
            Writer::Builder => Output::file(path).and_then(|to| build(&self.bits, to)).map(drop),
            Writer::Sidecar => Output::file(path).and_then(|to| sidecar(&self.bits, to)).map(drop),
            Writer::Save => self.index.save(path),
            Writer::Several => Output::file(path).and_then(|to| twice(&self.index, to)),
            #[cfg(feature = "cli")]
            Writer::Command(_) => return outcome(&mut self.command(path)),
        };
        written.map_err(|error| error.to_string())
    }

    #[cfg(feature = "cli")]
    pub fn command(&self, output: &Path) -> Command {
        let Writer::Command(words) = self.writer else { panic!("not a command") };
        let mut command = Command::new(env!("CARGO_BIN_EXE_spider-index"));
        command.args(words).arg("--quiet").arg(self.root.join("input")).arg(output);
        command
    }
}

/// Success, or the message of a clean failure.
#[cfg(feature = "cli")]
pub fn outcome(command: &mut Command) -> Result<(), String> {
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{}: {message}", output.status);
    if output.status.success() { Ok(()) } else { Err(message) }
}

/// Like a careless caller, it pushes on after an error. The build must fail all the same.
fn build(bits: &[u8], output: Output) -> spider_index::Result<spider_index::Built> {
    let mut builder = Builder::new(output, BuildOptions::new())?;
    let pushed = bits.chunks(1 << 20).map(|chunk| builder.push_bytes(chunk));
    let first_error = pushed.filter_map(Result::err).reduce(|first, _| first);
    builder.finish().map_err(|error| first_error.unwrap_or(error))
}

fn sidecar(bits: &[u8], output: Output) -> spider_index::Result<spider_index::Built> {
    Builder::sidecar(bits, 0..8 * bits.len() as u64, output, BuildOptions::new())
}

/// Careless in the same way.
fn twice(index: &SpiderIndex, output: Output) -> spider_index::Result<()> {
    let mut writer = IndexWriter::new(output);
    let pushed = writer.push_index(index.view()).and(writer.push_index(index.view()));
    writer.finish().map(drop).map_err(|error| pushed.err().unwrap_or(error))
}
