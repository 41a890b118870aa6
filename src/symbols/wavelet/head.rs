//! The two ways in which a file says where a matrix is: a head before its levels, or their names.

use super::alphabet::{Alphabet, levels_for};
use super::four_way::QuadLevel;
use super::levels::Levels;
use crate::error::{Error, ErrorKind, Result, expect_eq, message};
use crate::file::{IndexFile, Member, Parsed, Structure};
use crate::format::Layout;
use crate::format::structures::wavelet::ALPHABET;
use crate::symbols::quads::Quads;

/// The name of a level of a matrix that has no head.
pub(super) fn level_name(number: usize) -> String {
    format!("wavelet-{number}")
}

/// The levels of two bits and of one that codes of `width` bits take.
pub(super) fn level_counts(width: usize, arity: u8) -> [usize; 2] {
    if arity == 4 { [width / 2, width % 2] } else { [0, width] }
}

/// The member that holds the alphabet and the name of a matrix. Its view is the alphabet's bytes.
pub(super) struct Head;

impl Structure for Head {
    const LAYOUT: Layout = Layout::Wavelet;
    type View<'a> = &'a [u8];

    fn view<'a>(parsed: &Parsed<'a>) -> Result<&'a [u8]> {
        Ok(parsed.section(ALPHABET))
    }

    #[inline(always)]
    fn shorten<'a>(view: &'a &'static [u8]) -> &'a &'a [u8] {
        view
    }

    fn verify(view: &&[u8], _: &Parsed<'_>) -> Result<()> {
        Alphabet::parse(view)?.verify()
    }
}

pub(super) fn arity(head: &Member<Head>) -> u8 {
    head.parsed().parameter(ALPHABET) as u8
}

/// The head of the matrix that has no name, or else of the only one. `None` stands for the matrix that
/// has no head, which need not exist.
pub(super) fn default_head(file: &IndexFile) -> Result<Option<usize>> {
    let (top, numbers) = (level_name(0), 0..file.len());
    let heads = numbers.clone().filter(|&number| file.layout(number) == Some(Layout::Wavelet));
    let (all, nameless) =
        (heads.clone().count(), heads.clone().filter(|&at| file.name(at).is_none()));
    if all == 0 || numbers.clone().any(|number| file.name(number) == Some(&top)) {
        return Ok(None);
    }
    let message = match nameless.clone().count() {
        0 if all == 1 => return Ok(heads.min()),
        1 => return Ok(nameless.min()),
        0 => {
            let names = heads.filter_map(|number| file.name(number)).take(5);
            let names = Vec::from_iter(
                names.map(|name| format!("{:?}", String::from_iter(name.chars().take(60)))),
            );
            let more = if all > names.len() { " and more" } else { "" };
            let cause = format!(
                "the file has {all} wavelet matrices, {}{more}; pick one with ",
                names.join(", ")
            );
            message!((cause) {name "NAME"})
        }
        count => {
            message!("the file has {count} wavelet matrices without a name; build each with a name")
        }
    };
    let error = Error::from(ErrorKind::NoSuchIndex { message: message.to_string() });
    Err(error.reworded(|_| message).in_file(file.path()))
}

fn not_whole(error: Error) -> Error {
    error.reworded(|cause| format!("the wavelet matrix is not whole: {cause}"))
}

/// The levels that follow the head, which is member `number`.
pub(super) fn levels_after(file: &IndexFile, number: usize, head: &Member<Head>) -> Result<Levels> {
    let width = levels_for(Alphabet::parse(head.view())?.last_code());
    let [quads, bits] = level_counts(width, arity(head));
    let (section, len) = (Layout::Wavelet.name(), head.directory().shape.len);
    let following = (file.len() - number - 1).min(quads + bits);
    expect_eq(section, "the levels after the head", (quads + bits) as u64, following as u64)?;
    let check =
        |nth: usize, found| expect_eq(section, &format!("the length of level {nth}"), len, found);
    let quad_level = |nth| {
        let level = Quads::from_file(file, number + 1 + nth).map_err(not_whole)?;
        check(nth, level.len()).map(|()| QuadLevel::new(level))
    };
    let binary_level = |nth| {
        let level = file.index(number + 1 + nth).map_err(not_whole)?;
        check(nth, level.len()).map(|()| level)
    };
    Ok(Levels {
        quads: (0..quads).map(quad_level).collect::<Result<_>>()?,
        bits: (quads..quads + bits).map(binary_level).collect::<Result<_>>()?,
    })
}

/// The levels of the matrix that has no head. The first holds the alphabet, as its attachment.
pub(super) fn named_levels(file: &IndexFile) -> Result<Levels> {
    let find = |number| file.named(&level_name(number));
    let top = find(0).map_err(|error| {
        let is_there = (0..file.len()).any(|at| file.name(at) == Some(&level_name(0)));
        error.reworded(|cause| match is_there {
            true => format!("not a wavelet matrix that can be read: {cause}"),
            false => "not a wavelet matrix: no index is named \"wavelet-0\"; make one with \
                      `spider-index wavelet build`"
                .into(),
        })
    })?;
    let alphabet = Alphabet::parse(top.attachment().unwrap_or_default())?;
    let levels = (0..levels_for(alphabet.last_code())).map(|number| {
        let level = find(number).map_err(not_whole)?;
        expect_eq(&level_name(number), "length", top.len(), level.len()).map(|()| level)
    });
    Ok(Levels { quads: [].into(), bits: levels.collect::<Result<_>>()? })
}
