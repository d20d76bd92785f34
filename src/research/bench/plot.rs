//! A cactus plot: for each contender, the time of its n-th fastest solved run, on a logarithmic scale.
//!
//! Series differ in marker as well as in colour, so the plot reads in grey too.

use super::Summary;
use crate::report::picture::xml_text;

const LEFT: f64 = 72.0;
const TOP: f64 = 20.0;
const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 360.0;
const LEGEND_LINE: f64 = 22.0;

/// The Okabe-Ito colours, which the colour-blind can tell apart, without yellow.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Outlines around the current point.
const MARKERS: [&str; 4] = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z",
    "m-3-3h6v6h-6z",
    "m0-4.5l4 7.5h-8z",
    "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z",
];

struct Axes {
    /// The end of the horizontal axis, and the distance between its labels.
    runs: usize,
    step: usize,
    /// The powers of ten at the bottom and the top.
    low: i32,
    high: i32,
}

impl Axes {
    fn new(summary: &Summary<'_>) -> Self {
        let runs = summary.contenders.iter().map(|score| score.runs).fold(1, usize::max);
        let steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let step = steps.into_iter().find(|&step| runs <= 12 * step).unwrap_or(runs);
        let powers = summary.contenders.iter().flat_map(|score| &score.times).map(|time| time.log10().clamp(-6.0, 9.0));
        let low = powers.clone().reduce(f64::min).unwrap_or(0.0).floor() as i32;
        let high = (powers.reduce(f64::max).unwrap_or(0.0).ceil() as i32).max(low + 1);
        Self { runs: runs.next_multiple_of(step), step, low, high }
    }

    fn x(&self, runs: usize) -> f64 {
        LEFT + WIDTH * runs as f64 / self.runs as f64
    }

    fn y(&self, power: f64) -> f64 {
        TOP + HEIGHT * (f64::from(self.high) - power) / f64::from(self.high - self.low)
    }

    fn draw(&self) -> String {
        let (mut svg, bottom) = (String::new(), TOP + HEIGHT);
        for power in self.low..=self.high {
            let (y, decimals) = (self.y(power.into()), (-power).max(0) as usize);
            svg += &format!("<path d=\"M{LEFT} {y:.1}h{WIDTH}\" stroke=\"#ddd\"/>\n");
            svg += &label(LEFT - 8.0, y + 4.0, "end", &format!("{:.decimals$}", 10_f64.powi(power)));
        }
        for runs in (0..=self.runs).step_by(self.step) {
            svg += &format!("<path d=\"M{:.1} {TOP}v{HEIGHT}\" stroke=\"#eee\"/>\n", self.x(runs));
            svg += &label(self.x(runs), bottom + 18.0, "middle", &runs.to_string());
        }
        svg += &format!("<path d=\"M{LEFT} {TOP}V{bottom}h{WIDTH}\" fill=\"none\" stroke=\"#333\"/>\n");
        svg += &label(LEFT + WIDTH / 2.0, bottom + 42.0, "middle", "runs solved");
        let upright = label(-(TOP + HEIGHT / 2.0), 18.0, "middle", "seconds for one run");
        svg + &format!("<g transform=\"rotate(-90)\">{upright}</g>\n")
    }
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = xml_text(text);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

/// A line through `points`, with the series' marker on each of `marked`.
fn series(index: usize, points: &[(f64, f64)], marked: &[(f64, f64)]) -> String {
    let (colour, marker) = (COLOURS[index % COLOURS.len()], MARKERS[index % MARKERS.len()]);
    let line: String = points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
    let markers: String = marked.iter().map(|(x, y)| format!("M{x:.1} {y:.1}{marker}")).collect();
    format!(
        "<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>\n\
         <path d=\"{markers}\" fill=\"{colour}\"/>\n"
    )
}

/// The plot as a stand-alone SVG document.
pub(crate) fn cactus(summary: &Summary<'_>) -> String {
    let axes = Axes::new(summary);
    let (mut body, legend, mut longest) = (axes.draw(), LEFT + WIDTH + 20.0, 0);
    for (index, score) in summary.contenders.iter().enumerate() {
        let points: Vec<_> = (1..).zip(&score.times).map(|(rank, time)| (axes.x(rank), axes.y(time.log10()))).collect();
        let (y, text) =
            (TOP + 10.0 + LEGEND_LINE * index as f64, format!("{} ({}/{})", score.name, points.len(), score.runs));
        body += &series(index, &points, &points);
        body += &series(index, &[(legend, y), (legend + 26.0, y)], &[(legend + 13.0, y)]);
        body += &label(legend + 34.0, y + 4.0, "start", &text);
        longest = longest.max(text.chars().count());
    }
    let width = legend + 46.0 + 8.0 * longest as f64;
    let height = (TOP + HEIGHT + 56.0).max(2.0 * TOP + LEGEND_LINE * summary.contenders.len() as f64);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"13\">\n<title>Cactus plot of solved runs</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}
