//! The different keywords of a document, each stored once and known by its number.

use indexmap::IndexSet;

use crate::diagnostic::MAX_KEYWORDS;

/// The number of a keyword within one document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Keyword(pub(crate) u32);

impl Keyword {
    /// Stands for the keywords of a complex instance.
    pub(crate) const COMPLEX: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The keywords in the order of their numbers. The first is empty, for [`Keyword::COMPLEX`].
#[derive(Clone, Debug)]
pub(crate) struct Keywords(IndexSet<Box<str>, foldhash::fast::RandomState>);

impl Default for Keywords {
    fn default() -> Self {
        Self([Box::from("")].into_iter().collect())
    }
}

impl Keywords {
    /// The number of `name`, which is added if it is new. `None` if the table is full.
    pub(crate) fn intern(&mut self, name: &str) -> Option<Keyword> {
        self.find(name).or_else(|| {
            (self.len() < MAX_KEYWORDS).then(|| Keyword(self.0.insert_full(name.into()).0 as u32))
        })
    }

    pub(crate) fn find(&self, name: &str) -> Option<Keyword> {
        self.0.get_index_of(name).map(|index| Keyword(index as u32))
    }

    #[inline]
    pub(crate) fn name(&self, keyword: Keyword) -> &str {
        &self.0[keyword.index()]
    }

    /// One more than the highest number.
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// All keywords but [`Keyword::COMPLEX`].
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Keyword, &str)> {
        (0..).map(Keyword).zip(self.0.iter().map(|name| &**name)).skip(1)
    }
}
