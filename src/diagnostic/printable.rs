//! Makes text from the input fit to appear in a message.

use std::borrow::Cow;

/// Makes text from a file safe for a terminal, by spelling out control characters and those that
/// reorder text.
///
/// ```
/// assert_eq!(part21::diagnostic::printable("Größe\u{1b}[2J"), "Größe\\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(steers_terminal) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if steers_terminal(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    Cow::Owned(safe)
}

/// Returns whether printing `character` could move the cursor, or hide or reorder other text.
fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
        // XML forbids these two, and Graphviz would copy them into its SVG.
        || matches!(character, '\u{FFFE}' | '\u{FFFF}')
}

/// Puts text from the input in backticks for a message, and clips it if it is long.
pub(crate) fn quoted(text: impl AsRef<[u8]>) -> String {
    const MOST_BYTES: usize = 60;
    let text = text.as_ref();
    let shown = String::from_utf8_lossy(&text[..text.len().min(MOST_BYTES)]);
    let ellipsis = if text.len() > MOST_BYTES { "..." } else { "" };
    format!("`{shown}{ellipsis}`")
}

/// Lists the first few items for a message, and says how many more there are.
pub(crate) fn abridged(items: impl IntoIterator<Item = impl ToString>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
