//! Finds the number of a record's keyword in a few instructions.
//!
//! A file has millions of records but only some hundred keywords. A cheap hash picks one slot of a
//! small table, and one comparison of 32 bytes shows whether the keyword is the one in that slot.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::{Keyword, Keywords};
use crate::scan::name_length;
use crate::syntax::bytes::{ascii, is_ignored, window_at, word_at};
use crate::syntax::spelling::{is_keyword, keyword_at};

const SLOTS: usize = 1024;
const KEY_BYTES: usize = 32;
/// A file with more keywords than this takes the shared table's lock for the others.
const MOST_REMEMBERED: usize = 4096;

/// A keyword and the byte that ends it, then zeros.
type Key = [u8; KEY_BYTES];

/// Ones and then zeros. A slice of 32 bytes from it is a mask that keeps a prefix of any length.
static PREFIX_MASKS: [u8; 2 * KEY_BYTES] = {
    let mut masks = [0; 2 * KEY_BYTES];
    masks.split_at_mut(KEY_BYTES).0.copy_from_slice(&[0xFF; KEY_BYTES]);
    masks
};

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
        let Some(window) = window_at(text, at) else {
            return Self::default();
        };
        let length = name_length(window);
        let covered = length.clamp(1, 8);
        let tail = word_at(window, length.max(8) - 8) << (64 - 8 * covered);
        let mixed = tail.wrapping_add(length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self { slot: (mixed >> (64 - SLOTS.ilog2())) as u16, length: length as u8 }
    }

    /// `None` if the keyword is too long for a slot, or too near the end of the text.
    #[inline(always)]
    fn key(self, text: &[u8], at: usize) -> Option<Key> {
        let window: &Key = window_at(text, at)?;
        let mask: &Key =
            PREFIX_MASKS[(KEY_BYTES - 1).checked_sub(self.length.into())?..].first_chunk()?;
        let mut key = *window;
        for index in 0..KEY_BYTES {
            key[index] &= mask[index];
        }
        Some(key)
    }
}

/// One thread's cache of the table of keywords, which all threads of a load share.
pub(crate) struct KeywordCache<'a> {
    shared: &'a Mutex<Keywords>,
    slots: Box<[(Key, Keyword); SLOTS]>,
    /// A second, slower cache, for long keywords and those that compete for a slot.
    remembered: HashMap<Box<[u8]>, Keyword>,
}

impl<'a> KeywordCache<'a> {
    pub(crate) fn new(shared: &'a Mutex<Keywords>) -> Self {
        // This matches no key, because each has the byte that ends its keyword.
        let empty = ([b'A'; _], Keyword::COMPLEX);
        Self { shared, slots: Box::new([empty; _]), remembered: HashMap::default() }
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
        let (key, keyword) = &self.slots[usize::from(fingerprint.slot) % SLOTS];
        if fingerprint.key(text, at).as_ref() == Some(key) {
            Some(*keyword)
        } else {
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
        let is_unambiguous =
            usize::from(fingerprint.length) == name.len() && !is_ignored(text[at + name.len()]);
        if is_unambiguous && let Some(key) = fingerprint.key(text, at) {
            self.slots[usize::from(fingerprint.slot) % SLOTS] = (key, keyword);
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
