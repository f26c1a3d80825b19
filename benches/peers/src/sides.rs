//! The two sides of each job: what part21 does, and what that is compared with.

use std::hint::black_box;
use std::io::Write;
use std::time::{Duration, Instant};

use ifc_lite_core::{ColumnarEntityIndex, EntityDecoder, EntityScanner};
use openbim_step::ParseOptions;
use part21::document::Scan;
use part21::read::Engine;
use part21::write::NormalizeOptions;
use part21::{Document, ReadOptions};

use crate::jobs;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Job {
    /// Against ifc-lite-core's index
    Index,
    /// Against openbim-step's parse
    Load,
    /// The portable path, against openbim-step's parse
    Portable,
    /// Two threads, against our load on one
    Threads,
    /// Against our load
    Stream,
    /// Against ifc-lite-core's decoder
    Decode,
    /// A few edits and a lossless save, against openbim-step's write
    Save,
    /// Against openbim-step's write
    Normalize,
    /// Our load, against visiting each semicolon with memchr
    Memchr,
    /// Our load, against copying into memory that has been touched
    Memcpy,
    /// Our load, against copying into fresh memory
    FreshCopy,
}

/// The time of one run and the number of instances that it found, or `None` if it refused the file.
pub type Run = Option<(Duration, usize)>;

/// Times `work`. Counting the instances in its result, and dropping the result, are not timed.
fn timed<T>(work: impl FnOnce() -> Option<T>, count: impl FnOnce(&T) -> usize) -> Run {
    // glibc tidies up small freed blocks at the next large request. Without this one, each side
    // would pay for dropping the other's result.
    drop(black_box(Vec::<u8>::with_capacity(64 * 1024)));
    let start = Instant::now();
    let result = black_box(work())?;
    Some((start.elapsed(), count(&result)))
}

fn our_load(bytes: &[u8], options: &ReadOptions) -> Run {
    timed(|| options.parse(bytes).ok(), Document::len)
}

fn instances_in(written: &[u8]) -> usize {
    Scan::new(written).map_or(0, |scan| scan.len())
}

impl Job {
    /// Runs part21's side once. The writers of both sides reuse `out`, so that neither pays for
    /// fresh memory.
    pub fn ours(self, bytes: &[u8], options: &ReadOptions, out: &mut Vec<u8>) -> Run {
        out.clear();
        match self {
            Self::Index => timed(|| options.scan(bytes).ok(), Scan::len),
            Self::Load | Self::Memchr | Self::Memcpy | Self::FreshCopy => our_load(bytes, options),
            Self::Portable => our_load(bytes, &options.clone().engine(Engine::Portable)),
            Self::Threads => our_load(bytes, &options.clone().threads(2)),
            Self::Stream => timed(|| Some(jobs::stream(bytes, options)), |&count| count),
            Self::Decode => timed(|| Some(jobs::decode(bytes, options)), |&count| count),
            Self::Save => {
                let doc = Document::parse(bytes).ok()?;
                let save = || {
                    jobs::edit_and_save(&doc, out);
                    Some(out)
                };
                // The edit adds one instance.
                timed(save, |out| instances_in(out) - 1)
            }
            Self::Normalize => {
                let doc = Document::parse(bytes).ok()?;
                timed(
                    || doc.normalize(&mut *out, NormalizeOptions::new()).ok().map(|_| out),
                    |out| instances_in(out),
                )
            }
        }
    }

    /// Runs the other side once.
    pub fn other(self, bytes: &[u8], options: &ReadOptions, out: &mut Vec<u8>) -> Run {
        out.clear();
        match self {
            Self::Index => {
                timed(|| ColumnarEntityIndex::from_scan(bytes).ok(), ColumnarEntityIndex::len)
            }
            Self::Load | Self::Portable => {
                timed(|| openbim_step::parse(bytes).ok(), |model| model.data.records.len())
            }
            Self::Threads | Self::Stream => our_load(bytes, options),
            Self::Decode => timed(|| Some(peer_decode(bytes)), |&count| count),
            Self::Save | Self::Normalize => {
                let model = openbim_step::parse_parallel_with(bytes, ParseOptions::strict(), 2)
                    .ok()?
                    .exchange;
                timed(
                    || openbim_step::write(&model, out).ok().map(|()| out),
                    |out| instances_in(out),
                )
            }
            Self::Memchr => timed(
                || Some(memchr::memchr_iter(b';', bytes).map(black_box).max()),
                |_| instances_in(bytes),
            ),
            Self::Memcpy => {
                timed(|| out.write_all(bytes).ok().map(|()| out), |out| instances_in(out))
            }
            Self::FreshCopy => timed(|| Some(bytes.to_vec()), |copy| instances_in(copy)),
        }
    }
}

/// Decodes every instance with ifc-lite-core and returns their number. Complex instances are
/// counted too, although it cannot decode them.
fn peer_decode(bytes: &[u8]) -> usize {
    let (mut scanner, decoder) = (EntityScanner::new(bytes), EntityDecoder::new(bytes));
    let mut count = 0;
    while let Some((_, _, start, end)) = scanner.next_entity() {
        black_box(decoder.decode_at_uncached(start, end).ok());
        count += 1;
    }
    count
}
