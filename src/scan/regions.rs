//! Which bytes lie in strings and comments.

use super::classes::Classes;
use super::lanes::{Carry, Mask};

pub(super) struct Regions<M> {
    /// With their apostrophes.
    pub(super) strings: M,
    /// With their delimiters.
    pub(super) comments: M,
    pub(super) doubt: M,
}

#[derive(Default)]
pub(super) struct RegionFinder {
    in_string: Carry,
    comments: CommentCarries,
}

#[derive(Default)]
struct CommentCarries {
    inside: Carry,
    after_slash: Carry,
    after_star: Carry,
    after_delimiter: Carry,
    after_ignored: Carry,
}

impl RegionFinder {
    /// Counts apostrophes as if there were no comments, and doubts a comment that holds one.
    #[inline(always)]
    pub(super) fn find<M: Mask>(&mut self, classes: &Classes<M>) -> Regions<M> {
        let apostrophes = classes.is(b'\'');
        let strings = apostrophes.parity(&mut self.in_string) | apostrophes;
        let slashes = classes.is(b'/') & !strings;
        let carries = &mut self.comments;
        let pending = carries.inside | carries.after_slash | carries.after_star;
        if !slashes.any() && !pending {
            return Regions { strings, comments: M::splat(0), doubt: M::splat(0) };
        }

        let stars = classes.is(b'*') & !strings;
        let after_slash = slashes.advance(&mut carries.after_slash);
        let opens = stars & after_slash;
        let closes = slashes & stars.advance(&mut carries.after_star);
        let inside = (opens | closes).parity(&mut carries.inside);
        let after_delimiter = (opens | closes).advance(&mut carries.after_delimiter);
        let ignored = (classes.control() | classes.is(0x7F)) & inside;
        let doubt = opens & !inside
            | closes & inside
            | apostrophes & inside
            // `/*/` and `*/*` share a character between two delimiters.
            | (opens | closes) & after_delimiter
            // A line break may have split `*/`.
            | slashes & ignored.advance(&mut carries.after_ignored)
            // A slash that neither opens nor closes a comment, and lies in none.
            | after_slash & !(inside | closes | after_delimiter);
        Regions { strings, comments: inside | slashes, doubt }
    }
}
