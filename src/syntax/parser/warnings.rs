//! The messages and hints for the parser's warnings.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic, quoted};

/// A warning without its message. A file may draw millions, of which only a few are listed.
#[derive(Clone, Debug)]
pub(crate) struct Warning {
    pub(crate) code: Code,
    pub(crate) range: Range<usize>,
}

impl Warning {
    /// Builds the message. `encoding` describes how raw bytes are read, as in "read as Big5, which
    /// is a guess".
    pub(crate) fn describe(&self, input: &[u8], encoding: &str) -> Diagnostic {
        const NAME_IT: &str = "if the text looks wrong, name the encoding (`--encoding` in p21)";
        let text = quoted(&input[self.range.clone()]);
        let (message, hint) = match self.code {
            Code::RAW_UTF8 => (
                "strings hold raw UTF-8, which only edition 3 allows".to_owned(),
                Some(r"older readers need escapes such as `\X2\00F6\X0\`"),
            ),
            Code::LEGACY_ENCODING => {
                (format!("strings hold raw bytes in a legacy encoding; {encoding}"), Some(NAME_IT))
            }
            Code::UNDECODABLE_BYTES => {
                (format!("some bytes have no meaning and become U+FFFD; {encoding}"), Some(NAME_IT))
            }
            Code::STRAY_BACKSLASH => (
                "a backslash starts no escape, and stays a backslash".to_owned(),
                Some(r"a backslash is written `\\`"),
            ),
            Code::DOUBTFUL_ESCAPE => (
                "an escape is decoded in a string with stray backslashes, but may be meant as text"
                    .to_owned(),
                Some(r"to keep it as text, write each backslash as `\\`"),
            ),
            Code::RAW_TAB => (
                "a string holds a raw tab, which is kept unless it splits an escape".to_owned(),
                Some(r"a tab is written `\X\09`"),
            ),
            Code::IGNORED_CONTROL => (format!("the control character {text} is ignored"), None),
            Code::BROKEN_ESCAPE => (
                "an escape is empty, incomplete or names no character".to_owned(),
                Some(r"escapes look like `\S\v`, `\X\F6`, `\X2\00F6\X0\` or `\X4\0001F527\X0\`"),
            ),
            Code::SURROGATE => (
                "an escape holds UTF-16 surrogates; a pair is joined, a lone half becomes U+FFFD"
                    .to_owned(),
                Some(r"characters beyond U+FFFF are written with `\X4\`"),
            ),
            Code::LOWER_CASE => (format!("{text} should be in upper case"), None),
            Code::IRREGULAR_NAME => (format!("{text} should start with a letter"), None),
            Code::IRREGULAR_REAL => (
                format!("the real {text} needs a digit and then one point, before any exponent"),
                Some("as in `0.5` or `1.E5`"),
            ),
            Code::NON_FINITE_REAL => (format!("{text} is no finite real"), None),
            Code::REAL_UNDERFLOW => {
                (format!("{text} is too small for 64 bits, and reads as zero"), None)
            }
            Code::BINARY_PADDING => (format!("the unused bits of {text} are not zero"), None),
            Code::ID_ZERO => ("instance numbers start at 1".to_owned(), None),
            Code::TRAILING_COMMA => ("the list ends in a comma".to_owned(), None),
            Code::COMMA_BETWEEN_PARTS => {
                ("the parts of a complex instance take no commas".to_owned(), None)
            }
            Code::MISSING_SEMICOLON => ("a `;` is missing".to_owned(), None),
            other => (other.summary().to_owned(), None),
        };
        let diagnostic = Diagnostic::new(self.code, message);
        match hint {
            Some(hint) => diagnostic.with_hint(hint),
            None => diagnostic,
        }
    }
}
