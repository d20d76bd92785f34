//! Writes a document as ShExC, within the standard grammar, so that reading it gives the same schema.

use super::ast::*;
use crate::graph::{Direction, term_text};
use crate::schema::Cardinality;
use crate::schema::value::is_numeric_datatype;
use crate::support::stack::deep;
use crate::syntax::ssl::bounds_text;
use oxrdf::{Literal, NamedNode, Term};

/// Deeper levels are indented no further, which keeps the text linear in the document.
const MAX_INDENT: usize = 16;

/// How tightly a shape expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Not,
    Atom,
}

/// The document as ShExC.
pub(crate) fn write(document: &Document) -> String {
    let mut writer = Writer { document, out: String::new(), indent: 0 };
    writer.preamble();
    document.declarations.iter().for_each(|declaration| writer.declaration(declaration));
    writer.out.trim_start().to_owned()
}

struct Writer<'a> {
    document: &'a Document,
    out: String,
    indent: usize,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn new_line(&mut self) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", self.indent.min(MAX_INDENT)));
    }

    fn preamble(&mut self) {
        let document = self.document;
        for (prefix, namespace) in document.prefixes.iter().filter(|(prefix, _)| !prefix.starts_with('_')) {
            self.put(&format!("PREFIX {prefix}: <{namespace}>\n"));
        }
        for import in &document.imports {
            self.put(&format!("IMPORT {}\n", import.iri));
        }
        for action in &document.start_actions {
            self.put(&format!("{}\n", self.action(action)));
        }
        if let Some(start) = document.start {
            self.put("\nstart = ");
            self.expr(start, Binding::Or);
            self.put("\n");
        }
    }

    fn declaration(&mut self, declaration: &ShapeDecl) {
        let modifier = if declaration.is_abstract { "ABSTRACT " } else { "" };
        self.put(&format!("\n{modifier}{} ", self.label(&declaration.label)));
        match declaration.body.map(|body| (body, &self.document[body])) {
            None => self.put("EXTERNAL"),
            Some((_, ShapeExpr::Shape(shape))) => self.shape(shape),
            Some((body, _)) => self.expr(body, Binding::Or),
        }
        self.put("\n");
    }

    /// Writes an expression, in brackets if it binds less tightly than its place asks.
    fn expr(&mut self, expr: ExprId, place: Binding) {
        let expr = &self.document[expr];
        let bracketed = match expr {
            ShapeExpr::Or(_) => place > Binding::Or,
            ShapeExpr::And(_) => place > Binding::And,
            ShapeExpr::Not(_) => place > Binding::Not,
            ShapeExpr::Ref(_) | ShapeExpr::External(_) => false,
            // Without brackets, the notes would go to an enclosing triple constraint.
            ShapeExpr::Node(node) => !node.notes.is_empty(),
            ShapeExpr::Shape(shape) => !shape.notes.is_empty(),
        };
        self.put(if bracketed { "(" } else { "" });
        deep(|| match expr {
            ShapeExpr::Or(operands) => self.operands(operands, " OR ", Binding::And, "NOT { }"),
            ShapeExpr::And(operands) => self.operands(operands, " AND ", Binding::Not, "{ }"),
            ShapeExpr::Not(operand) => {
                self.put("NOT ");
                self.expr(*operand, Binding::Atom);
            }
            ShapeExpr::Ref(label) => self.put(&format!("@{}", self.label(label))),
            ShapeExpr::External(_) => self.put("EXTERNAL"),
            ShapeExpr::Node(node) => self.node_constraint(node),
            ShapeExpr::Shape(shape) => self.shape(shape),
        });
        self.put(if bracketed { ")" } else { "" });
    }

    fn operands(&mut self, operands: &[ExprId], separator: &str, place: Binding, if_empty: &str) {
        self.put(if operands.is_empty() { if_empty } else { "" });
        for (position, &operand) in operands.iter().enumerate() {
            self.put(if position > 0 { separator } else { "" });
            self.expr(operand, place);
        }
    }

    /// ShExJ combines parts freely where ShExC does not, so some constraints become a conjunction.
    fn node_constraint(&mut self, node: &NodeConstraint) {
        // Each conjunct, with whether numeric facets may follow it.
        let mut conjuncts: Vec<(String, bool)> = Vec::new();
        conjuncts.extend(node.kind.map(|kind| (kind.keyword().to_owned(), kind == NodeKind::Literal)));
        conjuncts
            .extend(node.datatype.iter().map(|datatype| (self.iri(datatype), is_numeric_datatype(datatype.as_str()))));
        conjuncts.extend(node.values.iter().map(|values| (self.value_set(values), true)));
        let (numeric, textual): (Vec<_>, Vec<_>) = node.facets.iter().partition(|facet| facet.is_numeric());
        let mut keywords = Vec::new();
        for facet in textual.into_iter().chain(numeric) {
            let repeated = keywords.contains(&facet.keyword());
            keywords.push(facet.keyword());
            match conjuncts.last_mut() {
                Some((text, numbers)) if !repeated && (*numbers || !facet.is_numeric()) => {
                    text.push_str(&format!(" {}", facet_text(facet)));
                }
                _ if repeated => conjuncts.insert(0, (facet_text(facet), false)),
                _ => conjuncts.push((facet_text(facet), facet.is_numeric())),
            }
        }
        let texts: Vec<String> = conjuncts.into_iter().map(|(text, _)| text).collect();
        self.put(if texts.len() > 1 { "(" } else { "" });
        self.put(if texts.is_empty() { "{ }" } else { "" });
        self.put(&texts.join(" AND "));
        self.notes(&node.notes);
        self.put(if texts.len() > 1 { ")" } else { "" });
    }

    fn value_set(&self, values: &[SetValue]) -> String {
        let texts: Vec<String> = values.iter().map(|value| self.set_value(value)).collect();
        format!("[{}]", texts.join(" "))
    }

    fn set_value(&self, value: &SetValue) -> String {
        match value {
            SetValue::Term(term) => self.term(term),
            SetValue::Language(tag) => format!("@{tag}"),
            SetValue::Range { kind, stem, exclusions } => {
                let show = |text: &str| match kind {
                    StemKind::Iri => self.iri(&NamedNode::new_unchecked(text)),
                    StemKind::Literal => Literal::new_simple_literal(text).to_string(),
                    StemKind::Language => format!("@{text}"),
                };
                let mut range = stem.as_ref().map_or(".".to_owned(), |stem| show(stem) + "~");
                for Exclusion { text, is_stem } in exclusions {
                    range.push_str(&format!(" - {}{}", show(text), if *is_stem { "~" } else { "" }));
                }
                range
            }
        }
    }

    fn shape(&mut self, shape: &ShapeDef) {
        for parent in &shape.extends {
            self.put(&format!("EXTENDS @{} ", self.label(parent)));
        }
        self.put(if shape.closed { "CLOSED " } else { "" });
        self.put(if shape.extra.is_empty() { "" } else { "EXTRA " });
        for predicate in &shape.extra {
            self.put(&format!("{} ", self.iri(predicate)));
        }
        self.put("{");
        match shape.expression {
            None => self.put(" "),
            Some(expression) => match &self.document[expression] {
                Triples { form: Form::EachOf(parts), cardinality: Cardinality::ONE, label: None, notes }
                    if notes.is_empty() =>
                {
                    self.lines(parts, " ;")
                }
                _ => self.lines(&[expression], ""),
            },
        }
        self.put("}");
        self.notes(&shape.notes);
    }

    /// Writes the inside of a pair of brackets, one part a line.
    fn lines(&mut self, parts: &[TriplesId], separator: &str) {
        self.indent += 1;
        for (position, &part) in parts.iter().enumerate() {
            self.put(if position > 0 { separator } else { "" });
            self.new_line();
            deep(|| self.triples(part));
        }
        self.indent -= 1;
        self.new_line();
    }

    fn triples(&mut self, triples: TriplesId) {
        let Triples { form, cardinality, label, notes } = &self.document[triples];
        if let Some(label) = label {
            self.put(&format!("${} ", self.label(label)));
        }
        match form {
            Form::Include(label) => self.put(&format!("&{}", self.label(label))),
            Form::EachOf(parts) | Form::OneOf(parts) => {
                self.put("(");
                self.lines(parts, if matches!(form, Form::EachOf(_)) { " ;" } else { " |" });
                self.put(")");
            }
            Form::Constraint { direction, predicate, value } => {
                self.put(if *direction == Direction::Backward { "^" } else { "" });
                self.put(&format!("{} ", self.iri(predicate)));
                match value {
                    Some(value) => self.expr(*value, Binding::Or),
                    None => self.put("."),
                }
            }
        }
        if *cardinality != Cardinality::ONE {
            self.put(&format!(" {}", bounds_text(*cardinality)));
        }
        self.notes(notes);
    }

    fn notes(&mut self, notes: &Notes) {
        for (predicate, object) in &notes.annotations {
            self.put(&format!(" // {} {}", self.iri(predicate), self.term(object)));
        }
        for action in &notes.actions {
            self.put(&format!(" {}", self.action(action)));
        }
    }

    fn action(&self, Action { extension, code }: &Action) -> String {
        match code {
            Some(code) => format!("%{extension}{{{}%}}", code.replace('\\', "\\\\").replace('%', "\\%")),
            None => format!("%{extension}%"),
        }
    }

    fn label(&self, label: &Label) -> String {
        self.term(&label.clone().into())
    }

    fn iri(&self, iri: &NamedNode) -> String {
        self.term(&iri.clone().into())
    }

    fn term(&self, term: &Term) -> String {
        let full = term_text(term.as_ref());
        let short = self.document.prefixes.term(&full);
        // `.ssl` lets a prefix start with an underscore, and ShExC does not.
        let name = short.rsplit_once("\"^^").map_or(short.as_str(), |(_, datatype)| datatype);
        if name.starts_with('_') { full } else { short }
    }
}

fn facet_text(facet: &Facet) -> String {
    match facet {
        Facet::Count(count, number) => format!("{} {number}", count.keyword()),
        Facet::Bound(bound, number) => format!("{} {}", bound.keyword(), number.value()),
        Facet::Pattern { regex, flags } if regex.is_empty() => format!("/()/{}", flags.replace('q', "")),
        Facet::Pattern { regex, flags } => format!("/{}/{flags}", escape_regex(regex)),
    }
}

/// The characters that the grammar lets follow a backslash in a pattern, other than `/`, `u` and `U`.
const REGEX_ESCAPES: &str = "nrt\\|.?*+(){}$-[]^";

/// Whatever the grammar does not allow between slashes is written by its code point.
fn escape_regex(regex: &str) -> String {
    let mut escaped = String::new();
    let mut chars = regex.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '/' => escaped.push_str("\\/"),
            '\\' => match chars.next_if(|&next| REGEX_ESCAPES.contains(next)) {
                Some(next) => escaped.extend([c, next]),
                None => escaped.push_str("\\u005C"),
            },
            _ if c.is_control() || (c == '*' && escaped.is_empty()) => {
                escaped.push_str(&format!("\\u{:04X}", u32::from(c)));
            }
            _ => escaped.push(c),
        }
    }
    escaped
}
