//! Interned keywords.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexSet;

use crate::diagnostic::MAX_KEYWORDS;
use crate::syntax::bytes::{
    ascii, byte_at, is_standard_keyword, name_end, skip_separators, word_at,
};

/// The number of a keyword within one document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Keyword(pub(crate) u32);

impl Keyword {
    /// Stands for the keywords of a complex instance.
    pub(crate) const COMPLEX: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Keywords(IndexSet<Box<str>, foldhash::fast::RandomState>);

impl Default for Keywords {
    fn default() -> Self {
        Self([Box::from("")].into_iter().collect())
    }
}

impl Keywords {
    /// Fails only at the limit on distinct keywords.
    pub(crate) fn intern(&mut self, name: &str) -> Option<Keyword> {
        self.find(name).or_else(|| {
            (self.len() < MAX_KEYWORDS).then(|| Keyword(self.0.insert_full(name.into()).0 as u32))
        })
    }

    pub(crate) fn find(&self, name: &str) -> Option<Keyword> {
        self.0.get_index_of(name).map(|index| Keyword(index as u32))
    }

    #[inline]
    pub(crate) fn name(&self, keyword: Keyword) -> &str {
        &self.0[keyword.index()]
    }

    /// One more than the highest number.
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Keyword, &str)> {
        (0..).map(Keyword).zip(self.0.iter().map(|name| &**name)).skip(1)
    }
}

const SLOTS: usize = 512;
const KEY_BYTES: usize = 48;

#[derive(Clone, Copy)]
struct Slot {
    /// The keyword and its parenthesis as one record spelled them, then zeros.
    key: [u8; KEY_BYTES],
    length: u32,
    keyword: Keyword,
}

/// Ones in the first `KEY_BYTES` bytes, so that a window on it keeps a prefix.
static PREFIX_MASKS: [u8; 2 * KEY_BYTES] = {
    let mut masks = [0; 2 * KEY_BYTES];
    masks.split_at_mut(KEY_BYTES).0.copy_from_slice(&[0xFF; KEY_BYTES]);
    masks
};

/// One thread's memory of recent keywords, in front of the table that all threads share.
pub(crate) struct KeywordCache<'a> {
    shared: &'a Mutex<Keywords>,
    slots: Box<[Slot; SLOTS]>,
}

impl<'a> KeywordCache<'a> {
    pub(crate) fn new(shared: &'a Mutex<Keywords>) -> Self {
        // No text equals this key once it is masked to nothing.
        let empty = Slot { key: [1; KEY_BYTES], length: 0, keyword: Keyword::COMPLEX };
        Self { shared, slots: Box::new([empty; SLOTS]) }
    }

    /// The keyword of the record whose body is at `at`, if it is plain and within the limit.
    #[inline(always)]
    pub(crate) fn at(&mut self, text: &[u8], at: usize) -> Option<Keyword> {
        let Some(window) = text.get(at..).and_then(<[u8]>::first_chunk::<KEY_BYTES>) else {
            return self.look_up(text, at);
        };
        let slot = &self.slots[slot_index(window)];
        let mask = &PREFIX_MASKS[KEY_BYTES - (slot.length as usize).min(KEY_BYTES)..][..KEY_BYTES];
        let mut difference = 0;
        for index in 0..KEY_BYTES {
            difference |= window[index] & mask[index] ^ slot.key[index];
        }
        if difference == 0 { Some(slot.keyword) } else { self.remember(text, at, window) }
    }

    #[cold]
    fn remember(&mut self, text: &[u8], at: usize, window: &[u8; KEY_BYTES]) -> Option<Keyword> {
        let keyword = self.look_up(text, at)?;
        let length = skip_separators(text, name_end(text, at)) + 1 - at;
        if length <= KEY_BYTES && window[0] != b'!' {
            let mut key = [0; KEY_BYTES];
            key[..length].copy_from_slice(&window[..length]);
            self.slots[slot_index(window)] = Slot { key, length: length as u32, keyword };
        }
        Some(keyword)
    }

    #[cold]
    fn look_up(&self, text: &[u8], at: usize) -> Option<Keyword> {
        let name_start = at + usize::from(byte_at(text, at) == b'!');
        let end = name_end(text, name_start);
        if byte_at(text, skip_separators(text, end)) != b'(' {
            return None;
        }
        if end == at {
            return Some(Keyword::COMPLEX);
        }
        is_standard_keyword(&text[name_start..end]).then_some(())?;
        self.shared.lock().unwrap_or_else(PoisonError::into_inner).intern(ascii(&text[at..end]))
    }
}

/// Hashes the first and last eight bytes of the name, within its first 32, without branching.
#[inline(always)]
fn slot_index(window: &[u8; KEY_BYTES]) -> usize {
    use crate::syntax::bytes::{first_marked, mark_below};
    let [a, b, c, d] = [0, 8, 16, 24].map(|at| first_marked(mark_below(word_at(window, at), b'0')));
    let further = |length: usize, rest: usize| length + (rest & (length / 8).wrapping_neg());
    let length = further(a, further(b, further(c, d)));
    let unused_bits = 4 * (8 - a);
    let first = word_at(window, 0) << unused_bits << unused_bits;
    let last = word_at(window, length.saturating_sub(8).min(24)) << unused_bits << unused_bits;
    let mixed = (first ^ last.rotate_left(29)).wrapping_add(length as u64);
    (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize % SLOTS
}
