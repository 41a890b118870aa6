//! The endings of file names that say something of their contents.

/// What the end of a file's name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// `.csv` or `.tsv`.
    Sheet,
    Json,
    Txt,
    Npy,
    Sdsl,
    Roaring,
    Other,
}

impl Ending {
    pub fn of(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let inner = name.trim_end_matches(".gz").trim_end_matches(".zst");
        match inner.rsplit_once('.').map(|(_, ending)| ending) {
            Some("csv" | "tsv") => Self::Sheet,
            Some("json") => Self::Json,
            Some("txt") => Self::Txt,
            Some("npy") => Self::Npy,
            Some("sdsl") => Self::Sdsl,
            Some("roaring") => Self::Roaring,
            _ => Self::Other,
        }
    }
}
