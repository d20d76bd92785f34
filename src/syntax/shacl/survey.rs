//! Which nodes of a shapes graph are shapes, which of those are names, and the order to lower them in.

use super::components::Component;
use super::shapes_graph::ShapesGraph;
use super::vocabulary::{self, OWL_CLASS, TARGETS};
use crate::graph::components::Condensation;
use crate::graph::{NodeId, PredicateId, TermView};
use crate::schema::outline::OutlineId;
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::MAX_NESTING;
use foldhash::HashMap;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdfs;

pub(super) struct Surveyed {
    pub(super) node: NodeId,
    pub(super) is_name: bool,
    /// The outermost shape that a blank shape was found in, by which messages place it.
    owner: NodeId,
    /// The shapes that it uses.
    operands: Vec<usize>,
    /// Whether it has a target, or is used by a shape that is reached.
    pub(super) is_reached: bool,
    /// What is wrong with the way in which it names its operands.
    pub(super) flaws: Vec<Error>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// By outline.
    pub(super) shapes: Vec<Surveyed>,
    /// Each shape comes after the unnamed shapes that it uses.
    pub(super) order: Vec<OutlineId>,
    ids: HashMap<NodeId, OutlineId>,
    /// The SHACL instances of `sh:NodeShape`, `sh:PropertyShape`, and `rdfs:Class` or `owl:Class`, each sorted.
    pub(super) node_shapes: Vec<NodeId>,
    pub(super) property_shapes: Vec<NodeId>,
    pub(super) classes: Vec<NodeId>,
}

impl Survey {
    pub(super) fn new(graph: &ShapesGraph<'_>, components: &[Component]) -> Result<Self> {
        let mut survey = Self {
            node_shapes: graph.instances_of_sh("NodeShape"),
            property_shapes: graph.instances_of_sh("PropertyShape"),
            classes: classes(graph),
            ..Self::default()
        };
        let mut done = 0;
        for root in survey.roots(graph, components) {
            survey.add(graph, root, root);
            while done < survey.shapes.len() {
                survey.expand(graph, OutlineId::new(done));
                done += 1;
            }
        }
        survey.sort(graph)?;
        survey.mark_reached(graph);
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
            self.shapes.push(Surveyed {
                node,
                is_name,
                owner,
                operands: Vec::new(),
                is_reached: false,
                flaws: Vec::new(),
            });
        }
        self.id(node)
    }

    fn expand(&mut self, graph: &ShapesGraph<'_>, id: OutlineId) {
        let Surveyed { node, owner, .. } = self.shapes[id.index()];
        for (parameter, used) in operands(graph, node) {
            match used {
                Ok(used) => {
                    let operand = self.add(graph, used, owner);
                    self.shapes[id.index()].operands.push(operand.index());
                }
                Err(error) => {
                    let origin = self.origin_of(graph, id, graph.predicate(parameter).as_slice());
                    self.shapes[id.index()].flaws.push(error.at(&origin));
                }
            }
        }
    }

    fn mark_reached(&mut self, graph: &ShapesGraph<'_>) {
        let mut pending = Vec::from_iter(0..self.shapes.len());
        pending.retain(|&shape| self.has_target(graph, self.shapes[shape].node));
        while let Some(shape) = pending.pop() {
            if !std::mem::replace(&mut self.shapes[shape].is_reached, true) {
                pending.extend(&self.shapes[shape].operands);
            }
        }
    }

    fn sort(&mut self, graph: &ShapesGraph<'_>) -> Result<()> {
        let is_blank = |&used: &usize| graph.is_blank(self.shapes[used].node);
        let blanks: Vec<Vec<usize>> =
            self.shapes.iter().map(|shape| shape.operands.iter().copied().filter(is_blank).collect()).collect();
        let condensed = Condensation::new(self.shapes.len(), |shape| blanks[shape].iter().copied());
        let mut depths = vec![0; self.shapes.len()];
        for id in condensed.iter().flatten().map(|&shape| OutlineId(shape)) {
            let (shape, blanks) = (&mut self.shapes[id.index()], &blanks[id.index()]);
            shape.is_name |= blanks.iter().any(|&used| condensed.component[used] == condensed.component[id.index()]);
            let depth = 1 + blanks.iter().map(|&used| depths[used]).max().unwrap_or(0);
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
        self.origin_of(graph, id, &[])
    }

    /// As [`Self::origin`], with the file in which the shape has these predicates.
    pub(super) fn origin_of(&self, graph: &ShapesGraph<'_>, id: OutlineId, predicates: &[PredicateId]) -> Origin {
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
        let place = if node == owner { label(node) } else { format!("{} in {}", label(node), label(owner)) };
        graph.origin(node, predicates, &place)
    }
}

/// OWL makes `owl:Class` a subclass of `rdfs:Class`, which shapes graphs take for granted.
/// Its blank instances are class expressions, which no data names.
fn classes(graph: &ShapesGraph<'_>) -> Vec<NodeId> {
    let mut classes = graph.instances(NamedNodeRef::new_unchecked(OWL_CLASS));
    classes.retain(|&class| !graph.is_blank(class));
    classes.extend(graph.instances(rdfs::CLASS));
    classes.sort_unstable();
    classes
}

/// The shapes that the constraints of a shape use, each with its parameter.
fn operands(graph: &ShapesGraph<'_>, shape: NodeId) -> Vec<(&'static str, Result<NodeId>)> {
    let is_on = |parameter| graph.values(shape, parameter).iter().any(|&value| graph.boolean(value) == Some("true"));
    let mut operands = Vec::new();
    if is_on("deactivated") {
        return Vec::new();
    }
    for parameter in ["property", "node", "not", "qualifiedValueShape"] {
        operands.extend(graph.values(shape, parameter).iter().map(|&value| (parameter, Ok(value))));
    }
    for parameter in ["and", "or", "xone"] {
        for &list in graph.values(shape, parameter) {
            match graph.list(parameter, list) {
                Ok(members) => operands.extend(members.into_iter().map(|member| (parameter, Ok(member)))),
                Err(error) => operands.push((parameter, Err(error))),
            }
        }
    }
    if is_on("qualifiedValueShapesDisjoint") {
        operands.extend(siblings(graph, shape).into_iter().map(|sibling| ("qualifiedValueShape", Ok(sibling))));
    }
    let checked = |parameter, value| match graph.store.view(value) {
        TermView::Literal(_) => Err(graph.unexpected(parameter, "shapes", value)),
        _ => Ok(value),
    };
    operands.into_iter().map(|(parameter, used)| (parameter, used.and_then(|used| checked(parameter, used)))).collect()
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
