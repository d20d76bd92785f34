//! The prologue, variables and constants.

use super::parser::Parser;
use super::scanner::Token;
use crate::graph::term_text;
use crate::schema;
use crate::sparql::algebra::{ConstantId, Place, Var};
use crate::support::error::{Result, nearest};
use crate::support::escape::{string_escape, unicode_escape};
use oxiri::Iri;
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};
use std::sync::Arc;

impl<'t> Parser<'t> {
    pub(super) fn prologue(&mut self) -> Result<()> {
        for (name, value) in self.context.constants {
            self.prebind(name);
            let value = self.constant(value.as_ref());
            self.algebra.fixed.push(value);
        }
        self.context.arguments.iter().for_each(|name| self.prebind(name));
        loop {
            if self.eat("BASE") {
                self.base = Some(Arc::new(Iri::parse_unchecked(self.bracketed_iri()?)));
            } else if self.eat("PREFIX") {
                let Token::Name(prefix, "") = self.token else { return Err(self.missing("a prefix with its colon")) };
                self.advance();
                let namespace = self.bracketed_iri()?;
                self.prefixes.insert(prefix, &namespace);
            } else {
                return Ok(());
            }
        }
    }

    fn prebind(&mut self, name: &'t str) {
        let var = self.algebra.add_var(Some(name));
        self.variables.entry(name).or_insert(var);
        self.algebra.prebound += 1;
    }

    /// Whether `$PATH` is next, and stands for a path.
    pub(super) fn sees_shape_path(&self) -> bool {
        self.token == Token::Var("PATH") && self.context.path.is_some()
    }

    pub(super) fn sees_variable(&self) -> bool {
        matches!(self.token, Token::Var(_)) && !self.sees_shape_path()
    }

    pub(super) fn variable(&mut self) -> Result<Var> {
        let (Token::Var(name), true) = (self.token, self.sees_variable()) else {
            return Err(self.missing("a variable"));
        };
        self.advance();
        Ok(*self.variables.entry(name).or_insert_with(|| self.algebra.add_var(Some(name))))
    }

    /// A variable that is given a value.
    pub(super) fn assigned(&mut self) -> Result<Var> {
        let (offset, var) = (self.start, self.variable()?);
        if self.algebra.is_prebound(var) {
            return Err(self.forbidden(offset, &format!("assigns to {}", self.shown(var))));
        }
        Ok(var)
    }

    pub(super) fn constant<'a>(&mut self, term: impl Into<TermRef<'a>>) -> ConstantId {
        ConstantId::new(self.algebra.constants.intern(&term_text(term.into())) as usize)
    }

    pub(super) fn sees_iri(&self) -> bool {
        matches!(self.token, Token::Iri(_) | Token::Name(..))
    }

    pub(super) fn iri(&mut self) -> Result<String> {
        let Token::Name(prefix, local) = self.token else { return self.bracketed_iri() };
        let iri = self.namespace(prefix)? + &local.replace('\\', "");
        self.advance();
        Ok(iri)
    }

    pub(super) fn iri_constant(&mut self) -> Result<ConstantId> {
        let iri = self.iri()?;
        Ok(self.constant(NamedNodeRef::new_unchecked(&iri)))
    }

    fn namespace(&mut self, prefix: &str) -> Result<String> {
        if let Some(namespace) = self.prefixes.namespace(prefix) {
            return Ok(namespace.to_owned());
        }
        let (given, spare) = (self.context.prefixes, self.context.spare_prefixes);
        let Some(namespace) = given.namespace(prefix).or_else(|| spare?.namespace(prefix)) else {
            let known =
                [&self.prefixes, given].into_iter().chain(spare).flat_map(|all| all.iter().map(|(name, _)| name));
            let advice = match nearest(prefix, known).filter(|_| prefix.len() > 2) {
                Some(similar) => format!("did you mean `{similar}:`?"),
                None => format!("start the query with PREFIX {prefix}: <...>"),
            };
            return Err(self.error(self.start, format!("the prefix `{prefix}:` is not declared")).help(advice));
        };
        self.remarks.borrows_prefix |= given.namespace(prefix).is_none();
        let namespace = self.resolve(namespace)?;
        self.prefixes.insert(prefix, &namespace);
        Ok(namespace)
    }

    fn bracketed_iri(&mut self) -> Result<String> {
        let Token::Iri(written) = self.token else { return Err(self.missing("an IRI")) };
        let iri = self.resolve(&self.unescaped(written, unicode_escape)?)?;
        self.advance();
        Ok(iri)
    }

    fn resolve(&self, reference: &str) -> Result<String> {
        let resolved = match (Iri::parse(reference), &self.base) {
            (Ok(_), _) => Ok(reference.to_owned()),
            (_, Some(base)) => base.resolve(reference).map(Iri::into_inner),
            (Err(error), None) => Err(error),
        };
        resolved.or_else(|error| match self.context.lenient && reference.contains(':') {
            true => Ok(reference.to_owned()),
            false => Err(self.error(self.start, format!("<{reference}> is not a valid absolute IRI: {error}"))),
        })
    }

    fn unescaped(&self, written: &str, escape: fn(&str) -> Option<(char, usize)>) -> Result<String> {
        let (mut plain, mut rest) = (String::with_capacity(written.len()), written);
        while let Some((before, after)) = rest.split_once('\\') {
            let Some((c, length)) = escape(after) else {
                let offset = after.as_ptr().addr() - self.text.as_ptr().addr() - 1;
                let cause = format!("`\\{}` is no escape", after.chars().next().unwrap_or(' '));
                let advice =
                    "a backslash is written twice in a query, and four times if the query is a string of Turtle";
                return Err(self.error(offset, cause).help(advice));
            };
            plain.push_str(before);
            plain.push(c);
            rest = &after[length..];
        }
        Ok(plain + rest)
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let Token::String(written) = self.token else { return Err(self.missing("a string")) };
        self.advance();
        self.unescaped(written, string_escape)
    }

    /// An IRI or a literal. `what` names, for an error, all that may stand here.
    pub(super) fn term(&mut self, what: &str) -> Result<ConstantId> {
        let term: TermRef<'_> = match (self.token, self.context.path) {
            (Token::Iri(_) | Token::Name(..), _) => return self.iri_constant(),
            (Token::String(_), _) => return self.literal(),
            (Token::Number(numeral, datatype), _) => LiteralRef::new_typed_literal(numeral, datatype).into(),
            (Token::Var("PATH"), Some((schema, path))) => match &schema[path] {
                schema::Path::Predicate(predicate) => predicate.into(),
                _ => return Err(self.error(self.start, "$PATH is more than one predicate, and so cannot be a term")),
            },
            _ if self.sees("true") => LiteralRef::new_typed_literal("true", xsd::BOOLEAN).into(),
            _ if self.sees("false") => LiteralRef::new_typed_literal("false", xsd::BOOLEAN).into(),
            _ => return Err(self.missing(what)),
        };
        self.advance();
        Ok(self.constant(term))
    }

    fn literal(&mut self) -> Result<ConstantId> {
        let lexical = self.string()?;
        if let Token::Language(tag) = self.token {
            self.advance();
            return Ok(self.constant(LiteralRef::new_language_tagged_literal_unchecked(&lexical, tag)));
        }
        let datatype = if self.eat("^^") { self.iri()? } else { xsd::STRING.as_str().to_owned() };
        Ok(self.constant(LiteralRef::new_typed_literal(&lexical, NamedNodeRef::new_unchecked(&datatype))))
    }

    pub(super) fn variable_or_term(&mut self, what: &str) -> Result<Place> {
        if self.sees_variable() { self.variable().map(Place::Var) } else { self.term(what).map(Place::Constant) }
    }
}
