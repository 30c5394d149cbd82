//! A diagram in the language of Graphviz.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Diagram, Shape, Tone, printable};

pub fn write(diagram: &Diagram, out: &mut dyn Write) -> io::Result<()> {
    let caption = quoted([&diagram.title].into_iter().chain(&diagram.cut));
    writeln!(out, "digraph {{")?;
    writeln!(
        out,
        "  graph [label={caption}, rankdir={}, fontname=Helvetica];",
        if diagram.runs_sideways { "LR" } else { "TB" }
    )?;
    writeln!(out, "  node [fontname=Helvetica];\n  edge [fontname=Helvetica];")?;
    for (index, node) in diagram.nodes.iter().enumerate() {
        let lines = node.lines.iter().filter(|line| line.tone != Tone::Hidden).map(|line| &line.text);
        let label = quoted([&node.title].into_iter().filter(|title| !title.is_empty()).chain(lines));
        let shape = match node.shape {
            Shape::Round => "shape=box, style=\"filled,rounded\"",
            Shape::Double => "shape=box, style=\"filled,rounded\", peripheries=2",
            Shape::Square => "shape=box, style=filled, width=0.2, height=0.2",
            Shape::Point => "shape=point, width=0.1",
        };
        let [_, stroke, fill] = node.tone.look();
        let fill = if node.shape == Shape::Point { stroke } else { fill };
        writeln!(out, "  n{} [label={label}, {shape}, color=\"{stroke}\", fillcolor=\"{fill}\"];", index + 1)?;
    }
    for edge in &diagram.edges {
        let style = match edge.tone {
            Tone::Hidden => "invis",
            _ if edge.is_dashed => "dashed",
            Tone::Even | Tone::Odd => "bold",
            _ => "solid",
        };
        let (label, colour) = (quoted([&edge.label]), edge.tone.look()[1]);
        writeln!(out, "  n{} -> n{} [label={label}, style={style}, color=\"{colour}\"];", edge.from + 1, edge.to + 1)?;
    }
    writeln!(out, "}}")
}

/// Graphviz reads escapes and HTML entities in a label.
fn quoted<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape = |line: &String| printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).join("\\n"))
}
