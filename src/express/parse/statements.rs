//! The grammar of statements, and of the functions, procedures and rules that hold them.

use super::code::{Algorithm, Expression, Repeat, Statement, Variables};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;

impl Parser<'_> {
    /// Parses an algorithm up to its WHERE clause or its last keyword.
    pub(super) fn algorithm(&mut self) -> Result<Algorithm> {
        let keyword = self.advance();
        let mut algorithm = Algorithm {
            name: self.name()?,
            parameters: Vec::new(),
            result: None,
            populations: Vec::new(),
            nested: Vec::new(),
            declarations: Vec::new(),
            locals: Vec::new(),
            body: Vec::new(),
        };
        if keyword == Token::Rule {
            self.expect(Token::For, "`FOR`")?;
            algorithm.populations = self.list(Self::name)?;
        } else if self.eat(Token::Open) {
            algorithm.parameters = self.separated(Token::Semicolon, Self::variables)?;
            self.expect(Token::Close, "`;` or `)`")?;
        }
        if keyword == Token::Function {
            self.expect(Token::Colon, "`:`")?;
            algorithm.result = Some(self.domain()?);
        }
        self.semicolon()?;
        self.algorithm_head(&mut algorithm)?;
        algorithm.body = self.statements()?;
        match self.token() {
            Token::Where | Token::EndFunction | Token::EndProcedure | Token::EndRule => {
                Ok(algorithm)
            }
            _ => Err(self.expected("a statement")),
        }
    }

    /// Parses the declarations, constants and local variables before the first statement.
    fn algorithm_head(&mut self, algorithm: &mut Algorithm) -> Result<()> {
        loop {
            match self.token() {
                Token::Function | Token::Procedure => {
                    algorithm.nested.push(self.nested(Self::algorithm)?);
                    self.advance();
                    self.semicolon()?;
                }
                Token::Entity | Token::Type => self.declaration(&mut algorithm.declarations)?,
                Token::Constant | Token::Local => {
                    self.advance();
                    while !(self.eat(Token::EndConstant) || self.eat(Token::EndLocal)) {
                        algorithm.locals.push(self.variables_with_value()?);
                    }
                    self.semicolon()?;
                }
                _ if self.at_subtype_constraint() => {
                    self.subtype_constraint()?;
                }
                _ => return Ok(()),
            }
        }
    }

    fn variables(&mut self) -> Result<Variables> {
        let is_var = self.eat_word("VAR");
        let names = self.separated(Token::Comma, Self::name)?;
        self.expect(Token::Colon, "`:`")?;
        Ok(Variables { names, domain: self.domain()?, value: None, is_var })
    }

    /// Parses a line such as `a, b : REAL := 0.0;`, in which the value is optional.
    pub(super) fn variables_with_value(&mut self) -> Result<Variables> {
        let mut variables = self.variables()?;
        if self.eat(Token::Assign) {
            variables.value = Some(self.expression()?);
        }
        self.semicolon()?;
        Ok(variables)
    }

    /// Parses statements for as long as one starts.
    fn statements(&mut self) -> Result<Vec<Statement>> {
        use Token::{Alias, Begin, Case, If, Name, Repeat, Semicolon};
        let mut statements = Vec::new();
        while matches!(self.token(), Alias | Begin | Case | If | Name | Repeat | Semicolon)
            && !self.at_word("ELSE")
        {
            statements.push(self.nested_code(Self::statement)?);
        }
        Ok(statements)
    }

    fn statements_until(&mut self, end: Token, wanted: &str) -> Result<Vec<Statement>> {
        let statements = self.statements()?;
        self.expect(end, wanted)?;
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement> {
        let statement = match self.token() {
            Token::Semicolon => Statement::Block(Vec::new()),
            _ if self.eat(Token::Begin) => {
                Statement::Block(self.statements_until(Token::End, "`END`")?)
            }
            _ if self.eat(Token::If) => self.if_statement()?,
            _ if self.eat(Token::Case) => self.case_statement()?,
            _ if self.eat(Token::Repeat) => self.repeat_statement()?,
            _ if self.eat(Token::Alias) => self.alias_statement()?,
            _ => self.simple_statement()?,
        };
        self.semicolon()?;
        Ok(statement)
    }

    fn simple_statement(&mut self) -> Result<Statement> {
        Ok(match self.second_token() {
            _ if self.eat_word("ESCAPE") => Statement::Escape,
            _ if self.eat_word("SKIP") => Statement::Skip,
            Token::Semicolon if self.eat_word("RETURN") => Statement::Return(None),
            _ if self.eat_word("RETURN") => Statement::Return(Some(self.expression()?)),
            Token::Semicolon => Statement::Call(self.name()?, Vec::new()),
            Token::Open => Statement::Call(self.name()?, self.arguments()?),
            _ => {
                let target = self.factor()?;
                self.expect(Token::Assign, "`:=`")?;
                Statement::Assign(target, self.expression()?)
            }
        })
    }

    fn if_statement(&mut self) -> Result<Statement> {
        let condition = self.expression()?;
        self.expect_word("THEN")?;
        let then = self.statements()?;
        let otherwise = if self.eat_word("ELSE") { self.statements()? } else { Vec::new() };
        self.expect(Token::EndIf, "a statement or `END_IF`")?;
        Ok(Statement::If(condition, then, otherwise))
    }

    fn case_statement(&mut self) -> Result<Statement> {
        let selector = self.expression()?;
        self.expect(Token::Of, "`OF`")?;
        let action = |parser: &mut Self| {
            parser.expect(Token::Colon, "`:`")?;
            parser.nested_code(Self::statement)
        };
        let mut actions = Vec::new();
        while !(self.at(Token::EndCase) || self.at_word("OTHERWISE")) {
            actions.push((self.separated(Token::Comma, Self::expression)?, action(self)?));
        }
        let otherwise =
            if self.eat_word("OTHERWISE") { Some(Box::new(action(self)?)) } else { None };
        self.expect(Token::EndCase, "`END_CASE`")?;
        Ok(Statement::Case(selector, actions, otherwise))
    }

    fn repeat_statement(&mut self) -> Result<Statement> {
        let mut counter = None;
        if self.at(Token::Name) && self.second_token() == Token::Assign {
            let variable = self.name()?;
            self.advance();
            let mut range = vec![self.expression()?];
            self.expect_word("TO")?;
            range.push(self.expression()?);
            range.extend(self.expression_after("BY")?);
            counter = Some((variable, range));
        }
        let while_condition = self.expression_after("WHILE")?;
        let until_condition = self.expression_after("UNTIL")?;
        self.semicolon()?;
        let body = self.statements_until(Token::EndRepeat, "a statement or `END_REPEAT`")?;
        Ok(Statement::Repeat(Box::new(Repeat { counter, while_condition, until_condition, body })))
    }

    fn alias_statement(&mut self) -> Result<Statement> {
        let name = self.name()?;
        self.expect(Token::For, "`FOR`")?;
        let target = self.factor()?;
        self.semicolon()?;
        Ok(Statement::Alias(name, target, self.statements_until(Token::EndAlias, "`END_ALIAS`")?))
    }

    fn expression_after(&mut self, word: &str) -> Result<Option<Expression>> {
        if self.eat_word(word) { self.expression().map(Some) } else { Ok(None) }
    }

    fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }
}
