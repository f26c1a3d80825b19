//! How a command ends.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use part21::{Diagnostics, Error};

use super::findings;

pub(crate) type Outcome = Result<Status, Failure>;

/// The exit status.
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
    /// An error of the library, and the file that it is about if the error does not say.
    Library(Error, Option<Box<Path>>),
    /// An error of the library in something that an option names, such as a table.
    Option(Error),
    /// The command cannot do what was asked with this file.
    Refused(String),
    Usage(String),
}

impl Failure {
    pub(crate) fn in_file(error: Error, file: &Path) -> Self {
        Self::Library(error, Some(file.into()))
    }

    /// Tells the user, and returns the exit status.
    pub(crate) fn report(&self) -> Status {
        let (error, file) = match self {
            Self::Library(error, file) => (error, file.as_deref()),
            Self::Option(error) => (error, None),
            Self::Refused(message) | Self::Usage(message) => {
                findings::print_error(message);
                return if matches!(self, Self::Usage(_)) {
                    Status::Failed
                } else {
                    Status::Faulty
                };
            }
        };
        let Some(diagnostic) = error.diagnostic() else {
            findings::print_error(&error.to_string());
            return Status::Failed;
        };
        findings::print(file, [diagnostic]);
        if matches!(self, Self::Option(_)) { Status::Failed } else { Status::Faulty }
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
