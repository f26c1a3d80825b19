//! Which values a check has reported, so that no rule is blamed for them again.

use foldhash::HashSet;

use crate::syntax::view::Position;

/// The parameters whose values have no meaning, by the index of their instance.
#[derive(Default)]
pub(crate) struct Faults {
    parameters: HashSet<(u32, usize, usize)>,
    /// The instances with a wrong number of parameters, of which none can be trusted.
    miscounted: HashSet<u32>,
}

impl Faults {
    pub(super) fn add(&mut self, index: usize, position: Position) {
        self.parameters.insert((index as u32, position.part, position.parameter));
    }

    pub(super) fn add_miscounted(&mut self, index: usize) {
        self.miscounted.insert(index as u32);
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.parameters.extend(other.parameters);
        self.miscounted.extend(other.miscounted);
    }

    #[inline]
    pub(crate) fn has(&self, index: u32, position: Position) -> bool {
        self.is_miscounted(index)
            || self.parameters.contains(&(index, position.part, position.parameter))
    }

    #[inline]
    pub(crate) fn is_miscounted(&self, index: u32) -> bool {
        self.miscounted.contains(&index)
    }

    pub(crate) fn has_miscounted(&self) -> bool {
        !self.miscounted.is_empty()
    }
}
