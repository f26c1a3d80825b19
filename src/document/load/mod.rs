//! Loading a text: running the driver over it, and filing each instance in the arena.

#[cfg(feature = "threads")]
mod pieces;
mod repairs;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

pub(super) use repairs::{Repair, Repairs};

use super::arena::{Arena, Entry, RawEntry};
use crate::diagnostic::{
    Code, Diagnostic, Error, LineIndex, MAX_INSTANCES, MAX_KEYWORDS, MAX_TEXT_BYTES, Place, Result,
};
use crate::names::{KeywordCache, Keywords};
use crate::read::driver::{Driver, Turn};
use crate::read::structure::{Found, Summary};
use crate::read::{Progress, ReadOptions, Stage, Window};
use crate::scan::{Batch, Checks, Head, PREFETCH_DISTANCE, prefetch};

/// Progress is reported after about this many bytes.
const PROGRESS_BYTES: usize = 1 << 20;

pub(super) struct Loaded {
    pub(super) summary: Summary,
    pub(super) arena: Arena,
    pub(super) repairs: Repairs,
    pub(super) keywords: Keywords,
}

/// Reads all of `text` with a `driver` that stands at its start.
pub(super) fn load(text: &[u8], driver: Driver, options: &ReadOptions) -> Result<Loaded> {
    within_limit(text.len() as u64, MAX_TEXT_BYTES, "bytes")?;
    let job = Job::new(text, options);
    let mut loader = Loader::new(&job, driver);
    loader.run_to_end().map_err(|error| match error.diagnostic() {
        Some(fault) => fault.clone().located(text, &LineIndex::default()).into(),
        None => error,
    })?;
    let Loader { driver, arena, repairs, .. } = loader;
    within_limit(arena.len() as u64, MAX_INSTANCES as u64, "instances")?;
    let mut structure = driver.into_structure();
    Diagnostic::locate_all(structure.unlocated_diagnostics(), text, 0, (0, Place::START));
    let keywords = job.keywords.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(Loaded { summary: structure.into_summary(), arena, repairs, keywords })
}

fn within_limit(count: u64, most: u64, things: &str) -> Result<()> {
    if count <= most { Ok(()) } else { Err(beyond_limit(most, things)) }
}

fn beyond_limit(most: u64, things: &str) -> Error {
    let message = format!("the file is beyond a document's limit of {most} {things}");
    Diagnostic::new(Code::LIMIT_EXCEEDED, message).with_hint("stream it instead").into()
}

/// What the threads of one load share.
struct Job<'a> {
    text: &'a [u8],
    options: &'a ReadOptions,
    keywords: Mutex<Keywords>,
    /// How many bytes all threads together have reported as read.
    bytes_done: AtomicU64,
}

impl<'a> Job<'a> {
    fn new(text: &'a [u8], options: &'a ReadOptions) -> Self {
        Self { text, options, keywords: Mutex::default(), bytes_done: AtomicU64::new(0) }
    }
}

/// One thread's share of a load.
struct Loader<'a> {
    job: &'a Job<'a>,
    driver: Driver,
    arena: Arena,
    repairs: Repairs,
    keywords: KeywordCache<'a>,
    /// The position up to which progress has been reported.
    reported_until: usize,
    is_finished: bool,
}

impl<'a> Loader<'a> {
    fn new(job: &'a Job<'a>, driver: Driver) -> Self {
        Self {
            job,
            reported_until: driver.position(),
            driver,
            arena: Arena::for_input(job.text.len()),
            repairs: Repairs::default(),
            keywords: KeywordCache::new(&job.keywords),
            is_finished: false,
        }
    }

    fn run_to_end(&mut self) -> Result<()> {
        while !self.driver.structure().has_reached_data() {
            self.take_turn(usize::MAX)?;
        }
        #[cfg(feature = "threads")]
        pieces::run_on_threads(self)?;
        self.run_until(usize::MAX)?;
        self.report_progress()
    }

    /// Reads statements until one ends at or after position `stop`.
    fn run_until(&mut self, stop: usize) -> Result<()> {
        while self.driver.position() < stop && !self.is_finished {
            self.take_turn(stop)?;
            if self.driver.position() - self.reported_until >= PROGRESS_BYTES {
                self.report_progress()?;
            }
        }
        Ok(())
    }

    /// Lets the driver advance once, and files the instances that this yields.
    fn take_turn(&mut self, stop: usize) -> Result<()> {
        let text = self.job.text;
        let Self { driver, arena, keywords, .. } = self;
        let turn = driver.advance(
            Window::whole(text),
            stop,
            #[inline(always)]
            |batch| make_entries(text, batch, keywords, arena.spare(batch.heads().len())),
        )?;
        match turn {
            Turn::Batch => self.add_batch(),
            Turn::Instance(found) => self.add(found)?,
            Turn::Other => {}
            // A window on the whole text never asks for more.
            Turn::Finished | Turn::NeedMore | Turn::NeedLookahead(_) => self.is_finished = true,
        }
        Ok(())
    }

    /// Files the instances that the fast path has read.
    fn add_batch(&mut self) {
        let batch = self.driver.batch();
        // Without the checks of the grammar no value will be read, so no copy is kept.
        if self.driver.scanner().checks() == Checks::Grammar {
            for (indexes, copy) in batch.lower_case_runs() {
                self.repairs.add_upper_case(
                    self.job.text,
                    batch.heads()[indexes.start].start,
                    copy,
                );
                for raw in &mut self.arena.spare(batch.heads().len())[indexes] {
                    let entry = Entry::from_raw(*raw);
                    *raw = Entry::new(entry.id(), entry.start(), true, entry.keyword()).raw();
                }
            }
        }
        self.arena.take_spare(batch.heads().len());
    }

    /// Files an instance that the careful parser has read.
    fn add(&mut self, found: Found) -> Result<()> {
        let (text, body) = match found.needs_repair {
            true => self.repairs.add(self.job.text, found, self.driver.structure().encoding()),
            false => (self.job.text, found.body),
        };
        let keyword =
            self.keywords.cached(text, body).or_else(|| self.keywords.look_up(text, body));
        let keyword =
            keyword.ok_or_else(|| beyond_limit(MAX_KEYWORDS as u64, "different keywords"))?;
        self.arena.spare(1)[0] =
            Entry::new(found.id, found.start, found.needs_repair, keyword).raw();
        self.arena.take_spare(1);
        Ok(())
    }

    fn report_progress(&mut self) -> Result<()> {
        let fresh = (self.driver.position() - self.reported_until) as u64;
        self.reported_until = self.driver.position();
        let total = self.job.text.len() as u64;
        // A piece that is not adopted is read twice, so the sum may pass the total.
        let done = total.min(self.job.bytes_done.fetch_add(fresh, Ordering::Relaxed) + fresh);
        self.job.options.observer.tell(Progress { stage: Stage::Parsing, done, total: Some(total) })
    }
}

/// Makes an entry for each record up to the first whose keyword is not plain or is one too many,
/// and returns how many it made.
#[inline(always)]
fn make_entries(
    input: &[u8],
    batch: &Batch,
    keywords: &mut KeywordCache<'_>,
    entries: &mut [RawEntry],
) -> usize {
    let heads = batch.heads();
    let (text, shift) = batch.copy().unwrap_or((input, 0));
    let entry = |head: &Head, keyword| Entry::new(head.id, head.start, false, keyword).raw();
    let ahead = batch.end() + PREFETCH_DISTANCE;
    let mut count = 0;
    loop {
        // This loop calls nothing, so all that it needs stays in registers.
        for (head, slot) in heads[count..].iter().zip(&mut entries[count..]) {
            let Some(keyword) = keywords.cached(text, head.body - shift) else { break };
            *slot = entry(head, keyword);
            // Memory would otherwise be idle until the next scan.
            prefetch(input, ahead + 32 * count);
            count += 1;
        }
        let Some(head) = heads.get(count) else { return count };
        let Some(keyword) = keywords.look_up(text, head.body - shift) else { return count };
        entries[count] = entry(head, keyword);
        count += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::structure::{Input, Structure};
    use crate::scan::Engine;
    use crate::testing::{STAYS_ON_THE_FAST_PATH, file_with_copies};

    /// Enough records to cross several batches, and to meet the edges of blocks in many ways.
    const COPIES: usize = 1500;

    /// How many of the copies of `body` the careful parser has to read.
    fn read_carefully(body: &[u8], engine: Engine, checks: Checks) -> usize {
        let text = file_with_copies(body, COPIES);
        let options = ReadOptions::new().engine(engine);
        let input = Input { wide: None, archive: None, is_streamed: false };
        let job = Job::new(&text, &options);
        let driver = Driver::new(Structure::new(&options, input), &options, checks);
        let mut loader = Loader::new(&job, driver);
        let mut from_batches = 0;
        while !loader.is_finished {
            loader.take_turn(usize::MAX).unwrap();
            from_batches += loader.driver.batch().heads().len();
        }
        assert_eq!(loader.arena.len(), COPIES);
        COPIES - from_batches
    }

    #[test]
    fn the_fast_path_takes_what_the_manual_promises() {
        for body in STAYS_ON_THE_FAST_PATH {
            for engine in Engine::available() {
                assert_eq!(read_carefully(body.as_bytes(), engine, Checks::Grammar), 0, "{body}");
                assert_eq!(read_carefully(body.as_bytes(), engine, Checks::Framing), 0, "{body}");
            }
        }
    }

    #[test]
    fn raw_bytes_leave_the_fast_path_only_for_their_one_warning() {
        for body in ["=A('Größe');".as_bytes(), b"=A('Gr\xF6\xDFe');"] {
            for engine in Engine::available() {
                assert_eq!(read_carefully(body, engine, Checks::Grammar), 1);
            }
        }
    }

    #[test]
    fn lower_case_leaves_the_fast_path_only_for_the_warnings_that_are_listed() {
        for body in
            ["=point('a');", "=Point(1);", "=A(.t.);", "=A(1.e5);", "=(A()b());", "=A(b(1));"]
        {
            for engine in Engine::available() {
                let careful = read_carefully(body.as_bytes(), engine, Checks::Grammar);
                assert_eq!(careful, crate::diagnostic::Limits::new().repeats, "{body}");
            }
        }
    }

    #[test]
    fn the_careful_parser_takes_what_the_manual_leaves_to_it() {
        let bodies = [
            "=A(1,);",
            "=A((((((((8))))))));",
            "=A(\"0F\");",
            "=!A(1);",
            "=A(#ORIGIN,@2);",
            "=A(1.E100);",
            "=A(1\n2);",
            "=A(/* it's */1);",
            "=A(/* a /* b */1);",
            "=A(/* a\n/ b */1);",
            "=A('Größe''s');",
            r"=A('\S\'');",
            "=A(B((C(1))));",
            "=A(1234567890123456789);",
        ];
        for body in bodies {
            for engine in Engine::available() {
                let careful = read_carefully(body.as_bytes(), engine, Checks::Grammar);
                assert_eq!(careful, COPIES, "{body}");
            }
        }
        assert_eq!(read_carefully(b"=A(1);", Engine::Careful, Checks::Grammar), COPIES);
    }
}
