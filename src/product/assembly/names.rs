//! A name for a product that goes only by the names of its usages.

use std::fmt;

use smallvec::SmallVec;

use crate::product::source::is_blank;

/// The first few distinct names of some usages. It displays as "left wheel, right wheel".
#[derive(Default)]
pub(super) struct NameList<'a> {
    names: SmallVec<[&'a str; MOST_NAMES]>,
    has_more: bool,
}

const MOST_NAMES: usize = 4;

impl<'a> NameList<'a> {
    pub(super) fn add(&mut self, name: &'a str) {
        if is_blank(name) || self.names.contains(&name) {
            return;
        }
        if self.names.len() < MOST_NAMES {
            self.names.push(name);
        } else {
            self.has_more = true;
        }
    }
}

impl fmt::Display for NameList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.names.join(", "), if self.has_more { ", ..." } else { "" })
    }
}
