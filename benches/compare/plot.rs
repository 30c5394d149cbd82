//! The results as a bar chart in SVG, with logarithmic axes. All names are text, so they can be searched and copied.

use quick_xml::escape::escape;

use crate::measure::{Outcome, Row, rounded};
use crate::process::Cost;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000"];
const WIDTH: f64 = 1180.0;
const TOP: f64 = 76.0;
const LINE: f64 = 15.0;
const AXIS: f64 = 330.0;

struct Panel {
    title: &'static str,
    left: f64,
    figure: fn(&Cost) -> f64,
    /// The axis starts at this power of ten.
    least: i32,
}

const PANELS: [Panel; 2] = [
    Panel { title: "Time (s)", left: 300.0, figure: |cost| cost.seconds, least: -3 },
    Panel { title: "Peak memory (MiB)", left: 740.0, figure: |cost| cost.mebibytes, least: 0 },
];

/// One system on one piece of work.
struct Bar<'a> {
    row: &'a Row,
    system: usize,
    y: f64,
}

impl Bar<'_> {
    fn cost(&self) -> Option<&Cost> {
        match &self.row.outcomes[self.system] {
            Outcome::Right(cost) | Outcome::Unconfirmed(cost) => Some(cost),
            _ => None,
        }
    }
}

pub fn svg(systems: &[&str], rows: &[Row]) -> String {
    let caption = "In brackets: the peer's figure divided by arbory's. Above 1, arbory is ahead.";
    let mut parts = vec![text(10.0, 20.0, "start", caption)];
    let (mut bars, mut y) = (Vec::new(), TOP);
    for row in rows {
        parts.push(text(10.0, y + 10.0, "start", &row.name));
        for system in (0..systems.len()).filter(|&system| !matches!(row.outcomes[system], Outcome::NotRun)) {
            parts.push(text(PANELS[0].left - 8.0, y + 10.0, "end", systems[system]));
            bars.push(Bar { row, system, y });
            y += LINE;
        }
        y += LINE / 2.0;
    }
    parts.extend(PANELS.iter().flat_map(|panel| panel.draw(&bars, y)));
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="12">
<title>Time and peak memory of arbory and its peers</title>
<rect width="{WIDTH}" height="{y}" fill="white"/>
{}
</svg>
"#,
        parts.join("\n")
    )
}

impl Panel {
    fn draw(&self, bars: &[Bar], bottom: f64) -> Vec<String> {
        let greatest = bars.iter().filter_map(Bar::cost).map(self.figure).fold(10.0, f64::max).log10().ceil() as i32;
        let length = |value: f64| AXIS * (value.log10() - f64::from(self.least)) / f64::from(greatest - self.least);
        let mut parts = vec![text(self.left + AXIS / 2.0, TOP - 28.0, "middle", self.title)];
        for tick in (self.least..=greatest).map(|power| 10f64.powi(power)) {
            let x = self.left + length(tick);
            parts.push(format!(r##"<path d="M{x:.1} {}V{bottom}" stroke="#ddd"/>"##, TOP - 4.0));
            parts.push(text(x, TOP - 10.0, "middle", &tick.to_string()));
        }
        for bar @ &Bar { row, system, y } in bars {
            let outcome = &row.outcomes[system];
            let Some(value) = bar.cost().map(self.figure) else {
                parts.push(text(self.left + 4.0, y + 10.0, "start", &outcome.to_string()));
                continue;
            };
            let (left, width, colour) = (self.left, length(value).max(1.0), COLOURS[system]);
            parts.push(format!(r#"<rect x="{left}" y="{y}" width="{width:.1}" height="12" fill="{colour}"/>"#));
            let remark = match (outcome, row.ratio(system)) {
                (Outcome::Unconfirmed(_), _) => ", unconfirmed".into(),
                (_, Some(ratio)) if system > 0 => format!(" ({}×)", rounded((self.figure)(&ratio))),
                _ => String::new(),
            };
            parts.push(text(left + width + 4.0, y + 10.0, "start", &(rounded(value) + &remark)));
        }
        parts
    }
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}">{}</text>"#, escape(content))
}
