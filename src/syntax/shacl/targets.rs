//! Targets, and the test for a class, which they share with `sh:class`.

use super::Reader;
use crate::graph::NodeId;
use crate::schema::value::ValueTest;
use crate::schema::{NameId, Path, PathId, Selector, Shape, ShapeId, Target};
use crate::support::error::Result;
use oxrdf::NamedNode;
use oxrdf::vocab::{rdf, rdfs};

impl Reader<'_> {
    pub(super) fn targets(&mut self, shape: NodeId, name: NameId) -> Result<()> {
        let graph = self.graph;
        let mut selected = Vec::new();
        if graph.has(shape, "targetNode") {
            let nodes = graph.values(shape, "targetNode").iter().map(|&node| graph.term(node));
            selected.push(self.schema.add(Shape::Among(nodes.collect())));
        }
        for &class in graph.values(shape, "targetClass").iter().chain(self.survey.is_class(shape).then_some(&shape)) {
            selected.push(self.instance_of(graph.iri("targetClass", class)?));
        }
        for parameter in ["targetSubjectsOf", "targetObjectsOf"] {
            for &predicate in graph.values(shape, parameter) {
                let forward = self.schema.add_path(Path::Predicate(graph.iri(parameter, predicate)?));
                let path =
                    if parameter == "targetObjectsOf" { self.schema.add_path(Path::Inverse(forward)) } else { forward };
                let anything = self.schema.add(Shape::True);
                selected.push(self.schema.add(Shape::AtLeast(1, path, anything)));
            }
        }
        let mut selectors: Vec<Selector> = selected.into_iter().map(Selector::Shape).collect();
        for &target in graph.values(shape, "target") {
            selectors.extend(self.sparql_target(target)?.map(Selector::Query));
        }
        let origin = &self.schema.cursor;
        self.schema.targets.extend(selectors.into_iter().map(|selector| Target {
            name,
            selector,
            origin: origin.clone(),
        }));
        Ok(())
    }

    /// The class does not join the domain.
    pub(super) fn instance_of(&mut self, class: NamedNode) -> ShapeId {
        if let Some(&known) = self.classes.get(&class) {
            return known;
        }
        let (path, is_class) = (self.type_path(), self.schema.add(Shape::Value(ValueTest::Is(class.clone().into()))));
        let test = self.schema.add(Shape::AtLeast(1, path, is_class));
        self.classes.insert(class, test);
        test
    }

    /// `rdf:type/rdfs:subClassOf*`.
    fn type_path(&mut self) -> PathId {
        *self.type_path.get_or_insert_with(|| {
            let is_a = self.schema.add_path(Path::Predicate(rdf::TYPE.into()));
            let subclass = self.schema.add_path(Path::Predicate(rdfs::SUB_CLASS_OF.into()));
            let upward = self.schema.add_path(Path::ZeroOrMore(subclass));
            self.schema.add_path(Path::Sequence(vec![is_a, upward]))
        })
    }
}
