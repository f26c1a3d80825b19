//! Finds the number of a record's keyword in a few instructions.
//!
//! A file has millions of records but only some hundred keywords. A cheap hash picks one slot of a
//! small table, and one comparison of 32 bytes shows whether the keyword is the one in that slot.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::{Keyword, Keywords};
use crate::syntax::bytes::{
    ascii, is_ignored, prefix_mask, seldom, start_alike, window_at, word_at,
};
use crate::syntax::spelling::{is_keyword, keyword_at};
use crate::syntax::vector::marked;

const SLOTS: usize = 1024;
const KEY_BYTES: usize = 32;
/// A file with more keywords than this takes the shared table's lock for the others.
const MOST_REMEMBERED: usize = 4096;

/// The text from a keyword on. Only the keyword and the byte that ends it count.
type Key = [u8; KEY_BYTES];

/// The slot of the cache in which a keyword belongs, and its length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fingerprint {
    slot: u16,
    length: u8,
}

impl Fingerprint {
    /// Hashes the length and the last eight bytes of the keyword at `at`, since many keywords start
    /// alike. Only its first 32 bytes are looked at.
    #[inline(always)]
    pub(crate) fn of(text: &[u8], at: usize) -> Self {
        let Some(window) = window_at::<{ 8 + KEY_BYTES }>(text, at.wrapping_sub(8)) else {
            seldom();
            return Self { slot: 0, length: KEY_BYTES as u8 };
        };
        let [_, _, _, _, _, _, _, _, key @ ..] = window;
        // In plain text, the byte after a keyword is below `0`.
        let length = marked(key, |chunk| chunk.outside(b'0', 0x7F)).trailing_zeros() as usize;
        // Before a short keyword, the eight bytes hold some of the id, which the mask clears.
        let before = u64::from_le_bytes(*prefix_mask(8_usize.saturating_sub(length)));
        let tail = word_at(window, length) & !before;
        let mixed = tail.wrapping_add(length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self { slot: (mixed >> (64 - SLOTS.ilog2())) as u16, length: length as u8 }
    }

    /// Whether `found`, whose fingerprint this is, has the keyword of `key`.
    #[inline(always)]
    fn matches(self, found: &Key, key: &Key) -> bool {
        start_alike(found, key, usize::from(self.length) + 1)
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

    /// The keyword of the record whose body is at `at`. `None` if it is not plain, or if it is new
    /// and the table is full.
    #[inline(always)]
    pub(crate) fn at(
        &mut self,
        text: &[u8],
        at: usize,
        fingerprint: Fingerprint,
    ) -> Option<Keyword> {
        let slot = usize::from(fingerprint.slot) % SLOTS;
        if window_at(text, at)
            .is_some_and(|found| fingerprint.matches(found, &self.slots.keys[slot]))
        {
            Some(self.slots.keywords[slot])
        } else {
            seldom();
            self.miss(text, at, fingerprint)
        }
    }

    #[inline(never)]
    fn miss(&mut self, text: &[u8], at: usize, fingerprint: Fingerprint) -> Option<Keyword> {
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
        let is_unambiguous = usize::from(fingerprint.length) == name.len()
            && name.len() < KEY_BYTES
            && !is_ignored(text[at + name.len()]);
        if is_unambiguous && let Some(&key) = window_at(text, at) {
            let slot = usize::from(fingerprint.slot) % SLOTS;
            self.slots.keys[slot] = key;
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
