//! The list of a document's instances: sixteen bytes for each, in segments that never move.
//!
//! A growing `Vec` would copy its entries again and again, and would need twice their memory while
//! it does. Segments also let the main thread take over another thread's entries without copying.

use bytemuck::{cast_slice, cast_slice_mut};
use memmap2::MmapMut;

use super::storage::{HUGE_PAGE, LARGE_INPUT, huge_pages};
use crate::diagnostic::Id;
use crate::names::Keyword;

/// An [`Entry`] as it is stored. Bare numbers can live in mapped memory without `unsafe`.
pub(super) type RawEntry = [u64; 2];

const SEGMENT_ENTRIES: usize = HUGE_PAGE / size_of::<RawEntry>();

/// What a document stores of one instance.
///
/// The first word is the id. The second holds, from the top, 39 bits for the offset of the
/// record, a bit that says whether it has a repaired copy, and 24 bits for the keyword.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry(RawEntry);

impl Entry {
    #[inline(always)]
    pub(super) fn new(id: Id, start: usize, is_repaired: bool, keyword: Keyword) -> Self {
        debug_assert!((start as u64) >> 39 == 0 && keyword.0 >> 24 == 0);
        Self([id.get(), (start as u64) << 25 | u64::from(is_repaired) << 24 | u64::from(keyword.0)])
    }

    #[inline(always)]
    pub(super) fn from_raw(raw: RawEntry) -> Self {
        Self(raw)
    }

    #[inline(always)]
    pub(super) fn raw(self) -> RawEntry {
        self.0
    }

    #[inline(always)]
    pub(super) fn id(self) -> Id {
        Id::new(self.0[0])
    }

    #[inline(always)]
    pub(super) fn start(self) -> usize {
        (self.0[1] >> 25) as usize
    }

    #[inline(always)]
    pub(super) fn is_repaired(self) -> bool {
        self.0[1] >> 24 & 1 == 1
    }

    #[inline(always)]
    pub(super) fn keyword(self) -> Keyword {
        Keyword(self.0[1] as u32 & 0xFF_FFFF)
    }
}

enum Memory {
    /// Its length covers the spare entries too.
    Vector(Vec<RawEntry>),
    HugePage(MmapMut),
}

struct Segment {
    memory: Memory,
    /// How many entries are in use.
    length: usize,
}

impl Segment {
    #[inline(always)]
    fn entries(&self) -> &[RawEntry] {
        match &self.memory {
            Memory::Vector(entries) => &entries[..self.length],
            Memory::HugePage(map) => &cast_slice(map)[..self.length],
        }
    }

    fn spare(&mut self, count: usize) -> &mut [RawEntry] {
        let spare = self.length..self.length + count;
        match &mut self.memory {
            Memory::Vector(entries) => {
                entries.resize(entries.len().max(spare.end), RawEntry::default());
                &mut entries[spare]
            }
            Memory::HugePage(map) => &mut cast_slice_mut(map)[spare],
        }
    }
}

pub(super) struct Arena {
    /// Each segment with the index of its first entry. All are nearly full, but the last of each
    /// thread.
    segments: Vec<(usize, Segment)>,
    length: usize,
    input_bytes: usize,
}

impl Arena {
    pub(super) fn for_input(input_bytes: usize) -> Self {
        Self { segments: Vec::new(), length: 0, input_bytes }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.length
    }

    /// Room for the next `count` entries. What is written there stays until it is overwritten, and
    /// counts once it is [taken](Self::take_spare).
    pub(super) fn spare(&mut self, count: usize) -> &mut [RawEntry] {
        debug_assert!(count <= SEGMENT_ENTRIES);
        if self.segments.last().is_none_or(|(_, last)| last.length + count > SEGMENT_ENTRIES) {
            self.segments.push((self.length, Segment { memory: self.new_memory(), length: 0 }));
        }
        self.last_segment().spare(count)
    }

    pub(super) fn take_spare(&mut self, count: usize) {
        self.last_segment().length += count;
        self.length += count;
    }

    fn last_segment(&mut self) -> &mut Segment {
        &mut self.segments.last_mut().expect("room has been asked for").1
    }

    fn new_memory(&self) -> Memory {
        // This is shorter than most records, so that the vector seldom has to grow.
        const SHORT_RECORD_BYTES: usize = 36;
        if self.input_bytes >= LARGE_INPUT
            && let Some(map) = huge_pages(HUGE_PAGE)
        {
            return Memory::HugePage(map);
        }
        Memory::Vector(Vec::with_capacity(
            (self.input_bytes / SHORT_RECORD_BYTES).min(SEGMENT_ENTRIES),
        ))
    }

    #[cfg(feature = "threads")]
    pub(super) fn append(&mut self, other: Self) {
        let shift = self.length;
        self.segments
            .extend(other.segments.into_iter().map(|(first, segment)| (shift + first, segment)));
        self.length += other.length;
    }

    /// The entries from `index` to the end of their segment.
    #[inline(always)]
    pub(super) fn run_from(&self, index: usize) -> &[RawEntry] {
        // Segments that are not full push an entry into a later segment, never into an earlier one.
        let mut number = index / SEGMENT_ENTRIES;
        while self.segments.get(number + 1).is_some_and(|&(first, _)| first <= index) {
            number += 1;
        }
        let (first, segment) = &self.segments[number];
        &segment.entries()[index - first..]
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Entry {
        Entry(self.run_from(index)[0])
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = Entry> + Clone {
        self.segments
            .iter()
            .flat_map(|(_, segment)| segment.entries())
            .map(|&raw| Entry::from_raw(raw))
    }
}
