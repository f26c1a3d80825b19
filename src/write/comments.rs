//! Counting the comments that a copy of a document leaves out.

use std::iter::Peekable;
use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Document, Instance, Instances};
use crate::syntax::spans::CommentFinder;

/// Whether a comment may start at one of these offsets. Each thread asks this of the text that it
/// copies, so that the text is fetched from memory only once.
pub(super) fn may_have_comments(document: &Document<'_>, offsets: Range<usize>) -> bool {
    let finder = CommentFinder::new(document.as_bytes(), document.raw_encoding());
    finder.candidates(offsets).next().is_some()
}

/// Counts the comments before the first instance, and those in or after each instance that is
/// copied. The comments of an instance that is left out go with it, and are no loss.
pub(super) struct DroppedComments<'a> {
    document: &'a Document<'a>,
    /// Whether each instance is copied, by index. `None` means that all are.
    is_kept: Option<&'a [bool]>,
    finder: CommentFinder<'a>,
    searched_until: usize,
    /// The last instance that starts before the latest candidate for a comment.
    owner: Option<Instance<'a>>,
    /// The instances after `owner`.
    later_instances: Peekable<Instances<'a>>,
    first: Option<Range<usize>>,
    count: u64,
}

impl<'a> DroppedComments<'a> {
    pub(super) fn new(document: &'a Document<'a>, is_kept: Option<&'a [bool]>) -> Self {
        Self {
            document,
            is_kept,
            finder: CommentFinder::new(document.as_bytes(), document.raw_encoding()),
            searched_until: 0,
            owner: None,
            later_instances: document.instances().peekable(),
            first: None,
            count: 0,
        }
    }

    /// Searches up to these offsets, and then skips them. [`may_have_comments`] must deny them.
    pub(super) fn skip(&mut self, offsets: Range<usize>) {
        self.search_until(offsets.start);
        self.searched_until = offsets.end;
    }

    /// Searches the rest of the file, and returns a warning at the first comment, if there is one.
    pub(super) fn into_warning(mut self) -> Option<Diagnostic> {
        self.search_until(usize::MAX);
        let first = self.first?;
        let message = format!("comments are not written ({} in all)", self.count);
        Some(self.document.locate(Diagnostic::new(Code::COMMENTS_DROPPED, message).at(first)))
    }

    fn search_until(&mut self, end: usize) {
        let end = end.min(self.document.as_bytes().len());
        for candidate in self.finder.candidates(self.searched_until..end) {
            if !self.finder.has_passed(candidate) {
                self.count_through(candidate);
            }
        }
        self.searched_until = end;
    }

    /// Lexes from the start of the instance before `candidate`, to see whether it is a comment.
    fn count_through(&mut self, candidate: usize) {
        while let Some(instance) = self.later_instances.next_if(|next| next.offset() <= candidate) {
            self.finder.skip_to(instance.offset());
            self.owner = Some(instance);
        }
        let is_loss = match (self.owner, self.is_kept) {
            (Some(owner), Some(is_kept)) => is_kept[owner.index()],
            _ => true,
        };
        self.finder.lex_through(candidate, |comment| {
            if is_loss {
                self.first.get_or_insert(comment);
                self.count += 1;
            }
        });
    }
}
