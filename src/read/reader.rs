use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::buffer::Buffer;
use super::progress::Observer;
use super::source::Source;
use super::structure::{Found, Step, Structure};
use super::{Archive, ReadOptions};
use crate::diagnostic::{Diagnostics, Error, Id, Result};
use crate::names::{Census, ShortNames};
use crate::scan::{Batch, Depth, Head, Stop};
use crate::syntax::parser::repair;
use crate::syntax::view::Cursor;
use crate::syntax::{Header, Outline, Record};

/// Reads a file of any size record by record, checking all syntax.
///
/// Memory holds one record, and a set of the ids seen, to find duplicates. That set takes at
/// most a bit for each number in the range of ids, and next to nothing for evenly spaced ones.
///
/// ```
/// use part21::Reader;
///
/// let mut reader = Reader::open("tests/data/hinge.stp")?;
/// assert_eq!(reader.header().schema_names().next(), Some("AUTOMOTIVE_DESIGN"));
/// let mut products = Vec::new();
/// while let Some(record) = reader.next_record()? {
///     if record.is("PRODUCT") {
///         products.push(record.get::<String>(1)?);
///     }
/// }
/// assert_eq!(products, ["hinge", "leaf", "pin"]);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    buffer: Buffer<R>,
    structure: Structure,
    /// The end of the last statement read.
    at: usize,
    batch: Batch,
    /// How many records of the batch have been yielded.
    taken: usize,
    repaired: Vec<u8>,
    short_names: Cow<'static, ShortNames>,
    census: Census,
    observer: Observer,
    path: Option<PathBuf>,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Reading,
    Finished,
    Failed,
}

/// Where the next record is. A `body` of `None` means the repaired copy.
#[derive(Clone, Copy)]
struct Next {
    id: Id,
    start: usize,
    body: Option<usize>,
}

impl ReadOptions {
    /// Starts to stream `input`, and reads its header.
    ///
    /// # Errors
    ///
    /// As [`Reader::new`].
    pub fn stream<R: Read>(&self, input: R) -> Result<Reader<R>> {
        Reader::start(input, None, self)
    }

    /// Starts to stream a file, and reads its header.
    ///
    /// # Errors
    ///
    /// As [`Reader::new`].
    pub fn stream_file(&self, path: impl AsRef<Path>) -> Result<Reader<File>> {
        let path = path.as_ref();
        let start = || {
            let file = File::open(path)?;
            let size = Some(file.metadata()?).filter(|it| it.is_file()).map(|it| it.len());
            Reader::start(file, size, self)
        };
        let reader = start().map_err(|error| error.in_file(path))?;
        Ok(Reader { path: Some(path.to_owned()), ..reader })
    }
}

impl Reader<File> {
    /// Opens a file and reads its header.
    ///
    /// # Errors
    ///
    /// As [`Reader::new`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::new().stream_file(path)
    }
}

impl<R: Read> Reader<R> {
    /// Reads up to the first instance. `input` needs no buffering, and may be packed.
    ///
    /// # Errors
    ///
    /// If reading fails, the input is no Part 21 file, or the [`Mode`](super::Mode) refuses a
    /// fault in it.
    pub fn new(input: R) -> Result<Self> {
        ReadOptions::new().stream(input)
    }

    fn start(input: R, size: Option<u64>, options: &ReadOptions) -> Result<Self> {
        let source = Source::open(input, size, options.limits)?;
        let mut structure = Structure::new(options, Depth::Grammar);
        structure.wide = source.wide();
        structure.note_archive(source.archive());
        structure.origin().with(|facts| facts.is_streamed = true);
        let mut reader = Self {
            buffer: Buffer::new(source, options.limits.record_bytes),
            structure,
            at: 0,
            batch: Batch::new(),
            taken: 0,
            repaired: Vec::new(),
            short_names: Cow::Owned(ShortNames::new()),
            census: Census::new(),
            observer: options.observer.clone(),
            path: None,
            state: State::Reading,
        };
        while !reader.structure.has_reached_data() {
            reader.careful_step()?;
        }
        reader.short_names = ShortNames::for_file(reader.header(), options.short_names.as_deref());
        Ok(reader)
    }

    /// The header.
    pub fn header(&self) -> &Header {
        self.outline().header()
    }

    /// The sections met so far. Signatures come after the last record.
    pub fn outline(&self) -> &Outline {
        &self.structure.outline
    }

    /// The findings so far.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.structure.diagnostics
    }

    /// The short names in effect for this file.
    pub fn short_names(&self) -> &ShortNames {
        &self.short_names
    }

    /// The ZIP archive that the file is in, if it is in one.
    pub fn archive(&self) -> Option<&Archive> {
        self.buffer.source.archive()
    }

    /// Whether the whole input has been read, and nothing of it was lost.
    pub fn is_complete(&self) -> bool {
        self.state == State::Finished && !self.diagnostics().has_errors()
    }

    /// The next instance, or `None` at the end.
    ///
    /// # Errors
    ///
    /// If reading fails, or the [`Mode`](super::Mode) refuses a fault. Later calls return `None`.
    #[inline(always)]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        let next = match self.next_in_batch() {
            Some(next) => next,
            None => match self.next_after_batch()? {
                Some(next) => next,
                None => return Ok(None),
            },
        };
        let (window, encoding) = (self.buffer.window(), self.structure.encoding);
        let body = match next.body {
            Some(body) => Cursor::new(window.bytes, body, encoding),
            None => Cursor::new(&self.repaired, 0, encoding),
        };
        let Some(section) = self.structure.outline.data_sections.last() else { return Ok(None) };
        let offset = window.base + next.start as u64;
        self.census.note(body);
        if section.index() > 0 {
            self.structure.origin().note_home(next.id, section.index());
        }
        Ok(Some(Record::new(next.id, body, offset, section, &self.short_names)))
    }

    #[inline(always)]
    fn next_in_batch(&mut self) -> Option<Next> {
        let end = *self.batch.ends().get(self.taken)?;
        let head = Head::read(self.buffer.window().bytes, self.at)?;
        self.structure.ids.insert(head.id.get()).then(|| {
            (self.at, self.taken) = (end, self.taken + 1);
            Next { id: head.id, start: head.start, body: Some(head.body) }
        })
    }

    #[inline(never)]
    fn next_after_batch(&mut self) -> Result<Option<Next>> {
        self.find_next().map_err(|error| {
            self.state = State::Failed;
            self.batch.clear();
            match &self.path {
                Some(path) => error.in_file(path),
                None => error,
            }
        })
    }

    fn find_next(&mut self) -> Result<Option<Next>> {
        while self.state == State::Reading {
            let window = self.buffer.window();
            let mut stop = self.batch.stop;
            if self.taken < self.batch.ends().len() {
                self.batch.cut_short();
                stop = Stop::Doubt;
            }
            let starts_record = || window.bytes[self.at..].trim_ascii_start().starts_with(b"#");
            match stop {
                Stop::Full
                    if self.structure.expects_plain_records(window.base + self.at as u64) =>
                {
                    // A token cut off by the window would send its whole record to the parser.
                    let whole = window.bytes.get(..=window.horizon.min(window.bytes.len()));
                    let bytes = whole.unwrap_or(window.bytes);
                    self.structure.scanner.scan(bytes, self.at, &mut self.batch);
                    self.taken = 0;
                    if let Some(next) = self.next_in_batch() {
                        return Ok(Some(next));
                    }
                }
                Stop::OutOfInput if !window.is_last && starts_record() => {
                    self.batch.clear();
                    self.refill()?;
                }
                _ => {
                    self.batch.clear();
                    if let Some(found) = self.careful_step()? {
                        return Ok(Some(self.prepare(found)));
                    }
                }
            }
        }
        Ok(None)
    }

    fn careful_step(&mut self) -> Result<Option<Found>> {
        let (start, known) = (self.at, self.diagnostics().len());
        let mut step = self.structure.step(self.buffer.window(), &mut self.at);
        if let Err(fault) = &mut step {
            self.buffer.locate(start, std::slice::from_mut(fault));
        } else if self.diagnostics().len() > known {
            self.buffer.locate(start, &mut self.structure.diagnostics.listed_mut()[known..]);
        }
        match step.map_err(Error::from)? {
            Step::Instance(found) => return Ok(Some(found)),
            Step::Other => {}
            Step::NeedMore => self.refill()?,
            Step::Finished => {
                self.state = State::Finished;
                // The file conforms, so not even strict mode refuses it.
                self.structure.diagnostics.extend(self.census.warning(&self.short_names));
            }
        }
        Ok(None)
    }

    fn refill(&mut self) -> Result<()> {
        self.buffer.refill(&mut self.at, &mut self.structure)?;
        self.observer.tell(self.buffer.source.progress())
    }

    fn prepare(&mut self, found: Found) -> Next {
        if found.needs_repair {
            self.repaired.clear();
            let statement = &self.buffer.window().bytes[..found.end];
            repair(statement, found.body, self.structure.encoding, &mut self.repaired);
        }
        Next { id: found.id, start: found.start, body: (!found.needs_repair).then_some(found.body) }
    }
}
