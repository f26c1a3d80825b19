//! Keywords, ids, enumeration values, constants and URIs.

use crate::syntax::bytes::{
    byte_at, first_marked, is_standard_keyword, mark_below, name_end, skip_separators,
};
use crate::syntax::lexer::is_uri_byte;

const CONSTANT_PREFIXES: [char; 2] = ['#', '@'];

/// The kinds of token that consist of a name.
#[derive(Clone, Copy)]
pub(crate) enum NameKind {
    /// `PRODUCT`, or the user-defined `!SHOP_NOTE`
    Keyword,
    /// The `LEFT` of `.LEFT.`
    Enumeration,
    /// `#ORIGIN` or `@MAX_LOAD`
    Constant,
    /// The `grade` of an anchor's `{grade:'A2'}`
    Tag,
}

impl NameKind {
    /// Returns `name` in upper case, or `None` if it is no valid name of this kind.
    pub(crate) fn conforming(self, name: &str) -> Option<String> {
        let upper = name.to_ascii_uppercase();
        let is_valid = match self {
            Self::Keyword => is_keyword(upper.as_bytes()),
            Self::Constant => is_standard_keyword(
                upper.strip_prefix(CONSTANT_PREFIXES).unwrap_or(&upper).as_bytes(),
            ),
            Self::Enumeration | Self::Tag => is_standard_keyword(upper.as_bytes()),
        };
        is_valid.then_some(upper)
    }

    /// What messages call this kind of name.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Keyword => "keyword",
            Self::Enumeration => "enumeration value",
            Self::Constant => "constant",
            Self::Tag => "tag name",
        }
    }
}

/// Whether `name` starts with the `#` or `@` that a constant needs.
pub(crate) fn has_constant_prefix(name: &str) -> bool {
    name.starts_with(CONSTANT_PREFIXES)
}

/// Whether an enumeration value that was read also conforms. The parser accepts `.2D.`, although
/// no name may start with a digit.
#[inline(always)]
pub(crate) fn starts_like_a_name(enumeration: &str) -> bool {
    !enumeration.starts_with(|first: char| first.is_ascii_digit())
}

/// Whether `keyword` is marked as user-defined, and so belongs to no schema.
pub(crate) fn is_user_defined(keyword: &str) -> bool {
    keyword.starts_with('!')
}

/// Marks a standard keyword as user-defined.
pub(crate) fn user_defined(keyword: &str) -> String {
    format!("!{keyword}")
}

/// Whether `uri` can stand between angle brackets as it is.
pub(crate) fn is_uri(uri: &str) -> bool {
    uri.bytes().all(is_uri_byte)
}

/// Whether `text` has only the characters that a SIGNATURE section may hold.
pub(crate) fn is_base64(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=\r\n".contains(&byte))
}

/// The length of the standard keyword that starts `word`, which is eight bytes of plain text with
/// the first byte lowest. It is 8 for any longer keyword, and 0 if something else stands there.
#[inline(always)]
pub(crate) fn keyword_length_in(word: u64) -> usize {
    first_marked(mark_below(word, b'0'))
}

/// What stands for the keyword in the record whose body is at position `at`, if it is unbroken and
/// a parenthesis follows. It is empty for a complex instance.
pub(crate) fn keyword_at(text: &[u8], at: usize) -> Option<&[u8]> {
    let end = name_end(text, at + usize::from(byte_at(text, at) == b'!'));
    (byte_at(text, skip_separators(text, end)) == b'(').then(|| &text[at..end])
}

/// Whether `name` is a standard or a user-defined keyword, in upper case.
pub(crate) fn is_keyword(name: &[u8]) -> bool {
    is_standard_keyword(name.strip_prefix(b"!").unwrap_or(name))
}

/// Whether `body`, the plain text of a record from the first token after its `=`, is that of a
/// complex instance.
pub(crate) fn opens_complex_instance(body: &[u8]) -> bool {
    body.starts_with(b"(")
}

/// Appends an id, such as `#12`.
#[inline(always)]
pub(crate) fn push_id(out: &mut Vec<u8>, number: u64) {
    push_numbered(out, b'#', number);
}

/// Appends the name of a value in another file, such as `@12`.
pub(crate) fn push_value_name(out: &mut Vec<u8>, number: u64) {
    push_numbered(out, b'@', number);
}

#[inline(always)]
fn push_numbered(out: &mut Vec<u8>, prefix: u8, number: u64) {
    out.push(prefix);
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends an upper-case name between points.
#[inline(always)]
pub(crate) fn push_enumeration(out: &mut Vec<u8>, name: &str) {
    out.push(b'.');
    out.extend_from_slice(name.as_bytes());
    out.push(b'.');
}

/// Appends a URI between angle brackets. It must pass [`is_uri`].
pub(crate) fn push_uri(out: &mut Vec<u8>, uri: &str) {
    debug_assert!(is_uri(uri));
    out.push(b'<');
    out.extend_from_slice(uri.as_bytes());
    out.push(b'>');
}
