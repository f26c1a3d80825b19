//! Short-name tables as people and spreadsheets save them.

use super::ShortNames;
use crate::diagnostic::{Code, Diagnostic, LineIndex, Result};
use crate::syntax::bytes::is_standard_keyword;

const COMMENT_STARTS: [&str; 5] = ["#", "--", "//", "/*", "(*"];

/// Names are ASCII, so dropping the zero bytes is all that UTF-16 and UTF-32 need.
pub(super) fn decode(bytes: &[u8]) -> String {
    let narrow: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    String::from_utf8_lossy(&narrow).trim_start_matches(char::REPLACEMENT_CHARACTER).to_owned()
}

pub(super) fn is_name(name: &str) -> bool {
    is_standard_keyword(name.as_bytes())
}

pub(super) fn parse(text: &str) -> Result<ShortNames> {
    let mut table = ShortNames::new();
    let mut first_title = None;
    let mut start = 0;
    for line in text.split(['\n', '\r']) {
        let span = start..start + line.len();
        start = span.end + 1;
        let place = |fault: Diagnostic| {
            fault.at(span.clone()).located(text.as_bytes(), &LineIndex::default())
        };
        let comment = COMMENT_STARTS.iter().filter_map(|start| line.find(start)).min();
        let content = line[..comment.unwrap_or(line.len())].to_ascii_uppercase();
        let fields: Vec<_> =
            content.split(is_separator).filter(|field| !field.is_empty()).collect();
        match *fields {
            [] => {}
            [first, second]
                if is_name(first)
                    && is_name(second)
                    && !(table.is_empty() && is_title(first, second)) =>
            {
                let is_reversed = first.len() < second.len();
                let (long, short) = if is_reversed { (second, first) } else { (first, second) };
                table.try_insert(long, short).map_err(place)?;
            }
            _ if table.is_empty() => drop(first_title.get_or_insert(span)),
            _ => return Err(place(no_pair()).into()),
        }
    }
    match first_title {
        Some(span) if table.is_empty() => {
            Err(no_pair().at(span).located(text.as_bytes(), &LineIndex::default()).into())
        }
        _ => Ok(table),
    }
}

fn no_pair() -> Diagnostic {
    Diagnostic::new(Code::BAD_NAME_TABLE, "this line is no pair of a long and a short name")
        .with_hint("a line looks like `CARTESIAN_POINT,CRTPNT`")
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || ",;:=|\"'\u{1A}\u{FEFF}".contains(character)
}

/// A short name keeps the first letter of its long name, and no column title is that close to
/// the other.
fn is_title(first: &str, second: &str) -> bool {
    const HEADINGS: [&str; 6] = ["LONG", "SHORT", "NAME", "ENTITY", "ABBR", "CODE"];
    let is_heading = |word: &str| HEADINGS.iter().any(|heading| word.contains(heading));
    first.as_bytes()[0] != second.as_bytes()[0] && is_heading(first) && is_heading(second)
}
