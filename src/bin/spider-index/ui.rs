//! What a person sees on standard error: notes, errors and progress.

#[path = "../../input/show.rs"]
#[allow(dead_code, reason = "the library shows values alike, and uses the rest")]
mod show;

use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};
use spider_index::{Info, Layout, TextIndex};

pub use self::show::{count, escape, grouped, shorten};

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Relaxed);
}

pub fn error(error: &anyhow::Error) {
    say(AnsiColor::Red.on_default().bold(), "error:", describe(error));
}

/// An error and its causes. The library's message includes its own source.
pub fn describe(error: &anyhow::Error) -> String {
    let own = error.chain().position(|cause| cause.is::<spider_index::Error>());
    let causes = error.chain().take(own.map_or(usize::MAX, |at| at + 1));
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

pub fn note(message: impl Display) {
    if !QUIET.load(Relaxed) {
        say(AnsiColor::Yellow.on_default().bold(), "note:", message);
    }
}

/// The line that ends a command which wrote a file.
pub fn done(verb: &str, message: impl Display) {
    if !QUIET.load(Relaxed) {
        say(AnsiColor::Green.on_default().bold(), verb, message);
    }
}

fn say(style: Style, label: &str, message: impl Display) {
    let line = format!("{style}{label}{style:#} {}\n", escape(&message.to_string()));
    // With standard error gone there is nowhere left to complain.
    let _ = anstream::stderr().write_all(line.as_bytes());
}

/// Writes answers to standard output.
pub fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.map_err(|error| anyhow::Error::new(error).context("standard output"))
}

/// A line of JSON. What a terminal would obey or hide, or a reader take for a line's end, is
/// written as an escape.
pub fn json_line(value: &serde_json::Value) -> String {
    let mut line = String::new();
    for c in value.to_string().chars() {
        if c < '\x7f' || c.escape_debug().len() == 1 {
            line.push(c);
        } else {
            line.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    line + "\n"
}

pub fn size(bytes: u64) -> String {
    HumanBytes(bytes).to_string()
}

/// What an index takes beyond its bits, as a share of them. A sidecar is all overhead.
pub fn overhead_percent(info: &Info) -> Option<f64> {
    let bits = info.len as f64 / 8.0;
    let held = if info.sidecar_offset.is_some() { 0.0 } else { bits };
    (info.len > 0 && info.layout.holds_bits())
        .then(|| (info.file_bytes as f64 - held) / bits * 100.0)
}

/// What the length of a member counts.
pub fn unit(layout: Layout) -> &'static str {
    match layout {
        _ if layout.holds_bits() => "bit",
        Layout::PackedInts | Layout::EliasFano => "number",
        Layout::Text => "byte",
        Layout::Wavelet => "value",
        _ => "symbol",
    }
}

/// `595 bits, 358 ones`, or `12 numbers`.
pub fn contents(info: &Info) -> String {
    match info.layout.holds_bits() {
        true => Total::of(info).to_string(),
        false => count(info.len, unit(info.layout)),
    }
}

/// `2 documents, 1,200 bytes`.
pub fn text_contents(text: &TextIndex) -> String {
    let unit = if text.is_dna() { "base" } else { "byte" };
    format!("{}, {}", count(text.document_count(), "document"), count(text.len(), unit))
}

/// The size of a text index of so many `bytes`, beside that of its text.
pub fn text_space(text: &TextIndex, bytes: u64) -> String {
    let share = (!text.is_empty()).then(|| bytes as f64 * 100.0 / text.len() as f64);
    size(bytes) + &share.map(|share| format!(", {share:.1}% of the text")).unwrap_or_default()
}

/// The size of an index, and what that comes to in the measure of its layout.
pub fn space(info: &Info) -> String {
    let cost = if !info.layout.holds_bits() {
        let each = info.file_bytes as f64 * 8.0 / info.len as f64;
        (info.len > 0).then(|| format!(", {each:.2} bits a {}", unit(info.layout)))
    } else if !info.layout.is_dense() {
        let each = info.file_bytes as f64 * 8.0 / info.ones as f64;
        (info.ones > 0).then(|| format!(", {each:.2} bits a one"))
    } else {
        overhead_percent(info).map(|percent| format!(", {percent:.2}% overhead"))
    };
    size(info.file_bytes) + &cost.unwrap_or_default()
}

/// The sums over some indexes, which may pass 64 bits.
#[derive(Default)]
pub struct Total {
    pub indexes: u64,
    pub len: u128,
    pub ones: u128,
    pub file_bytes: u64,
}

impl Total {
    pub fn of(info: &Info) -> Self {
        Self {
            indexes: 1,
            len: info.len.into(),
            ones: info.ones.into(),
            file_bytes: info.file_bytes,
        }
    }

    pub fn add(&mut self, info: &Info) {
        self.indexes += 1;
        self.len += u128::from(if info.layout.holds_bits() { info.len } else { 0 });
        self.ones += u128::from(info.ones);
        self.file_bytes += info.file_bytes;
    }
}

/// `2 indexes, 595 bits, 358 ones`. One index is not counted.
impl Display for Total {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.indexes != 1 {
            write!(f, "{} indexes, ", grouped(self.indexes))?;
        }
        let plural = |number| if number == 1 { "" } else { "s" };
        let [len, ones] = [self.len, self.ones].map(grouped_wide);
        write!(f, "{len} bit{}, {ones} one{}", plural(self.len), plural(self.ones))
    }
}

pub fn grouped_wide(number: u128) -> String {
    u64::try_from(number)
        .map_or_else(|_| format!("{},{:03}", grouped_wide(number / 1000), number % 1000), grouped)
}

/// A progress bar that shows only on a terminal, once the work proves long.
pub struct Progress {
    pub bar: ProgressBar,
    /// Dropping the sender wakes the thread that would show the bar.
    timer: Option<(Sender<()>, JoinHandle<()>)>,
}

const BAR: &str = "{msg} {wide_bar:.green/dim} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left ";
const COUNTER: &str = "{spinner:.green} {msg} {bytes}, {bytes_per_sec}, {elapsed} ";
const SPINNER: &str = "{spinner:.green} {msg}, {elapsed} ";

impl Progress {
    /// For work on `total` bytes, if their number is known.
    pub fn bytes(message: &'static str, total: Option<u64>) -> Self {
        let progress = Self::spinner(message);
        progress.restart(message, total);
        progress
    }

    /// For work that cannot say how far it is.
    pub fn spinner(message: impl Into<String>) -> Self {
        let bar = ProgressBar::hidden().with_style(style(SPINNER)).with_message(message.into());
        let timer = (io::stderr().is_terminal() && !QUIET.load(Relaxed)).then(|| {
            let (sender, receiver) = mpsc::channel();
            let bar = bar.clone();
            let show = move || {
                if receiver.recv_timeout(Duration::from_millis(300))
                    == Err(RecvTimeoutError::Timeout)
                {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            };
            Some((sender, thread::Builder::new().spawn(show).ok()?))
        });
        Self { bar, timer: timer.flatten() }
    }

    /// Goes on to other bytes.
    pub fn restart(&self, message: &'static str, total: Option<u64>) {
        self.bar.set_style(style(if total.is_some() { BAR } else { COUNTER }));
        self.bar.set_message(message);
        self.bar.set_length(total.unwrap_or(u64::MAX));
        self.bar.set_position(0);
        self.bar.reset_eta();
    }

    /// Goes on to a step that cannot say how far it is.
    pub fn wait(&self, message: &'static str) {
        self.bar.set_style(style(SPINNER));
        self.bar.set_message(message);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.timer.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    style.progress_chars("━╸─")
}
