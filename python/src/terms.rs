//! Terms as tuples, and rdflib's terms as oxrdf's.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyString;
use shapesat::oxrdf::vocab::xsd;
use shapesat::oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use shapesat::{Pair, ShapeName, Warning};

/// The kind (`iri`, `blank`, `literal` or `name`), the text, and for a literal its datatype or its language.
pub(crate) type Parts = (&'static str, String, Option<String>, Option<String>);

pub(crate) fn parts(term: impl Into<Term>) -> Parts {
    match term.into() {
        Term::NamedNode(iri) => ("iri", iri.into_string(), None, None),
        Term::BlankNode(node) => ("blank", node.into_string(), None, None),
        Term::Literal(literal) => {
            let (text, datatype, language) = literal.destruct();
            ("literal", text, datatype.filter(|it| *it != xsd::STRING).map(NamedNode::into_string), language)
        }
    }
}

pub(crate) fn name_parts(name: ShapeName) -> Parts {
    match name {
        ShapeName::Iri(iri) => parts(iri),
        ShapeName::Blank(node) => parts(node),
        bare => ("name", bare.to_string(), None, None),
    }
}

pub(crate) fn pair_parts(pairs: Vec<Pair>) -> Vec<(Parts, Parts)> {
    pairs.into_iter().map(|pair| (name_parts(pair.shape), parts(pair.node))).collect()
}

/// Each text, with whether it is only a note.
pub(crate) type Advice = Vec<(String, bool)>;

pub(crate) fn advice(warnings: &[Warning]) -> Advice {
    warnings.iter().map(|warning| (warning.to_string(), warning.is_note())).collect()
}

/// Reads rdflib's terms. `terms` is the Python object that later hands them back.
pub(crate) struct Reader<'py> {
    iri: Bound<'py, PyAny>,
    blank: Bound<'py, PyAny>,
    literal: Bound<'py, PyAny>,
    terms: Bound<'py, PyAny>,
}

impl<'py> Reader<'py> {
    pub(crate) fn new(terms: Bound<'py, PyAny>) -> PyResult<Self> {
        let rdflib = terms.py().import("rdflib")?;
        let class = |name: &str| rdflib.getattr(name);
        Ok(Self { iri: class("URIRef")?, blank: class("BNode")?, literal: class("Literal")?, terms })
    }

    /// A triple, or a quad whose graph may be `None`.
    pub(crate) fn quad(&self, statement: &Bound<'py, PyAny>) -> PyResult<Quad> {
        let misplaced = || PyTypeError::new_err(format!("{statement} is not an RDF statement"));
        let resource = |term: &Bound<'py, PyAny>| NamedOrBlankNode::try_from(self.term(term)?).map_err(|_| misplaced());
        let graph = match statement.len()? {
            3 => GraphName::DefaultGraph,
            _ => match statement.get_item(3)? {
                name if name.is_none() => GraphName::DefaultGraph,
                name => resource(&name)?.into(),
            },
        };
        let predicate = NamedNode::try_from(self.term(&statement.get_item(1)?)?).map_err(|_| misplaced())?;
        Ok(Quad::new(resource(&statement.get_item(0)?)?, predicate, self.term(&statement.get_item(2)?)?, graph))
    }

    fn term(&self, term: &Bound<'py, PyAny>) -> PyResult<Term> {
        let py = term.py();
        let text = |term: &Bound<'py, PyAny>| Ok::<_, PyErr>(term.cast::<PyString>()?.to_cow()?.into_owned());
        // rdflib's classes are abstract, which makes a failing `isinstance` slow.
        let class = term.get_type();
        let classes = [&self.iri, &self.blank, &self.literal];
        let mut kinds = classes.iter().map(|known| class.is(known));
        let kind =
            kinds.position(|it| it).or_else(|| classes.iter().position(|it| term.is_instance(it).unwrap_or(false)));
        match kind {
            Some(0) => Ok(NamedNode::new_unchecked(text(term)?).into()),
            Some(1) => {
                Ok(BlankNode::new_unchecked(text(&self.terms.call_method1(intern!(py, "label"), (term,))?)?).into())
            }
            Some(_) => {
                let (language, datatype) =
                    (term.getattr(intern!(py, "language"))?, term.getattr(intern!(py, "datatype"))?);
                if !language.is_none() {
                    return Ok(Literal::new_language_tagged_literal_unchecked(
                        text(term)?,
                        text(&language)?.to_lowercase(),
                    )
                    .into());
                }
                if datatype.is_none() {
                    return Ok(Literal::new_simple_literal(text(term)?).into());
                }
                let datatype = NamedNode::new_unchecked(text(&datatype)?);
                if datatype == xsd::STRING {
                    self.terms.call_method1(intern!(py, "keep"), (term,))?;
                }
                Ok(Literal::new_typed_literal(text(term)?, datatype).into())
            }
            None => Err(PyTypeError::new_err(format!("{term:?} is not an IRI, a blank node or a literal"))),
        }
    }
}
