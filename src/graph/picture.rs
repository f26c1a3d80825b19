//! A neighbourhood in the languages of Graphviz and Mermaid.

use super::neighbourhood::Neighbourhood;
use crate::diagnostic::{Id, printable};
use crate::syntax::Value;

// A box is cut short with "..." beyond these sizes.
const MOST_LINE_CHARACTERS: usize = 60;
const MOST_PARTS: usize = 8;

impl Neighbourhood<'_> {
    /// Draws the neighbourhood in Graphviz's DOT language, with an arrow for each reference. A box
    /// shows an instance's id, its keywords and its first string that is not blank.
    pub fn to_dot(&self) -> String {
        let mut out = String::from("digraph {\n  rankdir=LR;\n  node [shape=box];\n");
        for id in self.ids() {
            let lines: Vec<_> = self.label(id).iter().map(|line| escape_dot(line)).collect();
            let style = if id == self.centre() { ", style=bold" } else { "" };
            out += &format!("  n{} [label=\"{}\"{style}];\n", id.get(), lines.join("\\n"));
        }
        for (user, target) in self.edges() {
            out += &format!("  n{} -> n{};\n", user.id().get(), target.get());
        }
        out + "}\n"
    }

    /// Draws the same picture as [`to_dot`](Self::to_dot), as a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        let mut out = String::from("flowchart LR\n");
        for id in self.ids() {
            let lines: Vec<_> = self.label(id).iter().map(|line| escape_mermaid(line)).collect();
            out += &format!("  n{}[\"{}\"]\n", id.get(), lines.join("<br>"));
        }
        for (user, target) in self.edges() {
            out += &format!("  n{} --> n{}\n", user.id().get(), target.get());
        }
        out + &format!("  style n{} stroke-width:3px\n", self.centre().get())
    }

    /// Returns the lines of text in the box of an id, not yet escaped.
    fn label(&self, id: Id) -> Vec<String> {
        let mut lines = vec![id.to_string()];
        let Some(instance) = self.document().get(id) else {
            lines.push(self.uri(id).map_or_else(|| "not defined".to_owned(), clipped));
            return lines;
        };
        let names = self.document().short_names();
        let mut keywords = instance.parts().map(|part| clipped(names.long(part.keyword())));
        lines.extend(keywords.by_ref().take(MOST_PARTS));
        if keywords.next().is_some() {
            lines.push("...".to_owned());
        }
        let mut params = instance.parts().flat_map(|part| part.params());
        let first_string = params.find_map(|value| match value.untyped() {
            Value::String(text) => {
                let text = text.decode();
                (!text.trim().is_empty()).then(|| format!("'{}'", clipped(&text)))
            }
            _ => None,
        });
        if let Some(line) = first_string {
            lines.push(line);
        }
        lines
    }
}

/// Shortens text to fit in a box, and spells out its control characters.
fn clipped(text: &str) -> String {
    match text.char_indices().nth(MOST_LINE_CHARACTERS) {
        Some((end, _)) => format!("{}...", printable(&text[..end])),
        None => printable(text).into_owned(),
    }
}

/// Escapes a line for DOT. Graphviz reads HTML entities even in labels that are not HTML.
fn escape_dot(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// Escapes a line for Mermaid. It finds HTML, Markdown, formulas, icons and directives in labels,
/// so all punctuation that could start one becomes a character code.
fn escape_mermaid(text: &str) -> String {
    /// While Mermaid parses, it marks character codes with these.
    const PLACEHOLDERS: [char; 2] = ['\u{FB02}', '¶'];
    /// Any line with `direction LR` in it is taken for a statement, even within quotes.
    const KEYWORD: &[u8] = b"direction";
    let mut escaped = String::new();
    for (at, character) in text.char_indices() {
        let before = &text[..at];
        let is_within_word =
            character == '_' && before.ends_with(|it: char| it.is_ascii_alphanumeric());
        let is_markup =
            character.is_ascii_punctuation() && !"',.-".contains(character) && !is_within_word;
        let follows_keyword = character.is_whitespace()
            && before.as_bytes()[at.saturating_sub(KEYWORD.len())..].eq_ignore_ascii_case(KEYWORD);
        if is_markup || follows_keyword || PLACEHOLDERS.contains(&character) {
            escaped += &format!("#{};", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}
