//! Diagnostics for people, on standard error, laid out as rustc does.

use std::collections::HashSet;
use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use anstyle::{AnsiColor, Style};
use part21::diagnostic::printable;
use part21::{Diagnostic, Severity};
use unicode_width::UnicodeWidthStr;

const BOLD: Style = Style::new().bold();
const GUTTER: Style = AnsiColor::BrightBlue.on_default().bold();
const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// The name of an input, as messages show it.
pub(crate) fn file_name(file: &Path) -> String {
    if file == Path::new("-") {
        "<stdin>".to_owned()
    } else {
        printable(&file.to_string_lossy()).into_owned()
    }
}

/// Prints diagnostics about `file`, or about the file that they name themselves.
pub(crate) fn print<'a>(
    file: Option<&Path>,
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
) {
    for diagnostic in diagnostics {
        let mut text = String::new();
        render(&mut text, diagnostic.file().or(file), diagnostic).expect("a string takes any text");
        emit(&text);
    }
}

/// Prints the diagnostics that are not yet among the `printed`.
pub(crate) fn print_once(diagnostics: &[Diagnostic], printed: &mut HashSet<String>) {
    print(None, diagnostics.iter().filter(|diagnostic| printed.insert(diagnostic.to_string())));
}

pub(crate) fn print_note(message: &str) {
    emit(&format!("{BOLD}note{BOLD:#}: {}", printable(message)));
}

pub(crate) fn print_error(message: &str) {
    emit(&format!("{ERROR}error{ERROR:#}: {}", printable(message)));
}

fn emit(text: &str) {
    super::progress::clear();
    // If standard error is closed, there is nowhere left to say so.
    writeln!(anstream::stderr(), "{text}").ok();
}

fn render(out: &mut String, file: Option<&Path>, diagnostic: &Diagnostic) -> std::fmt::Result {
    let (severity, code) = (diagnostic.severity(), diagnostic.code());
    let colour = if severity == Severity::Warning { WARNING } else { ERROR };
    let subject = diagnostic.instance().map_or_else(String::new, |id| format!("{id}: "));
    writeln!(
        out,
        "{colour}{severity}[{code}]{colour:#}{BOLD}: {subject}{}{BOLD:#}",
        diagnostic.message()
    )?;

    let line = diagnostic.line().map_or_else(String::new, |line| line.to_string());
    let margin = " ".repeat(line.len().max(1));
    let column = diagnostic.column().map(|column| format!("{line}:{column}"));
    let place: Vec<_> = file.map(file_name).into_iter().chain(column).collect();
    if !place.is_empty() {
        writeln!(out, "{margin}{GUTTER}-->{GUTTER:#} {}", place.join(":"))?;
    }
    if let Some(excerpt) = diagnostic.excerpt() {
        let (text, highlight) = (excerpt.text(), excerpt.highlight());
        let indent = " ".repeat(text[..highlight.start].width());
        let carets = "^".repeat(text[highlight].width().max(1));
        writeln!(out, "{margin} {GUTTER}|\n{line} |{GUTTER:#} {text}")?;
        writeln!(out, "{margin} {GUTTER}|{GUTTER:#} {indent}{colour}{carets}{colour:#}")?;
    }
    let repeats = (diagnostic.repeats() > 0)
        .then(|| format!("{} more like this; `--max-repeats` lists them", diagnostic.repeats()));
    for (label, text) in [("help", diagnostic.hint()), ("note", repeats.as_deref())] {
        if let Some(text) = text {
            writeln!(out, "{margin} {GUTTER}={GUTTER:#} {BOLD}{label}{BOLD:#}: {text}")?;
        }
    }
    Ok(())
}
