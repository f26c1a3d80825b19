//! Entity keywords in the form that the caller asked for.

use std::collections::BTreeSet;

use super::Encoder;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, abridged};
use crate::names::{LONGEST_SHORT_NAME, NameForm};

/// The keywords that should have been short, but have no short name that is safe to write.
#[derive(Clone, Debug, Default)]
pub(in crate::write) struct KeptLong {
    keywords: BTreeSet<Box<str>>,
    uses: u64,
}

impl Encoder {
    /// The form for an instance with these keywords, or `None` to leave them as they are.
    ///
    /// A program that lacks the short name of one part also misses the instance if the other parts
    /// are short, so they all stay.
    #[inline]
    pub(in crate::write) fn form_for<'k>(
        &self,
        mut keywords: impl Iterator<Item = &'k str>,
    ) -> Option<NameForm> {
        self.form.filter(|&form| {
            form == NameForm::Long || !keywords.any(|it| self.names.is_read_only(it))
        })
    }

    pub(in crate::write) fn entity_keyword(&mut self, keyword: &str, form: Option<NameForm>) {
        let renamed = form.map_or(keyword, |form| self.names.in_form(keyword, form));
        self.out.extend_from_slice(renamed.as_bytes());
        if renamed == keyword {
            self.keep_keyword(keyword);
        }
    }

    /// Counts a keyword that stays as it is, if that is against the caller's wish.
    pub(in crate::write) fn keep_keyword(&mut self, keyword: &str) {
        let is_long = keyword.len() > LONGEST_SHORT_NAME || keyword.contains('_');
        let is_user_defined = keyword.starts_with('!');
        if self.form == Some(NameForm::Short) && is_long && !is_user_defined {
            self.kept_long.uses += 1;
            if !self.kept_long.keywords.contains(keyword) {
                self.kept_long.keywords.insert(keyword.into());
            }
        }
    }

    /// All warnings, including the one that sums up the keywords.
    pub(in crate::write) fn into_warnings(mut self) -> Diagnostics {
        let KeptLong { keywords, uses } = self.kept_long;
        if uses > 0 {
            let message = format!(
                "keywords stay long whose short names are unknown here or to OpenCASCADE ({} different, {uses} in all): {}",
                keywords.len(),
                abridged(&keywords)
            );
            let hint =
                "to shorten them too, load the schema's table (`--short-names TABLE` in p21)";
            self.warnings.push(Diagnostic::new(Code::NAMES_KEPT_LONG, message).with_hint(hint));
        }
        self.warnings
    }
}
