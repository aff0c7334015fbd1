//! A recursive-descent parser for filters and paths. We have our own because GitHub documents
//! single quotes, which the SCIM crates refuse. An error gives a position, and never quotes a
//! value.

use super::syntax::{AttrPath, Filter, Literal, Operator, PatchPath};
use crate::rules::{Reason, Refusal};
use crate::scim::limits;

/// Why a filter or a path does not parse. Each message completes a sentence such as "The filter …".
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SyntaxError {
    #[error("is longer than {} bytes (4 KiB)", limits::FILTER_BYTES)]
    TooLong,
    #[error("is nested more than {} levels deep", limits::FILTER_DEPTH)]
    TooDeep,
    #[error("contains a NUL character")]
    Nul,
    #[error("is not valid: expected {what} at character {position}")]
    Expected { what: String, position: usize },
}

type Parsed<T> = Result<T, SyntaxError>;

pub fn parse_filter(text: &str) -> Result<Filter, Refusal> {
    // GitHub's reference writes ?filter="externalId eq '1'", outer quotes included.
    let trimmed = text.trim();
    let inner = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let parsed =
        Parser::parse_all(inner.unwrap_or(trimmed), Parser::disjunction).or_else(|cause| {
            let unescaped = serde_json::from_str::<String>(trimmed).map_err(|_| cause)?;
            Parser::parse_all(&unescaped, Parser::disjunction)
        });
    parsed.map_err(|cause| Reason::InvalidFilter.because(format!("The filter {cause}.")))
}

pub fn parse_path(text: &str) -> Parsed<PatchPath> {
    Parser::parse_all(text, Parser::path)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    in_brackets: bool,
}

impl<'a> Parser<'a> {
    /// Parses all of `text` with the grammar rule `rule`.
    fn parse_all<T>(text: &'a str, rule: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if text.len() > limits::FILTER_BYTES {
            return Err(SyntaxError::TooLong);
        }
        let mut parser = Self { text, rest: text, depth: 0, in_brackets: false };
        let parsed = rule(&mut parser)?;
        parser.skip_space();
        if parser.rest.is_empty() { Ok(parsed) } else { Err(parser.expected("the end")) }
    }

    fn path(&mut self) -> Parsed<PatchPath> {
        let mut attribute = self.attr_path()?;
        let filter = self.value_filter(&attribute)?;
        if filter.is_some() && self.symbol('.') {
            attribute.sub = Some(self.attr_name()?);
        }
        Ok(PatchPath { attribute, filter })
    }

    fn disjunction(&mut self) -> Parsed<Filter> {
        self.chain("or", Self::conjunction, Filter::Or)
    }

    fn conjunction(&mut self) -> Parsed<Filter> {
        self.chain("and", Self::term, Filter::And)
    }

    /// Parses terms that are joined by `keyword`. They go into one flat list, so that a long chain
    /// does not become a deep tree.
    fn chain(
        &mut self,
        keyword: &str,
        term: fn(&mut Self) -> Parsed<Filter>,
        combine: fn(Vec<Filter>) -> Filter,
    ) -> Parsed<Filter> {
        let mut terms = vec![term(self)?];
        while self.keyword(keyword) {
            terms.push(term(self)?);
        }
        Ok(<[Filter; 1]>::try_from(terms).map_or_else(combine, |[only]| only))
    }

    fn term(&mut self) -> Parsed<Filter> {
        if self.symbol('(') {
            return Ok(Filter::Parenthesised(Box::new(self.nested(')')?)));
        }
        if self.keyword("not") {
            if !self.symbol('(') {
                return Err(self.expected("( after not"));
            }
            return Ok(Filter::Not(Box::new(self.nested(')')?)));
        }
        let attribute = self.attr_path()?;
        let Some(mut inner) = self.value_filter(&attribute)? else {
            return self.comparison(attribute);
        };
        // The RFC's grammar lacks this form, but Entra ID sends emails[type eq "work"].value eq
        // "…".
        if self.symbol('.') {
            let sub = AttrPath { schema: None, name: self.attr_name()?, sub: None };
            let mut terms = match inner {
                Filter::And(terms) => terms,
                Filter::Or(_) => vec![Filter::Parenthesised(Box::new(inner))],
                _ => vec![inner],
            };
            terms.push(self.comparison(sub)?);
            inner = Filter::And(terms);
        }
        Ok(Filter::Within(attribute, Box::new(inner)))
    }

    fn value_filter(&mut self, attribute: &AttrPath) -> Parsed<Option<Filter>> {
        if attribute.sub.is_some() || self.in_brackets || !self.symbol('[') {
            return Ok(None);
        }
        self.in_brackets = true;
        let inner = self.nested(']')?;
        self.in_brackets = false;
        Ok(Some(inner))
    }

    fn nested(&mut self, closer: char) -> Parsed<Filter> {
        self.depth += 1;
        if self.depth > limits::FILTER_DEPTH {
            return Err(SyntaxError::TooDeep);
        }
        let inner = self.disjunction()?;
        self.depth -= 1;
        if self.symbol(closer) { Ok(inner) } else { Err(self.expected(&closer.to_string())) }
    }

    fn comparison(&mut self, attribute: AttrPath) -> Parsed<Filter> {
        if self.keyword("pr") {
            return Ok(Filter::Present(attribute));
        }
        match Operator::ALL.into_iter().find(|operator| self.keyword(operator.name())) {
            Some(operator) => Ok(Filter::Compare(attribute, operator, self.literal()?)),
            None => Err(self.expected("an operator such as eq")),
        }
    }

    fn attr_path(&mut self) -> Parsed<AttrPath> {
        let word = self.peek(|c| is_name_char(c) || matches!(c, ':' | '.' | '/'));
        let (schema, names) = word.rsplit_once(':').map_or((None, word), |(s, n)| (Some(s), n));
        let (name, sub) = names.split_once('.').map_or((names, None), |(n, s)| (n, Some(s)));
        if schema == Some("") || !is_name(name) || !sub.is_none_or(is_name) {
            return Err(self.expected("an attribute name"));
        }
        self.consume(word);
        Ok(AttrPath { schema: schema.map(Into::into), name: name.into(), sub: sub.map(Into::into) })
    }

    fn attr_name(&mut self) -> Parsed<String> {
        let word = self.peek(is_name_char);
        if !is_name(word) {
            return Err(self.expected("an attribute name"));
        }
        self.consume(word);
        Ok(word.into())
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let word = self.peek(|c| !c.is_whitespace() && !matches!(c, '(' | ')' | '[' | ']' | '"'));
        let literal = match self.rest.chars().next() {
            Some('"') => Literal::Quoted(self.double_quoted()?),
            Some('\'') => Literal::Quoted(self.single_quoted()?),
            // A value in typographic quotes would parse as a bare word, and silently match nothing.
            Some('“' | '”' | '„' | '‘' | '’') => {
                return Err(self.expected("a straight quote"));
            }
            _ if word.is_empty() => return Err(self.expected("a value")),
            _ => {
                self.consume(word);
                Literal::Bare(word.into())
            }
        };
        if literal.text().contains('\0') { Err(SyntaxError::Nul) } else { Ok(literal) }
    }

    fn double_quoted(&mut self) -> Parsed<String> {
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let Some(Ok(text)) = strings.next() else {
            return Err(self.expected("a closed string with JSON escapes (a backslash is \\\\)"));
        };
        self.rest = self.rest.get(strings.byte_offset()..).unwrap_or_default();
        Ok(text)
    }

    /// Parses a single-quoted string. GitHub documents no escapes for these, so the backslash in
    /// `'corp\ada'` is literal.
    fn single_quoted(&mut self) -> Parsed<String> {
        let quoted = self.rest.strip_prefix('\'').and_then(|rest| rest.split_once('\''));
        let (text, rest) = quoted.ok_or_else(|| self.expected("a closed string"))?;
        self.rest = rest;
        Ok(text.into())
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let word = self.peek(|c| is_name_char(c) || matches!(c, ':' | '.'));
        let found = word.eq_ignore_ascii_case(keyword);
        if found {
            self.consume(word);
        }
        found
    }

    fn symbol(&mut self, symbol: char) -> bool {
        self.skip_space();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn peek(&mut self, belongs: fn(char) -> bool) -> &'a str {
        self.skip_space();
        self.rest.split(|c| !belongs(c)).next().unwrap_or_default()
    }

    fn consume(&mut self, peeked: &str) {
        self.rest = self.rest.strip_prefix(peeked).unwrap_or_default();
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start();
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let position = self.text.chars().count() - self.rest.chars().count() + 1;
        SyntaxError::Expected { what: what.to_owned(), position }
    }
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '$')
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '$')
        && word.chars().all(is_name_char)
}
