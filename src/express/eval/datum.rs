//! The values of EXPRESS.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use foldhash::HashSet;

use super::layout::Layout;
use super::program::Tag;
use super::symbols::Symbol;
use crate::express::domain::AggregateKind;
use crate::syntax::Logical;

/// A value while it is evaluated. Aggregates and built entities are shared until they are changed.
#[derive(Clone, Default)]
pub(crate) enum Datum {
    /// `?`
    #[default]
    Indeterminate,
    Logical(Logical, Tag),
    Integer(i64, Tag),
    Real(f64, Tag),
    String(Symbol, Tag),
    /// Its symbol is the text of its digits.
    Binary(Symbol, Tag),
    Enumeration(Symbol, Tag),
    /// The instance of the document with this index.
    Instance(u32),
    Built(Rc<Built>),
    Aggregate(Rc<Aggregate>, Tag),
}

/// Stands for a value in a hash table. Two keys are equal if `:=:` holds of their values, or if
/// those differ only in the type that a select was given.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(u128);

impl Key {
    /// Returns a key that stands before those of an aggregate's members, and that no value has.
    pub(super) fn of_length(members: usize) -> Self {
        Self(9 << 64 | members as u128)
    }
}

impl Datum {
    pub(super) fn integer(integer: impl TryInto<i64>) -> Self {
        integer.try_into().map_or(Self::Indeterminate, |integer| Self::Integer(integer, Tag::NONE))
    }

    /// What is no real number, such as the root of -1, is indeterminate.
    pub(super) fn real(real: f64) -> Self {
        if real.is_finite() { Self::Real(real, Tag::NONE) } else { Self::Indeterminate }
    }

    pub(super) fn logical(logical: impl Into<Logical>) -> Self {
        Self::Logical(logical.into(), Tag::NONE)
    }

    pub(crate) fn exists(&self) -> bool {
        !matches!(self, Self::Indeterminate)
    }

    pub(super) fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer, _) => Some(integer as f64),
            Self::Real(real, _) => Some(real),
            _ => None,
        }
    }

    /// Returns an integer, or a real that is a whole number.
    pub(crate) fn as_integer(&self) -> Option<i64> {
        match *self {
            Self::Integer(integer, _) => Some(integer),
            Self::Real(real, _) if real.fract() == 0.0 && real.abs() < i64::MAX as f64 => {
                Some(real as i64)
            }
            _ => None,
        }
    }

    /// Returns the members of an aggregate. Any other value has none.
    pub(crate) fn members(&self) -> &[Self] {
        match self {
            Self::Aggregate(aggregate, _) => aggregate.members(),
            _ => &[],
        }
    }

    pub(crate) fn tag(&self) -> Tag {
        match *self {
            Self::Logical(_, tag)
            | Self::Integer(_, tag)
            | Self::Real(_, tag)
            | Self::String(_, tag)
            | Self::Binary(_, tag)
            | Self::Enumeration(_, tag)
            | Self::Aggregate(_, tag) => tag,
            Self::Indeterminate | Self::Instance(_) | Self::Built(_) => Tag::NONE,
        }
    }

    pub(super) fn tag_mut(&mut self) -> Option<&mut Tag> {
        match self {
            Self::Logical(_, tag)
            | Self::Integer(_, tag)
            | Self::Real(_, tag)
            | Self::String(_, tag)
            | Self::Binary(_, tag)
            | Self::Enumeration(_, tag)
            | Self::Aggregate(_, tag) => Some(tag),
            Self::Indeterminate | Self::Instance(_) | Self::Built(_) => None,
        }
    }

    /// Gives the value a defined type, unless it has one or can have none.
    pub(super) fn give_tag(&mut self, new: Tag) {
        if let Some(tag) = self.tag_mut().filter(|tag| **tag == Tag::NONE) {
            *tag = new;
        }
    }

    /// Returns the key of any value but an aggregate and `?`. That of a built entity is its address,
    /// and so holds only while the entity lives.
    #[inline]
    pub(crate) fn key(&self) -> Option<Key> {
        let (kind, bits): (u8, u64) = match *self {
            Self::Instance(index) => (0, index.into()),
            Self::String(text, _) => (1, text.0.into()),
            Self::Enumeration(name, _) => (2, name.0.into()),
            Self::Binary(digits, _) => (3, digits.0.into()),
            Self::Logical(logical, _) => (4, logical as u64),
            Self::Integer(integer, _) => (5, integer as u64),
            Self::Real(real, _) => {
                self.as_integer().map_or((6, real.to_bits()), |it| (5, it as u64))
            }
            Self::Built(ref built) => (7, Rc::as_ptr(built).addr() as u64),
            Self::Indeterminate | Self::Aggregate(..) => return None,
        };
        Some(Key(u128::from(kind) << 64 | u128::from(bits)))
    }

    /// Returns a key that differs for any two values that a function could tell apart.
    #[inline]
    pub(super) fn exact_key(&self) -> Option<Key> {
        let base = match *self {
            Self::Built(_) | Self::Aggregate(..) => return None,
            Self::Indeterminate => 8 << 64,
            Self::Real(real, _) => 6 << 64 | u128::from(real.to_bits()),
            _ => self.key()?.0,
        };
        Some(Key(base | u128::from(self.tag().bits()) << 72))
    }

    /// Returns how many aggregates and built entities are nested in one another here.
    #[inline]
    pub(super) fn height(&self) -> u8 {
        match self {
            Self::Aggregate(aggregate, _) => aggregate.height,
            Self::Built(built) => built.values.height,
            _ => 0,
        }
    }

    /// Returns 0 for a single value, 1 for an aggregate of those, and so on.
    pub(super) fn rank(&self) -> u8 {
        match self {
            Self::Aggregate(aggregate, _) => aggregate
                .members
                .first()
                .map_or(aggregate.form.rank, |first| first.rank().saturating_add(1)),
            _ => 0,
        }
    }
}

impl From<Aggregate> for Datum {
    fn from(aggregate: Aggregate) -> Self {
        Self::Aggregate(Rc::new(aggregate), Tag::NONE)
    }
}

/// An entity that a constructor has made, and that is in no file.
#[derive(Clone)]
pub(crate) struct Built {
    pub(super) layout: Rc<Layout>,
    /// A value for each slot of the layout. Only those of explicit attributes are used.
    pub(super) values: Aggregate,
}

/// What the type of an aggregate says about it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    /// [`AggregateKind::Any`] is that of `[a, b]`, until it is assigned or combined.
    pub(super) kind: AggregateKind,
    pub(super) bounds: [Option<i64>; 2],
    /// The [rank](Datum::rank) that it has while it is empty.
    pub(super) rank: u8,
}

impl From<AggregateKind> for Form {
    fn from(kind: AggregateKind) -> Self {
        Self { kind, bounds: [None; 2], rank: 1 }
    }
}

pub(crate) struct Aggregate {
    pub(super) form: Form,
    members: Vec<Datum>,
    /// At least the [height](Datum::height) of this aggregate.
    height: u8,
    /// The keys of the members, once a large aggregate has been searched. It holds `None` if a
    /// member has no key.
    index: OnceCell<Option<Box<HashSet<Key>>>>,
}

thread_local! {
    /// About how much memory the aggregates on this thread take.
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

const BYTES_PER_AGGREGATE: usize = 128;
/// This allows for spare room and for an index.
pub(super) const BYTES_PER_MEMBER: usize = 32;
/// Up to this length, a search through the members is quicker than an index.
const MOST_SEARCHED: usize = 24;

pub(super) fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

impl Aggregate {
    pub(super) fn new(form: impl Into<Form>, members: Vec<Datum>) -> Self {
        LIVE_BYTES.set(LIVE_BYTES.get() + BYTES_PER_AGGREGATE + members.len() * BYTES_PER_MEMBER);
        let height = members.iter().map(Datum::height).max().unwrap_or(0).saturating_add(1);
        Self { form: form.into(), members, height, index: OnceCell::new() }
    }

    #[inline]
    pub(super) fn members(&self) -> &[Datum] {
        &self.members
    }

    /// Returns the index of the first member: that of an array is its lower bound.
    #[inline]
    pub(super) fn first_index(&self) -> i64 {
        match self.form {
            Form { kind: AggregateKind::Array, bounds: [Some(low), _], .. } => low,
            _ => 1,
        }
    }

    /// Turns an index of EXPRESS into a position among the members, which may be beyond them.
    #[inline]
    pub(super) fn position(&self, index: i64) -> Option<usize> {
        index.checked_sub(self.first_index())?.try_into().ok()
    }

    /// Returns the member with this index of EXPRESS. Beyond the ends it is indeterminate.
    #[inline]
    pub(super) fn get(&self, index: i64) -> Datum {
        self.position(index)
            .and_then(|position| self.members.get(position))
            .cloned()
            .unwrap_or_default()
    }

    /// Returns whether a member has this key, or `None` if keys cannot tell.
    #[inline]
    pub(super) fn has_key(&self, key: Key) -> Option<bool> {
        if self.members.len() > MOST_SEARCHED {
            let build = || self.members.iter().map(Datum::key).collect::<Option<_>>().map(Box::new);
            return self.index.get_or_init(build).as_ref().map(|index| index.contains(&key));
        }
        for member in &self.members {
            let own = if let &Datum::Instance(index) = member {
                Key(index.into())
            } else {
                member.key()?
            };
            if own == key {
                return Some(true);
            }
        }
        Some(false)
    }

    pub(super) fn insert(&mut self, position: usize, member: Datum) {
        self.push(member);
        self.members[position..].rotate_right(1);
    }

    #[inline]
    pub(super) fn push(&mut self, member: Datum) {
        if let Some(index) = self.index.get_mut() {
            match (index.as_mut(), member.key()) {
                (Some(keys), Some(key)) => {
                    keys.insert(key);
                }
                _ => *index = None,
            }
        }
        LIVE_BYTES.set(LIVE_BYTES.get() + BYTES_PER_MEMBER);
        self.height = self.height.max(member.height().saturating_add(1));
        self.members.push(member);
    }

    pub(super) fn remove(&mut self, position: usize) {
        LIVE_BYTES.set(LIVE_BYTES.get() - BYTES_PER_MEMBER);
        self.index.take();
        self.members.remove(position);
    }

    /// Puts `member` at a position, and returns the one that was there.
    pub(super) fn replace(&mut self, position: usize, member: Datum) -> Datum {
        self.index.take();
        self.height = self.height.max(member.height().saturating_add(1));
        std::mem::replace(&mut self.members[position], member)
    }
}

impl Clone for Aggregate {
    fn clone(&self) -> Self {
        // A copy is made in order to change it, most often by adding to it.
        let mut members = Vec::with_capacity(self.members.len() + 4);
        members.extend_from_slice(&self.members);
        LIVE_BYTES.set(LIVE_BYTES.get() + BYTES_PER_AGGREGATE + members.len() * BYTES_PER_MEMBER);
        Self { members, index: self.index.clone(), ..*self }
    }
}

impl Drop for Aggregate {
    fn drop(&mut self) {
        LIVE_BYTES
            .set(LIVE_BYTES.get() - BYTES_PER_AGGREGATE - self.members.len() * BYTES_PER_MEMBER);
    }
}
