//! Finds the indexes in a file, and opens one with its bits.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use spider_index::{ErrorKind, Info, Kernel, OpenOptions, SpiderIndex};

use crate::files::{self, InputFile};
use spider_index::input::parse_argument;

/// A part of a file's bytes, which keeps them all alive.
#[derive(Clone)]
struct Part {
    bytes: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
}

impl Part {
    fn whole(file: &mut InputFile) -> Result<Self> {
        let bytes: Arc<dyn AsRef<[u8]> + Send + Sync> = file.bytes()?.into();
        let range = 0..(*bytes).as_ref().len();
        Ok(Self { bytes, range })
    }
}

impl AsRef<[u8]> for Part {
    fn as_ref(&self) -> &[u8] {
        &(*self.bytes).as_ref()[self.range.clone()]
    }
}

#[derive(clap::Args)]
pub struct BitsFlag {
    /// The file that a sidecar was built over
    #[arg(long, value_name = "FILE")]
    pub bits: Option<PathBuf>,
}

/// The arguments that choose one index.
#[derive(clap::Args)]
pub struct Choice {
    /// The index file
    #[arg(value_name = "INDEX")]
    pub path: PathBuf,

    /// Which index, from 0, in a file of several
    #[arg(long, value_name = "N", value_parser = parse_argument)]
    index: Option<u64>,

    #[command(flatten)]
    pub sidecar: BitsFlag,
}

impl Choice {
    pub fn open(&self, options: OpenOptions) -> Result<SpiderIndex> {
        let entries = entries(&self.path)?;
        let (name, last) = (files::input_name(&self.path), entries.len() - 1);
        let entry = match self.index {
            None if last == 0 => &entries[0],
            Some(number) if number <= last as u64 => &entries[number as usize],
            Some(number) if last == 0 => {
                bail!("{name}: there is no index {number}: the file has only --index 0")
            }
            _ => {
                bail!("{name}: the file has {} indexes; add --index N, from 0 to {last}", last + 1)
            }
        };
        entry.open(options, self.sidecar.bits.as_deref())
    }
}

/// One index of a file, not yet opened.
pub struct Entry {
    /// The file's name, and the index's number if it has others.
    pub name: String,
    pub number: usize,
    /// Where it starts in the file.
    pub offset: usize,
    pub info: Info,
    part: Part,
    /// The path, if the library can map this index as a whole file.
    whole_file: Option<PathBuf>,
}

/// Every index in a file; there is at least one.
pub fn entries(path: &Path) -> Result<Vec<Entry>> {
    let mut file = InputFile::open(path)?;
    let mut rest = Part::whole(&mut file)?;
    let mut entries = Vec::new();
    while entries.is_empty() || !rest.range.is_empty() {
        let (number, offset) = (entries.len(), rest.range.start);
        let numbered = format!("{}, index {number}", file.name);
        let info = match Info::from_bytes(rest.as_ref()) {
            Ok(info) => info,
            Err(error) if number == 0 => match unpacker(rest.as_ref()) {
                Some(command) => bail!(
                    "{}: this is compressed, and an index is read in place; unpack it first, \
                     with {command}",
                    file.name
                ),
                None => return Err(error).context(file.name),
            },
            Err(error) if matches!(error.kind(), ErrorKind::NotAnIndex) => bail!(
                "{}: trailing bytes: what follows byte {offset} is not another index; copy or \
                 build the file again",
                file.name
            ),
            Err(error) => return Err(error).context(numbered),
        };
        let range = offset..offset + info.file_bytes as usize;
        rest.range.start = range.end;
        let is_alone = number == 0 && rest.range.is_empty();
        entries.push(Entry {
            name: if is_alone { file.name.clone() } else { numbered },
            number,
            offset,
            info,
            part: Part { range, ..rest.clone() },
            whole_file: (is_alone && file.is_regular() && !files::is_dash(path))
                .then(|| path.into()),
        });
    }
    Ok(entries)
}

/// The command that unpacks a file which starts with `head`, if it is compressed.
fn unpacker(head: &[u8]) -> Option<&'static str> {
    match head {
        [0x1f, 0x8b, 8, ..] => Some("gzip -d"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("zstd -d"),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some("xz -d"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some("bzip2 -d"),
        [b'P', b'K', 3, 4, ..] => Some("unzip"),
        _ => None,
    }
}

impl Entry {
    /// Opens an index among others, to which `bits` may not apply.
    pub fn open_among(
        &self,
        others: &[Self],
        kernel: Kernel,
        bits: Option<&Path>,
    ) -> Result<SpiderIndex> {
        let is_for_others = !self.is_sidecar() && others.iter().any(Self::is_sidecar);
        self.open(OpenOptions::new().kernel(kernel), bits.filter(|_| !is_for_others))
    }

    pub fn is_sidecar(&self) -> bool {
        self.info.sidecar_offset.is_some()
    }

    fn open(&self, mut options: OpenOptions, bits: Option<&Path>) -> Result<SpiderIndex> {
        match (self.is_sidecar(), bits) {
            (true, None) => bail!(
                "{}: this is a sidecar and holds no bits; name the file that it was built over \
                 with --bits FILE",
                self.name
            ),
            (false, Some(_)) => {
                bail!(
                    "{}: this is not a sidecar and holds its own bits; leave out --bits",
                    self.name
                )
            }
            (true, Some(bits)) => options = options.bits(Part::whole(&mut InputFile::open(bits)?)?),
            (false, None) => {}
        }
        let opened = match &self.whole_file {
            // SAFETY: the manual excludes a file that is changed in place while a command reads it.
            Some(path) => unsafe { options.open(path) },
            None => options.from_bytes(self.part.clone()),
        };
        opened.map_err(|error| anyhow!("{}: {}", self.name_with(bits), error.kind()))
    }

    /// The name, and that of the bits if it is a sidecar.
    pub fn name_with(&self, bits: Option<&Path>) -> String {
        match bits.filter(|_| self.is_sidecar()) {
            Some(bits) => format!("{} with --bits {}", self.name, files::input_name(bits)),
            None => self.name.clone(),
        }
    }
}
