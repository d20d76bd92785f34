//! The grammar of SPARQL 1.1 queries, read straight into the algebra.

mod expressions;
mod groups;
mod parser;
mod scanner;
mod select;
mod terms;
mod triples;

pub(crate) use parser::Remarks;

use super::algebra::{Algebra, Element, Place, Subquery};
use super::context::Context;
use crate::support::error::{Error, Result};
use parser::Parser;
use scanner::Token;
use select::Head;

const MAX_BYTES: usize = 1_000_000;

#[derive(Debug)]
pub(super) struct Parsed {
    pub(super) algebra: Algebra,
    pub(super) form: Form,
    /// Under ASK and CONSTRUCT, it selects every variable.
    pub(super) body: Subquery,
    /// The triples of CONSTRUCT. A variable without a name is a blank node.
    pub(super) template: Vec<[Place; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Select,
    Ask,
    Construct,
}

pub(super) fn parse(text: &str, context: &Context<'_>) -> Result<(Parsed, Remarks)> {
    if text.len() > MAX_BYTES {
        return Err(Error::refused(format!("a SPARQL query may have at most {MAX_BYTES} bytes")));
    }
    let text = scanner::with_letters(text);
    let (mut parser, mut template) = (Parser::new(&text, context), Vec::new());
    parser.prologue()?;
    let (form, body) = if parser.sees("SELECT") {
        (Form::Select, parser.select()?)
    } else if parser.eat("ASK") {
        let pattern = parser.where_clause()?;
        (Form::Ask, parser.modifiers(Head::default(), pattern)?)
    } else if parser.eat("CONSTRUCT") {
        (Form::Construct, construct(&mut parser, &mut template)?)
    } else if parser.sees("DESCRIBE") {
        return Err(parser.refusal(parser.start, "SPARQL leaves open what DESCRIBE returns"));
    } else {
        return Err(parser.missing("SELECT, ASK or CONSTRUCT"));
    };
    if parser.token != Token::End {
        return Err(parser.missing("the end of the query"));
    }
    Ok((Parsed { algebra: parser.algebra, form, body, template }, parser.remarks))
}

fn construct(parser: &mut Parser<'_>, template: &mut Vec<[Place; 3]>) -> Result<Subquery> {
    parser.refuse_dataset()?;
    let is_short = parser.eat("WHERE");
    let triples = parser.template()?;
    template.extend(
        triples.iter().filter_map(|element| if let Element::Triple(triple) = element { Some(*triple) } else { None }),
    );
    let pattern = if is_short { parser.algebra.add_group(triples, Vec::new()) } else { parser.where_clause()? };
    parser.modifiers(Head::default(), pattern)
}
