//! Sorting instances into classes by their keywords.

use crate::document::{Document, Instance};

/// Gives the class of each instance of one document, and looks at each keyword only once.
pub(super) struct ByKeyword<T> {
    classify: fn(&str) -> T,
    known: Vec<Option<T>>,
}

impl<T: Copy + Ord + Default> ByKeyword<T> {
    /// `classify` is given long keywords.
    pub(super) fn new(document: &Document<'_>, classify: fn(&str) -> T) -> Self {
        Self { classify, known: vec![None; document.keyword_numbers()] }
    }

    /// Returns the class of an instance. A complex one has the greatest class of its parts.
    #[inline]
    pub(super) fn of(&mut self, instance: Instance<'_>) -> T {
        match self.known[instance.keyword_number()] {
            Some(class) => class,
            None => self.look_up(instance),
        }
    }

    fn look_up(&mut self, instance: Instance<'_>) -> T {
        let names = instance.document().short_names();
        let classes = instance.parts().map(|part| (self.classify)(names.long(part.keyword())));
        let class = classes.max().unwrap_or_default();
        if !instance.is_complex() {
            self.known[instance.keyword_number()] = Some(class);
        }
        class
    }
}
