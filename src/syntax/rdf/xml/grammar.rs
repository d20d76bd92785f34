//! The grammar of RDF/XML (RDF 1.1 XML Syntax, section 7.2), with a frame for each open element.

use super::attributes::{Attributes, in_rdf, is_syntax};
use super::element::{Attribute, Element, Name};
use super::literal::XmlLiteral;
use super::parser::Handler;
use super::text::{is_blank, is_nc_name, malformed};
use crate::graph::PredicateId;
use crate::support::error::{Error, Result};
use crate::syntax::rdf::iri::{self, LENIENT_ADVICE};
use crate::syntax::rdf::sink::{Sink, Term, rdf_1_2};
use foldhash::HashSet;
use oxrdf::vocab::rdf;
use std::mem::take;
use std::rc::Rc;

pub(super) struct Grammar<'a> {
    pub(super) sink: Sink<'a>,
    /// The first stands for the document.
    frames: Vec<Frame>,
    /// The text of the innermost element, if that may be a literal.
    text: String,
    /// The IRIs that `rdf:ID` has given.
    ids: HashSet<String>,
    /// Room for the IRI of a name.
    iri: String,
    /// The attributes of `rdf:RDF` that mean nothing there.
    pub(super) ignored: Vec<String>,
    pub(super) root_base: Rc<str>,
}

/// What an element inherits.
#[derive(Clone)]
struct Scope {
    base: Rc<str>,
    language: Option<Rc<str>>,
}

struct Frame {
    scope: Scope,
    content: Content,
    /// If the element is a property, the triple that its value completes.
    link: Option<Link>,
}

/// What an element holds.
enum Content {
    Document,
    Nodes,
    /// `members` counts the `rdf:li` so far.
    Properties {
        node: Rc<Term>,
        members: u64,
    },
    /// Text, or one node if there is no datatype.
    Value {
        datatype: Option<String>,
    },
    /// Nothing more, since the value is known.
    Complete(Rc<Term>),
    Collection(Vec<Rc<Term>>),
    Literal(Box<XmlLiteral>),
}

struct Link {
    subject: Rc<Term>,
    predicate: PredicateId,
    /// The name that `rdf:ID` gives to the statement, and the predicate as a node.
    reification: Option<Box<[Term; 2]>>,
}

impl<'a> Grammar<'a> {
    pub(super) fn new(sink: Sink<'a>, base: &str) -> Self {
        let document =
            Frame { scope: Scope { base: base.into(), language: None }, content: Content::Document, link: None };
        let (text, ids, iri, ignored) = Default::default();
        Self { sink, frames: vec![document], text, ids, iri, ignored, root_base: base.into() }
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the document's frame is never closed")
    }

    fn resource(&self, reference: &str, scope: &Scope) -> Result<Term> {
        self.sink.iri(&iri::resolve(&scope.base, reference))
    }

    /// Puts the IRI of a name into `iri`.
    fn spell(&mut self, name: Name<'_>) -> Result<()> {
        if name.namespace.is_empty() && !self.sink.lenient {
            return Err(malformed(format!("the name {} is in no namespace, so it is no IRI", name.written)));
        }
        self.iri.clear();
        self.iri.extend([name.namespace, name.local]);
        Ok(())
    }

    fn check_name(&self, attribute: &str, value: &str) -> Result<()> {
        if is_nc_name(value) || self.sink.lenient {
            return Ok(());
        }
        Err(malformed(format!("the rdf:{attribute} {value:?} is not an XML name")).help(LENIENT_ADVICE))
    }

    fn identified(&mut self, id: &str, scope: &Scope) -> Result<Term> {
        self.check_name("ID", id)?;
        let iri = iri::resolve(&scope.base, &["#", id].concat()).into_owned();
        let term = self.sink.iri(&iri)?;
        if !self.sink.lenient && !self.ids.insert(iri) {
            return Err(malformed(format!("the rdf:ID {id:?} is used twice")).help("--lenient accepts that"));
        }
        Ok(term)
    }

    /// The node that `rdf:nodeID` names, or else the attribute `naming`.
    fn named(&self, attributes: &mut Attributes<'_>, naming: &str, scope: &Scope) -> Result<Option<Term>> {
        if let Some(reference) = attributes.take(naming) {
            return self.resource(reference, scope).map(Some);
        }
        attributes.take("nodeID").map(|label| self.check_name("nodeID", label).map(|()| Term::blank(label))).transpose()
    }

    fn describe(&mut self, node: &Term, properties: Vec<Attribute<'_>>, scope: &Scope) -> Result<()> {
        for Attribute { name, value } in properties {
            let object = match in_rdf(name) {
                Some("type") => self.resource(value, scope)?,
                _ => self.sink.string(value, scope.language.as_deref())?,
            };
            self.spell(name)?;
            let predicate = self.sink.predicate(&self.iri)?;
            self.sink.add(node, predicate, &object)?;
        }
        Ok(())
    }

    fn node_element(&mut self, name: Name<'_>, mut attributes: Attributes<'_>, scope: &Scope) -> Result<Rc<Term>> {
        if in_rdf(name).is_some_and(|local| is_syntax(local) || local == "li") {
            return Err(malformed(format!("{} cannot be a node", name.written)));
        }
        let node = match attributes.take("ID") {
            Some(id) => self.identified(id, scope)?,
            None => self.named(&mut attributes, "about", scope)?.unwrap_or_else(Term::anonymous),
        };
        let properties = take(&mut attributes.properties);
        attributes.finish("this node, which may have one of rdf:about, rdf:ID and rdf:nodeID")?;
        self.describe(&node, properties, scope)?;
        if in_rdf(name) != Some("Description") {
            self.spell(name)?;
            let class = self.sink.iri(&self.iri)?;
            self.sink.add_known(&node, rdf::TYPE, &class)?;
        }
        Ok(Rc::new(node))
    }

    /// `member` is the number that an `rdf:li` gets.
    fn link(
        &mut self,
        subject: Rc<Term>,
        name: Name<'_>,
        member: u64,
        id: Option<&str>,
        scope: &Scope,
    ) -> Result<Link> {
        match in_rdf(name) {
            Some("li") => self.spell(Name { local: &format!("_{member}"), ..name })?,
            Some(local) if is_syntax(local) || local == "Description" => {
                return Err(malformed(format!("{} cannot be a property", name.written)));
            }
            _ => self.spell(name)?,
        }
        let reification = match id {
            Some(id) => Some(Box::new([self.identified(id, scope)?, self.sink.iri(&self.iri)?])),
            None => None,
        };
        Ok(Link { subject, predicate: self.sink.predicate(&self.iri)?, reification })
    }

    fn property_content(&mut self, mut attributes: Attributes<'_>, scope: &Scope) -> Result<Content> {
        if let Some(kind) = attributes.take("parseType") {
            let content = match kind {
                "Resource" => Content::Properties { node: Rc::new(Term::anonymous()), members: 0 },
                "Collection" => Content::Collection(Vec::new()),
                "Literal" => Content::Literal(Box::default()),
                "Triple" => return Err(rdf_1_2("the parseType \"Triple\"")),
                _ => {
                    let error = Error::refused(format!("the parseType {kind:?} is not known"));
                    return Err(error.help("RDF/XML has Literal, Resource and Collection"));
                }
            };
            return attributes.finish("a property with an rdf:parseType").map(|()| content);
        }
        if let Some(datatype) = attributes.take("datatype") {
            attributes.finish("a property with an rdf:datatype")?;
            return Ok(Content::Value { datatype: Some(iri::resolve(&scope.base, datatype).into_owned()) });
        }
        let (named, properties) = (self.named(&mut attributes, "resource", scope)?, take(&mut attributes.properties));
        attributes.finish("this property, which may have one of rdf:resource and rdf:nodeID")?;
        if named.is_none() && properties.is_empty() {
            return Ok(Content::Value { datatype: None });
        }
        let node = named.unwrap_or_else(Term::anonymous);
        self.describe(&node, properties, scope)?;
        Ok(Content::Complete(Rc::new(node)))
    }

    fn complete(&mut self, link: &Link, object: &Term) -> Result<()> {
        self.sink.add(&link.subject, link.predicate, object)?;
        let Some([statement, predicate]) = link.reification.as_deref() else { return Ok(()) };
        let class = Term::known(rdf::STATEMENT);
        let parts =
            [(rdf::TYPE, &class), (rdf::SUBJECT, &*link.subject), (rdf::PREDICATE, predicate), (rdf::OBJECT, object)];
        parts.into_iter().try_for_each(|(property, part)| self.sink.add_known(statement, property, part))
    }

    fn value(&mut self, content: Content, scope: &Scope) -> Result<Rc<Term>> {
        Ok(match content {
            Content::Complete(node) => node,
            Content::Value { datatype: Some(datatype) } => Rc::new(self.sink.typed(&self.text, &datatype)?),
            Content::Literal(literal) => Rc::new(self.sink.typed(&literal.text, rdf::XML_LITERAL.as_str())?),
            Content::Collection(members) => {
                let mut list = Term::known(rdf::NIL);
                for member in members.iter().rev() {
                    let cell = Term::anonymous();
                    self.sink.add_known(&cell, rdf::FIRST, member)?;
                    self.sink.add_known(&cell, rdf::REST, &list)?;
                    list = cell;
                }
                Rc::new(list)
            }
            _ => Rc::new(self.sink.string(&self.text, scope.language.as_deref())?),
        })
    }
}

impl Handler for Grammar<'_> {
    fn start(&mut self, element: &Element<'_>) -> Result<()> {
        if let Content::Literal(literal) = &mut self.top().content {
            literal.start(element);
            return Ok(());
        }
        element.declared.iter().for_each(|(prefix, namespace)| self.sink.declare(prefix, namespace));
        let (name, mut attributes, mut scope) = (element.name, Attributes::of(element)?, self.top().scope.clone());
        if let Some(base) = attributes.base {
            scope.base = iri::resolve(&scope.base, base).into();
        }
        if self.frames.len() == 1 {
            self.root_base = Rc::clone(&scope.base);
        }
        if let Some(language) = attributes.language {
            scope.language = (!language.is_empty()).then(|| language.into());
        }
        let follows_text = !self.text.chars().all(is_blank);
        self.text.clear();
        let (content, link) = match &mut self.top().content {
            Content::Properties { node, members } => {
                *members += u64::from(in_rdf(name) == Some("li"));
                let (subject, member) = (Rc::clone(node), *members);
                let link = self.link(subject, name, member, attributes.take("ID"), &scope)?;
                match self.property_content(attributes, &scope)? {
                    // Linked at once, so that anonymous nodes are numbered from the outside in.
                    Content::Properties { node, members } => {
                        self.complete(&link, &node)?;
                        (Content::Properties { node, members }, None)
                    }
                    content => (content, Some(link)),
                }
            }
            Content::Document if in_rdf(name) == Some("RDF") => {
                self.ignored = attributes.properties.drain(..).map(|it| it.name.written.to_owned()).collect();
                (attributes.finish("rdf:RDF").map(|()| Content::Nodes)?, None)
            }
            Content::Complete(_) => return Err(malformed("the property has its value already")),
            Content::Value { datatype } if datatype.is_some() || follows_text => {
                return Err(malformed("a literal holds an element").help("markup needs rdf:parseType=\"Literal\""));
            }
            _ => {
                let node = self.node_element(name, attributes, &scope)?;
                match &mut self.top().content {
                    Content::Collection(members) => members.push(Rc::clone(&node)),
                    content @ Content::Value { .. } => *content = Content::Complete(Rc::clone(&node)),
                    _ => {}
                }
                (Content::Properties { node, members: 0 }, None)
            }
        };
        self.frames.push(Frame { scope, content, link });
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        if let Content::Literal(literal) = &mut self.top().content
            && literal.end()
        {
            return Ok(());
        }
        let Some(Frame { scope, content, link: Some(link) }) = self.frames.pop() else { return Ok(()) };
        let object = self.value(content, &scope)?;
        self.text.clear();
        self.complete(&link, &object)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        match &mut self.top().content {
            Content::Value { .. } => self.text.push_str(text),
            Content::Literal(literal) => literal.characters(text),
            _ if text.chars().all(is_blank) => {}
            Content::Complete(_) => {
                return Err(malformed("the property has a node as its value, so it can hold no text"));
            }
            _ => return Err(malformed("expected an element, but found text")),
        }
        Ok(())
    }

    fn aside(&mut self, markup: &[&str]) {
        if let Content::Literal(literal) = &mut self.top().content {
            literal.text.extend(markup.iter().copied());
        }
    }
}
