use foldhash::HashMap;

use super::groups::Groups;
use crate::document::Document;
use crate::names::Keyword;

pub(in crate::document) struct TypeIndex {
    simple: Groups,
    parts: HashMap<Box<str>, Vec<u32>>,
}

impl TypeIndex {
    pub(in crate::document) fn build(document: &Document<'_>) -> Self {
        let pairs = document
            .arena
            .iter()
            .enumerate()
            .map(|(index, entry)| (entry.keyword().0, index as u32));
        let simple = Groups::new(document.keywords.len(), pairs);
        let mut parts = HashMap::<&str, Vec<u32>>::default();
        for &index in simple.of(Keyword::COMPLEX.index()) {
            for part in document.at(index as usize).parts() {
                let members = parts.entry(part.keyword()).or_default();
                if members.last() != Some(&index) {
                    members.push(index);
                }
            }
        }
        Self {
            parts: parts.into_iter().map(|(name, members)| (name.into(), members)).collect(),
            simple,
        }
    }

    /// The instances with either keyword, each once and in file order.
    pub(in crate::document) fn union<'a>(
        &'a self,
        document: &Document<'_>,
        [long, short]: [&str; 2],
    ) -> impl Iterator<Item = usize> + use<'a> {
        let mut lists = smallvec::SmallVec::<[&[u32]; 4]>::new();
        for name in std::iter::once(long).chain((short != long).then_some(short)) {
            let keyword =
                document.keywords.find(name).filter(|&keyword| keyword != Keyword::COMPLEX);
            lists.extend(keyword.map(|keyword| self.simple.of(keyword.index())));
            lists.extend(self.parts.get(name).map(Vec::as_slice));
        }
        std::iter::from_fn(move || {
            let next = *lists.iter().filter_map(|list| list.first()).min()?;
            for list in &mut lists {
                *list = list.strip_prefix(&[next]).unwrap_or(list);
            }
            Some(next as usize)
        })
    }
}
