//! The FM-index of one shard.
//!
//! The shard's *text* is its pieces of documents, with a separator between two and an end after the
//! last. Its suffixes, in sorted order, are the *rows*. The `transform` holds the symbol before each
//! row's suffix, and leads from a row to that of the suffix one symbol longer: a *step*.
//!
//! - `count` narrows a range of rows by a step for each byte of a pattern, from its last. The table of
//!   `prefixes` spares it the first few.
//! - `locate` steps from a row until it meets a *mark*, a row whose position is stored.
//! - `extract` starts at an *anchor*, a position whose row is stored, and reads the text backwards.
//!
//! Each step misses the cache, so all three keep many walks going at once.

mod alphabet;
mod count;
mod extract;
mod locate;
mod prefixes;
mod transform;
mod trees;
mod verify;
mod view;

pub(super) use extract::Span;
pub(super) use transform::Rows;
pub(super) use view::ShardView;
#[cfg(feature = "text")]
pub(super) use {
    alphabet::{Alphabet, END, SEPARATOR},
    prefixes::Prefixes,
    transform::{FIRST_NODE, Transform},
    trees::Tables,
};

use crate::error::Result;
use crate::file::{Parsed, Structure};
use crate::format::Layout;

/// The type of a member that is a shard.
pub(crate) struct Shard;

impl Structure for Shard {
    const LAYOUT: Layout = Layout::Text;

    type View<'a> = ShardView<'a>;

    fn view<'a>(parsed: &Parsed<'a>) -> Result<ShardView<'a>> {
        ShardView::new(parsed)
    }

    fn shorten<'a>(view: &'a ShardView<'static>) -> &'a ShardView<'a> {
        view
    }

    fn verify(view: &ShardView<'_>, parsed: &Parsed<'_>) -> Result<()> {
        view.verify(parsed)
    }
}
