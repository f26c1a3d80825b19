//! Turning the records of a batch into entries of the arena.
//!
//! Finding a keyword takes several loads from memory, each of which needs the one before. In a
//! single loop that chain would be too long for the processor to overlap one record with the next,
//! so each link of it has a loop of its own.

use std::ops::Range;

use crate::document::arena::{Entry, RawEntry};
use crate::names::{Fingerprint, KeywordCache};
use crate::scan::Batch;

/// Both lists only ever grow, so that a batch pays for no allocation.
#[derive(Default)]
pub(super) struct Staging {
    fingerprints: Vec<Fingerprint>,
    entries: Vec<RawEntry>,
}

impl Staging {
    /// Makes an entry for each record up to the first whose keyword is not plain or is one too
    /// many, and returns how many it made.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        text: &[u8],
        batch: &Batch,
        keywords: &mut KeywordCache<'_>,
    ) -> usize {
        let heads = batch.heads();
        let (text, shift) = batch.copy().unwrap_or((text, 0));
        if self.entries.len() < heads.len() {
            self.entries.resize(heads.len(), RawEntry::default());
            self.fingerprints.resize(heads.len(), Fingerprint::default());
        }
        for (head, fingerprint) in heads.iter().zip(&mut self.fingerprints) {
            *fingerprint = Fingerprint::of(text, head.body - shift);
        }

        let mut count = 0;
        let records = heads.iter().zip(&self.fingerprints);
        for ((head, &fingerprint), entry) in records.zip(&mut self.entries) {
            let Some(keyword) = keywords.at(text, head.body - shift, fingerprint) else { break };
            *entry = Entry::new(head.id, head.start, false, keyword).raw();
            count += 1;
        }
        count
    }

    pub(super) fn mark_repaired(&mut self, indexes: Range<usize>) {
        for raw in &mut self.entries[indexes] {
            let entry = Entry::from_raw(*raw);
            *raw = Entry::new(entry.id(), entry.start(), true, entry.keyword()).raw();
        }
    }

    /// The first `count` entries that [`fill`](Self::fill) made.
    pub(super) fn first(&self, count: usize) -> &[RawEntry] {
        &self.entries[..count]
    }
}
