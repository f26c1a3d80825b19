//! Short-name tables as people and spreadsheets save them.

use std::cmp::Reverse;
use std::ops::Range;

use super::{LONGEST_SHORT_NAME, ShortNames, by_rule};
use crate::diagnostic::{Code, Diagnostic, LineIndex, Result};
use crate::syntax::bytes::is_standard_keyword;

const COMMENT_STARTS: [&str; 6] = ["#", "--", "//", "/*", "(*", "```"];
const HEADINGS: [&str; 6] = ["LONG", "SHORT", "NAME", "ENTITY", "ABBR", "CODE"];

/// Names are ASCII, so dropping the zero bytes is all that UTF-16 and UTF-32 need.
pub(super) fn decode(bytes: &[u8]) -> String {
    let narrow: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    String::from_utf8_lossy(&narrow).trim_start_matches(char::REPLACEMENT_CHARACTER).to_owned()
}

pub(super) fn is_name(name: &str) -> bool {
    is_standard_keyword(name.as_bytes())
}

pub(super) fn parse(text: &str) -> Result<ShortNames> {
    let rows = rows(text);
    let columns = name_columns(&rows);
    let mut table = ShortNames::new();
    let mut first_title = None;
    for row in &rows {
        let place = |fault: Diagnostic| {
            fault.at(row.span.clone()).located(text.as_bytes(), &LineIndex::default())
        };
        match row.pair(columns, table.is_empty()) {
            Some((long, short)) => table.try_insert(long, short).map_err(place)?,
            None if table.is_empty() => drop(first_title.get_or_insert(row.span.clone())),
            None => return Err(place(no_pair()).into()),
        }
    }
    match first_title {
        Some(span) if table.is_empty() => {
            Err(no_pair().at(span).located(text.as_bytes(), &LineIndex::default()).into())
        }
        _ => Ok(table),
    }
}

/// A line that is not blank, in upper case and without its comment.
struct Row {
    span: Range<usize>,
    words: Vec<String>,
    /// The columns, which may be empty or hold several words.
    cells: Vec<String>,
}

impl Row {
    /// Its long and short name, unless it lacks one or is a title. Titles precede the first pair.
    fn pair(&self, columns: Option<[usize; 2]>, may_be_title: bool) -> Option<(&str, &str)> {
        let [first, second] = &self.words[..] else {
            let pair = self.pair_in(columns?);
            return pair.filter(|&(long, short)| !may_be_title || likeness(long, short) > 0);
        };
        let (long, short) = as_pair(first, second)?;
        let is_caption = self.cells.len() > 2 && !self.cells.contains(first);
        if may_be_title && (is_caption || is_title(first, second)) {
            return None;
        }
        // Where a name is missing, a further column must not pass for it.
        let is_blank = |column: usize| self.cells.get(column).is_some_and(String::is_empty);
        let lacks_name = columns.map_or(is_blank(1), |columns| columns.into_iter().any(is_blank));
        (!lacks_name || by_rule(long) == short).then_some((long, short))
    }

    fn pair_in(&self, [first, second]: [usize; 2]) -> Option<(&str, &str)> {
        as_pair(self.cells.get(first)?, self.cells.get(second)?)
    }
}

fn rows(text: &str) -> Vec<Row> {
    let (mut rows, mut start) = (Vec::new(), 0);
    for line in text.split(['\n', '\r']) {
        let span = start..start + line.len();
        start = span.end + 1;
        let comment = COMMENT_STARTS.iter().filter_map(|start| line.find(start)).min();
        let content = line[..comment.unwrap_or(line.len())].to_ascii_uppercase();
        let words = content.split(is_separator).filter(|word| !word.is_empty());
        let words: Vec<_> = words.map(str::to_owned).collect();
        let cells = match [',', ';', '\t', '|'].into_iter().filter_map(|it| content.find(it)).min()
        {
            Some(at) => cells(&content, char::from(content.as_bytes()[at])),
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
    scored.min_by_key(|&(score, _)| Reverse(score)).map(|(_, columns)| columns)
}

/// The long and the short name, if both are names.
fn as_pair<'a>(first: &'a str, second: &'a str) -> Option<(&'a str, &'a str)> {
    let ordered = if first.len() < second.len() { (second, first) } else { (first, second) };
    (is_name(first) && is_name(second)).then_some(ordered)
}

/// 2 if the usual rule gives `short`, 1 if it starts as `long` does, and otherwise 0.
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

/// A short name keeps the first letter of its long name, and no column title is that close to
/// the other.
fn is_title(first: &str, second: &str) -> bool {
    let is_heading = |word: &str| HEADINGS.iter().any(|heading| word.contains(heading));
    first.as_bytes()[0] != second.as_bytes()[0] && is_heading(first) && is_heading(second)
}
