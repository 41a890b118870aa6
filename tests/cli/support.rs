//! Runs the command in a scratch folder, and makes the bits to give it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use spider_index::{BuildOptions, Builder, IndexView, Output as Place, SpiderIndex};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_spider-index");

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    /// A folder that holds `name`, the index of `bits`.
    pub fn with_index(name: &str, bits: &[bool]) -> Self {
        let folder = Self::new();
        folder.write(name, index_of(bits));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn piped(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        // A backtrace can hang a program that is out of memory.
        command.env_remove("RUST_BACKTRACE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // An ignored signal is inherited, and `nohup` or a shell's `&` may have started the tests.
        #[cfg(unix)]
        // SAFETY: `signal` may be called between fork and exec, and the default installs no code.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(())
            });
        }
        command
    }

    /// The command with `args`, which are split at spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.piped(PROGRAM);
        command.args(args.split(' ').filter(|arg| !arg.is_empty()));
        command
    }

    pub fn run(&self, args: &str) -> Run {
        self.pipe(args, b"")
    }

    pub fn pipe(&self, args: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(args), input.as_ref())
    }

    /// A line of `sh` in which `$0` is the command.
    pub fn shell_command(&self, script: &str) -> Command {
        let mut command = self.piped("sh");
        command.args(["-c", script, PROGRAM]);
        command
    }

    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.shell_command(script), b"")
    }
}

pub struct Run {
    command: String,
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn of(command: Command, input: &[u8]) -> Self {
        Self::within(Duration::from_secs(300), command, input)
    }

    /// Once the time is up, the command and all that it started are killed, and it has no status.
    pub fn within(limit: Duration, mut command: Command, input: &[u8]) -> Self {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().unwrap();
        let (mut stdin, _group) = (child.stdin.take().unwrap(), child.id());
        let Output { status, stdout, stderr } = std::thread::scope(|scope| {
            // The command is free to stop reading early.
            scope.spawn(move || stdin.write_all(input).ok());
            let (_running, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                if ended.recv_timeout(limit) == Err(mpsc::RecvTimeoutError::Timeout) {
                    eprintln!("a command was still running after {limit:?}");
                    #[cfg(unix)]
                    // SAFETY: no memory is passed, and the group is the command's own.
                    unsafe {
                        libc::killpg(_group as i32, libc::SIGKILL);
                    }
                }
            });
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(stderr).unwrap();
        Self { command: format!("{command:?}"), status: status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn ends(self, status: i32, message: &str) -> Self {
        let Self { command, stderr, .. } = &self;
        assert_eq!(self.status, Some(status), "{command}\n{stderr}");
        assert!(stderr.contains(message), "{command}\nwanted {message:?} in: {stderr}");
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.ends(0, "")
    }

    #[track_caller]
    pub fn fails(self, message: &str) -> Self {
        self.ends(1, message)
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> Vec<serde_json::Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Checks that the command wrote the index of `expected` to standard output.
    #[track_caller]
    pub fn gives(self, expected: &[bool]) -> Self {
        let run = self.ok();
        let view = IndexView::from_bytes(&run.stdout).unwrap();
        if view.len().max(expected.len() as u64) < 2000 {
            let found: Vec<_> = (0..view.len()).map(|at| view.get(at).unwrap()).collect();
            assert_eq!(spell(&found), spell(expected), "{}", run.command);
        }
        assert!(run.stdout == index_of(expected), "{}: another index", run.command);
        run
    }
}

/// Builds from a file called `name`, to standard output.
pub fn build(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Run {
    let (folder, content) = (Folder::new(), content.as_ref());
    folder.write(name, content);
    let mut run = folder.run(&format!("build {name} - {flags}"));
    run.command += &format!(" on \"{}\"", content[..content.len().min(80)].escape_ascii());
    run
}

/// Builds from a pipe, to standard output.
pub fn build_piped(content: impl AsRef<[u8]>, flags: &str) -> Run {
    Folder::new().pipe(&format!("build - - {flags}"), content)
}

pub fn case(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/cases").join(name)).unwrap()
}

pub fn index_of(bits: &[bool]) -> Vec<u8> {
    bits.iter().copied().collect::<SpiderIndex>().as_bytes().to_vec()
}

/// The index of `bits` under a name.
pub fn named(name: &str, bits: &[bool]) -> Vec<u8> {
    index_by("interleaved", Place::memory().name(name).unwrap(), push(bits))
}

/// The index, in a layout by its name, of what `fill` pushes.
pub fn index_by(layout: &str, place: Place, fill: impl FnOnce(&mut Builder)) -> Vec<u8> {
    let options = match layout {
        "auto" => BuildOptions::new().auto_layout(),
        _ => BuildOptions::new().layout(layout.parse().unwrap()),
    };
    let mut builder = Builder::new(place, options).unwrap();
    fill(&mut builder);
    builder.finish().unwrap().into_bytes().unwrap().as_ref().to_vec()
}

fn push(bits: &[bool]) -> impl FnOnce(&mut Builder) {
    |builder| builder.push_bits(&pack(bits), 0..bits.len() as u64).unwrap()
}

pub fn index_in(layout: &str, bits: &[bool]) -> Vec<u8> {
    index_by(layout, Place::memory(), push(bits))
}

pub const LAYOUTS: [&str; 4] = ["interleaved", "plain", "sparse", "runs"];

/// The start and the end of each run of ones.
pub fn runs_of(bits: &[bool]) -> Vec<(usize, usize)> {
    let mut end = 0;
    let runs = bits.chunk_by(|a, b| a == b).map(|run| {
        end += run.len();
        run[0].then_some((end - run.len(), end))
    });
    runs.flatten().collect()
}

pub fn bits(spelled: &str) -> Vec<bool> {
    spelled.trim().bytes().map(|digit| digit == b'1').collect()
}

pub fn spell(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

pub fn random_bits(len: usize) -> Vec<bool> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| rng.u8(..5) < 2).collect()
}

/// Lowest bit first.
pub fn pack(bits: &[bool]) -> Vec<u8> {
    let byte = |eight: &[bool]| eight.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
    bits.chunks(8).map(byte).collect()
}

pub fn unpack(bytes: &[u8]) -> Vec<bool> {
    (0..bytes.len() * 8).map(|at| bytes[at / 8] >> (at % 8) & 1 == 1).collect()
}

pub fn positions(bits: &[bool], bit: bool) -> Vec<usize> {
    (0..bits.len()).filter(|&at| bits[at] == bit).collect()
}

pub fn ones_at(positions: &[usize]) -> Vec<bool> {
    let mut bits = vec![false; positions.iter().max().map_or(0, |last| last + 1)];
    positions.iter().for_each(|&at| bits[at] = true);
    bits
}

pub fn lines<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| format!("{item}\n")).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

pub fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:<117}\n").as_bytes(), data].concat()
}

pub fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
