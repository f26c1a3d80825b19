//! Entity keywords in the form that the caller asked for.

use std::collections::BTreeSet;

use super::Encoder;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, abridged};
use crate::names::{LONGEST_SHORT_NAME, NameForm};

/// The keywords that should have been short, but have no known short name.
#[derive(Clone, Debug, Default)]
pub(in crate::write) struct KeptLong {
    keywords: BTreeSet<Box<str>>,
    uses: u64,
}

impl Encoder {
    pub(in crate::write) fn entity_keyword(&mut self, keyword: &str) {
        let renamed = self.form.map_or(keyword, |form| self.names.in_form(keyword, form));
        self.out.extend_from_slice(renamed.as_bytes());
        if renamed == keyword {
            self.keep_keyword(keyword);
        }
    }

    /// Counts a keyword that stays as it is, if that is against the caller's wish.
    pub(in crate::write) fn keep_keyword(&mut self, keyword: &str) {
        let is_long = keyword.len() > LONGEST_SHORT_NAME || keyword.contains('_');
        let is_user_defined = keyword.starts_with('!');
        if self.form == Some(NameForm::Short)
            && is_long
            && !is_user_defined
            && !self.names.knows(keyword)
        {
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
                "keywords with no known short name stay long ({} different, {uses} in all): {}",
                keywords.len(),
                abridged(&keywords)
            );
            let hint =
                "load the schema's table of names, if it has one (`--short-names TABLE` in p21)";
            self.warnings.push(Diagnostic::new(Code::NAMES_KEPT_LONG, message).with_hint(hint));
        }
        self.warnings
    }
}
