//! What the commands' arguments have in common.

use std::fmt;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue};

use spider_index::input::BitOrder;

use crate::ui::shorten;

/// Arguments that do not go together. It ends the command with status 2.
#[derive(Debug)]
pub struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

pub fn usage(message: impl fmt::Display) -> anyhow::Error {
    Usage(message.to_string()).into()
}

/// A parser for the names of `all`.
pub fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(move |given| {
        all.iter().copied().find(|&value| name(value) == given).ok_or("no such name")
    })
}

/// The word for `value` on the command line.
pub fn name_of(value: impl clap::ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub fn bit_order() -> impl TypedValueParser<Value = BitOrder> {
    one_of(&[BitOrder::Lsb, BitOrder::Msb], BitOrder::name)
}

/// Escapes and shortens the arguments that clap would quote as they came.
pub fn tame(mut error: clap::Error) -> clap::Error {
    let unknown = error.kind() == clap::error::ErrorKind::UnknownArgument;
    let argument = unknown.then_some(ContextKind::InvalidArg);
    for kind in
        [ContextKind::InvalidValue, ContextKind::InvalidSubcommand].into_iter().chain(argument)
    {
        if let Some(ContextValue::String(given)) = error.get(kind) {
            let shown = shorten(given.as_bytes());
            if shown != *given {
                // A tip would repeat the argument.
                error.remove(ContextKind::Suggested);
                error.insert(kind, ContextValue::String(shown));
            }
        }
    }
    error
}
