//! A picture as SVG, with no outside program. Widths of text are estimated, and a little generously.

use super::layout::{Point, distance, layout};
use super::{INK, Line, Node, Picture, Stroke, colour, shortened};
use crate::report::validation::one_line;

const MARGIN: f64 = 24.0;
const LINE_HEIGHT: f64 = 15.0;
const LOOP_HEIGHT: f64 = 42.0;
/// How far aside an arrow may aim to pass other nodes. Two opposite arrows each keep to their own side.
const BENDS: [f64; 5] = [0.0, 40.0, -40.0, 80.0, -80.0];
const OPPOSED_BENDS: [f64; 2] = [40.0, 80.0];
const MIN_WIDTH: f64 = 520.0;
/// With more arrows than this, labels show only on hovering.
const MAX_LABELLED: usize = 60;

/// The text as the content of an XML element.
pub(crate) fn escaped(text: &str) -> String {
    let text = one_line(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn text_width(text: &str, size: f64) -> f64 {
    text.chars().map(|c| if c > '\u{2e7f}' || "mwMW@".contains(c) { 1.0 } else { 0.62 }).sum::<f64>() * size
}

fn box_size(node: &Node) -> Point {
    let lines = node.lines();
    let width = lines.iter().map(|line| text_width(line, 12.0)).fold(24.0, f64::max);
    [width + 18.0, lines.len() as f64 * LINE_HEIGHT + 12.0]
}

/// Where the way from the centre of a box to a point leaves the box.
fn border(centre: Point, size: Point, towards: Point) -> Point {
    let way = [0, 1].map(|axis| towards[axis] - centre[axis]);
    let share = [0, 1].map(|axis| (size[axis] / 2.0 + 3.0) / way[axis].abs().max(1e-9));
    [0, 1].map(|axis| centre[axis] + way[axis] * share[0].min(share[1]))
}

fn pen(line: Line, width: f64) -> String {
    let dashes = if line.is_dashed() { r#" stroke-dasharray="5 4""# } else { "" };
    format!(r#"fill="none" stroke="{}" stroke-width="{width}"{dashes}"#, line.colour())
}

/// Breaks a text at spaces.
fn wrapped(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if text_width(line, size) + text_width(word, size) < width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

impl Picture {
    pub(crate) fn svg(&self) -> String {
        let (strokes, sizes) = (self.strokes(), Vec::from_iter(self.nodes.iter().map(box_size)));
        let labelled = strokes.len() <= MAX_LABELLED;
        let label_width = |stroke: &Stroke| if labelled { text_width(&stroke.label, 11.0) } else { 0.0 };
        let widest_label = strokes.iter().map(label_width).fold(0.0, f64::max);
        let mean_box = sizes.iter().map(|size| size[0]).sum::<f64>() / sizes.len().max(1) as f64;
        let edges = Vec::from_iter(strokes.iter().map(|stroke| (stroke.from, stroke.to)));
        let density = (edges.len() as f64 / sizes.len().max(1) as f64).max(1.0).sqrt();
        let mut centres = layout(&sizes, &edges, (mean_box + widest_label + 50.0) * density);

        let mut reaches = Vec::from_iter(sizes.iter().map(|size| [size[0] / 2.0, size[1] / 2.0]));
        let mut tops = Vec::from_iter(reaches.iter().map(|reach| reach[1]));
        for stroke in strokes.iter().filter(|stroke| stroke.from == stroke.to) {
            tops[stroke.from] += LOOP_HEIGHT;
            reaches[stroke.from][0] = reaches[stroke.from][0].max(label_width(stroke) / 2.0);
        }
        let bend = if strokes.len() > 1 { 14.0 } else { 0.0 };
        let farthest = |edge: &dyn Fn(usize) -> f64| (0..sizes.len()).map(edge).fold(0.0, f64::max) + bend;
        let (left, right) =
            (farthest(&|at| reaches[at][0] - centres[at][0]), farthest(&|at| reaches[at][0] + centres[at][0]));
        let (above, below) =
            (farthest(&|at| tops[at] - centres[at][1]), farthest(&|at| reaches[at][1] + centres[at][1]));
        let width = (left + right).max(MIN_WIDTH);
        let (heading, top) = self.heading(width);
        let origin = [MARGIN + left + (width - left - right) / 2.0, top + above];
        centres.iter_mut().for_each(|centre| *centre = [centre[0] + origin[0], centre[1] + origin[1]]);

        let (width, height) = ((width + 2.0 * MARGIN).ceil(), (origin[1] + below + MARGIN).ceil());
        let mut text = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"sans-serif\" font-size=\"12\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{heading}",
            escaped(&self.title)
        );
        let (arrows, labels): (String, String) = strokes.iter().map(|stroke| arrow(stroke, &centres, &sizes)).unzip();
        text += &arrows;
        text += if labelled { &labels } else { "" };
        text.extend(self.nodes.iter().enumerate().map(|(at, node)| draw_node(node, centres[at], sizes[at])));
        text + "</svg>\n"
    }

    /// The title, the captions and the legend, and where they end.
    fn heading(&self, width: f64) -> (String, f64) {
        let (mut text, mut y) = (String::new(), MARGIN - 8.0);
        let captions = self.captions.iter().map(|caption| (caption, 12.0, "normal"));
        for (paragraph, size, weight) in [(&self.title, 14.0, "bold")].into_iter().chain(captions) {
            for line in wrapped(paragraph, size, width) {
                y += size + 5.0;
                let line = escaped(&line);
                text += &format!(
                    "<text x=\"{MARGIN}\" y=\"{y}\" font-size=\"{size}\" font-weight=\"{weight}\">{line}</text>\n"
                );
            }
        }
        let mut x = MARGIN;
        y += if self.legend.is_empty() { 0.0 } else { 24.0 };
        if !self.legend_title.is_empty() && !self.legend.is_empty() {
            text += &format!("<text x=\"{x}\" y=\"{y}\" fill=\"{INK}\">{}:</text>\n", self.legend_title);
            x += text_width(self.legend_title, 12.0) + 10.0;
        }
        for (entry, name) in self.legend.iter().map(|name| shortened(name)).enumerate() {
            let needed = text_width(&name, 12.0) + 30.0;
            if x + needed > width + MARGIN {
                (x, y) = (MARGIN, y + 20.0);
            }
            text += &format!(
                "<rect x=\"{x:.1}\" y=\"{}\" width=\"13\" height=\"13\" fill=\"{}\" stroke=\"{INK}\"/><text x=\"{:.1}\" y=\"{y}\">{}</text>\n",
                y - 11.0,
                colour(entry),
                x + 18.0,
                escaped(&name)
            );
            x += needed;
        }
        (text, y + MARGIN)
    }
}

/// A node with several colours is striped.
fn draw_node(node: &Node, [x, y]: Point, [width, height]: Point) -> String {
    let (left, top) = (x - width / 2.0, y - height / 2.0);
    let rectangle = |left: f64, width: f64, paint: &str| {
        format!(r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" {paint}/>"#)
    };
    let mut text = format!("<g text-anchor=\"middle\"><title>{}</title>", escaped(&node.label));
    text += &rectangle(left, width, r#"fill="white""#);
    let stripe = width / node.colours.len().max(1) as f64;
    for (at, &entry) in node.colours.iter().enumerate() {
        text += &rectangle(left + at as f64 * stripe, stripe, &format!(r#"fill="{}""#, colour(entry)));
    }
    let (line, weight) = node.outline.stroke();
    text += &rectangle(left, width, &pen(line, weight));
    for (at, line) in node.lines().iter().enumerate() {
        let (y, font) =
            (top + 17.5 + at as f64 * LINE_HEIGHT, if at == 0 { r#"font-weight="bold""# } else { r#"font-size="11""# });
        text += &format!(r#"<text x="{x:.1}" y="{y:.1}" {font}>{}</text>"#, escaped(line));
    }
    text + "</g>\n"
}

/// The point of a cubic curve at a share of the way.
fn along(curve: &[Point; 4], share: f64) -> Point {
    let rest = 1.0 - share;
    let weights = [rest.powi(3), 3.0 * rest * rest * share, 3.0 * rest * share * share, share.powi(3)];
    [0, 1].map(|axis| curve.iter().zip(weights).map(|(point, weight)| weight * point[axis]).sum())
}

/// The arrow, and its label, which goes above all arrows.
fn arrow(stroke: &Stroke, centres: &[Point], sizes: &[Point]) -> (String, String) {
    let (from, to) = (centres[stroke.from], centres[stroke.to]);
    let (curve, [x, y]) = if stroke.from == stroke.to {
        let at = |right: f64, up: f64| [from[0] + right, from[1] - sizes[stroke.from][1] / 2.0 - up];
        ([at(-9.0, 2.0), at(-22.0, 34.0), at(22.0, 34.0), at(9.0, 2.0)], at(0.0, LOOP_HEIGHT - 7.0))
    } else {
        let is_clear = |curve: &[Point; 4]| {
            let mut others = (0..sizes.len()).filter(|&at| at != stroke.from && at != stroke.to);
            let covers = |at: usize, point: Point| {
                (0..2).all(|axis| (point[axis] - centres[at][axis]).abs() < sizes[at][axis] / 2.0 + 6.0)
            };
            let points = Vec::from_iter((1..16).map(|step| along(curve, f64::from(step) / 16.0)));
            !others.any(|at| points.iter().any(|&point| covers(at, point)))
        };
        let bent = |bend: &f64| {
            let share = bend / distance(from, to);
            let middle = [
                (from[0] + to[0]) / 2.0 + share * (to[1] - from[1]),
                (from[1] + to[1]) / 2.0 - share * (to[0] - from[0]),
            ];
            let (start, end) = (border(from, sizes[stroke.from], middle), border(to, sizes[stroke.to], middle));
            let middle = if *bend == 0.0 { [0, 1].map(|axis| (start[axis] + end[axis]) / 2.0) } else { middle };
            let handle = |end: Point| [0, 1].map(|axis| (end[axis] + 2.0 * middle[axis]) / 3.0);
            [start, handle(start), handle(end), end]
        };
        let bends = if stroke.is_opposed { &OPPOSED_BENDS[..] } else { &BENDS[..] };
        let curve = bends.iter().map(bent).find(is_clear).unwrap_or_else(|| bent(&bends[0]));
        (curve, along(&curve, 0.5))
    };
    let [start, one, other, end] = curve.map(|[x, y]| format!("{x:.1} {y:.1}"));
    let (label, ink) = (escaped(&stroke.label), stroke.line.colour());
    let pen = pen(stroke.line, if stroke.line == Line::Fault { 2.0 } else { 1.2 });
    let mut path = format!(r#"<g><title>{label}</title><path d="M{start} C{one} {other} {end}" {pen}/>"#);
    path += &head(curve[2], curve[3], ink);
    path.extend(stroke.is_double.then(|| head(curve[1], curve[0], ink)));
    let width = text_width(&stroke.label, 10.0);
    let label = format!(
        "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"13\" fill=\"white\" opacity=\"0.9\"/>\
         <text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\" font-size=\"11\" fill=\"{ink}\">{label}</text>\n",
        x - width / 2.0,
        y - 6.5,
        y + 4.0
    );
    (path + "</g>\n", label)
}

fn head(behind: Point, [x, y]: Point, ink: &str) -> String {
    let [along, across] = [x - behind[0], y - behind[1]].map(|part| part / distance(behind, [x, y]));
    let corner = |side: f64| format!("{:.1} {:.1}", x - 9.0 * along - side * across, y - 9.0 * across + side * along);
    format!(r#"<path d="M{x:.1} {y:.1} L{} L{} Z" fill="{ink}"/>"#, corner(3.8), corner(-3.8))
}
