//! The layouts that do not hold bits, in a file for each family.

pub(crate) mod arrays;
pub(crate) mod quads;
pub(crate) mod text;
pub(crate) mod wavelet;

use super::layout::Layout;
use super::schema::Schema;

/// `None` for a layout of bits, whose sections its `Shape` fixes.
pub(super) fn schema(layout: Layout) -> Option<Schema> {
    match layout {
        Layout::Interleaved | Layout::Plain | Layout::Sparse | Layout::Runs => None,
        Layout::PackedInts => Some(arrays::PACKED_INTS),
        Layout::EliasFano => Some(arrays::ELIAS_FANO),
        Layout::Quads => Some(quads::QUADS),
        Layout::Wavelet => Some(wavelet::HEAD),
        Layout::Text => Some(text::SCHEMA),
    }
}
