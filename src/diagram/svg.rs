//! A diagram as SVG. It has no script and no style sheet: its colours are attributes, which a page can override by class.

use std::io::{self, Write};

use itertools::Itertools;
use quick_xml::escape::escape;

use super::layout::{Arrow, Block, CHARACTER_WIDTH, FONT_SIZE, LINE_HEIGHT, Layout, Point};
use super::{Diagram, Node, Shape, Tone, printable};

const INK: &str = "#111827";
const FONTS: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// The length and half the width of an arrowhead.
const HEAD: Point = [9.0, 4.0];

pub fn write(diagram: &Diagram, out: &mut dyn Write) -> io::Result<()> {
    let Layout { size: [mut width, mut height], blocks, arrows } = Layout::of(diagram);
    if let Some(cut) = &diagram.cut {
        (width, height) = (width.max((cut.len() + 3) as f64 * CHARACTER_WIDTH), height + 1.5 * LINE_HEIGHT);
    }
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="{FONTS}" font-size="{FONT_SIZE}" text-anchor="middle">"#
    )?;
    writeln!(out, "<title>{}</title>", escape(printable(&diagram.title)))?;
    writeln!(out, r##"<rect class="paper" width="100%" height="100%" fill="#ffffff"/>"##)?;
    arrows.iter().filter(|it| it.tone != Tone::Hidden).try_for_each(|it| arrow(it, out))?;
    diagram.nodes.iter().zip(&blocks).enumerate().try_for_each(|(index, (it, block))| node(index, it, block, out))?;
    if let Some(cut) = &diagram.cut {
        let (x, y, cut) = (width / 2.0, height - LINE_HEIGHT / 2.0, escape(printable(cut)));
        writeln!(out, r#"<text class="faint" x="{x:.1}" y="{y:.1}" fill="{}">{cut}</text>"#, Tone::Faint.look()[1])?;
    }
    writeln!(out, "</svg>")
}

fn node(index: usize, node: &Node, block: &Block, out: &mut dyn Write) -> io::Result<()> {
    let [class, stroke, fill] = node.tone.look();
    let (shape, radius, fill) = match node.shape {
        Shape::Round | Shape::Double => ("round", 11.0, fill),
        Shape::Square => ("square", 0.0, fill),
        Shape::Point => ("point", 5.0, stroke),
    };
    writeln!(out, r#"<g class="node {shape} {class}" data-node="{index}">"#)?;
    for inset in [0.0, 3.0].into_iter().take(1 + usize::from(node.shape == Shape::Double)) {
        let place = rectangle(block, inset);
        writeln!(out, r#"<rect {place} rx="{}" fill="{fill}" stroke="{stroke}" stroke-width="1.5"/>"#, radius - inset)?;
    }
    lines(block, out)?;
    writeln!(out, "</g>")
}

fn arrow(Arrow { ends: [from, to], tone, is_dashed, points, label }: &Arrow, out: &mut dyn Write) -> io::Result<()> {
    let ([class, stroke, _], [.., before, tip]) = (tone.look(), &points[..]) else { return Ok(()) };
    let length = (tip[0] - before[0]).hypot(tip[1] - before[1]).max(1e-6);
    let way = [0, 1].map(|axis| (tip[axis] - before[axis]) / length);
    let base = [0, 1].map(|axis| tip[axis] - way[axis] * HEAD[0].min(length));
    let wings = [1.0, -1.0].map(|side| [base[0] - side * way[1] * HEAD[1], base[1] + side * way[0] * HEAD[1]]);
    let curve = spline(&[&points[..points.len() - 1], &[base]].concat());
    let dashes = if *is_dashed { r#" stroke-dasharray="6 4""# } else { "" };
    let width = if matches!(tone, Tone::Even | Tone::Odd) { 2.5 } else { 1.3 };
    writeln!(out, r#"<g class="edge {class}" data-from="{from}" data-to="{to}">"#)?;
    writeln!(out, r#"<path d="{curve}" fill="none" stroke="{stroke}" stroke-width="{width}"{dashes}/>"#)?;
    writeln!(out, r#"<polygon points="{}" fill="{stroke}"/>"#, [*tip, wings[0], wings[1]].map(pair).join(" "))?;
    if !label.lines.is_empty() {
        writeln!(out, r##"<rect class="paper" {} rx="4" fill="#ffffff"/>"##, rectangle(label, 0.0))?;
    }
    lines(label, out)?;
    writeln!(out, "</g>")
}

fn lines(block: &Block, out: &mut dyn Write) -> io::Result<()> {
    let first = block.centre[1] - (block.lines.len() as f64 - 1.0) * LINE_HEIGHT / 2.0 + 0.35 * FONT_SIZE;
    for (row, line) in block.lines.iter().enumerate().filter(|(_, line)| line.tone != Tone::Hidden) {
        let (x, y, [class, colour, _]) = (block.centre[0], first + row as f64 * LINE_HEIGHT, line.tone.look());
        let colour = if line.tone == Tone::Plain { INK } else { colour };
        let (weight, text) = (if row < block.bold { r#" font-weight="bold""# } else { "" }, escape(&line.text));
        writeln!(out, r#"<text class="{class}" x="{x:.1}" y="{y:.1}" fill="{colour}"{weight}>{text}</text>"#)?;
    }
    Ok(())
}

fn rectangle(Block { centre, size, .. }: &Block, inset: f64) -> String {
    let [width, height] = size.map(|length| length - 2.0 * inset);
    let (x, y) = (centre[0] - width / 2.0, centre[1] - height / 2.0);
    format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#)
}

/// A quadratic B-spline from the first point to the last.
fn spline(points: &[Point]) -> String {
    let bends = points.iter().skip(1).tuple_windows().enumerate().map(|(index, (bend, next))| {
        let end = if index + 3 == points.len() { *next } else { [0, 1].map(|axis| (bend[axis] + next[axis]) / 2.0) };
        format!("Q{} {}", pair(*bend), pair(end))
    });
    let line = if let [_, last] = *points { format!("L{}", pair(last)) } else { String::new() };
    format!("M{}{line}{}", pair(points[0]), bends.format(""))
}

fn pair([x, y]: Point) -> String {
    format!("{x:.1},{y:.1}")
}
