//! Opens a file of indexes with its bits, and picks one of them.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use spider_index::input::parse_argument;
use spider_index::{ErrorKind, IndexFile, IndexView, Layout, OpenOptions, SpiderIndex};

use crate::files::InputFile;
use crate::ui;

#[derive(clap::Args)]
pub struct BitsFlag {
    /// The file that a sidecar was built over
    #[arg(long, value_name = "FILE")]
    pub bits: Option<PathBuf>,
}

/// The arguments that name a file, and may choose one index of it.
#[derive(clap::Args)]
pub struct Choice {
    /// The index file
    #[arg(value_name = "INDEX")]
    pub path: PathBuf,

    /// Which index, from 0, in a file of several
    #[arg(long, value_name = "N", value_parser = parse_argument)]
    index: Option<u64>,

    /// Which index, by its name
    #[arg(long, conflicts_with = "index")]
    name: Option<String>,

    #[command(flatten)]
    sidecar: BitsFlag,
}

impl Choice {
    pub fn open(&self, options: OpenOptions) -> Result<Opened> {
        Opened::open(&self.path, self.sidecar.bits.as_deref(), options)
    }

    /// The index file, and that of the bits if there is one.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.path].into_iter().chain(&self.sidecar.bits)
    }

    /// Whether a flag picks an index.
    pub fn is_given(&self) -> bool {
        self.index.is_some() || self.name.is_some()
    }

    /// The index that the flags pick, or the file's only one.
    pub fn pick(&self, file: &Opened) -> Result<Option<usize>> {
        let (name, len) = (&file.name, file.indexes.len());
        let Some(number) = self.index else {
            let named = self.name.as_ref().map(|name| file.find_asked(name)).transpose()?;
            return Ok(named.or((len == 1).then_some(0)));
        };
        // Ensembl's chromosomes are named 1, 2, 3, and chromosome 1 is index 0.
        let digits = number.to_string();
        let is_namesake =
            |&other: &usize| other as u64 != number && file.indexes.name(other) == Some(&digits);
        if let Some(other) = (0..len).find(is_namesake) {
            bail!(
                "{name}: --index {number} is unclear, since index {other} is named \"{number}\"; \
                 pick by name, as in --name {number}"
            );
        }
        if number >= len as u64 {
            ensure!(len > 1, "{name}: there is no index {number}: the file has only --index 0");
            bail!("{name}: there is no index {number}; give --index N, from 0 to {}", len - 1);
        }
        Ok(Some(number as usize))
    }

    /// Keeps a level of a wavelet matrix from being taken for its values.
    pub fn refuse_matrix(&self, file: &Opened) -> Result<()> {
        ensure!(
            self.index.is_some() || self.name.is_some() || !file.has_matrix(),
            "{}: this holds a wavelet matrix; use `spider-index wavelet query`, or pick one index \
             with --name",
            file.name
        );
        Ok(())
    }

    /// As [`pick`](Self::pick), for a command that works on exactly one.
    pub fn pick_one(&self, file: &Opened) -> Result<usize> {
        self.refuse_matrix(file)?;
        self.pick(file)?.ok_or_else(|| file.unchosen())
    }
}

/// A file of one index or several.
pub struct Opened {
    /// What messages call the file.
    pub name: String,
    pub indexes: IndexFile,
    input: InputFile,
    bits: Option<InputFile>,
}

impl Opened {
    pub fn open(path: &Path, bits: Option<&Path>, options: OpenOptions) -> Result<Self> {
        Self::open_made_by("build", path, bits, options)
    }

    /// The same for a file that another `command` makes, which an error then names.
    pub fn open_made_by(
        command: &str,
        path: &Path,
        bits: Option<&Path>,
        options: OpenOptions,
    ) -> Result<Self> {
        let mut input = InputFile::open(path)?;
        input.refuse_device()?;
        let mut bits = bits.map(InputFile::open).transpose()?;
        let mapped = map(&input, bits.as_ref(), options.clone());
        let mut head = Vec::new();
        if !matches!(mapped, Some(Ok(_))) {
            (&input.file).take(8).read_to_end(&mut head).context(input.name.clone())?;
        }
        let indexes = match (mapped, &mut bits) {
            (Some(mapped), _) => mapped,
            (None, None) => options.file_from_reader(head.chain(&mut input.file)),
            (None, Some(bits)) => {
                // SAFETY: the manual excludes a file that is changed in place while it is read.
                let options = options.bits(unsafe { bits.bytes() }?);
                match input.mappable() {
                    // SAFETY: likewise.
                    Some(path) => unsafe { options.open_file(path, 0) },
                    None => options.file_from_reader(head.chain(&mut input.file)),
                }
            }
        };
        let name = input.name.clone();
        let indexes =
            indexes.map_err(|error| anyhow!("{name}: {}", explain(&error, &head, command)))?;
        Ok(Self { name, indexes, input, bits })
    }

    /// Maps the same files anew with other options, if they are mapped.
    pub fn remap(&mut self, options: OpenOptions) {
        if let Some(Ok(indexes)) = map(&self.input, self.bits.as_ref(), options) {
            self.indexes = indexes;
        }
    }

    /// The size of the file and of its bits.
    pub fn bytes(&self) -> u64 {
        [&self.input].into_iter().chain(&self.bits).filter_map(|file| file.size).sum()
    }

    pub fn numbers(&self) -> std::ops::Range<usize> {
        0..self.indexes.len()
    }

    pub fn has_names(&self) -> bool {
        self.numbers().any(|number| self.indexes.name(number).is_some())
    }

    pub fn has_matrix(&self) -> bool {
        let is_head = |number| self.indexes.layout(number) == Some(Layout::Wavelet);
        self.has_headless_matrix() || self.numbers().any(is_head)
    }

    pub fn has_headless_matrix(&self) -> bool {
        self.indexes.find("wavelet-0").is_ok()
    }

    /// Whether a member is an index, and not another structure.
    pub fn holds_bits(&self, number: usize) -> bool {
        self.indexes.layout(number).is_some_and(|layout| layout.holds_bits())
    }

    pub fn has_text(&self) -> bool {
        self.numbers().any(|number| self.indexes.layout(number) == Some(Layout::Text))
    }

    pub fn has_bits(&self) -> bool {
        self.bits.is_some()
    }

    pub fn find(&self, name: &str) -> Result<usize> {
        self.indexes.find(name).map_err(|error| anyhow!("{}: {}", self.name, error.kind()))
    }

    /// As [`find`](Self::find), for a name that the user gave.
    pub fn find_asked(&self, name: &str) -> Result<usize> {
        self.find(name).map_err(|error| anyhow!("{error}{}", self.genome_hint(0)))
    }

    /// The end of an error on a missing name or position, if this index looks like that of a genome
    /// table with no `--genome`: it has a name, and ends with a one.
    pub fn genome_hint(&self, number: usize) -> &'static str {
        let ends_with_one = |index: SpiderIndex| index.iter_bits(..).next_back() == Some(true);
        if self.indexes.name(number).is_none() || !self.index(number).is_ok_and(ends_with_one) {
            return "";
        }
        "; if it came from a genome table, build it with --genome FILE, or it has only the \
         chromosomes with an interval, each up to its last"
    }

    pub fn index(&self, number: usize) -> Result<SpiderIndex> {
        self.indexes.index(number).map_err(|error| match error.kind() {
            ErrorKind::MissingBits => anyhow!(
                "{}: this is a sidecar and holds no bits; name the file that it was built over \
                 with --bits FILE",
                self.label(number)
            ),
            cause => anyhow!("{}: {cause}", self.label_with_bits(number)),
        })
    }

    /// Checks all of the `index` that has this number.
    pub fn verify(&self, number: usize, index: &SpiderIndex) -> Result<()> {
        index.view().verify().with_context(|| self.label_with_bits(number))
    }

    /// As [`verify`](Self::verify), for a command that can do without.
    pub fn verify_first(&self, number: usize, index: &SpiderIndex) -> Result<()> {
        let advise = |error| anyhow!("{}, or add --no-verify", ui::describe(&error));
        self.verify(number, index).map_err(advise)
    }

    pub fn is_sidecar(&self, number: usize) -> bool {
        self.indexes.info(number).is_ok_and(|info| info.sidecar_offset.is_some())
    }

    /// What messages call an index: the file, and the number and name if it has others.
    pub fn label(&self, number: usize) -> String {
        match self.indexes.name(number) {
            _ if self.indexes.len() == 1 => self.name.clone(),
            Some(name) => format!("{}, index {number} ({name})", self.name),
            None => format!("{}, index {number}", self.name),
        }
    }

    fn label_with_bits(&self, number: usize) -> String {
        match self.bits.as_ref().filter(|_| self.is_sidecar(number)) {
            Some(bits) => format!("{} with --bits {}", self.label(number), bits.name),
            None => self.label(number),
        }
    }

    /// The error for a file of several indexes, of which none was picked.
    pub fn unchosen(&self) -> anyhow::Error {
        if !self.numbers().any(|number| self.holds_bits(number))
            && let Err(error) = self.index(0)
        {
            return error;
        }
        let name = self.numbers().find_map(|number| self.indexes.name(number));
        anyhow!(
            "{}: the file has {} indexes; add {}--index N, from 0 to {}",
            self.name,
            self.indexes.len(),
            name.map(|name| format!("--name NAME, such as {name:?}, or ")).unwrap_or_default(),
            self.indexes.len() - 1
        )
    }
}

/// Has the library map both files, so that both get its paging advice. A pipe gives `None`.
fn map(
    input: &InputFile,
    bits: Option<&InputFile>,
    mut options: OpenOptions,
) -> Option<spider_index::Result<IndexFile>> {
    if let Some(bits) = bits {
        options = options.bits_file(bits.mappable()?);
    }
    // SAFETY: the manual excludes a file that is changed in place while a command reads it.
    Some(unsafe { options.open_file(input.mappable()?, 0) })
}

/// Why a file that starts with `head` did not open, in the command's own terms.
fn explain(error: &spider_index::Error, head: &[u8], maker: &str) -> String {
    if let Some(command) = unpacker(head) {
        return format!(
            "this is compressed, and an index is read in place; unpack it first, with {command}"
        );
    }
    // A file that starts as an index may have foreign bytes further on.
    let is_foreign = |error: spider_index::Error| matches!(error.kind(), ErrorKind::NotAnIndex);
    match error.kind() {
        ErrorKind::UnexpectedBits => {
            "this is not a sidecar and holds its own bits; leave out --bits".into()
        }
        ErrorKind::NotAnIndex if IndexView::from_bytes(head).is_err_and(is_foreign) => {
            format!(
                "not an index: the magic number is missing; make one with `spider-index {maker}`"
            )
        }
        _ => error.message().to_string(),
    }
}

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
