//! Instances and values as text for people.

use std::fmt::{self, Write};

use crate::OwnedValue;
use crate::diagnostic::printable;
use crate::document::Instance;
use crate::express::{Attribute, Object};
use crate::syntax::{Event, List, Value};
use crate::write::with_view;

/// Displays an [`Instance`] or a [`Value`] on one line, for people. An [`Object`] is displayed as
/// its instance, with the name of each attribute before its parameter.
///
/// The text looks like Part 21, but strings are unescaped. It holds no control characters.
///
/// ```
/// use part21::{Document, graph::Readable};
///
/// let doc = Document::parse(r"ISO-10303-21;HEADER;ENDSEC;DATA;
///     #7=PIN('\X\D8 4',(4.E0,$));ENDSEC;END-ISO-10303-21;")?;
/// assert_eq!(Readable::from(doc.instance(7)?).to_string(), "#7 = PIN('Ø 4', (4.0, $))");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Readable<'a>(Subject<'a>);

#[derive(Clone, Copy, Debug)]
enum Subject<'a> {
    Instance(Instance<'a>),
    Object(Object<'a>),
    Value(Value<'a>),
    Owned(&'a OwnedValue),
}

impl<'a> From<Instance<'a>> for Readable<'a> {
    fn from(instance: Instance<'a>) -> Self {
        Self(Subject::Instance(instance))
    }
}

impl<'a> From<Object<'a>> for Readable<'a> {
    fn from(object: Object<'a>) -> Self {
        Self(Subject::Object(object))
    }
}

impl<'a> From<Value<'a>> for Readable<'a> {
    fn from(value: Value<'a>) -> Self {
        Self(Subject::Value(value))
    }
}

impl<'a> From<&'a OwnedValue> for Readable<'a> {
    fn from(value: &'a OwnedValue) -> Self {
        Self(Subject::Owned(value))
    }
}

impl fmt::Display for Readable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Subject::Instance(instance) => write_instance(f, instance, None),
            Subject::Object(object) => write_instance(f, object.instance(), Some(object)),
            Subject::Value(value) => write_value(f, value),
            Subject::Owned(value) => with_view(value, |view| write_value(f, view))
                .unwrap_or_else(|_| write!(f, "{value:?}")),
        }
    }
}

fn write_instance(
    out: &mut impl Write,
    instance: Instance<'_>,
    object: Option<Object<'_>>,
) -> fmt::Result {
    write!(out, "{} = ", instance.id())?;
    if instance.is_complex() {
        out.write_char('(')?;
    }
    for (position, part) in instance.parts().enumerate() {
        if position > 0 {
            out.write_char(' ')?;
        }
        out.write_str(&printable(part.keyword()))?;
        match object {
            Some(object) => write_named(out, part.params(), object.parameters(part))?,
            None => write_list(out, part.params())?,
        }
    }
    if instance.is_complex() {
        out.write_char(')')?;
    }
    Ok(())
}

fn write_named<'s>(
    out: &mut impl Write,
    params: List<'_>,
    mut attributes: impl Iterator<Item = Attribute<'s>>,
) -> fmt::Result {
    out.write_char('(')?;
    for (position, value) in params.iter().enumerate() {
        if position > 0 {
            out.write_str(", ")?;
        }
        if let Some(attribute) = attributes.next() {
            write!(out, "{}: ", printable(attribute.name()))?;
        }
        write_value(out, value)?;
    }
    out.write_char(')')
}

fn write_list(out: &mut impl Write, list: List<'_>) -> fmt::Result {
    out.write_char('(')?;
    // The first member of a list has no comma before it.
    let mut is_first = true;
    for event in list.events() {
        if !is_first && !matches!(event, Event::End) {
            out.write_str(", ")?;
        }
        is_first = matches!(event, Event::StartList | Event::StartTyped(_));
        match event {
            Event::Value(value) => write_value(out, value)?,
            Event::StartList => out.write_char('(')?,
            Event::StartTyped(keyword) => write!(out, "{}(", printable(keyword))?,
            Event::End => out.write_char(')')?,
        }
    }
    out.write_char(')')
}

fn write_value(out: &mut impl Write, value: Value<'_>) -> fmt::Result {
    match value {
        Value::Unset => out.write_char('$'),
        Value::Derived => out.write_char('*'),
        Value::Integer(integer) => write!(out, "{integer}"),
        Value::Real(real) => write!(out, "{real:?}"),
        Value::String(text) => write!(out, "'{}'", printable(&text.decode()).replace('\'', "''")),
        Value::Enumeration(name) => write!(out, ".{}.", printable(name)),
        Value::Binary(binary) => write!(out, "{binary:?}"),
        Value::Reference(id) => write!(out, "{id}"),
        Value::ValueReference(number) => write!(out, "@{number}"),
        Value::Constant(name) => out.write_str(&printable(name)),
        Value::Resource(uri) => write!(out, "<{}>", printable(uri)),
        Value::List(list) => write_list(out, list),
        Value::Typed(typed) => {
            out.write_str(&printable(typed.keyword()))?;
            write_list(out, typed.contents())
        }
    }
}
