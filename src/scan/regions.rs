//! Which bytes lie in strings and comments.
//!
//! A byte is in a string if an odd number of apostrophes come before it, as in simdjson. A doubled
//! apostrophe closes the string and opens it again, which does no harm. Comments are found
//! likewise. Counting goes wrong where one kind of region holds the delimiter of the other, or
//! where `\S\` is followed by an apostrophe. The first draws a doubt here, the second a spot check.

use super::classes::Classes;
use super::mask::{Carry, Mask};

pub(super) struct Regions<M> {
    /// The bytes of strings, with their apostrophes.
    pub(super) strings: M,
    /// The bytes of comments, with their delimiters.
    pub(super) comments: M,
    pub(super) doubt: M,
}

#[derive(Default)]
pub(super) struct RegionFinder<M> {
    in_string: Carry,
    comments: CommentCarries<M>,
    /// Whether the last block ended in a comment, or in what may be half a delimiter.
    may_continue: bool,
}

#[derive(Default)]
struct CommentCarries<M> {
    inside: Carry,
    after_slash: M,
    after_star: M,
    after_delimiter: M,
    after_ignored: M,
}

impl<M: Mask> RegionFinder<M> {
    #[inline(always)]
    pub(super) fn may_be_in_comment(&self) -> bool {
        self.may_continue
    }

    #[inline(always)]
    pub(super) fn find(&mut self, classes: &Classes<M>) -> Regions<M> {
        let apostrophes = classes.is(b'\'');
        let strings = apostrophes.parity(&mut self.in_string) | apostrophes;
        let slashes = classes.is(b'/') & !strings;
        let carries = &mut self.comments;
        // Most blocks have no comment, and continue none from the block before.
        if !slashes.any() && !self.may_continue {
            return Regions { strings, comments: M::splat(0), doubt: M::splat(0) };
        }

        let stars = classes.is(b'*') & !strings;
        let after_slash = slashes.advance(&mut carries.after_slash);
        // Each delimiter is marked at its second byte, so `inside` runs from star to star.
        let opens = stars & after_slash;
        let closes = slashes & stars.advance(&mut carries.after_star);
        let inside = (opens | closes).parity(&mut carries.inside);
        let after_delimiter = (opens | closes).advance(&mut carries.after_delimiter);
        let ignored = (classes.control() | classes.is(0x7F)) & inside;
        let doubt =
            // A `/*` inside a comment was counted as its end.
            opens & !inside
            // A `*/` outside a comment was counted as the start of one.
            | closes & inside
            // An apostrophe in a comment was counted as the start of a string.
            | apostrophes & inside
            // In `/*/` and `*/*`, one byte was counted for two delimiters.
            | (opens | closes) & after_delimiter
            // A line break before a slash may have split a `*/`, which was then missed.
            | slashes & ignored.advance(&mut carries.after_ignored)
            // The slash before this byte neither opens nor closes a comment, and lies in none.
            | after_slash & !(inside | closes | after_delimiter);
        self.may_continue = carries.inside || M::default().advance_after(slashes | stars).any();
        Regions { strings, comments: inside | slashes, doubt }
    }
}
