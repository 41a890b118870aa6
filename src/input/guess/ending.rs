//! The ending of a file's name, which says something of its contents.

use crate::input::options::Format;

/// It is in lower case, and comes before any ending of compression.
#[derive(Clone, Debug)]
pub struct Ending(String);

impl Ending {
    pub fn of(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let inner = name.trim_end_matches(".gz").trim_end_matches(".zst").trim_end_matches(".bgz");
        Self(inner.rsplit_once('.').map_or("", |(_, ending)| ending).into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The genome table that has this ending.
    pub fn genome_table(&self) -> Option<Format> {
        match self.as_str() {
            "bed" | "bed12" | "bedgraph" | "bdg" | "narrowpeak" | "broadpeak" | "gappedpeak" => {
                Some(Format::Bed)
            }
            "vcf" => Some(Format::Vcf),
            "gff" | "gff3" | "gtf" => Some(Format::Gff),
            _ => None,
        }
    }

    pub fn is_sheet(&self) -> bool {
        matches!(self.as_str(), "csv" | "tsv")
    }
}
