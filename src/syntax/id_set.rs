//! A set of ids that is small and fast for the ways in which exporters number their instances.
//!
//! Ids are grouped into pages of 65,536 numbers, so a huge id costs no more than a small one. A
//! page of evenly spaced ids takes a few bytes, and no page takes more than 8 KiB.

use foldhash::HashMap;

const PAGE_IDS: usize = 1 << 16;
/// A page with more ids than this, unevenly spaced, becomes a bitmap.
const MOST_LISTED: usize = 256;
const RECENT_PAGES: usize = 16;

/// The ids that share all but their low 16 bits, in the smallest form that holds them.
#[derive(Clone, Debug)]
enum Page {
    /// `first`, `first + step` and so on, up to but not including `next`.
    Stride {
        first: u32,
        step: u32,
        next: u32,
    },
    Sorted(Vec<u16>),
    Bits(Box<[u64; PAGE_IDS / 64]>),
}

impl Page {
    /// Returns whether the id with these low bits is new.
    #[inline(always)]
    fn insert(&mut self, low: u16) -> bool {
        match self {
            Self::Stride { step, next, .. } if *next == u32::from(low) => {
                *next += *step;
                true
            }
            Self::Bits(words) => set_bit(words, low),
            _ => self.insert_slowly(low),
        }
    }

    /// Inserts ids, counted from the start of the page, for as long as each is in the page, is new,
    /// and fits the page's present form. Returns how many that was.
    #[inline(always)]
    fn insert_run(&mut self, ids: impl Iterator<Item = u64>) -> usize {
        let mut count = 0;
        match self {
            Self::Stride { step, next, .. } => {
                let mut expected = u64::from(*next);
                for id in ids {
                    if id != expected || id >= PAGE_IDS as u64 {
                        break;
                    }
                    expected += u64::from(*step);
                    count += 1;
                }
                *next = expected as u32;
            }
            Self::Bits(words) => {
                for id in ids {
                    if id >= PAGE_IDS as u64 || !set_bit(words, id as u16) {
                        break;
                    }
                    count += 1;
                }
            }
            Self::Sorted(_) => {}
        }
        count
    }

    #[inline(never)]
    fn insert_slowly(&mut self, low: u16) -> bool {
        if self.contains(low) {
            return false;
        }
        let value = u32::from(low);
        match self {
            // The second id of a page sets the step.
            Self::Stride { first, step, next } if *next == *first + *step && value > *first => {
                *step = value - *first;
                *next = value + *step;
            }
            Self::Sorted(lows) if lows.len() < MOST_LISTED => {
                lows.insert(lows.partition_point(|&other| other < low), low);
            }
            _ => {
                let mut lows = self.lows();
                lows.insert(lows.partition_point(|&other| other < low), low);
                if lows.len() <= MOST_LISTED {
                    *self = Self::Sorted(lows);
                } else {
                    *self = Self::Bits(Box::new([0; _]));
                    for low in lows {
                        self.insert(low);
                    }
                }
            }
        }
        true
    }

    fn contains(&self, low: u16) -> bool {
        match *self {
            Self::Stride { first, step, next } => {
                (first..next).contains(&low.into()) && (u32::from(low) - first).is_multiple_of(step)
            }
            Self::Sorted(ref lows) => lows.binary_search(&low).is_ok(),
            Self::Bits(ref words) => words[usize::from(low / 64)] >> (low % 64) & 1 == 1,
        }
    }

    fn highest(&self) -> u16 {
        match *self {
            Self::Stride { step, next, .. } => (next - step) as u16,
            Self::Sorted(ref lows) => lows.last().copied().unwrap_or(0),
            Self::Bits(ref words) => {
                let index = words.iter().rposition(|&word| word != 0).unwrap_or(0);
                64 * index as u16 + words[index].checked_ilog2().unwrap_or(0) as u16
            }
        }
    }

    /// The low 16 bits of each id, in ascending order.
    fn lows(&self) -> Vec<u16> {
        match *self {
            Self::Stride { first, step, next } => {
                (first..next).step_by(step as usize).map(|low| low as u16).collect()
            }
            Self::Sorted(ref lows) => lows.clone(),
            Self::Bits(_) => (0..=u16::MAX).filter(|&low| self.contains(low)).collect(),
        }
    }
}

/// Returns whether the bit was clear.
#[inline(always)]
fn set_bit(words: &mut [u64; PAGE_IDS / 64], index: u16) -> bool {
    let word = &mut words[usize::from(index / 64)];
    let bit = 1 << (index % 64);
    let was_clear = *word & bit == 0;
    *word |= bit;
    was_clear
}

#[derive(Clone, Debug)]
pub(crate) struct IdSet {
    pages: Vec<Page>,
    /// The index in `pages` for each page number, which is an id without its low 16 bits.
    directory: HashMap<u64, usize>,
    /// A small cache of the directory, so that most insertions need no hashing.
    recent: [(u64, usize); RECENT_PAGES],
}

impl Default for IdSet {
    fn default() -> Self {
        Self { pages: Vec::new(), directory: HashMap::default(), recent: [(u64::MAX, 0); _] }
    }
}

impl IdSet {
    /// Returns whether `id` is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, id: u64) -> bool {
        let (number, index) = self.recent[(id >> 16) as usize % RECENT_PAGES];
        if number == id >> 16 {
            self.pages[index].insert(id as u16)
        } else {
            self.insert_by_directory(id)
        }
    }

    /// Inserts the id of each item up to the first that is not new, and returns how many that was.
    #[inline(always)]
    pub(crate) fn insert_while_new<T>(&mut self, items: &[T], id: impl Fn(&T) -> u64) -> usize {
        let mut rest = items;
        while let Some(first) = rest.first().map(&id) {
            if !self.insert(first) {
                break;
            }
            // The next ids are most likely in the same page, which then need not be looked up.
            let (_, index) = self.recent[(first >> 16) as usize % RECENT_PAGES];
            let in_page = rest[1..].iter().map(|item| id(item).wrapping_sub(first & !0xFFFF));
            rest = &rest[1 + self.pages[index].insert_run(in_page)..];
        }
        items.len() - rest.len()
    }

    #[inline(never)]
    fn insert_by_directory(&mut self, id: u64) -> bool {
        let number = id >> 16;
        let low = id as u16;
        let index = *self.directory.entry(number).or_insert_with(|| {
            self.pages.push(Page::Stride { first: low.into(), step: 1, next: low.into() });
            self.pages.len() - 1
        });
        self.recent[number as usize % RECENT_PAGES] = (number, index);
        self.pages[index].insert(low)
    }

    pub(crate) fn highest(&self) -> Option<u64> {
        let (number, &index) = self.directory.iter().max()?;
        Some(number << 16 | u64::from(self.pages[index].highest()))
    }

    pub(crate) fn contains(&self, id: u64) -> bool {
        self.directory.get(&(id >> 16)).is_some_and(|&index| self.pages[index].contains(id as u16))
    }

    /// Adds all of `other`, unless the two have an id in common.
    #[cfg(feature = "threads")]
    pub(crate) fn absorb_if_disjoint(&mut self, other: Self) -> bool {
        let overlaps = |(number, &theirs): (&u64, &usize)| {
            self.directory.get(number).is_some_and(|&ours| {
                other.pages[theirs].lows().into_iter().any(|low| self.pages[ours].contains(low))
            })
        };
        if other.directory.iter().any(overlaps) {
            return false;
        }
        for (number, theirs) in other.directory {
            let page = &other.pages[theirs];
            if let Some(&ours) = self.directory.get(&number) {
                for low in page.lows() {
                    self.pages[ours].insert(low);
                }
            } else {
                self.directory.insert(number, self.pages.len());
                self.pages.push(page.clone());
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn it_agrees_with_a_hash_set(
            runs in prop::collection::vec((0..200_000_u64, -3..40_i64, 1..400_i64, any::<bool>()), 1..12),
        ) {
            let (mut ours, mut model) = (IdSet::default(), HashSet::new());
            for (first, step, count, is_huge) in runs {
                let first = if is_huge { !first } else { first };
                let ids: Vec<_> = (0..count).map(|index| first.wrapping_add_signed(index * step)).collect();
                let (at_once, singly) = ids.split_at(ids.len() * 2 / 3);
                let new_ones = at_once.iter().take_while(|&&id| model.insert(id)).count();
                prop_assert_eq!(ours.insert_while_new(at_once, |&id| id), new_ones);
                for &id in singly.iter().chain(at_once) {
                    prop_assert_eq!(ours.contains(id), model.contains(&id));
                    prop_assert_eq!(ours.insert(id), model.insert(id));
                }
                prop_assert_eq!(ours.highest(), model.iter().copied().max());
            }
        }
    }
}
