//! All that is guessed about an input: its format, and where in a text the data starts.
//!
//! `format` decides from the name's `ending` and the first 64 KiB. It knows binary formats by
//! their `magic` numbers, and tries the real readers on text. `titles` and `header` then pass over
//! the lines above the data, going by how their `words` look. `columns` does that for intervals
//! and genome tables.
//!
//! Where two readings are likely, the result is an error that names the option which decides.
//! Where one is likelier, it is taken with a note. Prefer an option to a new guess.

mod census;
pub mod columns;
pub mod ending;
mod foreign;
pub mod format;
pub mod header;
pub mod magic;
pub mod titles;
pub mod words;
