//! SELECT and the solution modifiers, put together in the order of sections 18.2.4 and 18.2.5.

use super::parser::{Clause, Parser};
use super::scanner::Token;
use crate::sparql::algebra::{
    Aggregate, Element, Expr, ExprId, GroupId, Grouping, Modifier, Place, Selection, SetFunction, Subquery, Var, Vars,
};
use crate::support::error::{Result, Warning};
use std::ops::Range;

/// A member of SELECT or of GROUP BY.
pub(super) struct Item {
    var: Var,
    offset: usize,
    /// The expression that gives the variable its value, and where it is written.
    expr: Option<(ExprId, Range<usize>)>,
}

/// What comes before WHERE.
#[derive(Default)]
pub(super) struct Head {
    /// `None` for all variables.
    items: Option<Vec<Item>>,
    /// Where the `*` of SELECT is.
    star: Option<usize>,
    distinct: bool,
    clause: Clause,
}

const LATER_CLAUSES: [&str; 5] = ["HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"];

impl Parser<'_> {
    pub(super) fn select(&mut self) -> Result<Subquery> {
        self.expect("SELECT")?;
        let distinct = self.eat("DISTINCT");
        if !distinct {
            self.eat("REDUCED");
        }
        let (star, mut items) = (Some(self.start).filter(|_| self.eat("*")), Vec::new());
        self.clause = Some(Clause::default());
        while star.is_none() && (items.is_empty() || self.sees_variable() || self.sees("(")) {
            items.push(self.item(true)?);
        }
        let head = Head {
            items: star.is_none().then_some(items),
            star,
            distinct,
            clause: self.clause.take().unwrap_or_default(),
        };
        let pattern = self.where_clause()?;
        self.modifiers(head, pattern)
    }

    pub(super) fn where_clause(&mut self) -> Result<GroupId> {
        self.refuse_dataset()?;
        self.eat("WHERE");
        self.group()
    }

    pub(super) fn refuse_dataset(&self) -> Result<()> {
        if self.sees("FROM") {
            Err(self.refusal(self.start, "it has FROM, but a query runs on the data that is validated"))
        } else {
            Ok(())
        }
    }

    fn item(&mut self, is_selected: bool) -> Result<Item> {
        let offset = self.start;
        if self.sees_variable() {
            return Ok(Item { var: self.variable()?, offset, expr: None });
        }
        let is_bracketed = self.eat("(");
        if is_selected && !is_bracketed {
            return Err(self.missing("a variable, `*` or an expression in brackets"));
        }
        let (start, expr) = (self.start, if is_bracketed { self.expression()? } else { self.constraint()? });
        let written = start..self.start;
        let is_named = is_bracketed && self.eat("AS");
        let item = match self.algebra[expr] {
            _ if is_named => Item { offset: self.start, var: self.assigned()?, expr: Some((expr, written)) },
            _ if is_selected => return Err(self.missing("`AS`")),
            Expr::Term(Place::Var(var)) => Item { var, offset, expr: None },
            _ => Item { var: self.algebra.add_var(None), offset, expr: Some((expr, written)) },
        };
        if is_bracketed {
            self.expect(")")?;
        }
        Ok(item)
    }

    /// One or more, up to the next clause.
    fn conditions<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut conditions = vec![read(self)?];
        while !(self.token == Token::End || self.sees("}") || LATER_CLAUSES.iter().any(|keyword| self.sees(keyword))) {
            conditions.push(read(self)?);
        }
        Ok(conditions)
    }

    fn order_key(&mut self) -> Result<(ExprId, bool)> {
        let is_descending = self.eat("DESC");
        if (is_descending || self.eat("ASC")) && !self.sees("(") {
            return Err(self.missing("`(`"));
        }
        Ok((if self.sees_variable() { self.primary()? } else { self.constraint()? }, is_descending))
    }

    fn count_after(&mut self, keyword: &str) -> Result<Option<u64>> {
        if !self.eat(keyword) {
            return Ok(None);
        }
        match self.token {
            Token::Number(digits, _) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                self.advance();
                Ok(Some(digits.parse().unwrap_or(u64::MAX)))
            }
            _ => Err(self.missing("a whole number")),
        }
    }

    pub(super) fn modifiers(&mut self, head: Head, mut pattern: GroupId) -> Result<Subquery> {
        let Head { mut items, star, distinct, clause } = head;
        let keys = if self.eat("GROUP") {
            Some(self.expect("BY").and_then(|()| self.conditions(|parser| parser.item(false)))?)
        } else {
            None
        };
        let selected_uses = clause.uses.len();
        self.clause = Some(clause);
        let having = if self.eat("HAVING") { self.conditions(Self::constraint)? } else { Vec::new() };
        self.note_aliases_in_having(items.as_deref().unwrap_or_default(), selected_uses, pattern);
        let order = if self.eat("ORDER") {
            self.expect("BY").and_then(|()| self.conditions(Self::order_key))?
        } else {
            Vec::new()
        };
        let clause = self.clause.take().unwrap_or_default();
        let (limit, offset) = (self.count_after("LIMIT")?, self.count_after("OFFSET")?.unwrap_or(0));
        let limit = if limit.is_some() { limit } else { self.count_after("LIMIT")? };
        let mut elements = Vec::from_iter(self.sees("VALUES").then(|| self.values()).transpose()?);
        if keys.is_some() || !clause.aggregates.is_empty() {
            if let Some(offset) = star {
                return Err(self.error(offset, "a query with groups must name the variables that it selects"));
            }
            pattern = self.grouped(pattern, keys, items.as_mut().unwrap_or(&mut Vec::new()), clause, selected_uses)?;
        }
        pattern = self.wrapped(pattern, Vec::new(), having);
        let mut in_scope = self.algebra[pattern].scope.possible.clone();
        in_scope.extend(elements.iter().flat_map(|values| self.algebra.element_scope(values).possible));
        let outputs = match items {
            Some(items) => self.projection(items, in_scope, &mut elements)?,
            None => {
                let mut named: Vec<Var> =
                    in_scope.into_iter().filter(|&var| self.algebra.name(var).is_some()).collect();
                named.sort_by_key(|&var| self.algebra.name(var));
                named
            }
        };
        let modifier = Modifier::Select(Selection { order, distinct, offset, limit });
        Ok(Subquery { pattern: self.wrapped(pattern, elements, Vec::new()), outputs, modifier })
    }

    fn note_aliases_in_having(&mut self, items: &[Item], selected_uses: usize, pattern: GroupId) {
        for &(var, ..) in self.clause.iter().flat_map(|clause| &clause.uses[selected_uses..]) {
            if items.iter().any(|item| item.var == var && item.expr.is_some())
                && !self.algebra[pattern].scope.possible.contains(&var)
            {
                let message = format!("{} has no value in HAVING, which comes before SELECT", self.shown(var));
                self.remarks.warnings.push(Warning::note(message).help("repeat its expression in HAVING"));
            }
        }
    }

    /// A group of the pattern and then these elements.
    fn wrapped(&mut self, pattern: GroupId, mut elements: Vec<Element>, filters: Vec<ExprId>) -> GroupId {
        if elements.is_empty() && filters.is_empty() {
            return pattern;
        }
        elements.insert(0, Element::Union(vec![pattern]));
        self.algebra.add_group(elements, filters)
    }

    fn assignment(&self, item: &Item, in_scope: &mut Vars) -> Result<Option<Element>> {
        let Some((expr, _)) = item.expr else { return Ok(None) };
        if !in_scope.insert(item.var) {
            return Err(
                self.error(item.offset, format!("AS assigns to {}, which is already in use", self.shown(item.var)))
            );
        }
        Ok(Some(Element::Bind(expr, item.var)))
    }

    fn projection(&self, items: Vec<Item>, mut in_scope: Vars, elements: &mut Vec<Element>) -> Result<Vec<Var>> {
        let (mut outputs, mut seen) = (Vec::new(), Vars::new());
        for item in items {
            elements.extend(self.assignment(&item, &mut in_scope)?);
            outputs.extend(seen.insert(item.var).then_some(item.var));
        }
        Ok(outputs)
    }

    /// Published queries group by a variable that SELECT assigns to. As a key it is then either unbound, and
    /// groups nothing, or the same expression once more.
    fn separate_aliases(&mut self, keys: &mut Vec<Item>, items: &mut [Item], in_scope: &Vars) {
        let spelling = |span: &Range<usize>| self.text[span.clone()].trim();
        for item in items {
            let Some((_, span)) = &item.expr else { continue };
            let Some(key) = keys.iter().find(|key| key.var == item.var && !in_scope.contains(&key.var)) else {
                continue;
            };
            match &key.expr {
                None => keys.retain(|key| key.var != item.var),
                Some((_, key_span)) if spelling(key_span) == spelling(span) => item.expr = None,
                Some(_) => continue,
            }
            self.remarks
                .liberties
                .push(format!("{} is both a key of GROUP BY and assigned in SELECT", self.shown(item.var)));
        }
    }

    fn grouped(
        &mut self,
        pattern: GroupId,
        keys: Option<Vec<Item>>,
        items: &mut [Item],
        clause: Clause,
        selected_uses: usize,
    ) -> Result<GroupId> {
        let (is_implicit, mut keys, Clause { mut aggregates, uses }) =
            (keys.is_none(), keys.unwrap_or_default(), clause);
        let mut in_scope = self.algebra[pattern].scope.possible.clone();
        self.separate_aliases(&mut keys, items, &in_scope);
        let assignments =
            keys.iter().filter_map(|key| self.assignment(key, &mut in_scope).transpose()).collect::<Result<_>>()?;
        let pattern = self.wrapped(pattern, assignments, Vec::new());
        let keys: Vars = keys.iter().map(|key| key.var).filter(|&var| !self.algebra.is_prebound(var)).collect();
        let is_key = |parser: &Self, var| keys.contains(&var) || parser.algebra.is_prebound(var);
        let aliases: Vec<&Item> = items.iter().filter(|item| item.expr.is_some()).collect();
        let is_alias_before = |var, offset| aliases.iter().any(|alias| alias.var == var && alias.offset < offset);
        let computed = |offset: usize| {
            aliases.iter().any(|alias| alias.expr.as_ref().is_some_and(|(_, span)| span.contains(&offset)))
        };
        let in_expressions =
            uses[..selected_uses].iter().map(|&(var, _, offset)| (var, offset)).filter(|&(_, offset)| computed(offset));
        let mut selected =
            items.iter().filter(|item| item.expr.is_none()).map(|item| (item.var, item.offset)).chain(in_expressions);
        if let Some((var, offset)) = selected.find(|&(var, offset)| !is_key(self, var) && !is_alias_before(var, offset))
        {
            let error =
                self.error(offset, format!("{} is selected, but is neither grouped nor aggregated", self.shown(var)));
            return Err(error.help(format!("add it to GROUP BY, or select SAMPLE({})", self.shown(var))));
        }
        // In HAVING and ORDER BY, a variable that is no key stands for a sample of its values.
        for &(var, expr, offset) in &uses[selected_uses..] {
            if !is_key(self, var) && in_scope.contains(&var) && !is_alias_before(var, offset) {
                let (sample, argument) =
                    (self.algebra.add_var(None), self.algebra.add_expr(Expr::Term(Place::Var(var))));
                aggregates.push((
                    sample,
                    Aggregate { function: SetFunction::Sample, distinct: false, argument: Some(argument) },
                ));
                self.algebra.exprs[expr.index()] = Expr::Term(Place::Var(sample));
            }
        }
        let (results, aggregates): (Vec<Var>, _) = aggregates.into_iter().unzip();
        let outputs = keys.iter().copied().chain(results).collect();
        let modifier = Modifier::Group(Grouping { is_implicit, keys: keys.into_iter().collect(), aggregates });
        Ok(self
            .algebra
            .add_group(vec![Element::Subquery(Box::new(Subquery { pattern, outputs, modifier }))], Vec::new()))
    }
}
