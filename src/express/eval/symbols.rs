//! Strings as numbers, so that the evaluator copies, hashes and compares them in one step.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

/// The number of a string, a binary's digits, or a name in upper case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(super) u32);

/// Numbers each distinct string, from `first` on.
#[derive(Default)]
pub(super) struct Symbols {
    first: u32,
    texts: IndexSet<Box<str>, RandomState>,
    bytes: usize,
}

impl Symbols {
    /// Starts a table whose numbers follow those of `earlier`.
    pub(super) fn after(earlier: &Self) -> Self {
        Self { first: earlier.first + earlier.texts.len() as u32, ..Self::default() }
    }

    pub(super) fn find(&self, text: &str) -> Option<Symbol> {
        self.texts.get_index_of(text).map(|index| Symbol(self.first + index as u32))
    }

    pub(super) fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            const OVERHEAD: usize = 48;
            self.bytes += text.len() + OVERHEAD;
            Symbol(self.first + self.texts.insert_full(text.into()).0 as u32)
        })
    }

    /// Returns the text of a symbol, unless it belongs to another table.
    pub(super) fn get(&self, symbol: Symbol) -> Option<&str> {
        self.texts.get_index(symbol.0.checked_sub(self.first)? as usize).map(|text| &**text)
    }

    /// Returns about how much memory the table takes.
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}
