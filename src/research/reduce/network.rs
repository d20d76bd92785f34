//! The fixed points of a Boolean network: each variable is a shape name, and the graph has one node.

use super::{Assignment, NAMESPACE, Problem, Reduction, SchemaText, Solution, Triples};
use crate::schema::Language;
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::bnet::{Formula, FormulaId, Network};
use crate::syntax::ssl;
use std::io;

const CELL: &str = "cell";
const COMMENT: &str = "# The correct assignments are the fixed points. An input is defined as itself, so it is free.";

pub(crate) struct FixedPoints(pub(crate) Network);

/// How a language writes a formula. A pair is what goes before and after.
struct Notation {
    /// False and true.
    constants: [&'static str; 2],
    variable: [&'static str; 2],
    not: [&'static str; 2],
    /// Before, between and after the operands.
    and: [&'static str; 3],
    or: [&'static str; 3],
    /// Before a name, between it and its formula, and after that.
    declaration: [&'static str; 3],
}

const SSL: Notation = Notation {
    constants: ["false", "true"],
    variable: ["", ""],
    not: ["not ", ""],
    and: ["(", " and ", ")"],
    or: ["(", " or ", ")"],
    declaration: ["shape ", " = ", "\n"],
};

const SHACL: Notation = Notation {
    constants: ["[ sh:or () ]", "[ sh:and () ]"],
    variable: ["", ""],
    not: ["[ sh:not ", " ]"],
    and: ["[ sh:and ( ", " ", " ) ]"],
    or: ["[ sh:or ( ", " ", " ) ]"],
    declaration: ["", " a sh:NodeShape ; sh:node ", " .\n"],
};

/// ShEx forbids a cycle of bare references, so each goes along the self-loop.
const SHEX: Notation = Notation {
    constants: ["(NOT { })", "{ }"],
    variable: ["{ :self @", " }"],
    not: ["(NOT ", ")"],
    and: ["(", " AND ", ")"],
    or: ["(", " OR ", ")"],
    declaration: ["", " ", "\n"],
};

/// A variable's shape name: as short as the language allows.
fn shape_name(name: &str, language: Language) -> String {
    match language {
        Language::Ssl if ssl::is_bare_name(name) => name.to_owned(),
        _ if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') => format!(":{name}"),
        _ => format!("<{NAMESPACE}{name}>"),
    }
}

struct Writer<'a> {
    network: &'a Network,
    notation: Notation,
    names: Vec<String>,
    text: String,
}

impl Writer<'_> {
    fn variable(&mut self, at: usize) {
        let [before, after] = self.notation.variable;
        self.text.extend([before, &self.names[at], after]);
    }

    fn formula(&mut self, formula: FormulaId) {
        let (operands, [before, between, after]) = match &self.network.formulas[formula.0] {
            &Formula::Constant(value) => return self.text.push_str(self.notation.constants[usize::from(value)]),
            &Formula::Variable(at) => return self.variable(at),
            Formula::Not(operand) => (std::slice::from_ref(operand), [self.notation.not[0], "", self.notation.not[1]]),
            Formula::And(operands) => (&operands[..], self.notation.and),
            Formula::Or(operands) => (&operands[..], self.notation.or),
        };
        for (index, &operand) in operands.iter().enumerate() {
            self.text += if index == 0 { before } else { between };
            deep(|| self.formula(operand));
        }
        self.text += after;
    }
}

impl Problem for FixedPoints {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        let (notation, prefixes) = match language {
            Language::Ssl => (SSL, format!("prefix : <{NAMESPACE}>")),
            Language::Shacl => {
                (SHACL, format!("@prefix : <{NAMESPACE}> .\n@prefix sh: <http://www.w3.org/ns/shacl#> ."))
            }
            Language::Shex => (SHEX, format!("PREFIX : <{NAMESPACE}>")),
        };
        let [before, between, after] = notation.declaration;
        let names = self.0.variables.iter().map(|variable| shape_name(&variable.name, language)).collect();
        let mut writer = Writer { network: &self.0, notation, names, text: format!("{prefixes}\n\n{COMMENT}\n") };
        for (at, variable) in self.0.variables.iter().enumerate() {
            writer.text.extend([before, &writer.names[at], between]);
            match variable.update {
                Some(formula) => writer.formula(formula),
                None => writer.variable(at),
            }
            writer.text += after;
        }
        Ok(SchemaText::plain(writer.text))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        out.edge(CELL, "self", CELL)
    }
}

impl Reduction for FixedPoints {
    fn answer(&self, conforms: bool) -> String {
        format!("the network has {} fixed point", if conforms { "a" } else { "no" })
    }

    fn solution(&self, assignment: &Assignment) -> Option<Solution> {
        let names = self.0.variables.iter().map(|variable| variable.name.clone());
        let state: Vec<bool> = names.clone().map(|name| assignment.holds(name, CELL)).collect();
        self.0.is_fixed_point(&state).then(|| Solution::State(names.zip(state).collect()))
    }

    fn listed(&self) -> Option<&'static str> {
        Some("fixed points")
    }
}
