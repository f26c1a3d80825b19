//! What the commands share: options for reading, exit codes, and safe output.

pub(crate) mod diagnostics;
mod input;
pub(crate) mod json;
mod outcome;
mod output;
pub(crate) mod progress;
mod schemas;

use std::io::{self, Write};

pub(crate) use input::{Names, ReadArgs, Stream};
pub(crate) use outcome::{Failure, Outcome, Status, exit_code};
pub(crate) use output::{stdout, write_output};
pub(crate) use schemas::Schemas;

/// Puts a count before a noun, as in "1 file" or "2 files".
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Indents a line of a tree. Very deep levels show their depth as a number instead of being
/// indented further, or the output for a long chain would be mostly blanks.
pub(crate) fn indent(out: &mut impl Write, depth: usize) -> io::Result<()> {
    const MOST_LEVELS: usize = 24;
    write!(out, "{:1$}", "", 2 * depth.min(MOST_LEVELS))?;
    if depth > MOST_LEVELS { write!(out, "[{depth}] ") } else { Ok(()) }
}
