//! One field of each line of JSON Lines.

use std::fmt;

use anyhow::{Context, Result};
use serde_core::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};

use crate::error::{Message, Part, message};
use crate::input::failure::refuse;
use crate::input::gather::names::some_of;
use crate::input::show::{count, grouped, quote, shorten};
use crate::input::tables::rows::Rows;

/// In MiB. A line is held whole.
const LONGEST_LINE: usize = 1024;

/// Gives `take` the number of each line that is not blank, and the text of its `field`.
pub fn read(
    rows: &mut Rows,
    field: &str,
    mut take: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<Option<Message>> {
    let (mut line, mut text) = (Vec::new(), Vec::new());
    let (mut nulls, mut first_null) = (0, None);
    while !rows.text.peek(1)?.is_empty() {
        let number = rows.line;
        rows.pass_line_within(LONGEST_LINE, Some(&mut line))?;
        if line.trim_ascii().is_empty() {
            continue;
        }
        if !parse(&line, field, &mut text).with_context(|| Part::Line(number))? {
            (nulls, first_null) = (nulls + 1, first_null.or(Some(number)));
        }
        take(number, &text)?;
    }
    Ok(first_null.map(|first| {
        message!((quote(field)) " is null in " (count(nulls, "line")) ", first in line "
            (grouped(first)) "; a null is an empty document")
    }))
}

/// Puts the field's string in `text`, and says whether it was one and not a null.
fn parse(line: &[u8], field: &str, text: &mut Vec<u8>) -> Result<bool> {
    text.clear();
    if !line.trim_ascii().starts_with(b"{") {
        refuse!((quote(line)) " is not a JSON object; write one to a line, as jq -c '.[]' does for "
            "an array, or add " {format = "bytes"});
    }
    let mut parser = serde_json::Deserializer::from_slice(line);
    let found = parser.deserialize_map(Object { field, text });
    match found.and_then(|found| parser.end().map(|()| found)) {
        Ok(Some(is_string)) => Ok(is_string),
        Ok(None) => {
            let object: serde_json::Map<_, _> = serde_json::from_slice(line).unwrap_or_default();
            let others = some_of(object.keys().map(String::as_str));
            let others = if others.is_empty() { others } else { format!(", only {others}") };
            refuse!("there is no field " (quote(field)) "{others}; name the text with " {column "NAME"})
        }
        Err(error) if error.is_data() => {
            refuse!("the field " (quote(field)) " is not a string; name the text with " {column "NAME"})
        }
        Err(error) if error.is_eof() => {
            refuse!("the object does not end in its line; if the file is "
            "not cut short, put each object on one line, as jq -c does")
        }
        Err(error) => {
            let (at, cause) = (error.column(), error.to_string());
            let cause = cause.split(" at line").next().unwrap_or_default();
            let near = shorten(line.get(at.saturating_sub(1)..).unwrap_or_default());
            refuse!("this is not JSON: {cause} at byte {at}, '{near}'; mend or remove the line")
        }
    }
}

/// Finds a field, and skips the others without building them.
struct Object<'a> {
    field: &'a str,
    text: &'a mut Vec<u8>,
}

impl<'de> Visitor<'de> for Object<'_> {
    type Value = Option<bool>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Option<bool>, A::Error> {
        let (mut key, mut found) = (Vec::new(), None);
        while map.next_key_seed(Text(&mut key))?.is_some() {
            match key == self.field.as_bytes() {
                true => found = Some(map.next_value_seed(Text(self.text))?),
                false => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(found)
    }
}

/// A string as bytes, or a null. Text from the web has lone surrogates, which no `String` holds.
struct Text<'a>(&'a mut Vec<u8>);

impl<'de> DeserializeSeed<'de> for Text<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<bool, D::Error> {
        self.0.clear();
        parser.deserialize_option(self)
    }
}

impl<'de> Visitor<'de> for Text<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_none<E: de::Error>(self) -> Result<bool, E> {
        Ok(false)
    }

    fn visit_some<D: Deserializer<'de>>(self, parser: D) -> Result<bool, D::Error> {
        parser.deserialize_bytes(self)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<bool, E> {
        self.0.extend_from_slice(bytes);
        Ok(true)
    }
}
