//! Finds the number of a record's keyword in a few instructions.
//!
//! A file has millions of records but only some hundred keywords. A cheap hash picks one slot of a
//! small table, and one comparison of 32 bytes shows whether the keyword is the one in that slot.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::{Keyword, Keywords};
use crate::syntax::bytes::{ascii, is_ignored, start_alike, window_at, word_at};
use crate::syntax::spelling::{is_keyword, keyword_at};
use crate::syntax::vector::marked;

const SLOTS: usize = 1024;
const KEY_BYTES: usize = 32;
/// A file with more keywords than this takes the shared table's lock for the others.
const MOST_REMEMBERED: usize = 4096;

/// The text from a keyword on. Only the keyword and the byte that ends it count.
type Key = [u8; KEY_BYTES];

/// For each length of a keyword, the mask that keeps its share of the eight bytes that end with it.
const TAIL_MASKS: [u64; KEY_BYTES + 1] = {
    let mut masks = [u64::MAX; _];
    let mut length = 0;
    while length < 8 {
        masks[length] = !(u64::MAX >> (8 * length));
        length += 1;
    }
    masks
};

/// The text at a keyword, the slot of the cache in which it belongs, and its length.
struct Probe<'a> {
    key: &'a Key,
    slot: usize,
    length: usize,
}

impl<'a> Probe<'a> {
    /// Hashes the length and the last eight bytes of the keyword at `at`, since many keywords start
    /// alike. Only its first 32 bytes are looked at. There is none near the ends of the text.
    #[inline(always)]
    fn new(text: &'a [u8], at: usize) -> Option<Self> {
        let window: &[u8; 8 + KEY_BYTES] = window_at(text, at.wrapping_sub(8))?;
        let key = window.last_chunk()?;
        // In plain text, the byte after a keyword is below `0`.
        let length = marked(key, |chunk| chunk.outside(b'0', 0x7F)).trailing_zeros() as usize;
        let tail = word_at(window, length) & TAIL_MASKS[length];
        let mixed = tail.wrapping_add(length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Some(Self { key, slot: (mixed >> (64 - SLOTS.ilog2())) as usize, length })
    }
}

/// One thread's cache of the table of keywords, which all threads of a load share.
pub(crate) struct KeywordCache<'a> {
    shared: &'a Mutex<Keywords>,
    slots: Box<Slots>,
    /// A second, slower cache, for long keywords and those that compete for a slot.
    remembered: HashMap<Box<[u8]>, Keyword>,
}

/// The keys are aligned, so that none lies across two lines of the processor's cache.
#[repr(align(32))]
struct Slots {
    keys: [Key; SLOTS],
    keywords: [Keyword; SLOTS],
}

impl<'a> KeywordCache<'a> {
    pub(crate) fn new(shared: &'a Mutex<Keywords>) -> Self {
        // These keys match nothing, because no body starts with a space.
        let slots = Box::new(Slots { keys: [[b' '; _]; _], keywords: [Keyword::COMPLEX; _] });
        Self { shared, slots, remembered: HashMap::default() }
    }

    /// The keyword of the record whose body is at `at`, if it is in its slot.
    #[inline(always)]
    pub(crate) fn cached(&self, text: &[u8], at: usize) -> Option<Keyword> {
        let Probe { key, slot, length } = Probe::new(text, at)?;
        start_alike(key, &self.slots.keys[slot], length + 1).then(|| self.slots.keywords[slot])
    }

    /// The keyword of the record whose body is at `at`, which is then cached if it can be. `None` if
    /// it is not plain, or if it is new and the table is full.
    #[inline(never)]
    pub(crate) fn look_up(&mut self, text: &[u8], at: usize) -> Option<Keyword> {
        let name = keyword_at(text, at)?;
        let keyword = match self.remembered.get(name) {
            Some(&keyword) => keyword,
            None if name.is_empty() => Keyword::COMPLEX,
            None if is_keyword(name) => self.intern(name)?,
            None => return None,
        };
        // A key must stand for one keyword only. That of a user-defined keyword is just its prefix,
        // and one that ends in a line break would also match a longer keyword that is wrapped
        // there.
        if let Some(Probe { key, slot, length }) = Probe::new(text, at)
            && length == name.len()
            && key.get(length).is_some_and(|&after| !is_ignored(after))
        {
            self.slots.keys[slot] = *key;
            self.slots.keywords[slot] = keyword;
        }
        Some(keyword)
    }

    fn intern(&mut self, name: &[u8]) -> Option<Keyword> {
        let keyword =
            self.shared.lock().unwrap_or_else(PoisonError::into_inner).intern(ascii(name))?;
        if self.remembered.len() < MOST_REMEMBERED {
            self.remembered.insert(name.into(), keyword);
        }
        Some(keyword)
    }
}
