//! How a command ends: its exit status, or the failure that stopped it.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use part21::{Diagnostics, Error};

use super::diagnostics;

pub(crate) type Outcome = Result<Status, Failure>;

/// The exit status. A worse status compares greater, so `max` combines two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Done = 0,
    /// The file has errors, or files differ.
    Faulty = 1,
    /// Wrong usage or failed I/O.
    Failed = 2,
}

impl Status {
    pub(crate) fn of(diagnostics: &Diagnostics) -> Self {
        if diagnostics.has_errors() { Self::Faulty } else { Self::Done }
    }
}

/// What stops a command early.
#[derive(Debug)]
pub(crate) enum Failure {
    /// An error from the library, and the file that it is about in case the error names none.
    Library(Error, Option<Box<Path>>),
    /// An error from the library about what an option gives, such as a table of short names.
    /// It counts as wrong usage.
    BadOption(Error),
    /// The command cannot do what was asked with this file.
    Refused(String),
    /// The arguments are wrong in a way that clap cannot see.
    Usage(String),
}

impl Failure {
    pub(crate) fn in_file(error: Error, file: &Path) -> Self {
        Self::Library(error, Some(file.into()))
    }

    /// Prints the failure, and returns the exit status that it calls for.
    pub(crate) fn report(&self) -> Status {
        match self {
            Self::Library(error, file) => print_library_error(error, file.as_deref()),
            Self::BadOption(error) => print_library_error(error, None),
            Self::Refused(message) | Self::Usage(message) => diagnostics::print_error(message),
        }
        match self {
            Self::Library(error, _) if error.diagnostic().is_some() => Status::Faulty,
            Self::Refused(_) => Status::Faulty,
            Self::Library(..) | Self::BadOption(_) | Self::Usage(_) => Status::Failed,
        }
    }
}

fn print_library_error(error: &Error, file: Option<&Path>) {
    match error.diagnostic() {
        Some(diagnostic) => diagnostics::print(file, [diagnostic]),
        None => diagnostics::print_error(&error.to_string()),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error, None)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

pub(crate) fn exit_code(outcome: Outcome) -> ExitCode {
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.report()) as u8)
}
