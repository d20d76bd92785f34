//! The tests that are written as calls. Only the bracket after a word makes it a call, so no
//! call takes a name away from shapes.

use super::reader::Reader;
use super::term_text;
use crate::schema::value::{Blanks, Bound, Pattern, Relation, ValueTest};
use crate::schema::{Comparison, Prefixes, Shape};
use crate::support::error::{Result, nearest};
use oxrdf::LiteralRef;

/// Reads what stands between the brackets.
type Arguments = fn(&mut Reader<'_>) -> Result<Shape>;

const CALLS: &[(&str, Arguments)] = &[
    ("test", |reader| Ok(Shape::Among(vec![reader.text.term()?]))),
    ("closed", |reader| reader.predicates().map(Shape::Closed)),
    ("xone", |reader| reader.list(Reader::shape).map(Shape::ExactlyOne)),
    ("eq", |reader| reader.comparison(Comparison::Equal)),
    ("disj", |reader| reader.comparison(Comparison::Disjoint)),
    ("less", |reader| reader.comparison(Comparison::Less)),
    ("lesseq", |reader| reader.comparison(Comparison::LessOrEqual)),
    ("uniquelang", |reader| reader.path().map(Shape::UniqueLanguages)),
    ("is", |reader| Ok(Shape::Value(ValueTest::Is(reader.text.term()?)))),
    ("datatype", |reader| Ok(Shape::Value(ValueTest::Datatype(reader.text.iri()?)))),
    ("mininclusive", |reader| reader.bound(Relation::MinInclusive)),
    ("minexclusive", |reader| reader.bound(Relation::MinExclusive)),
    ("maxinclusive", |reader| reader.bound(Relation::MaxInclusive)),
    ("maxexclusive", |reader| reader.bound(Relation::MaxExclusive)),
    ("minlength", |reader| Ok(Shape::Value(ValueTest::MinLength(reader.text.integer()?, reader.blanks()?)))),
    ("maxlength", |reader| Ok(Shape::Value(ValueTest::MaxLength(reader.text.integer()?, reader.blanks()?)))),
    ("pattern", |reader| reader.pattern()),
    ("lang", |reader| Ok(Shape::Value(ValueTest::Language(reader.text.string()?)))),
    ("langrange", |reader| Ok(Shape::Value(ValueTest::LanguageRange(reader.text.string()?)))),
    ("iristem", |reader| Ok(Shape::Value(ValueTest::IriStem(reader.text.string()?)))),
    ("literalstem", |reader| Ok(Shape::Value(ValueTest::LiteralStem(reader.text.string()?)))),
    ("totaldigits", |reader| Ok(Shape::Value(ValueTest::TotalDigits(reader.text.integer()?)))),
    ("fractiondigits", |reader| Ok(Shape::Value(ValueTest::FractionDigits(reader.text.integer()?)))),
];

impl Reader<'_> {
    /// The call that comes next, if one does.
    pub(super) fn call(&mut self) -> Result<Option<Shape>> {
        let is_call = self.text.look_ahead(|text| {
            text.skip_word();
            text.eat("(")
        });
        let Some(word) = self.text.word().filter(|word| is_call && !["and", "or"].contains(word)) else {
            return Ok(None);
        };
        let Some((_, arguments)) = CALLS.iter().find(|(name, _)| *name == word) else {
            let names = CALLS.iter().map(|(name, _)| *name);
            let advice = match nearest(word, names.clone().chain(["not", "exists", "forall"])) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the calls are {}", names.collect::<Vec<_>>().join(", ")),
            };
            return Err(self.text.error(format!("there is no call `{word}(...)`")).help(advice));
        };
        self.text.skip_word();
        self.text.eat("(");
        self.enclosed(arguments).map(Some)
    }

    fn comparison(&mut self, comparison: Comparison) -> Result<Shape> {
        let path = self.path()?;
        self.text.expect(",", "between the path and the predicate")?;
        Ok(Shape::Compare(comparison, path, self.text.predicate()?))
    }

    fn bound(&mut self, relation: Relation) -> Result<Shape> {
        Ok(Shape::Value(ValueTest::Bound(Bound::new(relation, self.text.literal("a literal")?))))
    }

    fn pattern(&mut self) -> Result<Shape> {
        let origin = self.text.origin();
        let source = self.text.string()?;
        let has_flags = self.text.look_ahead(|text| text.eat(",") && text.word().is_none());
        let flags = if has_flags && self.text.eat(",") { self.text.string()? } else { String::new() };
        let pattern = Pattern::new(&source, &flags).map_err(|error| error.at(&origin))?;
        self.schema.warnings.extend(pattern.portability().map(|warning| warning.at(&origin)));
        Ok(Shape::Value(ValueTest::Pattern(pattern, self.blanks()?)))
    }

    /// The optional last argument of a test of text.
    fn blanks(&mut self) -> Result<Blanks> {
        if !self.text.eat(",") {
            return Ok(Blanks::Fail);
        }
        if self.text.eat_word("labels") { Ok(Blanks::ByLabel) } else { Err(self.text.expected("`labels`")) }
    }
}

pub(crate) fn comparison_name(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "eq",
        Comparison::Disjoint => "disj",
        Comparison::Less => "less",
        Comparison::LessOrEqual => "lesseq",
    }
}

pub(crate) fn value_text(prefixes: &Prefixes, test: &ValueTest) -> String {
    let quoted = |text: &str| LiteralRef::new_simple_literal(text).to_string();
    let labels = |blanks: &Blanks| if *blanks == Blanks::ByLabel { ", labels" } else { "" };
    match test {
        ValueTest::Iri => "iri".to_owned(),
        ValueTest::Blank => "blank".to_owned(),
        ValueTest::Literal => "literal".to_owned(),
        ValueTest::Is(term) => format!("is({})", term_text(prefixes, term.as_ref())),
        ValueTest::Datatype(datatype) => format!("datatype({})", prefixes.iri(datatype.as_str())),
        ValueTest::Bound(bound) => {
            let name = match bound.relation() {
                Relation::MinInclusive => "mininclusive",
                Relation::MinExclusive => "minexclusive",
                Relation::MaxInclusive => "maxinclusive",
                Relation::MaxExclusive => "maxexclusive",
            };
            format!("{name}({})", term_text(prefixes, bound.limit().into()))
        }
        ValueTest::MinLength(least, blanks) => format!("minlength({least}{})", labels(blanks)),
        ValueTest::MaxLength(most, blanks) => format!("maxlength({most}{})", labels(blanks)),
        ValueTest::Pattern(pattern, blanks) => match pattern.flags() {
            "" => format!("pattern({}{})", quoted(pattern.source()), labels(blanks)),
            flags => format!("pattern({}, {}{})", quoted(pattern.source()), quoted(flags), labels(blanks)),
        },
        ValueTest::Language(tag) => format!("lang({})", quoted(tag)),
        ValueTest::LanguageRange(range) => format!("langrange({})", quoted(range)),
        ValueTest::IriStem(stem) => format!("iristem({})", quoted(stem)),
        ValueTest::LiteralStem(stem) => format!("literalstem({})", quoted(stem)),
        ValueTest::TotalDigits(most) => format!("totaldigits({most})"),
        ValueTest::FractionDigits(most) => format!("fractiondigits({most})"),
    }
}
