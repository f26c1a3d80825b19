//! Memory for the text and the arena.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;

use memmap2::MmapMut;

use super::Threads;
use crate::diagnostic::Result;
use crate::read::Archive;

pub(super) const HUGE_PAGE: usize = 2 << 20;
/// From this size of input on, huge pages save enough time to be worth their unused remainder.
pub(super) const LARGE_INPUT: usize = 8 * HUGE_PAGE;

/// Zeroed memory that is cheap to touch for the first time. Faulting in ordinary pages would
/// cost more than parsing does.
pub(super) fn huge_pages(bytes: usize) -> Option<MmapMut> {
    let map = MmapMut::map_anon(bytes.checked_next_multiple_of(HUGE_PAGE)?).ok()?;
    // This is only advice, and the memory works without it.
    #[cfg(target_os = "linux")]
    map.advise(memmap2::Advice::HugePage).ok();
    Some(map)
}

/// The text of a document, and what it was unpacked or converted from.
pub(super) struct SourceText<'a> {
    pub(super) bytes: Bytes<'a>,
    /// The UTF-16 or UTF-32 that was read, if it cannot be converted back from `bytes`.
    pub(super) lossy_original: Option<Bytes<'a>>,
    pub(super) archive: Option<Archive>,
}

pub(super) enum Bytes<'a> {
    Borrowed(&'a [u8]),
    Vector(Vec<u8>),
    /// Huge pages, and the number of bytes that are in use.
    Pages(MmapMut, usize),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Vector(bytes) => bytes,
            Self::Pages(map, length) => &map[..*length],
        }
    }
}

impl Default for Bytes<'_> {
    fn default() -> Self {
        Self::Vector(Vec::new())
    }
}

impl Bytes<'static> {
    /// Adds `more` at the end. Once there is a huge page's worth, all moves to huge pages with room
    /// for `likely_most` bytes, which cost nothing until they are used.
    pub(super) fn append(&mut self, more: &[u8], likely_most: usize) {
        let total = self.len() + more.len();
        let has_room = match self {
            Self::Pages(map, _) => total <= map.len(),
            _ => total < HUGE_PAGE || likely_most < LARGE_INPUT,
        };
        if !has_room {
            let room = if total <= likely_most { likely_most } else { 2 * total };
            if let Some(mut map) = huge_pages(room) {
                map[..self.len()].copy_from_slice(self);
                *self = Self::Pages(map, self.len());
            }
        }
        match self {
            Self::Vector(bytes) => bytes.extend_from_slice(more),
            Self::Pages(map, length) if total <= map.len() => {
                map[*length..total].copy_from_slice(more);
                *length = total;
            }
            _ => *self = Self::Vector([self, more].concat()),
        }
    }

    /// Copies a file rather than mapping it, so that nothing can change under the document.
    ///
    /// `progress` is given the bytes that were read since its last call, and the size of the file.
    pub(super) fn read_file(
        mut file: File,
        threads: Threads,
        progress: &(impl Fn(usize, u64) -> Result<()> + Sync),
    ) -> Result<Self> {
        let metadata = file.metadata()?;
        let size = usize::try_from(metadata.len())
            .ok()
            .filter(|&size| size >= LARGE_INPUT && metadata.is_file());
        let Some((mut map, size)) = size.and_then(|size| Some((huge_pages(size)?, size))) else {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            return Ok(Self::Vector(bytes));
        };
        let fill = |share: &mut [u8], offset: usize| {
            for (chunk, at) in share.chunks_mut(HUGE_PAGE).zip((offset..).step_by(HUGE_PAGE)) {
                read_exact_at(&file, chunk, at as u64)?;
                progress(chunk.len(), size as u64)?;
            }
            Ok(())
        };
        let count = if cfg!(unix) { threads.count_for_bytes(size) } else { 1 };
        let share_size = size.div_ceil(count).next_multiple_of(HUGE_PAGE);
        let shares = map[..size].chunks_mut(share_size).zip((0..).step_by(share_size));
        let outcomes = threads.map(count, shares, |(share, offset)| fill(share, offset));
        outcomes.into_iter().collect::<Result<()>>()?;
        Ok(Self::Pages(map, size))
    }
}

#[cfg(unix)]
fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

/// On these systems a single thread reads the chunks in order, so the file is already at `offset`.
#[cfg(not(unix))]
fn read_exact_at(mut file: &File, buffer: &mut [u8], _offset: u64) -> io::Result<()> {
    file.read_exact(buffer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appended_bytes_survive_each_move_to_more_room() {
        let mut bytes = Bytes::default();
        let mut expected = Vec::new();
        for round in 0..40 {
            let more = vec![round; HUGE_PAGE / 4 + 1];
            bytes.append(&more, LARGE_INPUT);
            expected.extend(more);
        }
        assert!(*bytes == *expected);
    }
}
