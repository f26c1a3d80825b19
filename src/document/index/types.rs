//! Finding the instances that have a keyword.

use foldhash::HashMap;

use crate::document::arena::Arena;
use crate::document::lists::{Lists, Node};
use crate::names::{Keyword, Keywords};
use crate::syntax::Record;

/// The instances of each keyword as it is written, in file order.
pub(in crate::document) struct TypeIndex {
    /// One list for each interned keyword. All complex instances are under [`Keyword::COMPLEX`].
    by_keyword: Lists,
    /// The complex instances by the keywords of their parts, which are not interned.
    parts: HashMap<Box<str>, Vec<Node>>,
}

impl TypeIndex {
    /// `record_at` gives the record of the instance with some index.
    pub(in crate::document) fn build<'a>(
        arena: &Arena,
        keywords: &Keywords,
        record_at: impl Fn(usize) -> Record<'a>,
    ) -> Self {
        let entries = arena.iter().enumerate();
        let entries = entries.map(|(index, entry)| (entry.keyword().0, index as Node));
        let by_keyword = Lists::grouped(keywords.len(), entries);
        let mut parts = HashMap::<&str, Vec<Node>>::default();
        for &index in by_keyword.of(Keyword::COMPLEX.0) {
            for part in record_at(index as usize).parts() {
                let members = parts.entry(part.keyword()).or_default();
                if members.last() != Some(&index) {
                    members.push(index);
                }
            }
        }
        Self {
            parts: parts.into_iter().map(|(name, members)| (name.into(), members)).collect(),
            by_keyword,
        }
    }

    /// Returns the indexes of the simple instances that are written with this keyword.
    pub(in crate::document) fn of(&self, keyword: Keyword) -> &[Node] {
        self.by_keyword.of(keyword.0)
    }

    /// Returns the indexes of the instances that have either form of a keyword, each once and in
    /// file order.
    pub(in crate::document) fn union<'a>(
        &'a self,
        keywords: &Keywords,
        [long, short]: [&str; 2],
    ) -> impl Iterator<Item = usize> + use<'a> {
        let mut lists = smallvec::SmallVec::<[&[Node]; 4]>::new();
        let names: &[&str] = if short == long { &[long] } else { &[long, short] };
        for &name in names {
            let keyword = keywords.find(name).filter(|&keyword| keyword != Keyword::COMPLEX);
            if let Some(keyword) = keyword {
                lists.push(self.by_keyword.of(keyword.0));
            }
            if let Some(complex) = self.parts.get(name) {
                lists.push(complex);
            }
        }
        // Each list is sorted, so merging them gives file order.
        std::iter::from_fn(move || {
            let next = *lists.iter().filter_map(|list| list.first()).min()?;
            for list in &mut lists {
                *list = list.strip_prefix(&[next]).unwrap_or(list);
            }
            Some(next as usize)
        })
    }
}
