//! A picture in the language of Graphviz, which lays it out.

use super::{Picture, colour};
use crate::report::validation::one_line;

/// Graphviz reads entities even in a plain string.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| one_line(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", Vec::from_iter(lines.iter().map(escape)).join("\\n"))
}

impl Picture {
    pub(crate) fn dot(&self) -> String {
        let title = quoted(&[std::slice::from_ref(&self.title), &self.captions].concat());
        let mut text = format!(
            "digraph {{\n  graph [label={title}, labelloc=t, rankdir=LR, fontname=\"sans-serif\"];\n  \
             node [shape=box, fontname=\"sans-serif\", fontsize=12];\n  edge [fontname=\"sans-serif\", fontsize=10];\n"
        );
        for (place, node) in self.nodes.iter().enumerate() {
            let (line, width) = node.outline.stroke();
            let fill = Vec::from_iter(node.colours.iter().map(|&entry| colour(entry))).join(":");
            let style = match node.colours.len() {
                0 if line.is_dashed() => "style=dashed".to_owned(),
                0 => "style=solid".to_owned(),
                count => format!("style={}, fillcolor=\"{fill}\"", if count == 1 { "filled" } else { "striped" }),
            };
            let (label, tooltip) = (quoted(&node.lines()), quoted(std::slice::from_ref(&node.label)));
            let ink = line.colour();
            text += &format!(
                "  n{place} [label={label}, tooltip={tooltip}, {style}, color=\"{ink}\", penwidth={width}];\n"
            );
        }
        for stroke in self.strokes() {
            let (from, to, ink, label) = (stroke.from, stroke.to, stroke.line.colour(), quoted(&[stroke.label]));
            let dashes = if stroke.line.is_dashed() { ", style=dashed" } else { "" };
            let heads = if stroke.is_double { ", dir=both" } else { "" };
            text +=
                &format!("  n{from} -> n{to} [label={label}, color=\"{ink}\", fontcolor=\"{ink}\"{dashes}{heads}];\n");
        }
        text + "}\n"
    }
}
