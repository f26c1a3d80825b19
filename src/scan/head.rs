//! The *head* of a record: the `#12=` before its keyword.

use crate::diagnostic::Id;
use crate::syntax::bytes::{byte_at, seldom, skip_separators, window_at, word_at};
use crate::syntax::number::{digits, digits_end, first_digits};
use crate::syntax::vector::Chunk;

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

    /// Reads the head of the record that follows position `at`, if it has one with unbroken tokens
    /// and an id of at most 18 digits.
    #[inline(always)]
    fn read(input: &[u8], at: usize) -> Option<Self> {
        let start = find(input, at, b'#')?;
        let (id, id_end) = digits(input, start + 1);
        let body = skip_separators(input, find(input, id_end, b'=')? + 1);
        (1..=18).contains(&(id_end - start - 1)).then_some(Self { id: Id::new(id), start, body })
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

/// Reads one head after another. An exporter keeps to one form, and the number of digits seldom
/// changes, so most heads are only compared with the form of an earlier one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct HeadReader {
    /// The range of each byte from the end of a record to the first letter of the next keyword.
    low: [u8; 16],
    high: [u8; 16],
    /// A bit for each of those bytes, or none if no form is known yet.
    compared: u32,
    /// The positions among them of the `#` and of the keyword.
    start: u8,
    body: u8,
    digits: u8,
}

impl HeadReader {
    /// Reads the head after position `at` and after each of `ends` but the last, into `heads`.
    /// Returns how many it read before it met one that is not for the fast path.
    #[inline(always)]
    pub(super) fn read_all(
        &mut self,
        input: &[u8],
        at: usize,
        ends: &[usize],
        heads: &mut [Head],
    ) -> usize {
        let mut count = 0;
        let mut at = at;
        loop {
            count += self.read_alike(input, &mut at, &ends[count..], &mut heads[count..]);
            let Some(&end) = ends.get(count) else { return count };
            seldom();
            if !self.read_other(input, at, &mut heads[count]) {
                return count;
            }
            at = end;
            count += 1;
        }
    }

    /// Does the same for as long as the heads have the known form, and moves `at` along.
    #[inline(always)]
    fn read_alike(
        &self,
        input: &[u8],
        at: &mut usize,
        ends: &[usize],
        heads: &mut [Head],
    ) -> usize {
        if self.compared == 0 {
            return 0;
        }
        let [low, high] = [Chunk::new(self.low), Chunk::new(self.high)];
        let [start, body, digits] = [self.start % 8, self.body, self.digits].map(usize::from);
        for (count, (&end, head)) in ends.iter().zip(heads).enumerate() {
            let Some(window) = window_at(input, *at) else { return count };
            let strays = Chunk::new(*window).outside_each(low, high);
            if Chunk::top_bits([strays, Chunk::new([0; 16])]) & self.compared != 0 {
                return count;
            }
            let id = Id::new(first_digits(word_at(window, start + 1), digits));
            *head = Head { id, start: *at + start, body: *at + body };
            *at = end;
        }
        ends.len()
    }

    /// Reads a head of any form, and takes on that form if it is short enough.
    #[inline(never)]
    fn read_other(&mut self, input: &[u8], at: usize, head: &mut Head) -> bool {
        let Some(found) = Head::read(input, at) else { return false };
        *head = found;
        let [start, body] = [found.start - at, found.body - at];
        let id = start + 1..digits_end(input, found.start + 1) - at;
        if let Some(&window) = window_at::<16>(input, at)
            && start < 8
            && id.len() <= 8
            && window.get(body).is_some_and(u8::is_ascii_alphabetic)
            && window.is_ascii()
        {
            let [start, body, digits] = [start, body, id.len()].map(|it| it as u8);
            *self =
                Self { low: window, high: window, compared: (2 << body) - 1, start, body, digits };
            self.low[id.clone()].fill(b'0');
            self.high[id].fill(b'9');
            self.low[usize::from(body)] = b'A';
            self.high[usize::from(body)] = b'z';
        }
        true
    }
}

/// The first position in `range` that follows a semicolon and is followed by a head. It may still
/// lie inside a string or a comment.
#[cfg(feature = "threads")]
pub(crate) fn guess_record_end(input: &[u8], range: std::ops::Range<usize>) -> Option<usize> {
    // Without a bound, each of many semicolons could search a long comment.
    const LONGEST_GAP: usize = 256;
    let mut ends = memchr::memchr_iter(b';', &input[range.clone()]).map(|at| range.start + at + 1);
    ends.find(|&end| Head::read(&input[..input.len().min(end + LONGEST_GAP)], end).is_some())
}

/// The position of `wanted`, if only separators come before it.
#[inline(always)]
fn find(input: &[u8], at: usize, wanted: u8) -> Option<usize> {
    Some(skip_separators(input, at)).filter(|&found| byte_at(input, found) == wanted)
}

/// Asks for the memory at position `at` to be fetched into the cache. It may lie beyond `input`.
#[inline(always)]
pub(crate) fn prefetch(input: &[u8], at: usize) {
    #[cfg(target_arch = "x86_64")]
    super::avx2::prefetch(input.as_ptr().wrapping_add(at));
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (input, at);
}
