//! Which nodes of a shapes graph are shapes, which of those are names, and the order to lower them in.

use super::components::Component;
use super::shapes_graph::ShapesGraph;
use super::vocabulary::{self, TARGETS};
use crate::graph::components::Condensation;
use crate::graph::{NodeId, TermView};
use crate::schema::outline::OutlineId;
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::MAX_NESTING;
use foldhash::HashMap;
use oxrdf::vocab::rdfs;

pub(super) struct Surveyed {
    pub(super) node: NodeId,
    pub(super) is_name: bool,
    /// The outermost shape that a blank shape was found in, by which messages place it.
    owner: NodeId,
    /// The blank shapes that it uses.
    blanks: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// By outline.
    pub(super) shapes: Vec<Surveyed>,
    /// Each shape comes after the unnamed shapes that it uses.
    pub(super) order: Vec<OutlineId>,
    ids: HashMap<NodeId, OutlineId>,
    /// The SHACL instances of `sh:NodeShape`, `sh:PropertyShape` and `rdfs:Class`, each sorted.
    pub(super) node_shapes: Vec<NodeId>,
    pub(super) property_shapes: Vec<NodeId>,
    classes: Vec<NodeId>,
}

impl Survey {
    pub(super) fn new(graph: &ShapesGraph<'_>, components: &[Component]) -> Result<Self> {
        let mut survey = Self {
            node_shapes: graph.instances_of_sh("NodeShape"),
            property_shapes: graph.instances_of_sh("PropertyShape"),
            classes: graph.instances(rdfs::CLASS),
            ..Self::default()
        };
        let mut done = 0;
        for root in survey.roots(graph, components) {
            survey.add(graph, root, root);
            while done < survey.shapes.len() {
                survey.expand(graph, OutlineId::new(done))?;
                done += 1;
            }
        }
        survey.sort(graph)?;
        Ok(survey)
    }

    /// The nodes that are shapes whether or not a shape uses them; those that messages can name come first.
    fn roots(&self, graph: &ShapesGraph<'_>, components: &[Component]) -> Vec<NodeId> {
        let mut defines = vec![false; graph.store.predicates().count()];
        let core = vocabulary::defining().filter_map(|parameter| graph.predicate(parameter));
        let custom = components.iter().flat_map(|component| component.required_predicates(graph));
        core.chain(custom).for_each(|predicate| defines[predicate.index()] = true);
        let defined = graph.store.triples().filter(|(_, predicate, _)| defines[predicate.index()]);
        let mut roots: Vec<NodeId> = defined.map(|(subject, ..)| subject).collect();
        roots.extend(self.node_shapes.iter().chain(&self.property_shapes));
        roots.sort_by_cached_key(|&root| (graph.is_blank(root), !self.has_target(graph, root), root));
        roots
    }

    fn add(&mut self, graph: &ShapesGraph<'_>, node: NodeId, owner: NodeId) -> OutlineId {
        let (id, is_blank) = (OutlineId::new(self.shapes.len()), graph.is_blank(node));
        if *self.ids.entry(node).or_insert(id) == id {
            let (is_name, owner) = (!is_blank || self.has_target(graph, node), if is_blank { owner } else { node });
            self.shapes.push(Surveyed { node, is_name, owner, blanks: Vec::new() });
        }
        self.id(node)
    }

    fn expand(&mut self, graph: &ShapesGraph<'_>, id: OutlineId) -> Result<()> {
        let Surveyed { node, owner, .. } = self.shapes[id.index()];
        for used in operands(graph, node).map_err(|error| error.at(&self.origin(graph, id)))? {
            let operand = self.add(graph, used, owner);
            self.shapes[id.index()].blanks.extend(graph.is_blank(used).then_some(operand.index()));
        }
        Ok(())
    }

    fn sort(&mut self, graph: &ShapesGraph<'_>) -> Result<()> {
        let condensed = Condensation::new(self.shapes.len(), |shape| self.shapes[shape].blanks.iter().copied());
        let mut depths = vec![0; self.shapes.len()];
        for id in condensed.iter().flatten().map(|&shape| OutlineId(shape)) {
            let shape = &mut self.shapes[id.index()];
            shape.is_name |=
                shape.blanks.iter().any(|&used| condensed.component[used] == condensed.component[id.index()]);
            let depth = 1 + shape.blanks.iter().map(|&used| depths[used]).max().unwrap_or(0);
            depths[id.index()] = if shape.is_name { 0 } else { depth };
            if depth > MAX_NESTING {
                return Err(
                    Error::refused(format!("shapes nest more than {MAX_NESTING} deep")).at(&self.origin(graph, id))
                );
            }
            self.order.push(id);
        }
        Ok(())
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = OutlineId> + use<> {
        (0..self.shapes.len()).map(OutlineId::new)
    }

    pub(super) fn id(&self, shape: NodeId) -> OutlineId {
        self.ids[&shape]
    }

    pub(super) fn find(&self, node: NodeId) -> Option<OutlineId> {
        self.ids.get(&node).copied()
    }

    /// Whether the shape has an implicit class target.
    pub(super) fn is_class(&self, shape: NodeId) -> bool {
        let among = |nodes: &[NodeId]| nodes.binary_search(&shape).is_ok();
        among(&self.classes) && (among(&self.node_shapes) || among(&self.property_shapes))
    }

    pub(super) fn has_target(&self, graph: &ShapesGraph<'_>, shape: NodeId) -> bool {
        self.is_class(shape) || TARGETS.iter().any(|target| graph.has(shape, target))
    }

    /// As in "shapes.ttl, the shape with path :age in shape :Person".
    pub(super) fn origin(&self, graph: &ShapesGraph<'_>, id: OutlineId) -> Origin {
        let Surveyed { node, owner, .. } = self.shapes[id.index()];
        let label = |shape: NodeId| {
            let telling = |&key: &&str| {
                graph
                    .values(shape, key)
                    .iter()
                    .find(|&&value| !graph.is_blank(value))
                    .map(|&value| format!("the shape with sh:{key} {}", graph.show(value)))
            };
            let clue = ["path"].iter().chain(&TARGETS).find_map(telling).filter(|_| graph.is_blank(shape));
            clue.unwrap_or_else(|| format!("shape {}", graph.show(shape)))
        };
        graph.origin(&if node == owner { label(node) } else { format!("{} in {}", label(node), label(owner)) })
    }
}

/// The shapes that the constraints of a shape use.
fn operands(graph: &ShapesGraph<'_>, shape: NodeId) -> Result<Vec<NodeId>> {
    let is_on = |parameter| graph.values(shape, parameter).iter().any(|&value| graph.boolean(value) == Some("true"));
    let mut operands = Vec::new();
    if is_on("deactivated") {
        return Ok(Vec::new());
    }
    for parameter in ["property", "node", "not", "qualifiedValueShape"] {
        operands.extend(graph.values(shape, parameter).iter().map(|&value| (parameter, value)));
    }
    for parameter in ["and", "or", "xone"] {
        for &list in graph.values(shape, parameter) {
            operands.extend(graph.list(parameter, list)?.into_iter().map(|member| (parameter, member)));
        }
    }
    if is_on("qualifiedValueShapesDisjoint") {
        operands.extend(siblings(graph, shape).into_iter().map(|sibling| ("qualifiedValueShape", sibling)));
    }
    let checked = |(parameter, value)| match graph.store.view(value) {
        TermView::Literal(_) => Err(graph.unexpected(parameter, "shapes", value)),
        _ => Ok(value),
    };
    operands.into_iter().map(checked).collect()
}

/// The qualified value shapes of the other property shapes of a shape's parents.
pub(super) fn siblings(graph: &ShapesGraph<'_>, shape: NodeId) -> Vec<NodeId> {
    let properties = graph.holders("property", shape).iter().flat_map(|&parent| graph.values(parent, "property"));
    let qualified = properties.flat_map(|&property| graph.values(property, "qualifiedValueShape"));
    let own = graph.values(shape, "qualifiedValueShape");
    let mut siblings: Vec<NodeId> = qualified.filter(|sibling| !own.contains(sibling)).copied().collect();
    siblings.sort_unstable();
    siblings.dedup();
    siblings
}
