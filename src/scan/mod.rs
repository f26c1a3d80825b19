//! The vector fast path: it finds where records end and proves them plain.
//!
//! It never reports a fault. At the first byte that it cannot vouch for, it stops, and the
//! careful parser reads that record.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod batch;
mod classes;
mod grammar;
mod head;
mod lanes;
mod portable;
mod regions;
mod spot_checks;

pub(crate) use batch::{BATCH_BYTES, Batch, Depth, Scanner, Stop};
pub(crate) use grammar::DEEPEST_NESTING;
pub(crate) use head::{Head, name_length, prefetch};
pub(crate) use spot_checks::RawText;

/// Which code reads the records. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest that this processor can run.
    #[default]
    Auto,
    /// The fast path on 64-bit words, which runs on any processor.
    Portable,
    /// The careful parser alone.
    Careful,
}
