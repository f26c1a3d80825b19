//! Reading tables of short names as people and spreadsheets save them.
//!
//! A line of two words is a pair. If lines have more, the two columns that look most like names and
//! their abbreviations are taken for the whole table. Lines before the first pair may be titles.

use std::cmp::Reverse;
use std::ops::Range;

use super::built_in::{LONGEST_SHORT_NAME, by_rule};
use crate::diagnostic::{Code, Diagnostic, LineIndex};
use crate::syntax::bytes::is_standard_keyword;

const COMMENT_STARTS: [&str; 6] = ["#", "--", "//", "/*", "(*", "```"];
/// Words that are found in the titles of columns.
const HEADINGS: [&str; 6] = ["LONG", "SHORT", "NAME", "ENTITY", "ABBR", "CODE"];

/// The text of a table's file, without any byte-order mark. Names are ASCII, so dropping the zero
/// bytes is all that UTF-16 and UTF-32 need.
pub(super) fn decode(bytes: &[u8]) -> String {
    let narrow: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    String::from_utf8_lossy(&narrow).trim_start_matches(char::REPLACEMENT_CHARACTER).to_owned()
}

fn is_name(name: &str) -> bool {
    is_standard_keyword(name.as_bytes())
}

/// Passes each long and short name in `text` to `accept`, in upper case. Any error, including one
/// from `accept`, points at its line.
pub(super) fn for_each_pair(
    text: &str,
    mut accept: impl FnMut(&str, &str) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let locate = |fault: Diagnostic, row: &Row| {
        fault.at(row.span.clone()).located(text.as_bytes(), &LineIndex::default())
    };
    let rows = rows(text);
    let columns = name_columns(&rows);
    let mut is_before_first_pair = true;
    for row in &rows {
        match row.pair(columns, is_before_first_pair) {
            Some((long, short)) => {
                accept(long, short).map_err(|fault| locate(fault, row))?;
                is_before_first_pair = false;
            }
            None if is_before_first_pair => {}
            None => return Err(locate(no_pair(), row)),
        }
    }
    match rows.first() {
        // A text that has nothing but titles is no table.
        Some(first) if is_before_first_pair => Err(locate(no_pair(), first)),
        _ => Ok(()),
    }
}

/// A line that is not blank, in upper case and without its comment.
struct Row {
    span: Range<usize>,
    /// The pieces between separators of any kind.
    words: Vec<String>,
    /// The columns, which may be empty or hold several words.
    cells: Vec<String>,
}

impl Row {
    /// The row's long and short name, unless it lacks one or is a title. `columns` are those that
    /// hold the names in this table, if that is known.
    fn pair(&self, columns: Option<[usize; 2]>, may_be_title: bool) -> Option<(&str, &str)> {
        let [first, second] = &self.words[..] else {
            let pair = self.pair_in(columns?);
            return pair.filter(|&(long, short)| !may_be_title || likeness(long, short) > 0);
        };
        let (long, short) = as_pair(first, second)?;
        // A spreadsheet may have a caption of two words in one cell, and leave the others empty.
        let is_caption = self.cells.len() > 2 && !self.cells.contains(first);
        if may_be_title && (is_caption || is_title(first, second)) {
            return None;
        }
        // Where a name is missing, a further column must not pass for it.
        let is_blank = |column: usize| self.cells.get(column).is_some_and(String::is_empty);
        let lacks_name = columns.map_or(is_blank(1), |columns| columns.into_iter().any(is_blank));
        (!lacks_name || by_rule(long) == short).then_some((long, short))
    }

    /// The long and the short name, if these two columns both hold names.
    fn pair_in(&self, [first, second]: [usize; 2]) -> Option<(&str, &str)> {
        as_pair(self.cells.get(first)?, self.cells.get(second)?)
    }
}

/// Splits `text` into lines, and leaves out those that hold only blanks or a comment.
fn rows(text: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut start = 0;
    for line in text.split(['\n', '\r']) {
        let span = start..start + line.len();
        start = span.end + 1;
        let comment = COMMENT_STARTS.iter().filter_map(|marker| line.find(marker)).min();
        let content = line[..comment.unwrap_or(line.len())].to_ascii_uppercase();
        let words = content.split(is_separator).filter(|word| !word.is_empty());
        let words: Vec<_> = words.map(str::to_owned).collect();
        let cells = match content.chars().find(|character| ",;\t|".contains(*character)) {
            Some(delimiter) => cells(&content, delimiter),
            None => words.clone(),
        };
        if !words.is_empty() {
            rows.push(Row { span, words, cells });
        }
    }
    rows
}

/// Splits at the delimiter, except within double quotes.
fn cells(line: &str, delimiter: char) -> Vec<String> {
    let mut is_quoted = false;
    let cells = line.split(|character| {
        is_quoted ^= character == '"';
        character == delimiter && !is_quoted
    });
    cells.map(|cell| cell.trim_matches(is_separator).to_owned()).collect()
}

/// The two columns that look most like names and their abbreviations.
fn name_columns(rows: &[Row]) -> Option<[usize; 2]> {
    const MOST_COLUMNS: usize = 16;
    let score = |columns| -> usize {
        let pairs = rows.iter().filter_map(|row| row.pair_in(columns));
        pairs.map(|(long, short)| likeness(long, short)).sum()
    };
    let choices =
        (1..MOST_COLUMNS).flat_map(|second| (0..second).map(move |first| [first, second]));
    let scored = choices.map(|columns| (score(columns), columns)).filter(|&(score, _)| score > 0);
    // Unlike `max_by_key`, this returns the first of equals.
    scored.min_by_key(|&(score, _)| Reverse(score)).map(|(_, columns)| columns)
}

/// Puts the longer of two words first, if both are names.
fn as_pair<'a>(first: &'a str, second: &'a str) -> Option<(&'a str, &'a str)> {
    let ordered = if first.len() < second.len() { (second, first) } else { (first, second) };
    (is_name(first) && is_name(second)).then_some(ordered)
}

/// How much `short` looks like the abbreviation of `long`: 2 if the usual rule gives it, 1 if it is
/// short enough and starts with the same letter, and otherwise 0.
fn likeness(long: &str, short: &str) -> usize {
    if HEADINGS.contains(&short) {
        return 0;
    }
    let may_abbreviate = short.len() <= LONGEST_SHORT_NAME && long[..1] == short[..1];
    usize::from(may_abbreviate) + usize::from(by_rule(long) == short)
}

fn no_pair() -> Diagnostic {
    Diagnostic::new(Code::BAD_NAME_TABLE, "this line is no pair of a long and a short name")
        .with_hint("a line looks like `CARTESIAN_POINT,CRTPNT`")
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || ",;:=|\"'\u{1A}\u{FEFF}".contains(character)
}

/// Whether two words are the titles of columns, such as `LONG` and `SHORT`. A real pair may hold
/// such words too, but both its names start with the same letter.
fn is_title(first: &str, second: &str) -> bool {
    let is_heading = |word: &str| HEADINGS.iter().any(|heading| word.contains(heading));
    first.as_bytes()[0] != second.as_bytes()[0] && is_heading(first) && is_heading(second)
}
