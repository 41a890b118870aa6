//! The text of an error or a note, in which an option is data and not words.

use std::fmt;

/// What an error or a note says.
///
/// An option that it names is a [`Part`] of its own, so that each front end can spell it its own
/// way. `Display` spells it as a flag of the command.
///
/// ```
/// # #[cfg(feature = "input")] {
/// use spider_index::Part;
/// use spider_index::input::{Format, Options};
///
/// let mut options = Options::default();
/// options.format = Some(Format::Bytes);
/// let message = options.check().unwrap_err().message();
/// assert!(message.to_string().ends_with("add --ones SET"));
///
/// let spell = |part: &Part| match part {
///     Part::Value(name, value) => format!("{name}={value}"),
///     other => other.to_string(),
/// };
/// assert!(message.parts().iter().map(spell).collect::<String>().ends_with("add ones=SET"));
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Message(pub(crate) Vec<Part>);

/// A piece of a [`Message`], which has an example. An option has its name in Rust, as `bit_order`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Plain text.
    Words(String),
    /// The line of the input that the rest is about: `line 5: `.
    Line(u64),
    /// An error of the operating system, by its number.
    System(i32),
    /// An option with a number, a placeholder or nothing: `--len 10`, `--ones SET`, `--column`.
    Value(&'static str, String),
    /// An option with one of its choices: `--format raw`.
    Choice(&'static str, &'static str),
    /// An option that is on or off: `--header`, `--no-header`.
    Switch(&'static str, bool),
}

/// Makes a [`Message`] of parts that stand side by side.
///
/// A string is a format string, and `(expression)` is a string or another message. An option is
/// `{column}`, `{len 10}`, `{format = "raw"}` or `{header = true}`.
macro_rules! message {
    (@ $kind:ident $name:ident $it:expr) => { Part::$kind(stringify!($name), $it) };
    (@ {$name:ident}) => { message!(@ Value $name String::new()) };
    (@ {$name:ident = true}) => { message!(@ Switch $name true) };
    (@ {$name:ident = false}) => { message!(@ Switch $name false) };
    (@ {$name:ident = $it:expr}) => { message!(@ Choice $name $it) };
    (@ {$name:ident $it:expr}) => { message!(@ Value $name $it.to_string()) };
    (@ ($part:expr)) => { $part };
    (@ $words:literal) => { format!($words) };
    ($($part:tt)+) => {{
        #[allow(unused_imports)]
        use $crate::error::message::{Message, Part, message};
        Message::out_of_line(|| [$(Message::from(message!(@ $part)).0),+].concat())
    }};
}
pub(crate) use message;

impl Message {
    /// Keeps the making of a message out of the loop that may fail with it.
    #[cold]
    #[inline(never)]
    pub(crate) fn out_of_line(parts: impl FnOnce() -> Vec<Part>) -> Self {
        Self(parts())
    }

    /// The parts, in order. Joined, they are the text.
    pub fn parts(&self) -> &[Part] {
        &self.0
    }
}

impl From<Part> for Message {
    fn from(part: Part) -> Self {
        Self(vec![part])
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(words: T) -> Self {
        Part::Words(words.into()).into()
    }
}

impl std::error::Error for Message {}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| part.fmt(f))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (no, name, value) = match self {
            Self::Words(words) => return f.write_str(words),
            Self::Line(line) => return write!(f, "line {line}: "),
            Self::System(number) => return std::io::Error::from_raw_os_error(*number).fmt(f),
            Self::Value(name, value) => ("", name, &value[..]),
            Self::Choice(name, value) => ("", name, *value),
            Self::Switch(name, is_on) => (if *is_on { "" } else { "no-" }, name, ""),
        };
        f.write_str(format!("--{no}{} {value}", name.replace('_', "-")).trim_end())
    }
}
