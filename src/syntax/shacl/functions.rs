//! The declarations of `sh:SPARQLFunction`.

use super::Reader;
use super::components::local_name;
use crate::graph::{NodeId, TermView};
use crate::sparql::Form;
use crate::sparql::rules::{Definition, Functions};
use crate::support::error::{Error, Result};
use oxrdf::Variable;
use std::sync::Arc;

impl Reader<'_> {
    pub(super) fn declared_functions(&self) -> Functions {
        let graph = self.graph;
        let definitions = graph.instances_of_sh("SPARQLFunction").into_iter().filter_map(|node| {
            let TermView::Iri(iri) = graph.store.view(node) else { return None };
            let label = format!("the function {}", graph.show(node));
            Some((iri.to_owned(), self.definition(node, &label).map(Arc::new).map_err(|error| error.within(&label))))
        });
        Functions::new(definitions.collect(), graph.prefixes.clone())
    }

    fn definition(&self, node: NodeId, label: &str) -> Result<Definition> {
        let graph = self.graph;
        let (parameter, form, text) = match (graph.one(node, "select")?, graph.one(node, "ask")?) {
            (Some(text), None) => ("select", Form::Select, text),
            (None, Some(text)) => ("ask", Form::Ask, text),
            _ => return Err(Error::input("it needs either an sh:select or an sh:ask")),
        };
        let file = graph.predicate(parameter).and_then(|predicate| graph.sources.stating(node, predicate));
        Ok(Definition {
            label: label.to_owned(),
            parameters: self.function_parameters(node)?,
            form,
            text: graph.string(parameter, text)?,
            prefixes: self.declared_prefixes(node)?,
            base: file.map(|file| file.base.clone()).filter(|base| !base.is_empty()),
            lenient: file.is_some_and(|file| file.lenient),
            origin: graph.origin(node, &[], ""),
        })
    }

    /// Sorted by `sh:order`, and then by name.
    fn function_parameters(&self, function: NodeId) -> Result<Vec<(String, bool)>> {
        let graph = self.graph;
        let mut parameters: Vec<(f64, String, bool)> = Vec::new();
        for &declaration in graph.values(function, "parameter") {
            let path =
                graph.one(declaration, "path")?.ok_or_else(|| Error::input("an sh:parameter needs an sh:path"))?;
            let variable = local_name(graph.iri("path", path)?.as_str()).to_owned();
            if Variable::new(&variable).is_err() || parameters.iter().any(|other| other.1 == variable) {
                let path = graph.show(path);
                return Err(Error::input(format!("the parameter {path} cannot have the variable ?{variable}")));
            }
            parameters.push((self.order(declaration)?, variable, super::components::is_optional(graph, declaration)));
        }
        parameters.sort_by(|one, other| one.0.total_cmp(&other.0).then_with(|| one.1.cmp(&other.1)));
        Ok(parameters.into_iter().map(|(_, variable, is_optional)| (variable, is_optional)).collect())
    }

    /// The `sh:order` of a node, which is 0 by default.
    pub(super) fn order(&self, node: NodeId) -> Result<f64> {
        let Some(value) = self.graph.one(node, "order")? else { return Ok(0.0) };
        let number = self.graph.literal("order", value)?.value().parse::<f64>().ok().filter(|it| it.is_finite());
        // Adding zero turns -0 into 0.
        number.map(|number| number + 0.0).ok_or_else(|| self.graph.unexpected("order", "a number", value))
    }
}
