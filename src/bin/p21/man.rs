//! `p21 man`. The pages are made from the same definitions as `--help`, so they cannot go stale.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::support::{self, Failure, Outcome, Status};

/// Print a man page, or write all of them into a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 man --output ~/.local/share/man/man1
  p21 man check > p21-check.1")]
pub(crate) struct Args {
    /// The command whose page to print [default: the page of p21 itself]
    command: Option<String>,
    /// Write the pages of p21 and of every command into this folder, creating it if need be
    #[arg(short, long, value_name = "FOLDER", conflicts_with = "command")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut p21 = crate::Cli::command().disable_help_subcommand(true);
    // Building gives each command its full name, such as `p21-check`.
    p21.build();
    if let Some(folder) = &args.output {
        if folder == Path::new("-") || folder.is_file() {
            let message = "`--output` needs a folder; without it, one page is printed";
            return Err(Failure::Usage(message.to_owned()));
        }
        write_pages(&p21, folder).map_err(|error| {
            io::Error::new(error.kind(), format!("{}: {error}", folder.display()))
        })?;
        return Ok(Status::Done);
    }
    let command = match &args.command {
        Some(name) => p21
            .find_subcommand(name)
            .ok_or_else(|| Failure::Usage(format!("there is no command `{name}`")))?,
        None => &p21,
    };
    let mut out = support::stdout();
    out.write_all(&page(command)?)?;
    out.flush()?;
    Ok(Status::Done)
}

fn write_pages(p21: &Command, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for command in [p21].into_iter().chain(p21.get_subcommands()) {
        fs::write(folder.join(Man::new(command.clone()).get_filename()), page(command)?)?;
    }
    Ok(())
}

/// Renders the page of one command as roff.
fn page(command: &Command) -> io::Result<Vec<u8>> {
    // clap_mangen would run the lines of the examples together, so they are rendered here.
    let without_examples = command.clone().after_help(None::<&str>);
    // It also omits the description of a flag that `-h` hides, which a man page should have.
    let described = without_examples.mut_args(|flag| flag.hide_short_help(false));
    // Its own synopsis would list every flag, but without the values that they take.
    let usage = command.clone().render_usage().to_string();
    let described = described.override_usage(usage.trim_start_matches("Usage: ").to_owned());
    let mut page = Vec::new();
    Man::new(described).source(concat!("p21 ", env!("CARGO_PKG_VERSION"))).render(&mut page)?;

    let mut notes = Roff::new();
    if let Some(text) = command.get_after_help() {
        notes.control("SH", ["NOTES"]);
        for line in text.to_string().lines() {
            // roff starts a new line for indented text, and a new paragraph at an empty line.
            notes.text([roman(line)]);
        }
    }
    if !command.has_subcommands() {
        notes.control("SH", ["SEE ALSO"]).control("BR", ["p21", "(1)"]);
        notes.text([roman("has the exit status, and what all commands share.")]);
    }
    notes.to_writer(&mut page)?;
    Ok(page)
}
