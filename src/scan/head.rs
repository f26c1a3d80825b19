//! The *head* of a record: the `#12=` before its keyword.

use crate::diagnostic::Id;
use crate::syntax::bytes::{byte_at, seldom, skip_separators, window_at, word_at};
use crate::syntax::number::{digits, digits_end, first_digits, leading_digit_count};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    pub(crate) id: Id,
    /// The position of the `#`.
    pub(crate) start: usize,
    /// The position of the keyword, or of the parenthesis around the parts.
    pub(crate) body: usize,
}

impl Head {
    /// Fills the slots of a list that are not in use yet.
    pub(super) const NONE: Self = Self { id: Id::new(0), start: 0, body: 0 };

    /// Reads the head of the record that follows position `at` into `self`. Returns whether there
    /// is one that is plain and has an id of at most 18 digits.
    ///
    /// Returning the head by value would make a load a tenth slower.
    #[inline(always)]
    pub(super) fn read(&mut self, input: &[u8], at: usize) -> bool {
        match Self::read_usual(input, at) {
            Some(head) => {
                *self = head;
                true
            }
            None => {
                seldom();
                self.read_any(input, at).is_some()
            }
        }
    }

    /// Reads a head with at most a line break before the `#`, eight digits, and a space on each
    /// side of the `=`. An exporter keeps to one form, so the processor predicts these branches.
    #[inline(always)]
    fn read_usual(input: &[u8], at: usize) -> Option<Self> {
        let window: &[u8; 16] = window_at(input, at)?;
        let hash = match window {
            [b'\n', b'#', ..] => 1,
            [b'\r', b'\n', b'#', ..] => 2,
            [b'#', ..] => 0,
            _ => return None,
        };
        let word = word_at(window, hash + 1);
        let count = leading_digit_count(word);
        let after_id = hash + 1 + count;
        let body = match window[after_id..] {
            _ if count == 0 => return None,
            [b'=', b'A'..=b'z', ..] => after_id + 1,
            [b'=', b' ', b'A'..=b'z', ..] => after_id + 2,
            [b' ', b'=', b' ', b'A'..=b'z', ..] => after_id + 3,
            _ => return None,
        };
        Some(Self { id: Id::new(first_digits(word, count)), start: at + hash, body: at + body })
    }

    #[inline(never)]
    fn read_any(&mut self, input: &[u8], at: usize) -> Option<()> {
        let start = find(input, at, b'#')?;
        let (id, id_end) = digits(input, start + 1);
        let body = skip_separators(input, find(input, id_end, b'=')? + 1);
        *self = Self { id: Id::new(id), start, body };
        (1..=18).contains(&(id_end - start - 1)).then_some(())
    }

    /// The position of the body of a record that is known to start at `start`.
    #[inline(always)]
    pub(crate) fn body_of(input: &[u8], start: usize) -> usize {
        let after_id = digits_end(input, start + 1);
        match window_at(input, after_id) {
            Some([b'=', b'A'..=b'Z', _, _]) => after_id + 1,
            _ => skip_separators(input, skip_separators(input, after_id) + 1),
        }
    }
}

/// The first position in `range` that follows a semicolon and is followed by a head. It may still
/// lie inside a string or a comment.
#[cfg(feature = "threads")]
pub(crate) fn guess_record_end(input: &[u8], range: std::ops::Range<usize>) -> Option<usize> {
    // Without a bound, each of many semicolons could search a long comment.
    const LONGEST_GAP: usize = 256;
    let mut ends = memchr::memchr_iter(b';', &input[range.clone()]).map(|at| range.start + at + 1);
    let mut head = Head::NONE;
    ends.find(|&end| head.read(&input[..input.len().min(end + LONGEST_GAP)], end))
}

/// The position of `wanted`, if only separators come before it.
#[inline(always)]
fn find(input: &[u8], at: usize, wanted: u8) -> Option<usize> {
    Some(skip_separators(input, at)).filter(|&found| byte_at(input, found) == wanted)
}

/// Asks for the input at `at` to be fetched into the cache, if it exists.
#[inline(always)]
pub(crate) fn prefetch(input: &[u8], at: usize) {
    #[cfg(target_arch = "x86_64")]
    super::avx2::prefetch(input.as_ptr().wrapping_add(at));
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (input, at);
}
