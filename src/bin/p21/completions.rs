use std::io::Write;

use clap::CommandFactory;

use crate::support::{self, Outcome, Status};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  p21 completions bash > ~/.local/share/bash-completion/completions/p21"
)]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "p21", &mut script);
    let mut out = support::stdout();
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Done)
}
