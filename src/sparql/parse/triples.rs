//! Triple patterns and property paths. A path is written out as patterns as far as section 18.2.2.4 and bags allow.

use super::parser::Parser;
use super::scanner::Token;
use crate::schema::{self, Schema};
use crate::sparql::algebra::{ConstantId, Element, Path, PathId, Place};
use crate::support::error::Result;
use crate::support::stack::deep;
use oxrdf::vocab::rdf;

/// The most variables and groups. A path is written out anew for each of its objects.
const MAX_WRITTEN_OUT: usize = 2_000_000;

#[derive(Clone, Copy)]
enum Verb {
    Plain(Place),
    Path(PathId),
}

impl Parser<'_> {
    /// The triples of one subject. Paths are allowed if `paths` is.
    pub(super) fn triples(&mut self, paths: bool, out: &mut Vec<Element>) -> Result<()> {
        let before = out.len();
        let subject = self.node("a pattern or `}`", paths, out)?;
        if out.len() == before || self.sees_verb() { self.properties(subject, paths, out) } else { Ok(()) }
    }

    fn sees_verb(&self) -> bool {
        self.sees_iri() || matches!(self.token, Token::Var(_) | Token::Word("a") | Token::Mark("^" | "!" | "("))
    }

    fn properties(&mut self, subject: Place, paths: bool, out: &mut Vec<Element>) -> Result<()> {
        loop {
            let verb = match self.sees_variable() {
                true => Verb::Plain(Place::Var(self.variable()?)),
                false if paths => Verb::Path(self.path()?),
                false => Verb::Plain(Place::Constant(self.predicate()?)),
            };
            loop {
                let object = self.node("an object", paths, out)?;
                match verb {
                    Verb::Plain(predicate) => out.push(Element::Triple([subject, predicate, object])),
                    Verb::Path(path) => self.write_out(subject, path, object, out),
                }
                if self.algebra.names.len() + self.algebra.groups.len() > MAX_WRITTEN_OUT {
                    return Err(self.refusal(self.start, "its paths are too large when written out"));
                }
                if !self.eat(",") {
                    break;
                }
            }
            let goes_on = self.sees(";");
            while self.eat(";") {}
            if !goes_on || !self.sees_verb() {
                return Ok(());
            }
        }
    }

    fn unnamed(&mut self) -> Place {
        Place::Var(self.algebra.add_var(None))
    }

    fn node(&mut self, what: &str, paths: bool, out: &mut Vec<Element>) -> Result<Place> {
        if let Token::Blank(label) = self.token {
            let (var, owner) =
                *self.blanks.entry(label).or_insert_with(|| (self.algebra.add_var(None), self.basic_pattern));
            if owner != self.basic_pattern {
                let error = self.error(self.start, format!("_:{label} is used in two basic graph patterns"));
                return Err(error.help("use a variable"));
            }
            self.advance();
            Ok(Place::Var(var))
        } else if self.eat("[") {
            let node = self.unnamed();
            if !self.sees("]") {
                self.nested(|parser| parser.properties(node, paths, out))?;
            }
            self.expect("]").map(|()| node)
        } else if self.eat("(") {
            self.nested(|parser| parser.collection(paths, out))
        } else {
            self.variable_or_term(what)
        }
    }

    fn collection(&mut self, paths: bool, out: &mut Vec<Element>) -> Result<Place> {
        let mut members = Vec::new();
        while !self.eat(")") {
            members.push(self.node("a member of the list or `)`", paths, out)?);
        }
        let [first, rest, nil] = [rdf::FIRST, rdf::REST, rdf::NIL].map(|iri| Place::Constant(self.constant(iri)));
        Ok(members.into_iter().rev().fold(nil, |tail, member| {
            let cell = self.unnamed();
            out.extend([Element::Triple([cell, first, member]), Element::Triple([cell, rest, tail])]);
            cell
        }))
    }

    fn predicate(&mut self) -> Result<ConstantId> {
        if self.token == Token::Word("a") {
            self.advance();
            return Ok(self.constant(rdf::TYPE));
        }
        if self.sees_iri() { self.iri_constant() } else { Err(self.missing("a predicate")) }
    }

    fn path(&mut self) -> Result<PathId> {
        self.several("|", Path::Alternative, |parser| parser.several("/", Path::Sequence, Self::step))
    }

    fn several(
        &mut self,
        mark: &str,
        kind: fn(Vec<PathId>) -> Path,
        read: fn(&mut Self) -> Result<PathId>,
    ) -> Result<PathId> {
        let mut members = vec![read(self)?];
        while self.eat(mark) {
            members.push(read(self)?);
        }
        Ok(if let [only] = members[..] { only } else { self.algebra.add_path(kind(members)) })
    }

    fn step(&mut self) -> Result<PathId> {
        let is_inverse = self.eat("^");
        let mut path = self.primary_path()?;
        let repetitions: [(_, fn(_) -> _); 3] =
            [("*", Path::ZeroOrMore), ("+", Path::OneOrMore), ("?", Path::ZeroOrOne)];
        if let Some((_, repeated)) = repetitions.into_iter().find(|(mark, _)| self.eat(mark)) {
            path = self.algebra.add_path(repeated(path));
        }
        Ok(if is_inverse { self.algebra.add_path(Path::Inverse(path)) } else { path })
    }

    fn primary_path(&mut self) -> Result<PathId> {
        if let Some((schema, path)) = self.context.path.filter(|_| self.sees_shape_path()) {
            self.advance();
            Ok(self.shape_path(schema, path))
        } else if self.eat("(") {
            let path = self.nested(Self::path)?;
            self.expect(")").map(|()| path)
        } else if self.eat("!") {
            self.negated_set()
        } else {
            let predicate = self.predicate()?;
            Ok(self.algebra.add_path(Path::Link(predicate)))
        }
    }

    fn negated_set(&mut self) -> Result<PathId> {
        let (is_list, mut forward, mut backward) = (self.eat("("), Vec::new(), Vec::new());
        let mut goes_on = !(is_list && self.sees(")"));
        while goes_on {
            if self.eat("^") { &mut backward } else { &mut forward }.push(self.predicate()?);
            goes_on = is_list && self.eat("|");
        }
        if is_list {
            self.expect(")")?;
        }
        let mut options = Vec::new();
        if !forward.is_empty() || backward.is_empty() {
            options.push(self.algebra.add_path(Path::Negated(forward)));
        }
        if !backward.is_empty() {
            let negated = self.algebra.add_path(Path::Negated(backward));
            options.push(self.algebra.add_path(Path::Inverse(negated)));
        }
        Ok(if let [only] = options[..] { only } else { self.algebra.add_path(Path::Alternative(options)) })
    }

    fn shape_path(&mut self, schema: &Schema, path: schema::PathId) -> PathId {
        let mut copy = |&inner: &schema::PathId| deep(|| self.shape_path(schema, inner));
        let path = match &schema[path] {
            schema::Path::Predicate(predicate) => Path::Link(self.constant(predicate)),
            schema::Path::Identity => Path::ZeroOrOne(self.algebra.add_path(Path::Alternative(Vec::new()))),
            schema::Path::Inverse(inner) => Path::Inverse(copy(inner)),
            schema::Path::Sequence(steps) => Path::Sequence(steps.iter().map(copy).collect()),
            schema::Path::Alternative(options) => Path::Alternative(options.iter().map(copy).collect()),
            schema::Path::ZeroOrMore(inner) => Path::ZeroOrMore(copy(inner)),
            schema::Path::OneOrMore(inner) => Path::OneOrMore(copy(inner)),
            schema::Path::ZeroOrOne(inner) => Path::ZeroOrOne(copy(inner)),
        };
        self.algebra.add_path(path)
    }

    fn write_out(&mut self, start: Place, path: PathId, end: Place, out: &mut Vec<Element>) {
        deep(|| match &self.algebra[path] {
            &Path::Link(predicate) => out.push(Element::Triple([start, Place::Constant(predicate), end])),
            &Path::Inverse(inner) => self.write_out(end, inner, start, out),
            Path::Sequence(steps) => {
                let (steps, mut from) = (steps.clone(), start);
                for (place, &step) in steps.iter().enumerate() {
                    let to = if place + 1 == steps.len() { end } else { self.unnamed() };
                    self.write_out(from, step, to, out);
                    from = to;
                }
            }
            Path::Alternative(options) => {
                let members = options.clone().into_iter().map(|option| {
                    let mut elements = Vec::new();
                    self.write_out(start, option, end, &mut elements);
                    self.algebra.add_group(elements, Vec::new())
                });
                out.push(Element::Union(members.collect()));
            }
            _ => out.push(Element::Path(start, path, end)),
        });
    }
}
