//! What SHACL would silently pass over: likely typos, and extensions that are not run. Each is said once.

use super::Reader;
use super::components::{Component, local_name};
use super::shapes_graph::ShapesGraph;
use super::survey::Survey;
use super::vocabulary::{self, SH, XSD, XSD_DATATYPES};
use crate::graph::{Direction, IdTriple, NodeId, PredicateId, TermView};
use crate::sparql::rules::RuleSet;
use crate::support::error::{Error, Warning, nearest};
use foldhash::HashSet;
use oxrdf::vocab::rdf;

/// Extensions, by the predicates that show their use.
const UNSUPPORTED: [(&[&str], &str); 2] = [
    (&["js", "jsFunctionName", "jsLibrary"], "SHACL-JS is not run: its constraints and targets are ignored"),
    (&["resultAnnotation"], "result annotations (sh:resultAnnotation) are left out of reports"),
];

const DASH: &str = "http://datashapes.org/dash#";

/// The parameters of the constraint components of DASH.
const DASH_PARAMETERS: &str = "closedByTypes coExistsWith hasValueIn hasValueWithClass nonRecursive reifiableBy \
    rootClass singleLine stem subSetOf symmetric uniqueValueForClass uriStart";

pub(super) fn check(graph: &ShapesGraph<'_>, survey: &Survey, components: &[Component], warnings: &mut Vec<Warning>) {
    let mut linter = Linter { graph, survey, warnings };
    linter.extensions();
    linter.unknown_terms();
    linter.stray_names(components);
    linter.undefined_dash(components);
    linter.idle_parameters();
    linter.undefined_shapes();
    linter.undeclared_classes();
    linter.unknown_datatypes();
}

/// What makes the whole graph unfit, whatever the targets reach.
pub(super) fn refusals(graph: &ShapesGraph<'_>, survey: &Survey) -> Vec<Error> {
    let mut errors = Vec::new();
    // SHACL demands a failure for an entailment regime that is not supported.
    let is_unsupported = |&(_, regime): &(NodeId, NodeId)| graph.term(regime) != vocabulary::sh("Rules").into();
    if let Some(predicate) = graph.predicate("entailment")
        && let Some((holder, regime)) = graph.pairs(predicate).find(is_unsupported)
    {
        let error = Error::refused(format!("sh:entailment asks for {}, which is not supported", graph.show(regime)));
        let advice = "remove sh:entailment, and add the entailed triples to the data or use --inference rdfs";
        errors.push(error.at(&graph.origin(holder, &[predicate], "")).help(advice));
    }
    let shexr = ["shapes", "shapeExpr"].map(|name| graph.store.predicate(&format!("http://www.w3.org/ns/shex#{name}")));
    let shexr = shexr.into_iter().filter(|_| survey.shapes.is_empty()).find_map(|wanted| first_use(graph, wanted));
    if let Some((holder, predicate, _)) = shexr {
        let error = Error::refused("this is a ShEx schema written in RDF (ShExR), which is not read");
        errors.push(error.at(&graph.origin(holder, &[predicate], "")).help("give the schema as ShExC or ShExJ"));
    }
    errors
}

fn first_use(graph: &ShapesGraph<'_>, predicate: Option<PredicateId>) -> Option<IdTriple> {
    let (subject, object) = graph.pairs(predicate?).next()?;
    Some((subject, predicate?, object))
}

struct Linter<'l> {
    graph: &'l ShapesGraph<'l>,
    survey: &'l Survey,
    warnings: &'l mut Vec<Warning>,
}

impl Linter<'_> {
    /// Adds a warning about the triples with this subject and predicate.
    fn warn(&mut self, node: NodeId, predicate: Option<PredicateId>, warning: Warning) {
        let origin = match self.survey.find(node) {
            Some(shape) => self.survey.origin_of(self.graph, shape, predicate.as_slice()),
            None => self.graph.origin(node, predicate.as_slice(), ""),
        };
        self.warnings.push(warning.at(&origin));
    }

    fn extensions(&mut self) {
        let graph = self.graph;
        if let Some((node, predicate, _)) = first_use(graph, graph.predicate("rule")) {
            let warning = Warning::new("SHACL rules (sh:rule) are not run: the data is validated as it is");
            self.warn(node, Some(predicate), warning.caused_by(RuleSet::NOT_RUN).help("add --rules to run them first"));
        }
        for (parameters, message) in UNSUPPORTED {
            if let Some((node, predicate, _)) =
                parameters.iter().find_map(|name| first_use(graph, graph.predicate(name)))
            {
                self.warn(node, Some(predicate), Warning::new(message));
            }
        }
    }

    /// Terms in SHACL's namespace, or in one that looks like it, that SHACL does not define.
    fn unknown_terms(&mut self) {
        let (graph, store) = (self.graph, self.graph.store);
        let mut found = Vec::new();
        for predicate in store.predicates() {
            let iri = store.predicate_iri(predicate).as_str();
            let Some(advice) = advice(iri, true) else { continue };
            found.extend(graph.pairs(predicate).map(|(user, _)| (iri, user, Some(predicate), advice.clone())));
        }
        for node in (0..store.node_count()).map(NodeId::new).filter(|&node| store.text(node).contains("w3.org/ns/sha"))
        {
            let TermView::Iri(iri) = store.view(node) else { continue };
            let Some(advice) = advice(iri, false).filter(|_| store.predicate(iri).is_none()) else { continue };
            let user = store.edges(node, Direction::Backward).iter().next();
            found.push((iri, user.map_or(node, |(_, user)| user), user.map(|(predicate, _)| predicate), advice));
        }
        found.sort();
        for (iri, user, predicate, advice) in found {
            let is_severity =
                graph.values(user, "severity").iter().any(|&value| store.view(value) == TermView::Iri(iri));
            let effect = if is_severity { " and counts as a custom severity" } else { " and has no effect" };
            let message = format!("{} is not a term of SHACL{effect}{advice}", graph.prefixes.iri(iri));
            self.warn(user, predicate, Warning::new(message));
        }
    }

    /// Other validators have DASH built in, so shapes often use it without giving its definitions.
    fn undefined_dash(&mut self, components: &[Component]) {
        let graph = self.graph;
        let is_defined = |iri: &str| components.iter().flat_map(|it| &it.parameters).any(|it| it.predicate == iri);
        for iri in DASH_PARAMETERS.split(' ').map(|name| format!("{DASH}{name}")).filter(|iri| !is_defined(iri)) {
            let Some(predicate) = graph.store.predicate(&iri) else { continue };
            // `dash:singleLine false` and its like ask for nothing.
            let asks = |&(user, value): &_| self.survey.find(user).is_some() && graph.boolean(value) != Some("false");
            let Some((user, _)) = graph.pairs(predicate).find(asks) else { continue };
            let message = format!("{} is not checked, since no schema file defines it", graph.prefixes.iri(&iri));
            let advice = "give the definitions of DASH, from http://datashapes.org/dash, as a further --schema";
            self.warn(user, Some(predicate), Warning::note(message).caused_by("a parameter of DASH").help(advice));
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
                    self.warn(shape.node, store.predicate(iri), Warning::new(message));
                }
            }
        }
    }

    /// Terms of SHACL that are on a shape but do nothing there.
    fn idle_parameters(&mut self) {
        let graph = self.graph;
        let mut warn = |is_idle: &dyn Fn(NodeId) -> bool, message: &str| {
            for shape in self.survey.shapes.iter().filter(|shape| is_idle(shape.node)) {
                self.warnings.push(Warning::new(message).at(&self.survey.origin(graph, self.survey.id(shape.node))));
            }
        };
        for (parameter, needed) in [("flags", "pattern"), ("ignoredProperties", "closed")] {
            let message = format!("sh:{parameter} has no effect without sh:{needed}");
            warn(&|shape| graph.has(shape, parameter) && !graph.has(shape, needed), &message);
        }
        let is_filter = |shape| graph.has(shape, "nodes");
        warn(&|shape| graph.has(shape, "filterShape") && !is_filter(shape), "sh:filterShape has no effect on a shape");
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
            self.warnings.push(Warning::new(message).caused_by("an undefined shape").at(&graph.origin(node, &[], "")));
        }
    }

    /// Datatypes in XSD's namespace that XSD does not define.
    fn unknown_datatypes(&mut self) {
        let (graph, mut seen) = (self.graph, HashSet::default());
        for (shape, datatype) in graph.predicate("datatype").into_iter().flat_map(|it| graph.pairs(it)) {
            let TermView::Iri(iri) = graph.store.view(datatype) else { continue };
            let Some(name) = iri.strip_prefix(XSD) else { continue };
            if seen.insert(datatype) && !XSD_DATATYPES.split(' ').any(|known| known == name) {
                let near =
                    nearest(name, XSD_DATATYPES.split(' ')).map(|near| graph.prefixes.iri(&format!("{XSD}{near}")));
                let advice = near.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
                let message = format!("{} is not a datatype of XSD{advice}", graph.show(datatype));
                self.warn(shape, graph.predicate("datatype"), Warning::new(message));
            }
        }
    }

    /// SHACL gives a class an implicit target only if it is declared to be a shape. pySHACL does not ask that.
    fn undeclared_classes(&mut self) {
        for shape in self.survey.shapes.iter().filter(|shape| !shape.is_reached) {
            if self.survey.classes.binary_search(&shape.node).is_ok() && self.graph.has(shape.node, "property") {
                let note = Warning::note("this class has constraints but no target, since it is not an sh:NodeShape");
                self.warn(shape.node, None, note.help("declare it `a sh:NodeShape` to check its instances"));
            }
        }
    }
}

/// For an IRI that seems meant as a term of SHACL but is none, the end of a message about it.
fn advice(iri: &str, is_property: bool) -> Option<String> {
    let suggest = |name: &str| format!("; did you mean sh:{name}?");
    if let Some(name) = iri.strip_prefix(SH) {
        return (!vocabulary::is_known(name))
            .then(|| vocabulary::meant_by(name, is_property).map(suggest).unwrap_or_default());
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
            let advice = advice(iri, true).or_else(|| Some(format!("; did you mean sh:{}?", stray_name(iri)?)))?;
            Some(format!("{} is not a term of SHACL{advice}", self.graph.prefixes.iri(iri)))
        });
        match hint {
            Some(hint) => error.help(hint),
            None => error,
        }
    }
}
