//! The tokens of EXPRESS. Keywords and operators are told apart only as far as that is needed to
//! parse declarations and to find the ends of algorithms.

use logos::{Filter, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(utf8 = false)]
#[logos(skip br"[ \t\r\n\x0B\x0C\x1A]+")]
#[logos(skip b"\xEF\xBB\xBF")]
#[logos(skip(br"--[^\r\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(super) enum Token {
    #[regex("[a-zA-Z][a-zA-Z0-9_]*")] Name,
    #[regex("[0-9]+")] Integer,
    #[regex(r"[0-9]+\.[0-9]*([eE][+-]?[0-9]+)?|%[01]+")] OtherLiteral,
    #[regex(br"'[^']*'")] #[regex(r#""[0-9a-fA-F]*""#)] String,
    #[regex(r"[-+*/<>|?]|:=:|:<>:")] Operator,

    #[token("(")] Open,
    #[token(")")] Close,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(":=")] Assign,
    #[token("=")] Equals,
    #[token(".")] Dot,
    #[token("\\")] Backslash,

    #[token("(*", skip_remark)] UnclosedRemark,
    #[token("'")] UnclosedString,
    Invalid,
    EndOfText,

    #[token("abstract", ignore(case))] Abstract,
    #[token("aggregate", ignore(case))] Aggregate,
    #[token("alias", ignore(case))] Alias,
    #[token("and", ignore(case))] And,
    #[token("andor", ignore(case))] AndOr,
    #[token("array", ignore(case))] Array,
    #[token("as", ignore(case))] As,
    #[token("bag", ignore(case))] Bag,
    #[token("begin", ignore(case))] Begin,
    #[token("binary", ignore(case))] BinaryType,
    #[token("boolean", ignore(case))] Boolean,
    #[token("case", ignore(case))] Case,
    #[token("constant", ignore(case))] Constant,
    #[token("derive", ignore(case))] Derive,
    #[token("end", ignore(case))] End,
    #[token("end_alias", ignore(case))] EndAlias,
    #[token("end_case", ignore(case))] EndCase,
    #[token("end_constant", ignore(case))] EndConstant,
    #[token("end_entity", ignore(case))] EndEntity,
    #[token("end_function", ignore(case))] EndFunction,
    #[token("end_if", ignore(case))] EndIf,
    #[token("end_local", ignore(case))] EndLocal,
    #[token("end_procedure", ignore(case))] EndProcedure,
    #[token("end_repeat", ignore(case))] EndRepeat,
    #[token("end_rule", ignore(case))] EndRule,
    #[token("end_schema", ignore(case))] EndSchema,
    #[token("end_type", ignore(case))] EndType,
    #[token("entity", ignore(case))] Entity,
    #[token("enumeration", ignore(case))] Enumeration,
    #[token("fixed", ignore(case))] Fixed,
    #[token("for", ignore(case))] For,
    #[token("from", ignore(case))] From,
    #[token("function", ignore(case))] Function,
    #[token("generic", ignore(case))] Generic,
    #[token("if", ignore(case))] If,
    #[token("integer", ignore(case))] IntegerType,
    #[token("inverse", ignore(case))] Inverse,
    #[token("list", ignore(case))] List,
    #[token("local", ignore(case))] Local,
    #[token("logical", ignore(case))] Logical,
    #[token("number", ignore(case))] Number,
    #[token("of", ignore(case))] Of,
    #[token("oneof", ignore(case))] OneOf,
    #[token("optional", ignore(case))] Optional,
    #[token("procedure", ignore(case))] Procedure,
    #[token("real", ignore(case))] Real,
    #[token("reference", ignore(case))] Reference,
    #[token("repeat", ignore(case))] Repeat,
    #[token("rule", ignore(case))] Rule,
    #[token("schema", ignore(case))] Schema,
    #[token("select", ignore(case))] Select,
    #[token("self", ignore(case))] SelfValue,
    #[token("set", ignore(case))] Set,
    #[token("string", ignore(case))] StringType,
    #[token("subtype", ignore(case))] Subtype,
    #[token("supertype", ignore(case))] Supertype,
    #[token("type", ignore(case))] Type,
    #[token("unique", ignore(case))] Unique,
    #[token("use", ignore(case))] Use,
    #[token("where", ignore(case))] Where,
}

/// Skips a remark after its `(*`, or emits a token if it is never closed. Remarks nest, which a
/// regular expression cannot describe.
fn skip_remark(lexer: &mut Lexer<'_, Token>) -> Filter<()> {
    let rest = lexer.remainder();
    let mut depth = 1_usize;
    // The end of the last `(*` or `*)`, so that no byte counts for two of them.
    let mut consumed = 0;
    for star in memchr::memchr_iter(b'*', rest) {
        if star > consumed && rest[star - 1] == b'(' {
            depth += 1;
            consumed = star + 1;
        } else if rest.get(star + 1) == Some(&b')') {
            depth -= 1;
            consumed = star + 2;
            if depth == 0 {
                lexer.bump(consumed);
                return Filter::Skip;
            }
        }
    }
    // Consuming the rest of the text keeps it from being searched again for each further `(*`.
    lexer.bump(rest.len());
    Filter::Emit(())
}

#[cfg(test)]
mod tests {
    use super::Token::*;
    use super::*;

    fn tokens(text: &[u8]) -> Vec<Token> {
        Token::lexer(text).map(|token| token.unwrap_or(Invalid)).collect()
    }

    #[test]
    fn keywords_ignore_case_and_end_at_word_boundaries() {
        assert_eq!(tokens(b"End_Entity entity_1 ENTITY"), [EndEntity, Name, Entity]);
    }

    #[test]
    fn remarks_nest_and_may_hold_any_bytes() {
        assert_eq!(tokens(b"a (* (* \xE9 ' *) (**) -- *) b -- (* \xE9\nc"), [Name, Name, Name]);
        assert_eq!(tokens(b"a (*) b"), [Name, UnclosedRemark]);
    }

    #[test]
    fn strings_hide_remarks_and_keywords() {
        assert_eq!(tokens(b"'(* -- END_TYPE; \xE9';'x"), [String, Semicolon, UnclosedString, Name]);
    }
}
