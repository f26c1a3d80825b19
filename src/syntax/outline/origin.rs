//! What a writer must know of the file that a header was read from.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::DataSection;
use crate::diagnostic::{Code, Diagnostic, Id, Span, abridged, quoted};
use crate::syntax::IdSet;

/// A link from a header to the [`Facts`] that its reader gathers. A new header has none.
///
/// A writer clones a stream's outline before the first instance, when later sections and the
/// signature are still unknown. All clones share the facts, so the writer learns them in time.
#[derive(Clone, Default)]
pub(crate) struct Origin(Option<Arc<Mutex<Facts>>>);

/// What a file has beyond its header, which a writer must either keep or warn of.
#[derive(Default)]
pub(crate) struct Facts {
    /// The DATA sections that have been read so far. A stream is reading the last one.
    pub(crate) sections: Vec<DataSection>,
    /// The section of each id, if there are several sections. A stream fills it in as it goes, and
    /// a load at its end.
    pub(crate) homes: Homes,
    /// Whether a stream is reading the file.
    pub(crate) is_streamed: bool,
    /// Whether the file has a SIGNATURE section.
    pub(crate) is_signed: bool,
    /// How many instances own a scope.
    pub(crate) scopes: u64,
    /// The names of the other members of the archive that the file is in.
    pub(crate) attachments: Vec<String>,
    /// The statements with text that the outline has no place for, in file order. Each comes with
    /// a description of that text, for messages.
    pub(crate) losses: Vec<(Span, &'static str)>,
}

/// A map from each id to the DATA section that defines it, compact enough for a stream.
///
/// Sections are numbered from 1 here, and set `n` holds the ids whose section has bit `n` in its
/// number. An id of section 5 is thus in the sets 0 and 2, and an unknown id is in none.
#[derive(Default)]
pub(crate) struct Homes(Vec<IdSet>);

impl Homes {
    /// The map in which all of `ids` are in the first section.
    pub(crate) fn of_first_section(ids: IdSet) -> Self {
        Self(vec![ids])
    }

    /// Notes that `id` is in the section with the index `section`.
    pub(crate) fn insert(&mut self, id: Id, section: usize) {
        let number = section + 1;
        let bits = number.ilog2() as usize + 1;
        if self.0.len() < bits {
            self.0.resize_with(bits, IdSet::default);
        }
        for (bit, ids) in self.0.iter_mut().enumerate() {
            if number >> bit & 1 == 1 {
                ids.insert(id.get());
            }
        }
    }

    /// The index of the section that `id` is in, if it has been noted.
    fn section_of(&self, id: Id) -> Option<usize> {
        let bits = self.0.iter().rev().map(|ids| usize::from(ids.contains(id.get())));
        bits.fold(0, |number, bit| number << 1 | bit).checked_sub(1)
    }
}

impl Origin {
    /// The origin for a file that is about to be read, with no facts yet.
    pub(crate) fn of_new_read() -> Self {
        Self(Some(Arc::default()))
    }

    /// Whether the header was read, rather than made by the caller.
    pub(crate) fn is_read(&self) -> bool {
        self.0.is_some()
    }

    /// Lets `visit` read or change the facts. For a header that was not read, it is not called,
    /// and the result is the default.
    pub(crate) fn with<T: Default>(&self, visit: impl FnOnce(&mut Facts) -> T) -> T {
        self.facts().map(|mut facts| visit(&mut facts)).unwrap_or_default()
    }

    fn facts(&self) -> Option<MutexGuard<'_, Facts>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Notes that `id` is in the section with the index `section`.
    #[cold]
    pub(crate) fn note_home(&self, id: Id, section: usize) {
        self.with(|facts| facts.homes.insert(id, section));
    }

    /// The section in which the file defines `id`. For any other id it is the section that a
    /// stream is reading, and `None` for a document.
    pub(crate) fn section_for(&self, id: Id) -> Option<DataSection> {
        let facts = self.facts()?;
        match facts.homes.section_of(id) {
            Some(index) => facts.sections.get(index).cloned(),
            None if facts.is_streamed => facts.sections.last().cloned(),
            None => None,
        }
    }

    /// Whether the outline lacks some text of the statement at `span`.
    pub(crate) fn has_loss_at(&self, span: Span) -> bool {
        self.with(|facts| facts.losses.binary_search_by_key(&span, |&(span, _)| span).is_ok())
    }

    /// A warning for each statement of which the outline lacks text, with a span but no line yet.
    pub(crate) fn losses(&self) -> Vec<Diagnostic> {
        let warning = |&(span, what): &(Span, &str)| {
            Diagnostic::new(Code::TEXT_DROPPED, format!("the output lacks {what}")).at(span)
        };
        self.with(|facts| facts.losses.iter().map(warning).collect())
    }

    /// The warning for an output that is no archive, if the file came with other members.
    pub(crate) fn attachments_left_behind(&self) -> Option<Diagnostic> {
        self.with(|facts| attachments_left_behind(&facts.attachments))
    }
}

/// The warning for an output that is no archive, if the source had these other members.
pub(crate) fn attachments_left_behind(names: &[String]) -> Option<Diagnostic> {
    if names.is_empty() {
        return None;
    }
    let names = abridged(names.iter().map(quoted));
    let message = format!("the other members of the archive stay behind: {names}");
    let hint = "to keep them, write to a `.zip` or `.ifczip` (with `OutputFile::save` in Rust)";
    Some(Diagnostic::new(Code::MEMBERS_LEFT_BEHIND, message).with_hint(hint))
}

/// All origins are equal, so that two headers compare by their contents alone.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
