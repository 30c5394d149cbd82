use quick_xml::Reader;
use quick_xml::events::Event;

use super::layout::Layout;
use super::*;

fn written(diagram: &Diagram, notation: Notation) -> String {
    let mut bytes = Vec::new();
    diagram.write(notation, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_label_stays_text() {
    let hostile = "</text><script>\"]; x [a=\\N &lt;\n\u{0}";
    let mut diagram = Diagram::titled(hostile);
    let node = diagram.add(Node::new(hostile, Shape::Round, Tone::Plain).with(Tone::Plain, [hostile]));
    diagram.join(node, node, hostile);

    let svg = written(&diagram, Notation::Svg);
    let (mut reader, mut tags) = (Reader::from_str(&svg), std::collections::BTreeSet::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => drop(tags.insert(format!("{:?}", tag.name()))),
            Event::Eof => break,
            _ => {}
        }
    }
    assert!(tags.len() == 7 && !svg.contains("<script") && !svg.contains('\0'), "{svg}");
    let label = r#""</text><script>\"]; x [a=\\N &amp;lt;\\u000A\\u0000""#;
    assert!(written(&diagram, Notation::Dot).contains(&format!("n1 -> n1 [label={label},")));
    assert_eq!(written(&diagram, Notation::Text).lines().count(), 4);
}

#[test]
fn any_graph_is_laid_out_with_no_node_on_another() {
    let random = &mut fastrand::Rng::with_seed(1);
    for round in 0..150 {
        let (size, mut diagram) = (random.usize(..12), Diagram { runs_sideways: round % 2 == 0, ..Diagram::default() });
        for _ in 0..size {
            let node = Node::new("word ".repeat(random.usize(..12)), Shape::Round, Tone::Plain);
            diagram.add(if random.bool() { node } else { Node::point() });
        }
        for _ in 0..random.usize(..=2 * size) {
            diagram.join(random.usize(..size), random.usize(..size), "r".repeat(random.usize(..3)));
        }
        let Layout { blocks, arrows, size } = Layout::of(&diagram);
        for (index, one) in blocks.iter().enumerate() {
            for other in &blocks[..index] {
                let is_apart = |axis: usize| {
                    2.0 * (one.centre[axis] - other.centre[axis]).abs() >= one.size[axis] + other.size[axis]
                };
                assert!(is_apart(0) || is_apart(1), "{diagram:?}");
            }
        }
        let is_inside = |point: &[f64; 2]| [0, 1].iter().all(|&axis| (0.0..=size[axis]).contains(&point[axis]));
        assert!(arrows.iter().all(|arrow| arrow.points.len() > 1 && arrow.points.iter().all(is_inside)), "{diagram:?}");
    }
}

#[test]
fn a_cut_is_said_in_every_notation() {
    let mut diagram = Diagram::titled("chain");
    (0..5).for_each(|_| _ = diagram.add(Node::new("A", Shape::Round, Tone::Plain)));
    (1..5).for_each(|to| _ = diagram.join(to - 1, to, "r"));
    for notation in [Notation::Text, Notation::Dot, Notation::Svg, Notation::Json] {
        let text = written(&diagram.first(2), notation);
        assert!(text.contains("cut to the first 2 of 5 nodes") && text.contains("goes on"), "{text}");
        assert!(!written(&diagram.first(5), notation).contains("cut to"));
    }
}
