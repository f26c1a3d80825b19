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
struct Facts {
    /// The DATA sections that have been read so far. A stream is reading the last one.
    sections: Vec<DataSection>,
    /// The section of each id, if there are several sections. A stream fills it in as it goes, and
    /// a load at its end.
    section_map: SectionMap,
    /// Whether a stream is reading the file.
    is_streamed: bool,
    /// Whether the file has a SIGNATURE section.
    is_signed: bool,
    /// How many instances own a scope.
    scopes: u64,
    /// The names of the other members of the archive that the file is in.
    attachments: Vec<String>,
    /// The statements with text that the outline has no place for, in file order. Each comes with
    /// a description of that text, for messages.
    losses: Vec<(Span, &'static str)>,
}

/// A map from each id to the DATA section that defines it, compact enough for a stream.
///
/// Sections are numbered from 1 here, and set `n` holds the ids whose section has bit `n` in its
/// number. An id of section 5 is thus in the sets 0 and 2, and an unknown id is in none.
#[derive(Default)]
struct SectionMap(Vec<IdSet>);

impl SectionMap {
    /// The map in which all of `ids` are in the first section.
    fn of_first_section(ids: IdSet) -> Self {
        Self(vec![ids])
    }

    /// Notes that `id` is in the section with the index `section`.
    fn insert(&mut self, id: Id, section: usize) {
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
    /// The origin for a file that is about to be read. `attachments` names the other members of
    /// its archive.
    pub(crate) fn of_new_read(is_streamed: bool, attachments: Vec<String>) -> Self {
        let facts = Facts { is_streamed, attachments, ..Facts::default() };
        Self(Some(Arc::new(Mutex::new(facts))))
    }

    /// Whether the header was read, rather than made by the caller.
    pub(crate) fn is_read(&self) -> bool {
        self.0.is_some()
    }

    /// Lets `visit` read or change the facts. For a header that was not read, it is not called,
    /// and the result is the default.
    fn with<T: Default>(&self, visit: impl FnOnce(&mut Facts) -> T) -> T {
        self.facts().map(|mut facts| visit(&mut facts)).unwrap_or_default()
    }

    fn facts(&self) -> Option<MutexGuard<'_, Facts>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Notes that a DATA section opens. `ids` are those that the file has defined before it.
    pub(crate) fn note_section(&self, section: &DataSection, ids: &IdSet) {
        self.with(|facts| {
            debug_assert_eq!(section.index(), facts.sections.len());
            facts.sections.push(section.clone());
            // A stream notes the section of each id only once it knows that there are several.
            if facts.is_streamed && section.index() == 1 {
                facts.section_map = SectionMap::of_first_section(ids.clone());
            }
        });
    }

    /// Notes the index of the section that each of these ids is in.
    #[cold]
    pub(crate) fn note_sections_of(&self, ids: impl IntoIterator<Item = (Id, usize)>) {
        self.with(|facts| {
            for (id, section) in ids {
                facts.section_map.insert(id, section);
            }
        });
    }

    pub(crate) fn note_signature(&self) {
        self.with(|facts| facts.is_signed = true);
    }

    pub(crate) fn note_scope(&self) {
        self.with(|facts| facts.scopes += 1);
    }

    /// Notes that a rewritten file would lack `what` of the statement at `span`.
    pub(crate) fn note_loss(&self, span: Span, what: &'static str) {
        self.with(|facts| {
            debug_assert!(facts.losses.last().is_none_or(|&(last, _)| last <= span));
            facts.losses.push((span, what));
        });
    }

    /// The DATA section with this index, if it has been read.
    pub(crate) fn section(&self, index: usize) -> Option<DataSection> {
        self.with(|facts| facts.sections.get(index).cloned())
    }

    /// The DATA sections that have been read so far.
    pub(crate) fn sections(&self) -> Vec<DataSection> {
        self.with(|facts| facts.sections.clone())
    }

    pub(crate) fn is_signed(&self) -> bool {
        self.with(|facts| facts.is_signed)
    }

    /// How many instances own a scope.
    pub(crate) fn scopes(&self) -> u64 {
        self.with(|facts| facts.scopes)
    }

    /// The first statement of which the outline lacks text, with a description of that text.
    pub(crate) fn first_loss(&self) -> Option<(Span, &'static str)> {
        self.with(|facts| facts.losses.first().copied())
    }

    /// The section in which the file defines `id`. For any other id it is the section that a
    /// stream is reading, and `None` for a document.
    pub(crate) fn section_for(&self, id: Id) -> Option<DataSection> {
        let facts = self.facts()?;
        match facts.section_map.section_of(id) {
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
