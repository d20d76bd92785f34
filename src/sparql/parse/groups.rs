//! Group graph patterns.

use super::parser::Parser;
use crate::sparql::algebra::{Element, GroupId, Place, Var, Vars};
use crate::support::error::Result;

const KEYWORDS: [&str; 8] = ["{", "OPTIONAL", "MINUS", "GRAPH", "SERVICE", "FILTER", "BIND", "VALUES"];

impl Parser<'_> {
    pub(super) fn group(&mut self) -> Result<GroupId> {
        let outer = (std::mem::replace(&mut self.basic_pattern, self.start), self.clause.take());
        self.expect("{")?;
        let group = self.nested(|parser| if parser.sees("SELECT") { parser.subquery() } else { parser.elements() })?;
        (self.basic_pattern, self.clause) = outer;
        self.expect("}").map(|()| group)
    }

    fn subquery(&mut self) -> Result<GroupId> {
        let (offset, select) = (self.start, self.select()?);
        let is_missing = |var: &_| {
            !select.outputs.contains(var) && !matches!(self.algebra.name(*var), Some("shapesGraph" | "currentShape"))
        };
        if self.context.restricted
            && let Some(var) = (0..self.algebra.prebound).map(Var::new).find(is_missing)
        {
            return Err(self.forbidden(offset, &format!("has a subquery that does not return {}", self.shown(var))));
        }
        Ok(self.algebra.add_group(vec![Element::Subquery(Box::new(select))], Vec::new()))
    }

    fn sees_keyword(&self) -> bool {
        KEYWORDS.iter().any(|keyword| self.sees(keyword))
    }

    fn elements(&mut self) -> Result<GroupId> {
        let (mut elements, mut filters) = (Vec::new(), Vec::new());
        // The variables in scope, of the first `seen` elements.
        let (mut in_scope, mut seen) = (Vars::new(), 0);
        while !self.sees("}") {
            if self.eat("FILTER") {
                filters.push(self.constraint()?);
            } else if self.eat("BIND") {
                in_scope
                    .extend(elements[seen..].iter().flat_map(|element| self.algebra.element_scope(element).possible));
                seen = elements.len();
                elements.push(self.bind(&in_scope)?);
            } else if self.sees_keyword() {
                elements.push(self.element()?);
                self.basic_pattern = self.start;
            } else {
                self.triples(true, &mut elements)?;
                if !(self.sees(".") || self.sees("}") || self.sees_keyword()) {
                    return Err(self.missing("`.` or `}`"));
                }
            }
            self.eat(".");
        }
        Ok(self.algebra.add_group(elements, filters))
    }

    fn bind(&mut self, in_scope: &Vars) -> Result<Element> {
        self.expect("(")?;
        let expr = self.expression()?;
        self.expect("AS")?;
        let (offset, var) = (self.start, self.assigned()?);
        if in_scope.contains(&var) {
            return Err(
                self.error(offset, format!("BIND assigns to {}, which the group has used before", self.shown(var)))
            );
        }
        self.expect(")").map(|()| Element::Bind(expr, var))
    }

    fn element(&mut self) -> Result<Element> {
        if self.sees("SERVICE") {
            Err(self.refusal(self.start, "it has SERVICE, and no query may reach the network"))
        } else if self.sees("MINUS") && self.context.restricted {
            Err(self.forbidden(self.start, "has MINUS").help("use FILTER NOT EXISTS"))
        } else if self.sees("VALUES") {
            self.values()
        } else if self.eat("MINUS") {
            self.group().map(Element::Minus)
        } else if self.eat("OPTIONAL") {
            self.group().map(Element::Optional)
        } else if self.eat("GRAPH") {
            let name =
                if self.sees_variable() { Place::Var(self.variable()?) } else { Place::Constant(self.iri_constant()?) };
            Ok(Element::Graph(name, self.group()?))
        } else {
            let mut members = vec![self.group()?];
            while self.eat("UNION") {
                members.push(self.group()?);
            }
            Ok(Element::Union(members))
        }
    }

    pub(super) fn values(&mut self) -> Result<Element> {
        if self.context.restricted && !self.context.lenient {
            let advice = "--lenient allows VALUES that binds no pre-bound variable, as the draft of SHACL 1.2 does";
            return Err(self.forbidden(self.start, "has VALUES").help(advice));
        }
        self.expect("VALUES")?;
        let (is_table, mut vars, mut rows) = (self.eat("("), Vec::new(), Vec::new());
        while if is_table { !self.eat(")") } else { vars.is_empty() } {
            let (offset, var) = (self.start, self.assigned()?);
            if vars.contains(&var) {
                return Err(self.error(offset, format!("VALUES names {} twice", self.shown(var))));
            }
            vars.push(var);
        }
        self.expect("{")?;
        while !self.eat("}") {
            let (offset, mut row) = (self.start, Vec::new());
            if is_table {
                self.expect("(")?;
            }
            while if is_table { !self.eat(")") } else { row.is_empty() } {
                row.push(if self.eat("UNDEF") { None } else { Some(self.term("an IRI, a literal or UNDEF")?) });
            }
            if row.len() != vars.len() {
                let cause = format!("a row of VALUES must have {} terms, and this one has {}", vars.len(), row.len());
                return Err(self.error(offset, cause));
            }
            rows.push(row);
        }
        Ok(Element::Values(vars, rows))
    }

    /// Triples without paths, in braces.
    pub(super) fn template(&mut self) -> Result<Vec<Element>> {
        self.expect("{")?;
        let mut triples = Vec::new();
        while !self.sees("}") {
            self.triples(false, &mut triples)?;
            if !self.eat(".") {
                break;
            }
        }
        self.blanks.clear();
        self.expect("}").map(|()| triples)
    }
}
