//! What may be the name of an index.

use crate::error::{Error, Result};

/// Bounds the work of opening.
pub(super) const MAX_NAME_BYTES: usize = 1024;

/// `bytes` as a name, or else the offset of the first byte that a name cannot have.
pub(super) fn as_name(bytes: &[u8]) -> Result<&str, usize> {
    let text = str::from_utf8(bytes).map_err(|error| error.valid_up_to())?;
    text.find(char::is_control).map_or(Ok(text), Err)
}

pub(crate) fn check_name(name: &str) -> Result<()> {
    let problem = match name.len() {
        0 => "is empty",
        len if len > MAX_NAME_BYTES => "is too long",
        _ if as_name(name.as_bytes()).is_err() => "holds a control character",
        _ => return Ok(()),
    };
    let shown: String = name.chars().take(40).collect();
    Err(Error::invalid(format!(
        "the name {shown:?} {problem}; give 1 to {MAX_NAME_BYTES} bytes of printable text"
    )))
}
