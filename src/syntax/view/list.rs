//! Lists of values, and the two ways to walk them.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::ControlFlow;

use super::{Cursor, Typed, Value};
use crate::diagnostic::{Id, MAX_OWNED_NESTING};

/// A list of values, or the parameters of a record. Members are decoded as they are visited.
///
/// ```
/// use part21::{Document, Value};
///
/// let doc = Document::parse("DATA; #1=POLYGON('',(#2,#3,#4)); ENDSEC; END-ISO-10303-21;")?;
/// let params = doc.instance(1)?.params().unwrap();
/// let Some(Value::List(corners)) = params.get(1) else { panic!("it is a list") };
/// assert_eq!(corners.len(), 3);
/// assert_eq!(corners.iter().next(), Some(Value::Reference(2.into())));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct List<'a> {
    inside: Cursor<'a>,
}

impl<'a> List<'a> {
    #[inline(always)]
    pub(crate) fn new(inside: Cursor<'a>) -> Self {
        Self { inside }
    }

    #[inline(always)]
    pub(crate) fn cursor(self) -> Cursor<'a> {
        self.inside
    }

    /// The members, in order.
    #[inline]
    pub fn iter(self) -> Values<'a> {
        Values { cursor: self.inside, inside_member: false }
    }

    /// The member at `index`, from 0. This steps over those before it.
    #[inline]
    pub fn get(self, index: usize) -> Option<Value<'a>> {
        self.iter().nth(index)
    }

    /// The number of members. They are counted anew for each call.
    pub fn len(self) -> usize {
        self.iter().count()
    }

    /// Whether there are no members.
    pub fn is_empty(mut self) -> bool {
        self.inside.peek() == b')'
    }

    /// Everything in the list at any depth, in one flat pass. This is the fastest way to visit
    /// every value, above all with `fold` and a closure that is inlined, and needs no recursion.
    ///
    /// ```
    /// use part21::{Document, Event, Value};
    ///
    /// let doc = Document::open("tests/data/hinge.stp")?;
    /// let point = doc.instances_of("CARTESIAN_POINT").next().unwrap();
    /// let events = point.parts().flat_map(|part| part.params().events());
    /// assert_eq!(events.filter(|event| matches!(event, Event::Value(Value::Real(_)))).count(), 3);
    /// # Ok::<(), part21::Error>(())
    /// ```
    #[inline]
    pub fn events(self) -> Events<'a> {
        Events { cursor: self.inside, depth: 1 }
    }

    /// Whether it is nested more deeply than code that recurses can follow. Only a raised
    /// `Limits::nesting` lets such a list through.
    pub(crate) fn is_too_deep(self) -> bool {
        let mut events = self.events();
        while events.next().is_some() && events.depth <= MAX_OWNED_NESTING {}
        events.depth > MAX_OWNED_NESTING
    }

    /// The `#references` in the list at any depth, in order and with repeats.
    #[inline]
    pub fn references(mut self) -> impl Iterator<Item = Id> + 'a {
        let mut depth = 1;
        std::iter::from_fn(move || self.inside.next_reference(&mut depth))
    }
}

impl<'a> IntoIterator for List<'a> {
    type Item = Value<'a>;
    type IntoIter = Values<'a>;

    #[inline]
    fn into_iter(self) -> Values<'a> {
        self.iter()
    }
}

impl PartialEq for List<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.events().eq(other.events())
    }
}

impl fmt::Debug for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_too_deep() {
            return self.events().fmt(f);
        }
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The members of a [`List`].
#[derive(Clone)]
pub struct Values<'a> {
    cursor: Cursor<'a>,
    /// Whether the cursor stands inside the last member, which was a list or typed. Such a member
    /// is stepped over only when the one after it is wanted.
    inside_member: bool,
}

impl<'a> Iterator for Values<'a> {
    type Item = Value<'a>;

    #[inline]
    fn next(&mut self) -> Option<Value<'a>> {
        if std::mem::take(&mut self.inside_member) {
            self.cursor.leave();
        }
        match self.cursor.peek() {
            b')' => None,
            b'A'..=b'Z' | b'_' | b'!' => {
                let typed = Typed::new(self.cursor);
                self.cursor.keyword();
                self.inside_member = true;
                Some(Value::Typed(typed))
            }
            _ => match self.cursor.event() {
                Event::Value(value) => Some(value),
                _ => {
                    self.inside_member = true;
                    Some(Value::List(List::new(self.cursor)))
                }
            },
        }
    }
}

impl FusedIterator for Values<'_> {}

impl fmt::Debug for Values<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// One step of a flat pass over nested values; see [`List::events`].
///
/// ```
/// use part21::{Document, Event, Value};
///
/// let doc = Document::parse("DATA; #1=A((LENGTH(2.))); ENDSEC; END-ISO-10303-21;")?;
/// let events: Vec<_> = doc.instance(1)?.params().unwrap().events().collect();
/// let length = [Event::StartTyped("LENGTH"), Event::Value(Value::Real(2.0)), Event::End];
/// assert_eq!(events, [&[Event::StartList], &length[..], &[Event::End]].concat());
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event<'a> {
    /// A value that is neither a list nor typed.
    Value(Value<'a>),
    /// The `(` of a list.
    StartList,
    /// The keyword and `(` of a typed parameter.
    StartTyped(&'a str),
    /// The `)` of a list or of a typed parameter.
    End,
}

/// The [`Event`]s of a [`List`], without its own parentheses.
#[derive(Clone)]
pub struct Events<'a> {
    cursor: Cursor<'a>,
    depth: usize,
}

impl<'a> Iterator for Events<'a> {
    type Item = Event<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Event<'a>> {
        if self.depth == 0 {
            return None;
        }
        let event = self.cursor.event();
        match event {
            Event::Value(_) => {}
            Event::StartList | Event::StartTyped(_) => self.depth += 1,
            Event::End => {
                self.depth -= 1;
                if self.depth == 0 {
                    return None;
                }
            }
        }
        Some(event)
    }

    /// This is faster than a loop over `next`, because the caller's closure is compiled into each
    /// branch of the cursor.
    #[inline(always)]
    fn fold<B, F: FnMut(B, Event<'a>) -> B>(self, mut folded: B, mut fold: F) -> B {
        let Self { mut cursor, mut depth } = self;
        if depth == 0 {
            return folded;
        }
        loop {
            let step = cursor.with_event(
                #[inline(always)]
                |event| {
                    match event {
                        Event::Value(_) => {}
                        Event::StartList | Event::StartTyped(_) => depth += 1,
                        Event::End if depth == 1 => return ControlFlow::Break(folded),
                        Event::End => depth -= 1,
                    }
                    ControlFlow::Continue(fold(folded, event))
                },
            );
            match step {
                ControlFlow::Continue(next) => folded = next,
                ControlFlow::Break(last) => return last,
            }
        }
    }
}

impl FusedIterator for Events<'_> {}

impl fmt::Debug for Events<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
