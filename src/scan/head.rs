//! The `#12 =` that starts a record.

use crate::diagnostic::Id;
use crate::syntax::bytes::{byte_at, skip_separators};
use crate::syntax::number::{digits, digits_end};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    pub(crate) id: Id,
    /// The position of the `#`.
    pub(crate) start: usize,
    /// The position of the keyword, or of the parenthesis around the parts.
    pub(crate) body: usize,
}

impl Head {
    /// Reads the head of the record that follows `at`, if it is plain.
    #[inline(always)]
    pub(crate) fn read(input: &[u8], at: usize) -> Option<Self> {
        let start = skip_separators(input, at);
        let (id, id_end) = digits(input, start + 1);
        let equals = skip_separators(input, id_end);
        let is_plain = byte_at(input, start) == b'#'
            && byte_at(input, equals) == b'='
            && (2..=19).contains(&(id_end - start));
        is_plain.then(|| Self { id: Id::new(id), start, body: skip_separators(input, equals + 1) })
    }

    /// The position of the body of a record that is known to start at `start`.
    #[inline(always)]
    pub(crate) fn body_of(input: &[u8], start: usize) -> usize {
        let equals = skip_separators(input, digits_end(input, start + 1));
        skip_separators(input, equals + 1)
    }
}
