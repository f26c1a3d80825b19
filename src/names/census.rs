//! Noticing the short names that no table knows.

use std::collections::BTreeSet;

use super::ShortNames;
use super::built_in::{LONGEST_SHORT_NAME, is_vowel};
use crate::diagnostic::{Code, Diagnostic, Id, abridged};
use crate::syntax::spelling::{keyword_length_in, opens_complex_instance};
use crate::syntax::view::Cursor;
use crate::syntax::{Encoding, RecordParts};

/// Long names in the published STEP schemas that are as brief as short ones, but have none.
const UNREGISTERED_WORDS: [&str; 4] = ["CUTOUT", "SUBSET", "UNION", "VIA"];

/// More than all the short names that are registered. A stream's memory must not grow with a file.
const MOST_KEPT: usize = 4096;
const RECENT_SLOTS: usize = 256;

impl ShortNames {
    /// A warning if the `keywords` of a file plainly include short names that are not in this
    /// table. Look-ups by long name miss those instances.
    pub fn unknown_among<'a>(
        &self,
        keywords: impl IntoIterator<Item = &'a str>,
    ) -> Option<Diagnostic> {
        let brief: BTreeSet<_> = keywords.into_iter().filter(|it| is_brief(it)).collect();
        let has_known = brief.iter().any(|&keyword| self.long(keyword) != keyword);
        let is_step = self.knows("CARTESIAN_POINT");
        // Beside known short names, any brief keyword is suspect. Otherwise it must look the part.
        let is_suspect = |keyword: &str| match has_known && is_step {
            true => !UNREGISTERED_WORDS.contains(&keyword),
            false => looks_short(keyword),
        };
        let unknown: Vec<_> = brief
            .into_iter()
            .filter(|keyword| !self.knows(keyword) && is_suspect(keyword))
            .collect();
        let least = if has_known || is_step { 1 } else { 3 };
        (unknown.len() >= least).then(|| {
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

/// Short names drop the vowels within words.
fn looks_short(keyword: &str) -> bool {
    keyword.len() >= 4 && !keyword[1..].contains(is_vowel)
}

/// The keywords of a file that are brief enough to be short names.
#[derive(Debug)]
pub(crate) struct Census {
    of_simple_instances: BTreeSet<Box<str>>,
    of_parts: BTreeSet<Box<str>>,
    /// Brief keywords that have been noted, each as one word of bytes.
    recent: Box<[u64; RECENT_SLOTS]>,
}

impl Census {
    pub(crate) fn new() -> Self {
        let (of_simple_instances, of_parts) = Default::default();
        Self { of_simple_instances, of_parts, recent: Box::new([0; _]) }
    }

    /// Whether a file with these keywords of simple instances can draw a warning at all.
    pub(crate) fn is_needed<'a>(
        names: &ShortNames,
        mut keywords: impl Iterator<Item = &'a str>,
    ) -> bool {
        keywords.any(|it| {
            is_brief(it) && (names.long(it) != it || (looks_short(it) && !names.knows(it)))
        })
    }

    /// Notes the keywords of the record whose `body` the cursor is at.
    #[inline(always)]
    pub(crate) fn note(&mut self, body: Cursor<'_>) {
        if self.may_be_new(body) {
            self.note_keywords(body.rest(), body.encoding());
        }
    }

    /// A stream asks this of every record, so the usual answer takes one predictable branch.
    #[inline(always)]
    fn may_be_new(&mut self, body: Cursor<'_>) -> bool {
        let word = body.word();
        let length = keyword_length_in(word);
        // All long keywords share the key 0. A table is quicker than a branch that is hard to predict.
        const MASKS: [u64; 9] =
            [0, 0xFF, 0xFFFF, 0xFF_FFFF, 0xFFFF_FFFF, 0xFF_FFFF_FFFF, 0xFFFF_FFFF_FFFF, 0, 0];
        let key = word & MASKS[length];
        let slot = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RECENT_SLOTS.ilog2());
        let recent = &mut self.recent[slot as usize];
        // A complex instance has a name of no length.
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
                insert(&mut self.of_simple_instances, keyword)
            }
            // Stepping over the parts is not worth it in a file of long names.
            Some(first) if is_brief(first) => {
                keywords.chain([first]).for_each(|keyword| insert(&mut self.of_parts, keyword));
            }
            _ => {}
        }
    }

    /// Whether the simple instances show that the file uses short names. Only then do the parts
    /// of complex instances count, which spares other documents a pass over their instances.
    fn needs_parts(&self, names: &ShortNames) -> bool {
        self.of_simple_instances.iter().any(|keyword| names.long(keyword) != &**keyword)
    }

    pub(crate) fn warning(&self, names: &ShortNames) -> Option<Diagnostic> {
        let parts = self.needs_parts(names).then_some(&self.of_parts).into_iter().flatten();
        names.unknown_among(self.of_simple_instances.iter().chain(parts).map(|keyword| &**keyword))
    }
}

/// Keeps the first keywords of the alphabet, which do not depend on the order of the file.
fn insert(keywords: &mut BTreeSet<Box<str>>, keyword: &str) {
    if is_brief(keyword) && !keywords.contains(keyword) {
        keywords.insert(keyword.into());
        if keywords.len() > MOST_KEPT {
            keywords.pop_last();
        }
    }
}
