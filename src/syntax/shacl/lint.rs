//! What SHACL would silently pass over: likely typos, and extensions that are not run. Each is said once.

use super::Reader;
use super::components::{Component, local_name};
use super::shapes_graph::ShapesGraph;
use super::survey::Survey;
use super::vocabulary::{self, OWL_IMPORTS, SH, XSD, XSD_DATATYPES};
use crate::graph::{Direction, NodeId, PredicateId, TermView};
use crate::support::error::{Error, Result, Warning, nearest};
use crate::support::source::Origin;
use foldhash::HashSet;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;

/// Extensions, by the predicates that show their use.
const UNSUPPORTED: [(&[&str], &str); 4] = [
    (&["rule"], "SHACL rules (sh:rule) are not run: the data is validated as it is"),
    (&["js", "jsFunctionName", "jsLibrary"], "SHACL-JS is not run: its constraints and targets are ignored"),
    (&["expression"], "expression constraints (sh:expression) are not checked"),
    (&["resultAnnotation"], "result annotations (sh:resultAnnotation) are left out of reports"),
];

pub(super) fn check(
    graph: &ShapesGraph<'_>,
    survey: &Survey,
    components: &[Component],
    documents: &[String],
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let mut linter = Linter { graph, survey, warnings };
    linter.extensions()?;
    linter.imports(documents);
    linter.unknown_terms();
    linter.stray_names(components);
    linter.idle_parameters();
    linter.undefined_shapes();
    linter.owl_classes();
    linter.unknown_datatypes();
    Ok(())
}

struct Linter<'l> {
    graph: &'l ShapesGraph<'l>,
    survey: &'l Survey,
    warnings: &'l mut Vec<Warning>,
}

impl Linter<'_> {
    /// The triples of a predicate, as subject and object.
    fn pairs(&self, wanted: Option<PredicateId>) -> Vec<(NodeId, NodeId)> {
        let triples =
            wanted.into_iter().flat_map(|wanted| self.graph.store.triples().filter(move |triple| triple.1 == wanted));
        triples.map(|(subject, _, object)| (subject, object)).collect()
    }

    fn origin(&self, node: NodeId) -> Origin {
        self.survey.find(node).map_or_else(|| self.graph.origin(""), |shape| self.survey.origin(self.graph, shape))
    }

    /// SHACL demands a failure for an entailment regime that is not supported.
    fn extensions(&mut self) -> Result<()> {
        let graph = self.graph;
        for (predicates, message) in UNSUPPORTED {
            if predicates.iter().any(|predicate| graph.predicate(predicate).is_some()) {
                self.warnings.push(Warning::new(message).at(&graph.origin("")));
            }
        }
        let Some(&(_, regime)) = self.pairs(graph.predicate("entailment")).first() else { return Ok(()) };
        Err(Error::refused(format!("sh:entailment asks for {}, but no inference is done", graph.show(regime)))
            .at(&graph.origin(""))
            .help("add the entailed triples to the data and remove sh:entailment"))
    }

    /// An import is resolved if it is SHACL's own vocabulary or one of the files, or one of them describes it.
    fn imports(&mut self, documents: &[String]) {
        let graph = self.graph;
        let versions = self.pairs(graph.store.predicate("http://www.w3.org/2002/07/owl#versionIRI"));
        let mut seen: HashSet<NodeId> = versions.into_iter().map(|(_, version)| version).collect();
        for (_, import) in self.pairs(graph.store.predicate(OWL_IMPORTS)) {
            let is_given = matches!(graph.store.view(import), TermView::Iri(iri) if iri == SH || documents.iter().any(|known| known == iri));
            if !is_given && !graph.is_described(import) && seen.insert(import) {
                let warning = Warning::new(format!("owl:imports {} is not followed", graph.store.text(import)));
                self.warnings.push(
                    warning.at(&graph.origin("")).help("if it holds shapes, pass a local copy with a further --schema"),
                );
            }
        }
    }

    /// Terms in SHACL's namespace, or in one that looks like it, that SHACL does not define.
    fn unknown_terms(&mut self) {
        let store = self.graph.store;
        let predicate_advice: Vec<_> =
            store.predicates().map(|predicate| advice(store.predicate_iri(predicate).as_str())).collect();
        let nodes = (0..store.node_count()).map(NodeId::new).filter(|&node| store.text(node).contains("w3.org/ns/sha"));
        let mut found = Vec::new();
        for node in nodes {
            let TermView::Iri(iri) = store.view(node) else { continue };
            let Some(advice) = advice(iri) else { continue };
            found.push((iri, advice, *store.edges(node, Direction::Backward).ends.first().unwrap_or(&node)));
        }
        for (predicate, advice) in store.predicates().zip(predicate_advice) {
            let Some(advice) = advice else { continue };
            let user = store.triples().find(|triple| triple.1 == predicate);
            found.extend(user.map(|(subject, ..)| (store.predicate_iri(predicate).as_str(), advice, subject)));
        }
        found.sort();
        found.dedup_by_key(|(iri, ..)| *iri);
        for (iri, advice, user) in found {
            let is_severity =
                self.graph.values(user, "severity").iter().any(|&value| store.view(value) == TermView::Iri(iri));
            let effect = if is_severity { " and counts as a custom severity" } else { " and has no effect" };
            let message = format!("{} is not a term of SHACL{effect}{advice}", self.graph.prefixes.iri(iri));
            self.warnings.push(Warning::new(message).at(&self.origin(user)));
        }
    }

    /// Local names of SHACL in another namespace, on a shape or as a type.
    fn stray_names(&mut self, components: &[Component]) {
        let (graph, store) = (self.graph, self.graph.store);
        let parameters = components.iter().flat_map(|component| &component.parameters);
        let mut seen: HashSet<&str> = parameters.map(|parameter| parameter.predicate.as_str()).collect();
        for shape in &self.survey.shapes {
            let predicates = store.edges(shape.node, Direction::Forward).predicates.iter();
            let types =
                graph.objects(shape.node, rdf::TYPE.as_str()).iter().filter_map(|&class| match store.view(class) {
                    TermView::Iri(iri) => Some(iri),
                    _ => None,
                });
            for iri in predicates.map(|&predicate| store.predicate_iri(predicate).as_str()).chain(types) {
                if let Some(name) = seen.insert(iri).then(|| stray_name(iri)).flatten() {
                    let message =
                        format!("{} has no effect on a shape; did you mean sh:{name}?", graph.prefixes.iri(iri));
                    self.warnings.push(Warning::new(message).at(&self.origin(shape.node)));
                }
            }
        }
    }

    /// Terms of SHACL that are on a shape but do nothing there.
    fn idle_parameters(&mut self) {
        let graph = self.graph;
        let mut warn = |is_idle: &dyn Fn(NodeId) -> bool, message: &str| {
            if let Some(shape) = self.survey.shapes.iter().find(|shape| is_idle(shape.node)) {
                self.warnings.push(Warning::new(message).at(&self.survey.origin(graph, self.survey.id(shape.node))));
            }
        };
        for (parameter, needed) in [("flags", "pattern"), ("ignoredProperties", "closed")] {
            let message = format!("sh:{parameter} has no effect without sh:{needed}");
            warn(&|shape| graph.has(shape, parameter) && !graph.has(shape, needed), &message);
        }
        warn(&|shape| graph.has(shape, "filterShape"), "sh:filterShape has no effect on a shape");
        // A validator, a target type or a function can be a shape too, and its query is its own.
        let has_stray_query = |shape| {
            let is_held = |parameter| !graph.holders(parameter, shape).is_empty();
            (graph.has(shape, "select") || graph.has(shape, "ask"))
                && (self.survey.has_target(graph, shape) || is_held("property") || is_held("node"))
                && !(is_held("sparql") || is_held("target") || graph.has(shape, "parameter"))
        };
        warn(&has_stray_query, "a query has no effect directly on a shape; write sh:sparql [ sh:select ... ]");
    }

    /// A shape that is used but never described holds everywhere.
    fn undefined_shapes(&mut self) {
        /// Looking for a near name takes time linear in the schema.
        const SUGGESTIONS: usize = 20;
        let graph = self.graph;
        let iris = self.survey.shapes.iter().map(|shape| shape.node).filter(|&node| !graph.is_blank(node));
        let (defined, undefined): (Vec<NodeId>, Vec<NodeId>) = iris.partition(|&node| graph.is_described(node));
        let defined: Vec<String> = defined.into_iter().map(|node| graph.show(node)).collect();
        for (place, node) in undefined.into_iter().enumerate() {
            let shown = graph.show(node);
            let near = (place < SUGGESTIONS).then(|| nearest(&shown, defined.iter().map(String::as_str))).flatten();
            let advice = near.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
            let message = format!("{shown} is used as a shape but never defined, so it holds everywhere{advice}");
            self.warnings.push(Warning::new(message).at(&graph.origin("")));
        }
    }

    /// Datatypes in XSD's namespace that XSD does not define.
    fn unknown_datatypes(&mut self) {
        let (graph, mut seen) = (self.graph, HashSet::default());
        for (shape, datatype) in self.pairs(graph.predicate("datatype")) {
            let TermView::Iri(iri) = graph.store.view(datatype) else { continue };
            let Some(name) = iri.strip_prefix(XSD) else { continue };
            if seen.insert(datatype) && !XSD_DATATYPES.split(' ').any(|known| known == name) {
                let near =
                    nearest(name, XSD_DATATYPES.split(' ')).map(|near| graph.prefixes.iri(&format!("{XSD}{near}")));
                let advice = near.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
                let message = format!("{} is not a datatype of XSD{advice}", graph.show(datatype));
                self.warnings.push(Warning::new(message).at(&self.origin(shape)));
            }
        }
    }

    /// Tools that build in OWL's vocabulary give such a shape a target.
    fn owl_classes(&mut self) {
        let classes = self.graph.instances(NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#Class"));
        let untargeted = |&&class: &&NodeId| {
            self.survey.node_shapes.binary_search(&class).is_ok() && !self.survey.has_target(self.graph, class)
        };
        if let Some(&shape) = classes.iter().find(untargeted) {
            let warning = Warning::new("a shape that is an owl:Class but no rdfs:Class has no implicit class target");
            let advice =
                "add `owl:Class rdfs:subClassOf rdfs:Class` to the shapes, or give the shape an sh:targetClass";
            self.warnings.push(warning.at(&self.origin(shape)).help(advice));
        }
    }
}

/// For an IRI that seems meant as a term of SHACL but is none, the end of a message about it.
fn advice(iri: &str) -> Option<String> {
    let suggest = |name: &str| format!("; did you mean sh:{name}?");
    if let Some(name) = iri.strip_prefix(SH) {
        return (!vocabulary::is_known(name)).then(|| vocabulary::meant_by(name).map(suggest).unwrap_or_default());
    }
    let (_, rest) = iri.split_once("w3.org/ns/shacl")?;
    let name = rest.trim_start_matches(['#', '/']);
    (!name.is_empty() && vocabulary::is_known(name)).then(|| format!("; did you mean <{SH}{name}>?"))
}

/// The term of SHACL that would have changed validation, if this IRI has its local name in an unrelated namespace.
fn stray_name(iri: &str) -> Option<&'static str> {
    let others = ["path", "deactivated", "severity", "message", "NodeShape", "PropertyShape"];
    let name =
        vocabulary::defining().chain(vocabulary::PATH_OPERATORS).chain(others).find(|&name| name == local_name(iri));
    name.filter(|_| !iri.contains("w3.org/ns/shacl"))
}

impl Reader<'_> {
    /// An error ends the reading before any warning is shown, so it mentions a typo that may be its cause.
    pub(super) fn with_typo_hint(&self, node: NodeId, error: Error) -> Error {
        let store = self.graph.store;
        let hint = store.edges(node, Direction::Forward).predicates.iter().find_map(|&predicate| {
            let iri = store.predicate_iri(predicate).as_str();
            let advice = advice(iri).or_else(|| Some(format!("; did you mean sh:{}?", stray_name(iri)?)))?;
            Some(format!("{} is not a term of SHACL{advice}", self.graph.prefixes.iri(iri)))
        });
        match hint {
            Some(hint) => error.help(hint),
            None => error,
        }
    }
}
