//! The flags of every command that reads a file, and the reading itself.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use part21::express::Schema;
use part21::{Document, Encoding, Limits, Mode, NameForm, ReadOptions, Reader, ShortNames};

use super::{Failure, Schemas, diagnostics, progress};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Names {
    Long,
    Short,
}

impl From<Names> for NameForm {
    fn from(names: Names) -> Self {
        match names {
            Names::Long => Self::Long,
            Names::Short => Self::Short,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadArgs {
    /// The encoding of strings that are not UTF-8, such as shift_jis [default: a guess]
    #[arg(long, value_name = "LABEL", value_parser = parse_encoding)]
    encoding: Option<Encoding>,
    /// A table of LONG,SHORT entity names; may be repeated
    #[arg(long, value_name = "TABLE")]
    short_names: Vec<PathBuf>,
    /// An EXPRESS schema, or a folder in which to find the one that the file names
    #[arg(long, value_name = "FILE_OR_FOLDER")]
    schema: Option<PathBuf>,
    /// Threads for loading, checking and writing [default: one for each core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: usize,
    /// The `nesting` limit: levels of parentheses [default: 256]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_nesting: Option<u16>,
    /// The `record_bytes` limit: one record, when streaming [default: 1 GiB]
    #[arg(long, value_name = "BYTES", hide_short_help = true)]
    max_record_bytes: Option<usize>,
    /// The `unpack_ratio` limit: how many times its size an archive may unpack to [default: 200]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_unpack_ratio: Option<u64>,
    /// The `unpack_bytes` limit: what any archive may unpack to [default: 256 MiB]
    #[arg(long, value_name = "BYTES", hide_short_help = true)]
    max_unpack_bytes: Option<u64>,
    /// How many findings of one kind are listed before the rest are counted [default: 20]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_repeats: Option<usize>,
}

fn parse_encoding(label: &str) -> Result<Encoding, String> {
    label
        .parse()
        .map_err(|error: part21::Error| error.diagnostic().map_or("", |it| it.message()).to_owned())
}

fn is_stdin(file: &Path) -> bool {
    file == Path::new("-")
}

/// A streaming reader of a file or of standard input.
pub(crate) enum Stream {
    File(Box<Reader<File>>),
    Stdin(Box<Reader<io::Stdin>>),
}

impl ReadArgs {
    fn limits(&self) -> Limits {
        let mut limits = Limits::new();
        if let Some(levels) = self.max_nesting {
            limits = limits.nesting(levels.into());
        }
        if let Some(bytes) = self.max_record_bytes {
            limits = limits.record_bytes(bytes);
        }
        if let Some(ratio) = self.max_unpack_ratio {
            limits = limits.unpack_ratio(ratio);
        }
        if let Some(bytes) = self.max_unpack_bytes {
            limits = limits.unpack_bytes(bytes);
        }
        if let Some(count) = self.max_repeats {
            limits = limits.repeats(count);
        }
        limits
    }

    /// Returns the options that the flags ask for. They always recover from errors, so that a
    /// command can report every fault and not only the first.
    pub(crate) fn options(&self) -> Result<ReadOptions, Failure> {
        let mut options =
            ReadOptions::new().mode(Mode::Recover).limits(self.limits()).threads(self.threads);
        if let Some(encoding) = self.encoding {
            options = options.encoding(encoding);
        }
        if !self.short_names.is_empty() {
            let mut names = ShortNames::new();
            for table in &self.short_names {
                ShortNames::open(table)
                    .and_then(|table| names.merge(&table))
                    .map_err(Failure::BadOption)?;
            }
            options = options.short_names(names);
        }
        Ok(options)
    }

    /// Opens the schemas that `--schema` names, if it is given.
    pub(crate) fn schemas(&self) -> Result<Option<Schemas>, Failure> {
        Ok(self.schema.as_deref().map(Schemas::open).transpose()?)
    }

    /// Finds the schema of one document, if `--schema` is given.
    pub(crate) fn schema_of(&self, document: &Document<'_>) -> Result<Option<Schema>, Failure> {
        Ok(self.schemas()?.map(|mut schemas| schemas.of(document)).transpose()?)
    }

    /// The value of `--threads`, where 0 means one for each core.
    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// Runs `work` with as many threads for `rayon` as `--threads` allows.
    pub(crate) fn on_threads<T: Send>(
        &self,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Failure> {
        const MOST_THREADS: usize = 256;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.min(MOST_THREADS));
        // If the system refuses to start threads, this one does all the work.
        let alone = |_| rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        Ok(pool.build().or_else(alone).map_err(io::Error::other)?.install(work))
    }

    /// Loads a file without printing its diagnostics.
    pub(crate) fn load_quietly(
        options: &ReadOptions,
        file: &Path,
    ) -> part21::Result<Document<'static>> {
        let options = progress::attach(options.clone());
        let document =
            if is_stdin(file) { options.read(io::stdin().lock()) } else { options.open(file) };
        progress::clear();
        document
    }

    /// Loads a file and prints its diagnostics. The document may be incomplete.
    pub(crate) fn load(&self, file: &Path) -> Result<Document<'static>, Failure> {
        let document = Self::load_quietly(&self.options()?, file)
            .map_err(|error| Failure::in_file(error, file))?;
        diagnostics::print(Some(file), document.diagnostics());
        Ok(document)
    }

    /// Opens a file for streaming. The caller prints its diagnostics after reading it.
    pub(crate) fn stream(&self, file: &Path) -> Result<Stream, Failure> {
        // A progress bar would mingle with the output on the screen.
        let options = if io::stdout().is_terminal() {
            self.options()?
        } else {
            progress::attach(self.options()?)
        };
        let stream = if is_stdin(file) {
            options.stream(io::stdin()).map(|reader| Stream::Stdin(reader.into()))
        } else {
            options.stream_file(file).map(|reader| Stream::File(reader.into()))
        };
        stream.map_err(|error| Failure::in_file(error, file))
    }
}
