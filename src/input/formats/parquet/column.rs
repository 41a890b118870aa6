//! Finds the column in a file, or in each part of a folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::batch::Take;
use super::partition;
use super::table::Table;
use crate::error::Message;
use crate::input::folder;
use crate::input::show::quote;
use crate::input::source::Place;

/// Gives `take` the column that `flag` names or counts, or the only one, and returns the notes.
pub fn read(place: Place, flag: Option<&str>, take: &mut impl Take) -> Result<Vec<Message>> {
    let mut notes = Vec::new();
    match place {
        Place::File(file) => {
            let table = Table::open(file)?;
            let at = table.choose(flag, &mut notes)?;
            take.expect(table.rows())?;
            table.read(at, take)?;
        }
        Place::Folder(folder, parts) => read_parts(&folder, &parts, flag, take, &mut notes)?,
    }
    Ok(notes)
}

/// Where a part has the column.
enum Found {
    Inside(usize),
    InPath(Vec<u8>),
}

fn read_parts(
    folder: &Path,
    parts: &[PathBuf],
    flag: Option<&str>,
    take: &mut impl Take,
    notes: &mut Vec<Message>,
) -> Result<()> {
    let open = |part: &Path| {
        let file = std::fs::File::open(folder.join(part))?;
        let len = file.metadata()?.len();
        Table::open((Box::new(file), 0..len))
    };
    let about = |part: &Path| format!("the part {}", quote(part.as_os_str().as_encoded_bytes()));
    let (mut rows, mut name, mut places) = (0u64, None, Vec::new());
    for part in parts {
        let table = open(part).with_context(|| about(part))?;
        // The parts need not have their columns in one order.
        let at = (name.as_deref()).map_or_else(|| table.choose(flag, notes), |it| table.find(it));
        places.push(match (at, flag.and_then(|flag| partition::value(part, flag))) {
            (Err(_), Some(value)) => Found::InPath(value),
            (at, _) => {
                let at = at.with_context(|| about(part))?;
                name.get_or_insert_with(|| table.names().swap_remove(at));
                Found::Inside(at)
            }
        });
        rows = rows.saturating_add(table.rows());
    }
    notes.extend(folder::order_note(parts).map(Message::from));
    take.expect(rows)?;
    for (part, place) in parts.iter().zip(places) {
        let wants_more = open(part).and_then(|table| match place {
            Found::Inside(at) => table.read(at, take),
            Found::InPath(value) => partition::repeat(&value, table.checked_rows()?, take),
        });
        if !wants_more.with_context(|| about(part))? {
            break;
        }
    }
    Ok(())
}
