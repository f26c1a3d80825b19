//! What a writer must know of the file that a header was read from.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::DataSection;
use crate::diagnostic::{Code, Diagnostic, Id, Span, abridged, quoted};
use crate::syntax::IdSet;

/// A link from a header back to its reader.
///
/// A writer copies a stream's outline before the first instance, when later sections and the
/// signature are still unknown. The copies share these facts, so the writer learns them in time.
#[derive(Clone, Default)]
pub(crate) struct Origin(Option<Arc<Mutex<Facts>>>);

#[derive(Default)]
pub(crate) struct Facts {
    /// The DATA sections so far. A stream stands in the last one.
    pub(crate) sections: Vec<DataSection>,
    /// Empty unless there are several sections. A stream fills it as it goes, a load at its end.
    pub(crate) homes: Homes,
    /// Whether a stream is reading the file.
    pub(crate) is_streamed: bool,
    pub(crate) is_signed: bool,
    pub(crate) scopes: u64,
    /// The other members of the archive that the file is in.
    pub(crate) attachments: Vec<String>,
    /// The statements with text that the outline has no place for, in file order, each with words
    /// for that text.
    pub(crate) losses: Vec<(Span, &'static str)>,
}

/// Which DATA section each id is in, in as little memory as a stream may use.
///
/// Sections are numbered from 1 here. Set `n` holds the ids whose section has bit `n` in its number.
#[derive(Default)]
pub(crate) struct Homes(Vec<IdSet>);

impl Homes {
    pub(crate) fn of_first_section(ids: IdSet) -> Self {
        Self(vec![ids])
    }

    pub(crate) fn insert(&mut self, id: Id, section: usize) {
        let number = section + 1;
        self.0.resize_with(self.0.len().max(number.ilog2() as usize + 1), IdSet::default);
        for (bit, ids) in self.0.iter_mut().enumerate() {
            if number >> bit & 1 == 1 {
                ids.insert(id.get());
            }
        }
    }

    fn section_of(&self, id: Id) -> Option<usize> {
        let bits = self.0.iter().rev().map(|ids| usize::from(ids.contains(id.get())));
        bits.fold(0, |number, bit| number << 1 | bit).checked_sub(1)
    }
}

impl Origin {
    pub(crate) fn of_new_read() -> Self {
        Self(Some(Arc::default()))
    }

    /// Whether the header was read, rather than made by the caller.
    pub(crate) fn is_read(&self) -> bool {
        self.0.is_some()
    }

    /// Looks at the facts, or adds to them. A header that was not read has none.
    pub(crate) fn with<T: Default>(&self, visit: impl FnOnce(&mut Facts) -> T) -> T {
        self.facts().map(|mut facts| visit(&mut facts)).unwrap_or_default()
    }

    fn facts(&self) -> Option<MutexGuard<'_, Facts>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    #[cold]
    pub(crate) fn note_home(&self, id: Id, section: usize) {
        self.with(|facts| facts.homes.insert(id, section));
    }

    /// The section that the file has `id` in. For another id, the one that a stream stands in.
    pub(crate) fn section_for(&self, id: Id) -> Option<DataSection> {
        let facts = self.facts()?;
        match facts.homes.section_of(id) {
            Some(index) => facts.sections.get(index).cloned(),
            None => facts.sections.last().filter(|_| facts.is_streamed).cloned(),
        }
    }

    pub(crate) fn has_loss_at(&self, span: Span) -> bool {
        self.with(|facts| facts.losses.binary_search_by_key(&span, |&(span, _)| span).is_ok())
    }

    /// A warning for each loss. It has a span, but no line yet.
    pub(crate) fn losses(&self) -> Vec<Diagnostic> {
        let warning = |&(span, what): &(Span, &str)| {
            Diagnostic::new(Code::TEXT_DROPPED, format!("the output lacks {what}")).at(span)
        };
        self.with(|facts| facts.losses.iter().map(warning).collect())
    }

    pub(crate) fn attachments_left_behind(&self) -> Option<Diagnostic> {
        self.with(|facts| attachments_left_behind(&facts.attachments))
    }
}

/// The warning for an output that is no archive, if the source had these other members.
pub(crate) fn attachments_left_behind(names: &[String]) -> Option<Diagnostic> {
    (!names.is_empty()).then(|| {
        let names = abridged(names.iter().map(quoted));
        let message = format!("the other members of the archive stay behind: {names}");
        let hint = "to keep them, write to a `.zip` or `.ifczip` (with `OutputFile::save` in Rust)";
        Diagnostic::new(Code::MEMBERS_LEFT_BEHIND, message).with_hint(hint)
    })
}

/// Where a header comes from is no part of its value.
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
