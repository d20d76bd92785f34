//! The constraint components of SHACL Core.

use super::survey::siblings;
use super::vocabulary::{SH, component};
use super::{Draft, Reader};
use crate::graph::NodeId;
use crate::schema::outline::{Blame, Constraint};
use crate::schema::value::{Blanks, Bound, Pattern, Relation, ValueTest};
use crate::schema::{Comparison, PathId, Shape, ShapeId};
use crate::support::error::{Error, Result};
use oxrdf::NamedNode;
use std::collections::hash_map::Entry;

const BOUNDS: [(&str, Relation, &str); 4] = [
    ("minExclusive", Relation::MinExclusive, "greater than"),
    ("minInclusive", Relation::MinInclusive, "at least"),
    ("maxExclusive", Relation::MaxExclusive, "less than"),
    ("maxInclusive", Relation::MaxInclusive, "at most"),
];

const COMPARISONS: [(&str, Comparison, &str); 4] = [
    ("equals", Comparison::Equal, "the values must be the same as those of"),
    ("disjoint", Comparison::Disjoint, "must not also be a value of"),
    ("lessThan", Comparison::Less, "must be less than every value of"),
    ("lessThanOrEquals", Comparison::LessOrEqual, "must be less than or equal to every value of"),
];

const NODE_KINDS: [(&str, &[ValueTest], &str); 6] = [
    ("IRI", &[ValueTest::Iri], "an IRI"),
    ("BlankNode", &[ValueTest::Blank], "a blank node"),
    ("Literal", &[ValueTest::Literal], "a literal"),
    ("BlankNodeOrIRI", &[ValueTest::Blank, ValueTest::Iri], "a blank node or an IRI"),
    ("BlankNodeOrLiteral", &[ValueTest::Blank, ValueTest::Literal], "a blank node or a literal"),
    ("IRIOrLiteral", &[ValueTest::Iri, ValueTest::Literal], "an IRI or a literal"),
];

type Connective = fn(Vec<ShapeId>) -> Shape;
type LengthTest = fn(u64, Blanks) -> ValueTest;
type Counter = fn(u64, PathId, ShapeId) -> Shape;

impl Reader<'_> {
    pub(super) fn core_constraints(&mut self, draft: &mut Draft) {
        for parameter in ["minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals"] {
            self.attempt(draft, &[parameter], |reader, draft| reader.needs_path(draft, parameter));
        }
        let counters: [(_, Counter, _); 2] =
            [("minCount", Shape::AtLeast, "at least"), ("maxCount", Shape::AtMost, "at most")];
        for counter in counters {
            self.attempt(draft, &[counter.0], |reader, draft| reader.cardinality(draft, counter));
        }
        self.attempt(draft, &["class"], Self::class);
        self.attempt(draft, &["datatype"], Self::datatype);
        self.attempt(draft, &["nodeKind"], Self::node_kind);
        for bound in BOUNDS {
            self.attempt(draft, &[bound.0], |reader, draft| reader.value_range(draft, bound));
        }
        let lengths: [(_, LengthTest, _); 2] =
            [("minLength", ValueTest::MinLength, "at least"), ("maxLength", ValueTest::MaxLength, "at most")];
        for length in lengths {
            self.attempt(draft, &[length.0], |reader, draft| reader.length(draft, length));
        }
        self.attempt(draft, &["pattern", "flags"], Self::pattern);
        self.attempt(draft, &["languageIn"], Self::language_in);
        self.attempt(draft, &["uniqueLang"], Self::unique_languages);
        for comparison in COMPARISONS {
            self.attempt(draft, &[comparison.0], |reader, draft| reader.property_pair(draft, comparison));
        }
        self.attempt(draft, &["hasValue", "in"], Self::enumeration);
        self.attempt(draft, &["closed", "ignoredProperties"], Self::closed);
        // With a flaw among its operands, some of them were never surveyed.
        if self.survey.shapes[draft.id.index()].flaws.is_empty() {
            self.attempt(draft, &["not", "and", "or", "xone"], Self::logical);
            self.attempt(draft, &["qualifiedValueShape", "qualifiedMinCount", "qualifiedMaxCount"], Self::qualified);
            self.shape_based(draft);
        }
    }

    /// A shape whose path is ill-formed or missing has its error already.
    fn needs_path(&self, draft: &Draft, parameter: &str) -> Result<()> {
        if draft.path.is_some() || !draft.errors.is_empty() {
            return Ok(());
        }
        let error = Error::input(format!("sh:{parameter} belongs on a property shape, but this one has no sh:path"));
        Err(self.with_typo_hint(draft.node, error))
    }

    /// Adds a constraint on the focus node.
    fn require(&mut self, draft: &mut Draft, parameter: &str, shape: Shape, blame: Blame, demand: String) {
        draft.constraints.push(Constraint {
            component: component(parameter),
            shape: self.schema.add(shape),
            blame,
            demand,
        });
    }

    /// Adds a constraint that every value have a shape.
    fn require_all(&mut self, draft: &mut Draft, parameter: &str, each: ShapeId, blame: Blame, demand: String) {
        let shape = draft.path.map_or(each, |path| self.schema.add(Shape::Forall(path, each)));
        draft.constraints.push(Constraint { component: component(parameter), shape, blame, demand });
    }

    /// As [`Self::require_all`], blaming each value that lacks the shape.
    fn require_each(&mut self, draft: &mut Draft, parameter: &str, each: Shape, demand: String) {
        let each = self.schema.add(each);
        self.require_all(draft, parameter, each, Blame::Values(each), demand);
    }

    /// As [`Self::require_each`], for a shape that combines other shapes of the graph.
    fn require_members(&mut self, draft: &mut Draft, parameter: &str, each: ShapeId, of: &[NodeId], demand: String) {
        let members = of.iter().map(|&member| self.survey.id(member)).collect();
        let blame = Blame::Members { each, members, exclusive: matches!(parameter, "not" | "xone") };
        self.require_all(draft, parameter, each, blame, demand);
    }

    fn any_of(&mut self, tests: &[ValueTest]) -> Shape {
        match tests {
            [only] => Shape::Value(only.clone()),
            _ => Shape::Or(tests.iter().map(|test| self.schema.add(Shape::Value(test.clone()))).collect()),
        }
    }

    fn cardinality(&mut self, draft: &mut Draft, (parameter, counter, bound): (&str, Counter, &str)) -> Result<()> {
        if let (Some(count), Some(path)) = (self.graph.count(draft.node, parameter)?, draft.path) {
            let shape = counter(count, path, self.schema.add(Shape::True));
            self.require(
                draft,
                parameter,
                shape,
                Blame::Focus,
                format!("must have {bound} {}", counted(count, "value")),
            );
        }
        Ok(())
    }

    fn class(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        for &class in graph.values(draft.node, "class") {
            let each = self.instance_of(graph.iri("class", class)?);
            self.require_all(
                draft,
                "class",
                each,
                Blame::Values(each),
                format!("must be an instance of {}", graph.show(class)),
            );
        }
        Ok(())
    }

    fn datatype(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        if let Some(datatype) = graph.one(draft.node, "datatype")? {
            let test = Shape::Value(ValueTest::Datatype(graph.iri("datatype", datatype)?));
            self.require_each(
                draft,
                "datatype",
                test,
                format!("must be a well-formed literal of datatype {}", graph.show(datatype)),
            );
        }
        Ok(())
    }

    fn node_kind(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        if let Some(kind) = graph.one(draft.node, "nodeKind")? {
            let iri = graph.iri("nodeKind", kind)?;
            let Some(&(_, tests, words)) =
                NODE_KINDS.iter().find(|(name, ..)| iri.as_str().strip_prefix(SH) == Some(name))
            else {
                let kinds = NODE_KINDS.map(|(name, ..)| name).join(", sh:");
                return Err(graph.unexpected("nodeKind", &format!("one of sh:{kinds}"), kind));
            };
            let test = self.any_of(tests);
            self.require_each(draft, "nodeKind", test, format!("must be {words}"));
        }
        Ok(())
    }

    /// The values of a parameter that should have one, but where several have a plain meaning.
    fn repeatable(&mut self, draft: &Draft, parameter: &str) -> Vec<NodeId> {
        let values = self.graph.values(draft.node, parameter);
        if values.len() > 1 {
            self.warn(format!("sh:{parameter} should have only one value; all of them are required"));
        }
        values.to_vec()
    }

    fn value_range(&mut self, draft: &mut Draft, (parameter, relation, words): (&str, Relation, &str)) -> Result<()> {
        for limit in self.repeatable(draft, parameter) {
            let (bound, shown) = (Bound::new(relation, self.graph.literal(parameter, limit)?), self.graph.show(limit));
            if !bound.is_ordered() {
                self.warn_of(
                    "a bound without an order",
                    format!("no value can be compared with sh:{parameter} {shown}, so every value fails"),
                );
            }
            self.require_each(
                draft,
                parameter,
                Shape::Value(ValueTest::Bound(bound)),
                format!("must be {words} {shown}"),
            );
        }
        Ok(())
    }

    fn length(&mut self, draft: &mut Draft, (parameter, test, bound): (&str, LengthTest, &str)) -> Result<()> {
        if let Some(length) = self.graph.count(draft.node, parameter)? {
            let demand = format!("must have {bound} {}", counted(length, "character"));
            self.require_each(draft, parameter, Shape::Value(test(length, Blanks::Fail)), demand);
        }
        Ok(())
    }

    fn pattern(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        for source in self.repeatable(draft, "pattern") {
            let flags = graph.one(draft.node, "flags")?.map(|flags| graph.string("flags", flags)).transpose()?;
            let pattern = match self.patterns.entry((graph.string("pattern", source)?, flags.unwrap_or_default())) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(slot) => {
                    let pattern = Pattern::new(&slot.key().0, &slot.key().1)?;
                    slot.insert(pattern).clone()
                }
            };
            self.schema.warnings.extend(pattern.portability().map(|warning| warning.at(&self.schema.cursor)));
            let demand = format!("must match /{}/{}", pattern.source(), pattern.flags());
            self.require_each(draft, "pattern", Shape::Value(ValueTest::Pattern(pattern, Blanks::Fail)), demand);
        }
        Ok(())
    }

    fn language_in(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        if let Some(list) = graph.one(draft.node, "languageIn")? {
            let members = graph.list("languageIn", list)?;
            let ranges: Vec<String> =
                members.iter().map(|&range| graph.string("languageIn", range)).collect::<Result<_>>()?;
            // No tag matches the empty range.
            let tests: Vec<_> =
                ranges.into_iter().filter(|range| !range.is_empty()).map(ValueTest::LanguageRange).collect();
            let test = self.any_of(&tests);
            self.require_each(
                draft,
                "languageIn",
                test,
                format!("must have a language tag in {}", self.listed(&members)),
            );
        }
        Ok(())
    }

    fn unique_languages(&mut self, draft: &mut Draft) -> Result<()> {
        if let (true, Some(path)) = (self.flag(draft.node, "uniqueLang")?, draft.path) {
            let demand = "no two values may have the same language tag".to_owned();
            self.require(draft, "uniqueLang", Shape::UniqueLanguages(path), Blame::Languages, demand);
        }
        Ok(())
    }

    fn property_pair(
        &mut self,
        draft: &mut Draft,
        (parameter, comparison, words): (&str, Comparison, &str),
    ) -> Result<()> {
        for &other in self.graph.values(draft.node, parameter) {
            let predicate = self.graph.iri(parameter, other)?;
            let shape = Shape::Compare(comparison, self.path_or_identity(draft), predicate.clone());
            let demand = format!("{words} {}", self.graph.show(other));
            self.require(draft, parameter, shape, Blame::Comparison(comparison, predicate), demand);
        }
        Ok(())
    }

    fn enumeration(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        for &value in graph.values(draft.node, "hasValue") {
            let (test, shown) = (Shape::Among(vec![graph.term(value)]), self.graph.show(value));
            let (shape, demand) = match draft.path {
                Some(path) => (Shape::AtLeast(1, path, self.schema.add(test)), format!("must have the value {shown}")),
                None => (test, format!("must be {shown}")),
            };
            self.require(draft, "hasValue", shape, Blame::Focus, demand);
        }
        if let Some(list) = graph.one(draft.node, "in")? {
            let members = graph.list("in", list)?;
            let test = Shape::Among(members.iter().map(|&member| graph.term(member)).collect());
            self.require_each(draft, "in", test, format!("must be one of {}", self.listed(&members)));
        }
        Ok(())
    }

    fn closed(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        if !self.flag(draft.node, "closed")? {
            return Ok(());
        }
        let paths = graph.values(draft.node, "property").iter().flat_map(|&property| graph.values(property, "path"));
        let mut allowed: Vec<NamedNode> = paths.filter_map(|&path| graph.term(path).try_into().ok()).collect();
        if let Some(list) = graph.one(draft.node, "ignoredProperties")? {
            for ignored in graph.list("ignoredProperties", list)? {
                allowed.push(graph.iri("ignoredProperties", ignored)?);
            }
        }
        let each = self.schema.add(Shape::Closed(allowed.clone()));
        self.require_all(
            draft,
            "closed",
            each,
            Blame::Edges(allowed),
            "the shape is closed and does not allow this predicate".into(),
        );
        Ok(())
    }

    fn logical(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        for &negated in graph.values(draft.node, "not") {
            let demand = format!("must not conform to {}", self.shapes_in_words("not", &[negated]));
            let each = self.schema.add(Shape::Not(self.reference(negated)));
            self.require_members(draft, "not", each, &[negated], demand);
        }
        let connectives: [(_, Connective, _); 3] =
            [("and", Shape::And, "all"), ("or", Shape::Or, "at least one"), ("xone", Shape::ExactlyOne, "exactly one")];
        for (parameter, connective, how_many) in connectives {
            for &list in graph.values(draft.node, parameter) {
                let members = graph.list(parameter, list)?;
                let each = connective(members.iter().map(|&member| self.reference(member)).collect());
                let demand = format!("must conform to {how_many} of {}", self.shapes_in_words(parameter, &members));
                let each = self.schema.add(each);
                self.require_members(draft, parameter, each, &members, demand);
            }
        }
        Ok(())
    }

    fn qualified(&mut self, draft: &mut Draft) -> Result<()> {
        let qualifier = self.graph.one(draft.node, "qualifiedValueShape")?;
        let has_count =
            ["qualifiedMinCount", "qualifiedMaxCount"].iter().any(|count| self.graph.has(draft.node, count));
        if has_count != qualifier.is_some() {
            self.warn(
                "sh:qualifiedValueShape and sh:qualifiedMinCount or sh:qualifiedMaxCount have an effect only together",
            );
        }
        let Some(qualifier) = qualifier else { return Ok(()) };
        let (mut each, mut words) =
            (self.reference(qualifier), self.shapes_in_words("qualifiedValueShape", &[qualifier]));
        if self.flag(draft.node, "qualifiedValueShapesDisjoint")? {
            let others: Vec<ShapeId> =
                siblings(self.graph, draft.node).into_iter().map(|other| self.reference(other)).collect();
            let negated = others.into_iter().map(|other| self.schema.add(Shape::Not(other)));
            let alone = Shape::And([each].into_iter().chain(negated).collect());
            each = self.schema.add(alone);
            words += " and to none of its siblings";
        }
        let counters: [(_, Counter, _, _); 2] = [
            ("qualifiedMinCount", Shape::AtLeast, "at least", Blame::TooFew(self.survey.id(qualifier))),
            ("qualifiedMaxCount", Shape::AtMost, "at most", Blame::TooMany(each)),
        ];
        for (parameter, counter, bound, blame) in counters {
            if let Some(count) = self.graph.count(draft.node, parameter)? {
                let shape = counter(count, self.path_or_identity(draft), each);
                self.require(
                    draft,
                    parameter,
                    shape,
                    blame,
                    format!("{bound} {} must conform to {words}", counted(count, "value")),
                );
            }
        }
        Ok(())
    }

    fn shape_based(&mut self, draft: &mut Draft) {
        for parameter in ["node", "property"] {
            for &shape in self.graph.values(draft.node, parameter) {
                let each = self.reference(shape);
                let demand = format!("must conform to {}", self.shapes_in_words(parameter, &[shape]));
                if parameter == "node" {
                    self.require_members(draft, parameter, each, &[shape], demand);
                } else {
                    self.require_all(draft, parameter, each, Blame::Nested(self.survey.id(shape)), demand);
                }
            }
        }
    }

    /// The label of a blank shape would tell a reader nothing.
    fn shapes_in_words(&self, parameter: &str, shapes: &[NodeId]) -> String {
        match (shapes, shapes.iter().any(|&shape| self.graph.is_blank(shape))) {
            ([_], true) => format!("the shape under sh:{parameter}"),
            (_, true) => format!("the {} shapes under sh:{parameter}", shapes.len()),
            (&[only], false) => self.graph.show(only),
            (_, false) => self.listed(shapes),
        }
    }

    fn listed(&self, members: &[NodeId]) -> String {
        const SHOWN: usize = 8;
        let mut words: Vec<String> = members.iter().take(SHOWN).map(|&member| self.graph.show(member)).collect();
        words.extend((members.len() > SHOWN).then(|| format!("and {} more", members.len() - SHOWN)));
        format!("({})", words.join(" "))
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
