//! Graph colouring, written in several ways that have nothing but their symmetry in common.

use super::{Case, graph, schema};
use crate::support::rng::Rng;

/// The declarations for each colour, in which `#` is its number, and those of the rest.
/// `[A]` is A for each colour joined by `or`, and `<A>` likewise by commas.
const STYLES: [(&str, &str); 6] = [
    (
        "shape C# = exists :self . C#",
        "shape Error = not ([C#]) or [C# and exists :e . C#]  shape Ok = not exists :spy . Error  target Ok on test(:top)",
    ),
    (
        "shape C# = not N#  shape N# = not C#  shape Clash# = C# and exists :e . C#",
        "shape Ok = ([C#]) and not ([Clash#])  target Ok on exists :self . true",
    ),
    (
        "shape C# = C#",
        "shape Ok = forall :spy . (xone(<C#>) and not ([C# and not atmost 0 :e . C#]))  target Ok on test(:top)",
    ),
    (
        "shape C# = { :self . C# ; other(:self)* ; ^other()* }",
        "shape Ok = ([C#]) and not ([C# and not { (:e . not C#)* ; other(:e)* ; ^other()* }])
         target Ok on exists :self . true",
    ),
    (
        "shape C# = exists :self . C#  shape Bad# = not Bad# and C# and exists :e . C#",
        "shape Bare = not Bare and exists :self . true and not ([C#])",
    ),
    (
        "shape C# = exists :self . C#",
        "shape Ok = ([not C#]) and not ([not C# and exists :e . not C#])  target Ok on exists :self . true",
    ),
];

pub(crate) const COLOURING_STYLES: usize = STYLES.len();

/// The styles in which the engine lists the violations of a large clique quickly. With a target for each vertex,
/// that takes a solver with a budget.
pub(crate) fn quick_styles() -> impl Iterator<Item = usize> {
    (0..STYLES.len()).filter(|&style| cfg!(feature = "cadical") || !STYLES[style].1.contains("on exists"))
}

/// With no `extra` text, the graph on the vertices `:v0`, `:v1`, ... conforms under `brave` just if it can be coloured.
pub(crate) fn colouring(style: usize, colours: usize, edges: &[(usize, usize)], extra: &str) -> Case {
    let each = |text: &str, separator: &str| {
        Vec::from_iter((1..=colours).map(|colour| text.replace('#', &colour.to_string()))).join(separator)
    };
    let (declarations, mut rest) = (each(STYLES[style].0, "\n"), STYLES[style].1.to_owned());
    for (open, close, separator) in [('[', ']', " or "), ('<', '>', ", ")] {
        while let Some((start, end)) = rest.find(open).zip(rest.find(close)) {
            rest.replace_range(start..=end, &each(&rest[start + 1..end], separator));
        }
    }
    let vertex = |at: usize| format!(":top :spy :v{at} . :v{at} :self :v{at} .\n");
    let edge = |&(one, other): &(usize, usize)| format!(":v{one} :e :v{other} .\n{}{}", vertex(one), vertex(other));
    let data = String::from_iter(edges.iter().map(edge));
    Case { schema: schema(&format!("{declarations}\n{rest}\n{extra}")), graph: graph(&data) }
}

/// The first `clique` vertices are all adjacent, and any other two are with probability `density`.
pub(crate) fn planted_clique(vertices: usize, clique: usize, density: f64, rng: &mut Rng) -> Vec<(usize, usize)> {
    let pairs = (0..vertices).flat_map(|other| (0..other).map(move |one| (one, other)));
    pairs.filter(|&(_, other)| other < clique || rng.chance(density)).collect()
}
