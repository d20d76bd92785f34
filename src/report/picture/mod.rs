//! Pictures of small labelled graphs, as DOT and as SVG. Nothing here knows of shapes, and any text stays text.

mod dot;
mod layout;
mod svg;

pub(crate) use svg::escaped as xml_text;

use crate::report::validation::one_line;
use std::collections::{BTreeMap, BTreeSet};

/// In characters.
const MAX_LABEL: usize = 36;
const MAX_NOTES: usize = 4;
const FAULT_COLOUR: &str = "#c62828";
const INK: &str = "#555555";

/// Light, so that black text reads on them.
const PALETTE: [&str; 10] =
    ["#8ecae6", "#ffc46b", "#a7d98b", "#f4a6c0", "#c9b3e8", "#fff08a", "#8fd9c8", "#d9b99b", "#c4ccd4", "#ff9f8f"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outline {
    Plain,
    Bold,
    Fault,
    Missing,
}

/// Where several arrows join the same nodes in the same direction, the last of these styles wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Line {
    #[default]
    Plain,
    Dashed,
    Missing,
    Fault,
}

impl Line {
    fn colour(self) -> &'static str {
        if matches!(self, Self::Missing | Self::Fault) { FAULT_COLOUR } else { INK }
    }

    fn is_dashed(self) -> bool {
        matches!(self, Self::Dashed | Self::Missing)
    }
}

impl Outline {
    /// The line that draws it, and its width.
    fn stroke(self) -> (Line, f64) {
        match self {
            Self::Plain => (Line::Plain, 1.0),
            Self::Bold => (Line::Plain, 3.0),
            Self::Fault => (Line::Fault, 3.0),
            Self::Missing => (Line::Missing, 1.5),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Node {
    label: String,
    pub(crate) outline: Outline,
    /// Places in the legend.
    colours: BTreeSet<usize>,
    notes: Vec<String>,
}

impl Node {
    /// The label, and then the notes.
    fn lines(&self) -> Vec<String> {
        let left = self.notes.len().saturating_sub(MAX_NOTES);
        let notes = self.notes.iter().take(MAX_NOTES).map(|note| shortened(note));
        [shortened(&self.label)]
            .into_iter()
            .chain(notes)
            .chain((left > 0).then(|| format!("and {left} more")))
            .collect()
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Arrow {
    labels: BTreeSet<String>,
    line: Line,
}

#[derive(Debug)]
pub(crate) struct Picture {
    title: String,
    pub(crate) captions: Vec<String>,
    /// What a colour says of its entry.
    pub(crate) legend_title: &'static str,
    legend: Vec<String>,
    pub(crate) nodes: Vec<Node>,
    arrows: BTreeMap<(usize, usize), Arrow>,
}

/// An arrow as it is drawn.
struct Stroke {
    from: usize,
    to: usize,
    label: String,
    line: Line,
    /// It stands for an equal arrow back as well.
    is_double: bool,
    /// A different arrow leads back.
    is_opposed: bool,
}

/// The end of an IRI says most, so the middle goes.
fn shortened(text: &str) -> String {
    let chars = Vec::from_iter(one_line(text).chars());
    match chars.len().checked_sub(MAX_LABEL) {
        None | Some(0) => String::from_iter(chars),
        Some(excess) => chars[..8].iter().chain(&['…']).chain(&chars[9 + excess..]).collect(),
    }
}

/// Past the palette, hues are spread by the golden angle.
fn colour(entry: usize) -> String {
    let channel = |shift: f64| (205.0 + 45.0 * (entry as f64 * 2.399_963 + shift).cos()) as u8;
    let mixed = || format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(2.1), channel(4.2));
    PALETTE.get(entry).map_or_else(mixed, |&colour| colour.to_owned())
}

/// What a picture is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    Dot,
    Svg,
}

impl Medium {
    /// The most nodes to draw. Our own layout takes time and memory quadratic in them.
    pub(crate) fn room(self, brief: bool) -> usize {
        match self {
            _ if brief => 60,
            Self::Dot => usize::MAX,
            Self::Svg => 1000,
        }
    }

    pub(crate) fn render(self, picture: &Picture) -> String {
        if self == Self::Dot { picture.dot() } else { picture.svg() }
    }
}

impl Picture {
    pub(crate) fn new(title: String) -> Self {
        let (captions, legend, nodes, arrows) = Default::default();
        Self { title, captions, legend_title: "", legend, nodes, arrows }
    }

    pub(crate) fn add_node(&mut self, label: String) -> usize {
        self.nodes.push(Node { label, outline: Outline::Plain, colours: BTreeSet::new(), notes: Vec::new() });
        self.nodes.len() - 1
    }

    /// Gives a node the colour of an entry of the legend, beside any that it has. With `noted` it says so in words too.
    pub(crate) fn paint(&mut self, node: usize, entry: &str, noted: bool) {
        let colour = self.legend.iter().position(|known| known == entry).unwrap_or_else(|| {
            self.legend.push(entry.to_owned());
            self.legend.len() - 1
        });
        if self.nodes[node].colours.insert(colour) && noted {
            self.nodes[node].notes.push(entry.to_owned());
        }
    }

    pub(crate) fn add_arrow(&mut self, from: usize, to: usize, label: String, line: Line) {
        let arrow = self.arrows.entry((from, to)).or_default();
        arrow.labels.insert(label);
        arrow.line = arrow.line.max(line);
    }

    fn strokes(&self) -> Vec<Stroke> {
        let stroke = |(&(from, to), arrow): (&(usize, usize), &Arrow)| {
            let back = self.arrows.get(&(to, from)).filter(|_| from != to);
            let is_double = back == Some(arrow);
            let label = shortened(&Vec::from_iter(arrow.labels.iter().map(String::as_str)).join(", "));
            let is_opposed = back.is_some() && !is_double;
            (!is_double || from < to).then_some(Stroke { from, to, label, line: arrow.line, is_double, is_opposed })
        };
        self.arrows.iter().filter_map(stroke).collect()
    }
}
