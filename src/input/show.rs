//! Values as messages show them. The command compiles this file too.

/// Replaces what a terminal would obey or hide with an escape.
pub fn escape(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        match c {
            '\\' | '\'' | '"' => shown.push(c),
            _ => shown.extend(c.escape_debug()),
        }
    }
    shown
}

/// A piece of the user's input, escaped and cut short.
pub fn shorten(value: &[u8]) -> String {
    const SHOWN: usize = 40;
    let mut pieces = value[..value.len().min(8 * SHOWN)].utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|c| escape(c.encode_utf8(&mut [0; 4])));
        valid.chain(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")))
    });
    let mut shown = String::new();
    while shown.chars().count() < SHOWN {
        match pieces.next() {
            Some(piece) => shown += &piece,
            None => return shown,
        }
    }
    if pieces.next().is_some() { shown + "..." } else { shown }
}

/// [`shorten`], in quotes.
pub fn quote(value: impl AsRef<[u8]>) -> String {
    format!("'{}'", shorten(value.as_ref()))
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 bit`, `1,000 bits`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}
