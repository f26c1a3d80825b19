//! From the ends of plain records to their entries.
//!
//! Each step is a loop of its own. One loop for all would be a chain of dependent loads that is
//! too long for the processor to overlap one record with the next.

use crate::document::arena::Entry;
use crate::names::{Fingerprint, Keyword, KeywordCache};
use crate::scan::{BATCH_BYTES, Head, prefetch};
use crate::syntax::IdSet;

#[derive(Default)]
pub(super) struct Staging {
    entries: Vec<[u64; 2]>,
    bodies: Vec<(usize, Fingerprint)>,
}

impl Staging {
    /// The entries of the records from `start` to each of `ends`, up to the first whose head is
    /// not plain or whose id is in `ids`.
    #[inline(always)]
    pub(super) fn entries(
        &mut self,
        text: &[u8],
        start: usize,
        ends: &[usize],
        keywords: &mut KeywordCache<'_>,
        ids: Option<&mut IdSet>,
    ) -> &[[u64; 2]] {
        if self.entries.len() < ends.len() {
            self.entries.resize(ends.len(), [0; 2]);
            self.bodies.resize(ends.len(), Default::default());
        }
        let (mut at, mut count) = (start, 0);
        for ((&end, entry), body) in ends.iter().zip(&mut self.entries).zip(&mut self.bodies) {
            let Some(head) = Head::read(text, at) else { break };
            prefetch(text, at + BATCH_BYTES);
            (*entry, body.0) =
                (Entry::new(head.id, head.start, false, Keyword::COMPLEX).0, head.body);
            (at, count) = (end, count + 1);
        }

        let (entries, bodies) = (&mut self.entries[..count], &mut self.bodies[..count]);
        for (body, fingerprint) in &mut *bodies {
            prefetch(text, *body + BATCH_BYTES + 64);
            *fingerprint = Fingerprint::of(text, *body);
        }

        count = 0;
        for (entry, &(body, fingerprint)) in entries.iter_mut().zip(&*bodies) {
            let Some(keyword) = keywords.at(text, body, fingerprint) else { break };
            (*entry, count) = (Entry(*entry).with_keyword(keyword).0, count + 1);
        }

        if let Some(ids) = ids {
            count = ids.insert_while_new(&entries[..count], |&entry| Entry(entry).id().get());
        }
        &entries[..count]
    }
}
