//! Opens the text index in a file.

use std::path::Path;

use anyhow::{Result, anyhow};
use spider_index::{Kernel, OpenOptions, TextIndex};

use crate::opened::Opened;

pub fn open(path: &Path, kernel: Kernel) -> Result<TextIndex> {
    let options = OpenOptions::new().kernel(kernel).random_access(true);
    let file = Opened::open_made_by("text build", path, None, options)?;
    TextIndex::from_file(&file.indexes)
        .map_err(|error| anyhow!("{}: {}", file.name, error.message()))
}
