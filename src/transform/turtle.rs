//! Lays out the shapes of [`super::shacl`] as Turtle. A shape with nothing nested in it takes one line.

use super::catalogue::{Catalogue, Entry};
use super::formula::Formula;
use super::route::{Route, RouteId};
use super::shacl::{Object, Parameter, Shapes, text};
use super::targets::distinct;
use crate::graph::Direction;
use crate::support::error::Result;
use crate::support::stack::deep;

/// Deeper levels are indented no further, which keeps the text linear.
const MAX_INDENT: usize = 12;

pub(super) fn write(catalogue: &Catalogue<'_>) -> Result<String> {
    let mut prefixes = catalogue.source.prefixes.clone();
    prefixes.insert("sh", "http://www.w3.org/ns/shacl#");
    let mut writer = Writer { shapes: Shapes { catalogue, prefixes: &prefixes }, out: String::new(), indent: 1 };
    for (prefix, namespace) in prefixes.iter() {
        writer.out += &format!("@prefix {prefix}: <{namespace}> .\n");
    }
    catalogue.in_order().into_iter().try_for_each(|entry| writer.entry(entry))?;
    Ok(writer.out)
}

struct Writer<'a> {
    shapes: Shapes<'a>,
    out: String,
    indent: usize,
}

impl<'a> Writer<'a> {
    fn entry(&mut self, entry: &Entry) -> Result<()> {
        let shapes = self.shapes;
        self.out += &format!("\n{} a sh:NodeShape", shapes.iri(&entry.iri));
        let targets = distinct(&entry.picks).into_iter().map(|pick| shapes.target(pick));
        for parameter in targets.chain(shapes.node_shape(&[entry.body])?) {
            self.out += " ;";
            self.parameter(&parameter, false)?;
        }
        self.out += " .\n";
        Ok(())
    }

    fn separate(&mut self, on_one_line: bool) {
        self.out.push(if on_one_line { ' ' } else { '\n' });
        self.out.extend(std::iter::repeat_n("  ", if on_one_line { 0 } else { self.indent.min(MAX_INDENT) }));
    }

    /// The entry that a conjunction is no more than a reference to.
    fn named(&self, conjuncts: &[Formula]) -> Option<&'a Entry> {
        let [only] = *conjuncts else { return None };
        let catalogue = self.shapes.catalogue;
        catalogue.referent(only).filter(|_| !only.is_negated()).map(|entry| &catalogue[entry])
    }

    fn parameter(&mut self, (name, object): &Parameter, on_one_line: bool) -> Result<()> {
        self.separate(on_one_line);
        self.out += name;
        self.out.push(' ');
        match object {
            Object::Text(text) => self.out += text,
            Object::Path(route) => self.path(*route),
            Object::Shape(conjuncts) => self.shape(conjuncts)?,
            Object::Property(property) => self.blank_node(&self.shapes.property_shape(property)?)?,
            Object::Nested(parameters) => self.blank_node(parameters)?,
            Object::List(members) => self.list(members)?,
        }
        Ok(())
    }

    fn shape(&mut self, conjuncts: &[Formula]) -> Result<()> {
        if let Some(entry) = self.named(conjuncts) {
            self.out += &self.shapes.iri(&entry.iri);
            return Ok(());
        }
        let mut parameters = self.shapes.node_shape(conjuncts)?;
        if parameters.is_empty() {
            parameters.push(text("a", "sh:NodeShape"));
        }
        self.blank_node(&parameters)
    }

    fn blank_node(&mut self, parameters: &[Parameter]) -> Result<()> {
        let on_one_line = parameters.iter().all(|(_, object)| match object {
            Object::Text(_) | Object::Path(_) => true,
            Object::Shape(conjuncts) => self.named(conjuncts).is_some(),
            _ => false,
        });
        self.bracket(['[', ']'], on_one_line, |writer| {
            parameters.iter().enumerate().try_for_each(|(at, parameter)| {
                writer.out += if at > 0 { " ;" } else { "" };
                writer.parameter(parameter, on_one_line)
            })
        })
    }

    fn list(&mut self, members: &[Formula]) -> Result<()> {
        let on_one_line = members.iter().all(|&member| self.named(&[member]).is_some());
        self.bracket(['(', ')'], on_one_line, |writer| {
            members.iter().try_for_each(|&member| {
                writer.separate(on_one_line);
                writer.shape(&[member])
            })
        })
    }

    fn bracket(
        &mut self,
        [open, close]: [char; 2],
        on_one_line: bool,
        inside: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.out.push(open);
        self.indent += 1;
        deep(|| inside(self))?;
        self.indent -= 1;
        self.separate(on_one_line);
        self.out.push(close);
        Ok(())
    }

    fn path(&mut self, route: RouteId) {
        let shapes = self.shapes;
        let (open, parts, close) = match &shapes.catalogue.formulas.routes[route] {
            Route::Identity => unreachable!("the identity is part of no route, and no property has it"),
            Route::Step(Direction::Forward, predicate) => return self.out += &shapes.iri(predicate),
            Route::Step(Direction::Backward, predicate) => {
                return self.out += &format!("[ sh:inversePath {} ]", shapes.iri(predicate));
            }
            Route::Sequence(steps) => ("(", &steps[..], " )"),
            Route::Alternative(choices) => ("[ sh:alternativePath (", &choices[..], " ) ]"),
            Route::Optional(inner) => ("[ sh:zeroOrOnePath", std::slice::from_ref(inner), " ]"),
            Route::Star(inner) => ("[ sh:zeroOrMorePath", std::slice::from_ref(inner), " ]"),
            Route::Plus(inner) => ("[ sh:oneOrMorePath", std::slice::from_ref(inner), " ]"),
        };
        self.out += open;
        for &part in parts {
            self.out.push(' ');
            deep(|| self.path(part));
        }
        self.out += close;
    }
}
