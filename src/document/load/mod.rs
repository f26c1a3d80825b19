//! Fills an arena: the fast path for as long as it can, the careful parser for each doubt.

#[cfg(feature = "threads")]
mod pieces;
mod repairs;
mod staging;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

pub(super) use repairs::Repairs;
use staging::Staging;

use super::arena::{Arena, Entry};
use crate::diagnostic::{
    Code, Diagnostic, Error, LineIndex, MAX_INSTANCES, MAX_KEYWORDS, MAX_TEXT_BYTES, Place, Result,
};
use crate::names::{Fingerprint, KeywordCache, Keywords};
use crate::read::structure::{Found, Step, Structure, Window};
use crate::read::{Progress, ReadOptions, Stage};
use crate::scan::{Batch, Depth, Stop};

const PROGRESS_BYTES: usize = 1 << 20;

pub(super) struct Loaded {
    pub(super) structure: Structure,
    pub(super) arena: Arena,
    pub(super) repairs: Repairs,
    pub(super) keywords: Keywords,
}

pub(super) fn load(
    text: &[u8],
    structure: Structure,
    options: &ReadOptions,
    depth: Depth,
) -> Result<Loaded> {
    within_limit(text.len() as u64, MAX_TEXT_BYTES, "bytes")?;
    let job = Job { text, options, depth, keywords: Mutex::default(), done: AtomicU64::new(0) };
    let mut loader = Loader::new(&job, structure, 0);
    loader.run_to_end().map_err(|error| match error.diagnostic() {
        Some(fault) => fault.clone().located(text, &LineIndex::default()).into(),
        None => error,
    })?;
    let Loader { mut structure, arena, repairs, .. } = loader;
    within_limit(arena.len() as u64, MAX_INSTANCES as u64, "instances")?;
    Diagnostic::locate_all(structure.diagnostics.listed_mut(), text, 0, (0, Place::START));
    let keywords = job.keywords.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(Loaded { structure, arena, repairs, keywords })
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
    depth: Depth,
    keywords: Mutex<Keywords>,
    done: AtomicU64,
}

struct Loader<'a> {
    job: &'a Job<'a>,
    structure: Structure,
    arena: Arena,
    repairs: Repairs,
    keywords: KeywordCache<'a>,
    batch: Batch,
    staging: Staging,
    at: usize,
    reported_until: usize,
    is_finished: bool,
}

impl<'a> Loader<'a> {
    fn new(job: &'a Job<'a>, structure: Structure, at: usize) -> Self {
        Self {
            job,
            structure,
            arena: Arena::for_input(job.text.len()),
            repairs: Repairs::default(),
            keywords: KeywordCache::new(&job.keywords),
            batch: Batch::new(),
            staging: Staging::default(),
            at,
            reported_until: at,
            is_finished: false,
        }
    }

    fn run_to_end(&mut self) -> Result<()> {
        while !self.structure.has_reached_data() {
            self.careful_step()?;
        }
        #[cfg(feature = "threads")]
        self.run_in_pieces()?;
        self.run_until(usize::MAX)?;
        self.report_progress()
    }

    /// Reads statements until one ends at or after `stop`.
    fn run_until(&mut self, stop: usize) -> Result<()> {
        while self.at < stop && !self.is_finished {
            let is_plain =
                self.structure.expects_plain_records(self.at as u64) && self.fast_batch(stop);
            if !is_plain && self.at < stop {
                self.careful_step()?;
            }
            if self.at - self.reported_until >= PROGRESS_BYTES {
                self.report_progress()?;
            }
        }
        Ok(())
    }

    /// Returns whether the fast path can go on.
    fn fast_batch(&mut self, stop: usize) -> bool {
        let text = self.job.text;
        self.structure.scanner.scan(&text[..stop.min(text.len())], self.at, &mut self.batch);
        let (ends, start) = (self.batch.ends(), self.at);
        let ids = (self.job.depth == Depth::Grammar).then_some(&mut self.structure.ids);
        let (staging, keywords) = (&mut self.staging, &mut self.keywords);
        let entries = self.structure.scanner.accelerate(
            #[inline(always)]
            move || staging.entries(text, start, ends, keywords, ids),
        );
        self.at = ends[..entries.len()].last().map_or(start, |&end| end);
        self.arena.extend(entries);
        if entries.len() < ends.len() {
            self.batch.cut_short();
            return false;
        }
        self.batch.stop == Stop::Full
    }

    fn careful_step(&mut self) -> Result<()> {
        match self.structure.step(Window::whole(self.job.text), &mut self.at)? {
            Step::Instance(found) => self.add(found)?,
            Step::Other => {}
            Step::NeedMore | Step::Finished => self.is_finished = true,
        }
        Ok(())
    }

    fn add(&mut self, found: Found) -> Result<()> {
        let (text, body) = match found.needs_repair {
            true => self.repairs.add(self.job.text, found, self.structure.encoding),
            false => (self.job.text, found.body),
        };
        let keyword = self.keywords.at(text, body, Fingerprint::of(text, body));
        let keyword =
            keyword.ok_or_else(|| beyond_limit(MAX_KEYWORDS as u64, "different keywords"))?;
        self.arena.extend(&[Entry::new(found.id, found.start, found.needs_repair, keyword).0]);
        Ok(())
    }

    fn report_progress(&mut self) -> Result<()> {
        let fresh = (self.at - std::mem::replace(&mut self.reported_until, self.at)) as u64;
        let total = self.job.text.len() as u64;
        // A piece that was guessed wrong is read twice.
        let done = total.min(self.job.done.fetch_add(fresh, Ordering::Relaxed) + fresh);
        self.job.options.observer.tell(Progress { stage: Stage::Parsing, done, total: Some(total) })
    }
}
