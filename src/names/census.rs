//! Noticing the short names that no table knows.
//!
//! A keyword is *brief* if it could be a short name: two to six letters and digits. Some long
//! names, such as `LINE`, are brief as well, so the other keywords of the file help to decide.

use std::collections::BTreeSet;

use super::ShortNames;
use super::built_in::{LONGEST_SHORT_NAME, is_vowel};
use crate::diagnostic::{Code, Diagnostic, Id, abridged};
use crate::syntax::spelling::{keyword_length_in, opens_complex_instance};
use crate::syntax::view::Cursor;
use crate::syntax::{Encoding, RecordParts};

/// Long names in the published STEP schemas that are as brief as short ones, but have none.
const UNREGISTERED_WORDS: [&str; 4] = ["CUTOUT", "SUBSET", "UNION", "VIA"];

/// A census keeps no more keywords of each kind than this, so that its memory is bounded. It is
/// more than all the short names that are registered.
const MOST_KEPT: usize = 4096;
/// The size of the cache of keywords that have been noted.
const RECENT_SLOTS: usize = 256;

impl ShortNames {
    /// Returns a warning if the `keywords` of a file evidently include short names that are not in
    /// this table. A look-up by long name would miss those instances.
    pub fn unknown_among<'a>(
        &self,
        keywords: impl IntoIterator<Item = &'a str>,
    ) -> Option<Diagnostic> {
        let brief: BTreeSet<_> = keywords.into_iter().filter(|keyword| is_brief(keyword)).collect();
        let uses_known_short_name = brief.iter().any(|&keyword| self.long(keyword) != keyword);
        let is_step_table = self.knows("CARTESIAN_POINT");
        // In a STEP file that uses short names, any unknown brief keyword is likely to be one.
        // Elsewhere it must also look like an abbreviation.
        let is_suspect = |keyword: &str| {
            if uses_known_short_name && is_step_table {
                !UNREGISTERED_WORDS.contains(&keyword)
            } else {
                looks_short(keyword)
            }
        };
        let unknown: Vec<_> = brief
            .into_iter()
            .filter(|keyword| !self.knows(keyword) && is_suspect(keyword))
            .collect();
        // In an unknown schema, one or two odd keywords may well be long names.
        let enough = if uses_known_short_name || is_step_table { 1 } else { 3 };
        (unknown.len() >= enough).then(|| {
            let message =
                format!("the file uses short names that no table knows: {}", abridged(unknown));
            Diagnostic::new(Code::UNKNOWN_SHORT_NAMES, message)
                .with_hint("load the schema's table of names (`--short-names TABLE` in p21)")
        })
    }
}

fn is_brief(keyword: &str) -> bool {
    (2..=LONGEST_SHORT_NAME).contains(&keyword.len())
        && keyword.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// Whether a brief keyword looks like an abbreviation, which drops the vowels within words.
fn looks_short(keyword: &str) -> bool {
    keyword.len() >= 4 && !keyword[1..].contains(is_vowel)
}

/// Gathers the brief keywords of a file, record by record.
#[derive(Debug)]
pub(crate) struct Census {
    of_simple_instances: BTreeSet<Box<str>>,
    /// The keywords of the parts of complex instances.
    of_parts: BTreeSet<Box<str>>,
    /// A cache of keywords that have been noted, each packed into an integer and stored by hash.
    recent: Box<[u64; RECENT_SLOTS]>,
}

impl Census {
    pub(crate) fn new() -> Self {
        Self {
            of_simple_instances: BTreeSet::new(),
            of_parts: BTreeSet::new(),
            recent: Box::new([0; _]),
        }
    }

    /// Whether a file with these keywords of simple instances can draw a warning at all.
    pub(crate) fn is_needed<'a>(
        names: &ShortNames,
        mut keywords: impl Iterator<Item = &'a str>,
    ) -> bool {
        let is_known_short = |keyword| names.long(keyword) != keyword;
        let is_unknown_short = |keyword| looks_short(keyword) && !names.knows(keyword);
        keywords.any(|keyword| {
            is_brief(keyword) && (is_known_short(keyword) || is_unknown_short(keyword))
        })
    }

    /// Notes the keywords of the record whose `body` the cursor is at.
    #[inline(always)]
    pub(crate) fn note(&mut self, body: Cursor<'_>) {
        if self.may_be_new(body) {
            self.note_keywords(body.rest(), body.encoding());
        }
    }

    /// Whether the record may have a brief keyword that has not been noted yet.
    ///
    /// A stream asks this of every record, so the usual answer takes one predictable branch.
    #[inline(always)]
    fn may_be_new(&mut self, body: Cursor<'_>) -> bool {
        let word = body.word();
        let length = keyword_length_in(word);
        // The masks keep the bytes of a keyword of each length, and give all that are too long the
        // key 0. A table is quicker than a branch that is hard to predict.
        const MASKS: [u64; 9] =
            [0, 0xFF, 0xFFFF, 0xFF_FFFF, 0xFFFF_FFFF, 0xFF_FFFF_FFFF, 0xFFFF_FFFF_FFFF, 0, 0];
        let key = word & MASKS[length];
        let slot = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RECENT_SLOTS.ilog2());
        let recent = &mut self.recent[slot as usize];
        // A complex instance starts with no keyword, so its parts must always be looked at.
        let may_be_new = (*recent != key) | (length == 0);
        if may_be_new {
            *recent = key;
        }
        may_be_new
    }

    #[cold]
    fn note_keywords(&mut self, body: &[u8], encoding: Encoding) {
        let parts = RecordParts::new(Id::new(0), Cursor::new(body, 0, encoding));
        let mut keywords = parts.map(|part| part.keyword());
        match keywords.next() {
            Some(keyword) if !opens_complex_instance(body) => {
                insert_if_brief(&mut self.of_simple_instances, keyword)
            }
            // If the first part has a long name, stepping over the others is not worth its time.
            Some(first) if is_brief(first) => {
                for keyword in keywords.chain([first]) {
                    insert_if_brief(&mut self.of_parts, keyword);
                }
            }
            _ => {}
        }
    }

    /// Whether the simple instances show that the file uses short names. Only then do the parts
    /// of complex instances count, which spares other documents a pass over their instances.
    fn needs_parts(&self, names: &ShortNames) -> bool {
        self.of_simple_instances.iter().any(|keyword| names.long(keyword) != &**keyword)
    }

    /// The warning about the noted keywords that seem to be short names missing from `names`.
    pub(crate) fn warning(&self, names: &ShortNames) -> Option<Diagnostic> {
        let mut keywords: Vec<_> = self.of_simple_instances.iter().collect();
        if self.needs_parts(names) {
            keywords.extend(&self.of_parts);
        }
        names.unknown_among(keywords.into_iter().map(|keyword| &**keyword))
    }
}

/// Adds `keyword` if it is brief. A full set keeps those that come first in the alphabet, so that
/// the result does not depend on the order of the file.
fn insert_if_brief(keywords: &mut BTreeSet<Box<str>>, keyword: &str) {
    if is_brief(keyword) && !keywords.contains(keyword) {
        keywords.insert(keyword.into());
        if keywords.len() > MOST_KEPT {
            keywords.pop_last();
        }
    }
}
