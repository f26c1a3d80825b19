//! The grammar of expressions.

use super::ast::Name;
use super::code::{Expression, Form, Operator};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;

/// Each operator with its precedence. One that starts with another comes before it.
#[rustfmt::skip]
const OPERATORS: [(&str, Operator, u8); 21] = [
    ("<=", Operator::LessOrEqual, 0), (">=", Operator::GreaterOrEqual, 0), ("<>", Operator::Unequal, 0),
    ("<", Operator::Less, 0), (">", Operator::Greater, 0), ("=", Operator::Equal, 0),
    (":=:", Operator::Same, 0), (":<>:", Operator::NotSame, 0),
    ("IN", Operator::In, 0), ("LIKE", Operator::Like, 0),
    ("+", Operator::Add, 1), ("-", Operator::Subtract, 1), ("OR", Operator::Or, 1), ("XOR", Operator::Xor, 1),
    ("**", Operator::Power, 3),
    ("*", Operator::Multiply, 2), ("/", Operator::Divide, 2), ("||", Operator::Combine, 2),
    ("DIV", Operator::Div, 2), ("MOD", Operator::Mod, 2), ("AND", Operator::And, 2),
];

/// The precedence of `+`. The parts of an interval and the source of a query hold nothing lower.
const SUMS: u8 = 1;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.operations(0)
    }

    /// Parses operands with the operators between them whose precedence is at least `lowest`.
    fn operations(&mut self, lowest: u8) -> Result<Expression> {
        self.nested_code(|parser| {
            let start = parser.start();
            let mut left = parser.factor()?;
            while let Some((_, _, precedence)) = parser.operator().filter(|it| it.2 >= lowest) {
                let mut rest = Vec::new();
                while let Some((spelling, operator, _)) =
                    parser.operator().filter(|it| it.2 == precedence)
                {
                    parser.take(spelling);
                    rest.push((operator, parser.operations(precedence + 1)?));
                }
                left = parser.made(start, Form::Chain(Box::new(left), rest));
            }
            Ok(left)
        })
    }

    /// Returns the binary operator that the parser is at, if any.
    fn operator(&self) -> Option<(&'static str, Operator, u8)> {
        let mut all = OPERATORS.into_iter();
        match self.token() {
            Token::Operator | Token::Equals => {
                all.find(|it| self.rest().starts_with(it.0.as_bytes()))
            }
            Token::Name => all.find(|it| self.at_word(it.0)),
            Token::And => all.next_back(),
            _ => None,
        }
    }

    /// Moves past a symbol or a word that the parser is at. A symbol may be several tokens.
    fn take(&mut self, spelling: &str) {
        let end = self.start() + spelling.len();
        while self.start() < end && !self.at(Token::EndOfText) {
            self.advance();
        }
    }

    fn eat_symbol(&mut self, symbol: &str) -> bool {
        let is_there = self.at(Token::Operator) && self.rest().starts_with(symbol.as_bytes());
        if is_there {
            self.take(symbol);
        }
        is_there
    }

    fn made(&self, start: usize, form: Form) -> Expression {
        Expression { span: self.since(start).into(), form }
    }

    /// Parses an operand with its sign and its qualifiers.
    pub(super) fn factor(&mut self) -> Result<Expression> {
        let start = self.start();
        let form = if self.eat_word("NOT") {
            Form::Not(Box::new(self.nested_code(Self::factor)?))
        } else if self.eat_symbol("-") {
            Form::Negative(Box::new(self.nested_code(Self::factor)?))
        } else if self.eat_symbol("+") {
            return self.nested_code(Self::factor);
        } else {
            let primary = self.primary()?;
            return self.nested_code(|parser| parser.qualifiers(start, primary));
        };
        Ok(self.made(start, form))
    }

    fn qualifiers(&mut self, start: usize, mut inner: Expression) -> Result<Expression> {
        loop {
            let form = if self.eat(Token::Dot) {
                Form::Attribute(Box::new(inner), self.name()?)
            } else if self.eat(Token::Backslash) {
                Form::Group(Box::new(inner), self.name()?)
            } else if self.eat(Token::OpenBracket) {
                let mut parts = vec![inner, self.expression()?];
                if self.eat(Token::Colon) {
                    parts.push(self.expression()?);
                }
                self.expect(Token::CloseBracket, "`]`")?;
                Form::Index(parts)
            } else {
                return Ok(inner);
            };
            self.go_deeper()?;
            inner = self.made(start, form);
        }
    }

    fn primary(&mut self) -> Result<Expression> {
        let start = self.start();
        let form = match self.token() {
            Token::Open => {
                self.advance();
                let inner = self.expression()?;
                self.expect(Token::Close, "an operator or `)`")?;
                return Ok(inner);
            }
            Token::Integer | Token::OtherLiteral => self.number()?,
            Token::String => self.string()?,
            Token::OpenBracket => self.aggregate_value()?,
            Token::OpenBrace => self.interval()?,
            Token::SelfValue => {
                let name = Name { text: "SELF".into(), span: self.span() };
                self.advance();
                Form::Name(name)
            }
            Token::Name => self.name_or_call()?,
            _ if self.eat_symbol("?") => Form::Indeterminate,
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.made(start, form))
    }

    fn name_or_call(&mut self) -> Result<Form> {
        if self.eat_word("QUERY") {
            return self.query();
        }
        let name = self.name()?;
        Ok(if self.at(Token::Open) {
            Form::Call(name, self.arguments()?)
        } else {
            Form::Name(name)
        })
    }

    /// Parses expressions in parentheses. An entity constructor may have none.
    pub(super) fn arguments(&mut self) -> Result<Vec<Expression>> {
        if self.second_token() != Token::Close {
            return self.list(Self::expression);
        }
        self.advance();
        self.advance();
        Ok(Vec::new())
    }

    fn query(&mut self) -> Result<Form> {
        self.expect(Token::Open, "`(`")?;
        let variable = self.name()?;
        if !self.eat_symbol("<*") {
            return Err(self.expected("`<*`"));
        }
        let source = self.operations(SUMS)?;
        if !self.eat_symbol("|") {
            return Err(self.expected("`|`"));
        }
        let condition = self.expression()?;
        self.expect(Token::Close, "an operator or `)`")?;
        Ok(Form::Query(variable, Box::new([source, condition])))
    }

    fn interval(&mut self) -> Result<Form> {
        let comparison = |parser: &mut Self| match parser.operator() {
            Some((spelling, operator @ (Operator::Less | Operator::LessOrEqual), _)) => {
                parser.take(spelling);
                Ok(operator)
            }
            _ => Err(parser.expected("`<` or `<=`")),
        };
        self.advance();
        let low = self.operations(SUMS)?;
        let lower = comparison(self)?;
        let item = self.operations(SUMS)?;
        let upper = comparison(self)?;
        let high = self.operations(SUMS)?;
        self.expect(Token::CloseBrace, "`}`")?;
        Ok(Form::Interval(Box::new([low, item, high]), [lower, upper]))
    }

    fn aggregate_value(&mut self) -> Result<Form> {
        self.advance();
        let element = |parser: &mut Self| {
            let value = parser.expression()?;
            Ok((value, if parser.eat(Token::Colon) { Some(parser.expression()?) } else { None }))
        };
        let elements = if self.at(Token::CloseBracket) {
            Vec::new()
        } else {
            self.separated(Token::Comma, element)?
        };
        self.expect(Token::CloseBracket, "`,` or `]`")?;
        Ok(Form::Aggregate(elements))
    }

    fn number(&mut self) -> Result<Form> {
        let text = String::from_utf8_lossy(self.text(self.span().range()));
        let form = match (text.strip_prefix('%'), text.parse(), text.parse()) {
            (Some(bits), ..) => Form::Binary(bits.to_owned()),
            (_, Ok(integer), _) => Form::Integer(integer),
            (_, _, Ok(real)) => Form::Real(real),
            _ => return Err(self.expected("a number")),
        };
        self.advance();
        Ok(form)
    }

    fn string(&mut self) -> Result<Form> {
        let content = |parser: &Self| {
            let range = parser.span().range();
            String::from_utf8_lossy(parser.text(range.start + 1..range.end - 1)).into_owned()
        };
        let mut text = content(self);
        if self.rest().starts_with(b"\"") {
            let character = |digits| {
                char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?)
            };
            let decoded: Option<String> = text.as_bytes().chunks(8).map(character).collect();
            let decoded = decoded.filter(|_| text.len() % 8 == 0);
            let decoded = decoded
                .ok_or_else(|| self.expected("eight hexadecimal digits for each character"))?;
            self.advance();
            return Ok(Form::String(decoded));
        }
        // The lexer splits a string at each doubled apostrophe.
        loop {
            let end = self.span().range().end;
            self.advance();
            if !(self.at(Token::String) && self.start() == end && self.rest().starts_with(b"'")) {
                return Ok(Form::String(text));
            }
            text.push('\'');
            text += &content(self);
        }
    }
}
