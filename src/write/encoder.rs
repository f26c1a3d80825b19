//! Turning values and instances into text.
//!
//! `syntax::spelling` knows how each token is spelled. The encoder decides what is refused, what
//! is kept with a warning, and which implementation level the text needs.

use std::borrow::Cow;

use super::naming::Naming;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Limits, quoted};
use crate::names::{NameForm, ShortNames};
use crate::syntax::spelling::{self, LONGEST_STRING, ListCopier, NameKind, RecordCopier};
use crate::syntax::view::Cursor;
use crate::syntax::{Encoding, Level, List, OwnedValue, Record, Value};

/// Gives the new number of each `#1` and `@1`, or `None` to take a reference out of its list, or
/// to make its parameter `$`. Without a function, all numbers stay.
pub(super) type Renumbering<'a> = Option<&'a dyn Fn(u64) -> Option<u64>>;

/// The new number for a place where nothing can be left out.
#[inline(always)]
fn renumbered(number: u64, renumbering: Renumbering<'_>) -> u64 {
    renumbering.and_then(|renumber| renumber(number)).unwrap_or(number)
}

/// A value that takes the place of one parameter of a record that is copied.
pub(crate) struct NewParameter {
    /// The position of the parameter's part in the record, which is 0 in a simple instance.
    pub(crate) part: usize,
    pub(crate) position: usize,
    pub(crate) value: OwnedValue,
}

/// The choices that hold for all that an [`Encoder`] writes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Settings {
    /// Whether strings hold UTF-8 rather than escapes.
    pub(super) writes_utf8: bool,
    /// Whether owned values were read from a file. Those that Part 21 cannot express are then kept
    /// with a warning, whereas new ones are refused.
    pub(super) keeps_irregular: bool,
    pub(super) limits: Limits,
}

/// Where a value stands, which decides what it may be.
#[derive(Clone, Copy)]
enum Context {
    Parameter,
    AnchorItem,
}

/// Appends text to a buffer, and gathers the warnings about it.
#[derive(Debug)]
pub(super) struct Encoder {
    text: Vec<u8>,
    warnings: Diagnostics,
    /// The lowest level that allows what has been encoded.
    needed_level: Level,
    /// The instance that diagnostics are about.
    subject: Option<Id>,
    naming: Naming,
    settings: Settings,
}

/// Gives `read` a view of an owned value, which conversions and displays need.
pub(crate) fn with_view<T>(
    value: &OwnedValue,
    read: impl FnOnce(Value<'_>) -> T,
) -> Result<T, Diagnostic> {
    let naming = Naming::new(Cow::Owned(ShortNames::new()), None);
    let mut encoder =
        Encoder::new(naming, Settings { keeps_irregular: true, ..Settings::default() });
    encoder.parameter(value, 0)?;
    let text = List::new(Cursor::new(&encoder.text, 0, Encoding::default()));
    Ok(read(text.get(0).unwrap_or(Value::Unset)))
}

/// The buffer, the warnings and the level.
impl Encoder {
    pub(super) fn new(naming: Naming, settings: Settings) -> Self {
        Self {
            text: Vec::new(),
            warnings: Diagnostics::new(settings.limits),
            needed_level: Level::Edition1,
            subject: None,
            naming,
            settings,
        }
    }

    /// An encoder with the same settings, which has encoded nothing yet.
    pub(super) fn restarted(&self) -> Self {
        Self::new(self.naming.restarted(), self.settings)
    }

    #[inline(always)]
    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Appends punctuation or a fixed word as it is.
    #[inline(always)]
    pub(super) fn push(&mut self, text: impl AsRef<[u8]>) {
        self.text.extend_from_slice(text.as_ref());
    }

    /// Takes back all text after the first `length` bytes.
    pub(super) fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
    }

    /// Empties the buffer for a separate piece of text, which belongs to the instance `subject`.
    pub(super) fn begin_piece(&mut self, subject: Option<Id>) {
        self.text.clear();
        self.subject = subject;
    }

    /// Goes on with a statement, which defines `subject` if it is an instance. The level is
    /// counted afresh, so that it can be checked for this statement alone.
    #[inline(always)]
    pub(super) fn begin_statement(&mut self, subject: Option<Id>) {
        self.subject = subject;
        self.needed_level = Level::Edition1;
    }

    #[inline(always)]
    pub(super) fn needed_level(&self) -> Level {
        self.needed_level
    }

    pub(super) fn naming_mut(&mut self) -> &mut Naming {
        &mut self.naming
    }

    /// The list of warnings, for those that are not about the text being encoded.
    pub(super) fn warnings_mut(&mut self) -> &mut Diagnostics {
        &mut self.warnings
    }

    /// Adds a warning about the instance that is being encoded, if there is one.
    pub(super) fn warn(&mut self, code: Code, message: &str) {
        let subject = self.subject;
        self.warnings.report(code, || Diagnostic::new(code, message).about(subject));
    }

    /// Warns that `what` is written although it does not conform.
    #[cold]
    pub(super) fn warn_of_irregular(&mut self, what: &str) {
        self.warn(Code::KEPT_IRREGULAR, &format!("Part 21 cannot express {what}, which is kept"));
    }

    /// All warnings, including the one that sums up the keywords that stayed long.
    pub(super) fn into_warnings(mut self) -> Diagnostics {
        self.warnings.extend(self.naming.into_warning());
        self.warnings
    }

    /// Takes over the warnings of `other`, which has encoded the text that comes
    /// next. That encoder is left empty, for further use.
    pub(super) fn absorb(&mut self, other: &mut Self) {
        let no_warnings = Diagnostics::new(other.settings.limits);
        self.warnings.extend(std::mem::replace(&mut other.warnings, no_warnings));
        self.naming.absorb(&mut other.naming);
        other.begin_statement(None);
        other.text.clear();
    }

    #[cold]
    fn unwritable(&self, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::new(Code::UNWRITABLE, message).about(self.subject)
    }
}

/// Single tokens, whether they are new or copied.
impl Encoder {
    #[inline(always)]
    fn id(&mut self, number: u64) {
        self.warn_if_zero(number);
        spelling::push_id(&mut self.text, number);
    }

    fn value_name(&mut self, number: u64) {
        self.needed_level = Level::NamedValues;
        self.warn_if_zero(number);
        spelling::push_value_name(&mut self.text, number);
    }

    #[inline(always)]
    fn warn_if_zero(&mut self, number: u64) {
        if number == 0 {
            self.warn_of_irregular("the name `#0`");
        }
    }

    fn constant(&mut self, name: &str) {
        self.needed_level = Level::NamedValues;
        self.push(name);
    }

    fn real(&mut self, real: f64) {
        if !real.is_finite() {
            self.warn_of_irregular("a real that is not finite");
        }
        spelling::push_real(&mut self.text, real);
    }

    #[inline(always)]
    fn enumeration(&mut self, name: &str) {
        if !spelling::starts_like_a_name(name) {
            self.warn_of_irregular("an enumeration value that starts with a digit");
        }
        spelling::push_enumeration(&mut self.text, name);
    }

    pub(super) fn string(&mut self, text: &str) {
        let start = self.text.len();
        let has_utf8 = spelling::push_string(&mut self.text, text, self.settings.writes_utf8);
        if has_utf8 {
            self.needed_level = self.needed_level.max(Level::Edition3);
        }
        let bytes = self.text.len() - start;
        if bytes > LONGEST_STRING {
            let message =
                format!("a string takes {bytes} bytes; some readers stop at {LONGEST_STRING}");
            self.warn(Code::LONG_STRING, &message);
        }
    }

    pub(super) fn uri(&mut self, uri: &str) -> Result<(), Diagnostic> {
        if !spelling::is_uri(uri) {
            let hint = "percent-encode blanks, quotes, angle brackets and all beyond ASCII";
            return Err(self
                .unwritable(format!("{} is no valid URI", quoted(uri)))
                .with_hint(hint));
        }
        spelling::push_uri(&mut self.text, uri);
        Ok(())
    }
}

/// Owned values and new instances, which are checked as they are written.
impl Encoder {
    /// Returns `name` in upper case, or an error if it is no valid name of this kind.
    pub(super) fn checked_name(&self, name: &str, kind: NameKind) -> Result<String, Diagnostic> {
        kind.conforming(name).ok_or_else(|| {
            self.unwritable(format!("{} is no valid {}", quoted(name), kind.description()))
                .with_hint("a name is a letter or `_`, followed by letters, digits and `_`")
        })
    }

    /// Checks the keywords of an instance's parts, and puts the parts in the standard's order,
    /// which is that of their long names.
    pub(super) fn checked_parts<P>(
        &self,
        parts: impl IntoIterator<Item = (impl AsRef<str>, P)>,
    ) -> Result<Vec<(String, P)>, Diagnostic> {
        let parts = parts.into_iter();
        // An editor keeps the result, so it should have no spare room.
        let mut checked = Vec::with_capacity(parts.size_hint().0);
        for (keyword, params) in parts {
            checked.push((self.checked_name(keyword.as_ref(), NameKind::Keyword)?, params));
        }
        if checked.is_empty() {
            return Err(self.unwritable("a complex instance needs at least one part"));
        }
        let compare = |(a, _): &(String, P), (b, _): &(String, P)| {
            self.naming.long(a).cmp(self.naming.long(b))
        };
        checked.sort_by(compare);
        if let Some(pair) = checked.windows(2).find(|pair| compare(&pair[0], &pair[1]).is_eq()) {
            return Err(self.unwritable(format!("the part {} occurs twice", pair[0].0)));
        }
        Ok(checked)
    }

    /// Writes the `#1=` that starts a new instance.
    pub(super) fn new_id(&mut self, id: Id) -> Result<(), Diagnostic> {
        self.parameter(&OwnedValue::Reference(id), 0)?;
        self.push("=");
        Ok(())
    }

    /// Writes what stands between the `=` and the `;` of an instance. The parts must come from
    /// [`Self::checked_parts`].
    pub(super) fn new_body(
        &mut self,
        parts: &[(String, impl AsRef<[OwnedValue]>)],
        is_complex: bool,
    ) -> Result<(), Diagnostic> {
        if is_complex {
            self.push("(");
        }
        let form = self.naming.form_for(parts.iter().map(|(keyword, _)| keyword.as_str()));
        for (keyword, params) in parts {
            self.text.extend_from_slice(self.naming.rename(keyword, form).as_bytes());
            self.list(params.as_ref(), Context::Parameter, usize::from(is_complex))?;
        }
        if is_complex {
            self.push(")");
        }
        Ok(())
    }

    /// Writes the parameters of a header entity, with their parentheses.
    pub(super) fn parameter_list(&mut self, params: &[OwnedValue]) -> Result<(), Diagnostic> {
        self.list(params, Context::Parameter, 0)
    }

    /// Writes one parameter, which will stand inside `depth` parentheses.
    pub(super) fn parameter(&mut self, value: &OwnedValue, depth: usize) -> Result<(), Diagnostic> {
        self.value(value, Context::Parameter, depth)
    }

    /// Writes the item of an anchor or of one of its tags.
    pub(super) fn anchor_item(&mut self, item: &OwnedValue) -> Result<(), Diagnostic> {
        self.value(item, Context::AnchorItem, 0)
    }

    /// Writes a list that will stand inside `depth` parentheses.
    fn list(
        &mut self,
        members: &[OwnedValue],
        context: Context,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let limit = self.settings.limits.nesting;
        if depth >= limit {
            let message = format!("values are nested beyond the `nesting` limit of {limit}");
            return Err(Diagnostic::new(Code::LIMIT_EXCEEDED, message).about(self.subject));
        }
        self.push("(");
        for (position, member) in members.iter().enumerate() {
            if position > 0 {
                self.push(",");
            }
            self.value(member, context, depth + 1)?;
        }
        self.push(")");
        Ok(())
    }

    fn value(
        &mut self,
        value: &OwnedValue,
        context: Context,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        self.check_value(value, context)?;
        match value {
            OwnedValue::Unset => self.push(spelling::UNSET),
            OwnedValue::Derived => self.push(spelling::DERIVED),
            OwnedValue::Integer(integer) => spelling::push_integer(&mut self.text, *integer),
            OwnedValue::Real(real) => self.real(*real),
            OwnedValue::String(text) => self.string(text),
            OwnedValue::Enumeration(name) if self.settings.keeps_irregular => {
                self.enumeration(name);
            }
            OwnedValue::Enumeration(name) => {
                self.enumeration(&self.checked_name(name, NameKind::Enumeration)?);
            }
            OwnedValue::Binary(bits) => spelling::push_binary(&mut self.text, bits),
            OwnedValue::Reference(id) => self.id(id.get()),
            OwnedValue::ValueReference(number) => self.value_name(*number),
            OwnedValue::Constant(name) => {
                self.constant(&self.checked_name(name, NameKind::Constant)?);
            }
            OwnedValue::Resource(uri) => self.uri(uri)?,
            OwnedValue::List(members) => self.list(members, context, depth)?,
            OwnedValue::Typed(keyword, inner) => {
                self.push(self.checked_name(keyword, NameKind::Keyword)?);
                self.list(std::slice::from_ref(inner), context, depth)?;
            }
        }
        Ok(())
    }

    /// Refuses a value that Part 21 cannot express, or does not allow in this context.
    fn check_value(&self, value: &OwnedValue, context: Context) -> Result<(), Diagnostic> {
        let is_new = !self.settings.keeps_irregular;
        let fault = match (value, context) {
            (OwnedValue::Real(real), _) if is_new && !real.is_finite() => "a real must be finite",
            (OwnedValue::Reference(id), _) if is_new && id.get() == 0 => {
                "instance numbers start at 1"
            }
            (OwnedValue::ValueReference(0), _) if is_new => "instance numbers start at 1",
            (OwnedValue::Constant(name), _) if name.parse::<u64>().is_ok() => {
                "an integer must fit in 64 bits with its sign"
            }
            (OwnedValue::Constant(name), _) if !spelling::has_constant_prefix(name) => {
                "a constant starts with `#` or `@`"
            }
            (OwnedValue::Resource(_), Context::Parameter) => "only an anchor can hold a URI",
            (OwnedValue::Derived | OwnedValue::Typed(..), Context::AnchorItem) => {
                "an anchor can hold neither `*` nor a typed value"
            }
            _ => return Ok(()),
        };
        Err(self.unwritable(fault))
    }
}

/// Records that were read. Nothing in them is refused.
impl Encoder {
    /// Writes a whole record and its line break. The parts keep their order, because it may follow
    /// long names that no table knows.
    pub(super) fn copy(&mut self, record: Record<'_>, renumbering: Renumbering<'_>) {
        // Warnings name the instance by the id that it has in the source.
        self.subject = Some(record.id());
        self.id(renumbered(record.id().get(), renumbering));
        let is_complex = record.is_complex();
        self.text.push(b'=');
        if is_complex {
            self.text.push(b'(');
        }
        let form = self.naming.form_for(record.parts().map(|part| part.keyword()));
        for part in record.parts() {
            self.copy_keyword(part.keyword(), form);
            self.copy_list(part.params(), renumbering);
        }
        if is_complex {
            self.text.push(b')');
        }
        self.push(";\n");
    }

    /// Writes the keyword of a part, in the `form` that [`Naming::form_for`] gave its instance.
    #[inline(always)]
    pub(super) fn copy_keyword(&mut self, keyword: &str, form: Option<NameForm>) {
        if self.naming.renames() {
            self.text.extend_from_slice(self.naming.rename(keyword, form).as_bytes());
        } else {
            self.push(keyword);
        }
    }

    /// Writes what [`Self::copy`] would without renumbering, but faster, for the plain record of
    /// a simple instance at `offset` of the copier's text. Returns `false` and writes nothing if
    /// that record needs more care.
    #[inline(always)]
    pub(super) fn copy_quickly(&mut self, copier: &mut RecordCopier<'_>, offset: usize) -> bool {
        !self.naming.renames() && copier.copy(offset, &mut self.text)
    }

    #[inline(always)]
    fn copy_list(&mut self, list: List<'_>, renumbering: Renumbering<'_>) {
        let mut copier = ListCopier::start(&mut self.text, list.cursor(), renumbering.is_none());
        while let Some((value, source)) = copier.next_value(&mut self.text) {
            match value {
                Value::Reference(id) => {
                    match renumbering.map_or(Some(id.get()), |renumber| renumber(id.get())) {
                        Some(number) => self.id(number),
                        None if copier.is_nested() => continue,
                        // Leaving a parameter out would shift those after it.
                        None => self.push(spelling::UNSET),
                    }
                }
                Value::ValueReference(number) => self.value_name(renumbered(number, renumbering)),
                _ => self.respell(value, source),
            }
            copier.end_value(&mut self.text);
        }
    }

    /// Writes one value as [`Self::copy`] would. It was read from the start of `source`, and is
    /// neither a list nor typed.
    #[inline]
    pub(super) fn copy_value(&mut self, value: Value<'_>, source: &[u8]) {
        if !spelling::push_unconverted(&mut self.text, value, source) {
            self.respell(value, source);
        }
    }

    #[inline(always)]
    fn respell(&mut self, value: Value<'_>, source: &[u8]) {
        match value {
            Value::Reference(id) => self.id(id.get()),
            Value::Derived => self.push(spelling::DERIVED),
            Value::Integer(integer) => spelling::push_integer(&mut self.text, integer),
            Value::Real(real) if real.is_normal() => spelling::push_real(&mut self.text, real),
            Value::Real(real) => self.copy_extreme_real(real, source),
            Value::String(text) => self.string(&text.decode()),
            Value::Enumeration(name) => self.enumeration(name),
            Value::Binary(binary) => {
                spelling::push_binary(&mut self.text, &binary.bits().collect::<Vec<_>>());
            }
            Value::ValueReference(number) => self.value_name(number),
            Value::Constant(name) => self.constant(name),
            // No record holds a URI, and the callers themselves enter lists and typed values.
            Value::Unset | Value::Resource(_) | Value::List(_) | Value::Typed(_) => {
                debug_assert!(matches!(value, Value::Unset));
                self.push(spelling::UNSET);
            }
        }
    }

    /// Writes a record as [`Self::copy`] does, except for some parameters. Their new values are not
    /// renumbered, and are the only thing that can be refused.
    pub(super) fn copy_with(
        &mut self,
        record: Record<'_>,
        new: &[NewParameter],
        renumbering: Renumbering<'_>,
    ) -> Result<(), Diagnostic> {
        self.subject = Some(record.id());
        self.id(renumbered(record.id().get(), renumbering));
        self.push(if record.is_complex() { "=(" } else { "=" });
        let form = self.naming.form_for(record.parts().map(|part| part.keyword()));
        for (part_number, part) in record.parts().enumerate() {
            self.text.extend_from_slice(self.naming.rename(part.keyword(), form).as_bytes());
            self.push("(");
            let mut cursor = part.params().cursor();
            for (position, value) in part.params().iter().enumerate() {
                if position > 0 {
                    self.push(",");
                }
                cursor.peek();
                let is_here =
                    |it: &&NewParameter| it.part == part_number && it.position == position;
                match (new.iter().find(is_here), value) {
                    (Some(new), _) => self.parameter(&new.value, 1)?,
                    (None, Value::List(list)) => self.copy_list(list, renumbering),
                    (None, Value::Typed(typed)) => {
                        self.push(typed.keyword());
                        self.copy_list(typed.contents(), renumbering);
                    }
                    (None, Value::Reference(id)) => self.id(renumbered(id.get(), renumbering)),
                    (None, Value::ValueReference(number)) => {
                        self.value_name(renumbered(number, renumbering));
                    }
                    (None, _) => self.respell(value, cursor.rest()),
                }
                cursor = cursor.after_value();
            }
            self.push(")");
        }
        self.push(if record.is_complex() { ");\n" } else { ";\n" });
        Ok(())
    }

    /// Writes a real that is zero, subnormal or not finite, and was read from the start of
    /// `source`. Its digits stay if they may say more than the `f64` does.
    fn copy_extreme_real(&mut self, real: f64, source: &[u8]) {
        let Some(digits) = spelling::digits_to_keep(source) else {
            self.real(real);
            return;
        };
        if !real.is_subnormal() {
            self.warn(Code::KEPT_IRREGULAR, "a real that 64 bits cannot hold keeps its digits");
        }
        self.push(digits);
    }
}
