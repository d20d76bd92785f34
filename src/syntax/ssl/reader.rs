//! Statements and names. The files of one schema share their shape names, but not their prefixes.
//!
//! A name may be used before it is declared, so undeclared names are reported after the last file.

use super::RESERVED;
use super::scanner::Scanner;
use crate::schema::{NameId, Schema, Selector, ShapeName, Target};
use crate::support::error::{Error, Result, Warning, nearest};
use crate::support::source::{Origin, Source};
use oxrdf::BlankNode;
use std::collections::BTreeMap;
use std::sync::Arc;

const STATEMENTS: [&str; 4] = ["shape", "target", "prefix", "base"];

/// Adds the shapes and targets of some files, each with its base IRI, to a schema.
pub(crate) fn read(sources: &[(Arc<Source>, impl AsRef<str>)], schema: &mut Schema) -> Result<()> {
    let mut undeclared = BTreeMap::new();
    for (source, base) in sources {
        schema.prefixes.set_base(base.as_ref());
        let text = Scanner::new(source, base.as_ref());
        let mut reader = Reader { text, schema, undeclared: &mut undeclared, depth: 0, in_selector: false };
        while !reader.text.rest().is_empty() {
            reader.statement()?;
        }
        reader.schema.prefixes.merge(&reader.text.prefixes);
    }
    schema.cursor = Origin::Unknown;
    Warning::merge_alike(&mut schema.warnings);
    match undeclared.first_key_value() {
        Some((&name, origin)) => Err(undeclared_name(schema, name, &undeclared).at(origin)),
        None => Ok(()),
    }
}

fn undeclared_name(schema: &Schema, name: NameId, undeclared: &BTreeMap<NameId, Origin>) -> Error {
    let show = |name: NameId| schema.prefixes.name(&schema[name].name);
    let missing = show(name);
    let declared: Vec<String> = schema.names().filter(|name| !undeclared.contains_key(name)).map(show).collect();
    let local = |name: &str| name.rsplit([':', '/', '#']).next().unwrap_or(name).trim_end_matches('>').to_owned();
    let namesake = declared.iter().map(String::as_str).find(|known| local(known) == local(&missing));
    let near = || nearest(&missing, declared.iter().map(String::as_str));
    let keyword = || nearest(&missing, ["true", "false", "iri", "blank", "literal"]);
    Error::input(format!("the shape `{missing}` is not declared")).help(match namesake.or_else(near).or_else(keyword) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("declare it: shape {missing} = ..."),
    })
}

pub(super) struct Reader<'a> {
    pub(super) text: Scanner<'a>,
    pub(super) schema: &'a mut Schema,
    /// The first use of each name that has no declaration yet.
    undeclared: &'a mut BTreeMap<NameId, Origin>,
    pub(super) depth: usize,
    in_selector: bool,
}

impl Reader<'_> {
    fn statement(&mut self) -> Result<()> {
        if self.text.eat_word("shape") {
            self.declaration()
        } else if self.text.eat_word("target") {
            self.target()
        } else if self.text.eat_word("prefix") {
            self.text.bind_prefix()
        } else if self.text.eat_word("base") {
            self.text.base = Some(self.text.bracketed_iri()?);
            Ok(())
        } else {
            Err(self.no_statement())
        }
    }

    fn no_statement(&self) -> Error {
        let error = self.text.expected("`shape`, `target`, `prefix` or `base`");
        if self.text.rest().starts_with(['@', '.']) {
            return error
                .help("a statement has no `@` before it and no dot after it: prefix ex: <http://example.org/>");
        }
        match self.text.word().and_then(|word| nearest(word, STATEMENTS.into_iter().chain(["and", "or"]))) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        }
    }

    fn declaration(&mut self) -> Result<()> {
        let origin = self.text.origin();
        let name = self.mention()?;
        if self.undeclared.remove(&name).is_none() {
            return Err(self.declared_twice(name).at(&origin));
        }
        self.text.expect("=", "after the name of the shape")?;
        let body = self.shape()?;
        self.schema.define(name, body, origin);
        Ok(())
    }

    fn declared_twice(&self, name: NameId) -> Error {
        let declaration = &self.schema[name];
        let mut prefixes = self.text.prefixes.clone();
        prefixes.merge(&self.schema.prefixes);
        let first =
            declaration.origin.location().map_or(String::new(), |place| format!("it is first declared at {place}; "));
        Error::input(format!("the shape `{}` is declared twice", prefixes.name(&declaration.name)))
            .help(format!("{first}rename one, or join the two with `and` or `or`"))
    }

    fn target(&mut self) -> Result<()> {
        let origin = self.text.origin();
        let name = self.mention()?;
        if !self.text.eat_word("on") {
            return Err(self.text.expected("`on` after the name of the shape"));
        }
        self.in_selector = true;
        let selector = Selector::Shape(self.shape()?);
        self.in_selector = false;
        self.schema.targets.push(Target { name, selector, origin });
        Ok(())
    }

    /// A name where a shape stands.
    pub(super) fn reference(&mut self) -> Result<NameId> {
        let is_name = self.text.at_iri() || self.text.word().is_some_and(|word| !RESERVED.contains(&word));
        if !is_name || self.at_statement() {
            return Err(self.text.expected("a shape"));
        }
        if self.in_selector {
            let error = self.text.error("a target selects its nodes without shape names");
            return Err(error.help("to select one node, write test(...) around it; or write the shape out here"));
        }
        self.mention()
    }

    /// Whether a statement starts here. Its keyword alone does not tell, since a shape may have that name.
    fn at_statement(&mut self) -> bool {
        self.text.word().is_some_and(|word| STATEMENTS.contains(&word))
            && self.text.look_ahead(|text| {
                text.skip_word();
                let operator = matches!(text.word(), Some("and" | "or"));
                text.at_iri() || !operator && shape_name(text).is_ok() && (text.eat("=") || text.eat_word("on"))
            })
    }

    fn mention(&mut self) -> Result<NameId> {
        let origin = self.text.origin();
        let name = shape_name(&mut self.text)?;
        Ok(self.schema.find(&name).unwrap_or_else(|| {
            self.schema.cursor = origin.clone();
            let id = self.schema.declare(name);
            self.undeclared.insert(id, origin);
            id
        }))
    }
}

fn shape_name(text: &mut Scanner<'_>) -> Result<ShapeName> {
    if let Some(label) = text.blank_label() {
        return Ok(ShapeName::Blank(BlankNode::new_unchecked(label)));
    }
    match text.word() {
        Some(word) if RESERVED.contains(&word) => {
            Err(text.error(format!("`{word}` is a keyword, so it cannot name a shape")))
        }
        Some(word) => {
            text.skip_word();
            Ok(ShapeName::Bare(word.to_owned()))
        }
        None if text.at_iri() => text.iri().map(ShapeName::Iri),
        None => Err(text.expected("the name of a shape")),
    }
}
