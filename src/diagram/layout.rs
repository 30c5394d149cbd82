//! Where the nodes and edges of a diagram go. The layers are dagre's; text is measured as monospaced.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};
use indexmap::IndexMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Diagram, Line, Node, Shape, Tone, printable};

pub const FONT_SIZE: f64 = 14.0;
pub const LINE_HEIGHT: f64 = 18.0;
pub const CHARACTER_WIDTH: f64 = 0.605 * FONT_SIZE;
const PADDING: Point = [11.0, 7.0];
const MARGIN: f64 = 12.0;
/// How far a loop stands out from its node.
const LOOP: f64 = 26.0;
const COLUMNS: usize = 40;
const MOST_LINES: usize = 16;

pub type Point = [f64; 2];

#[derive(Default)]
pub struct Block {
    pub centre: Point,
    pub size: Point,
    pub lines: Vec<Line>,
    /// How many of the lines are a title.
    pub bold: usize,
}

pub struct Arrow {
    pub ends: [usize; 2],
    pub tone: Tone,
    pub is_dashed: bool,
    /// The control points of a B-spline.
    pub points: Vec<Point>,
    pub label: Block,
}

pub struct Layout {
    pub size: Point,
    pub blocks: Vec<Block>,
    pub arrows: Vec<Arrow>,
}

impl Layout {
    pub fn of(diagram: &Diagram) -> Self {
        let mut layout =
            Self { size: [0.0; 2], blocks: diagram.nodes.iter().map(block).collect(), arrows: arrows(diagram) };
        // A loop goes on the side of its node, across the flow.
        let side = usize::from(diagram.runs_sideways);
        let mut room = vec![0.0; layout.blocks.len()];
        for arrow in layout.arrows.iter().filter(|arrow| arrow.ends[0] == arrow.ends[1]) {
            room[arrow.ends[0]] = LOOP + arrow.label.size[side];
        }

        let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        for (index, block) in layout.blocks.iter().enumerate() {
            let mut size = block.size;
            size[side] += room[index];
            graph.set_node(
                index.to_string(),
                Some(NodeLabel { width: size[0], height: size[1], ..NodeLabel::default() }),
            );
        }
        for Arrow { ends: [from, to], label, .. } in layout.arrows.iter().filter(|it| it.ends[0] != it.ends[1]) {
            let [width, height] = label.size;
            let edge = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
            graph.set_edge(from.to_string(), to.to_string(), Some(edge), None);
        }
        let rankdir = if diagram.runs_sideways { RankDir::LR } else { RankDir::TB };
        let options = LayoutOptions {
            rankdir,
            nodesep: 22.0,
            edgesep: 12.0,
            ranksep: 32.0,
            tie_keep_first: true,
            ..LayoutOptions::default()
        };
        if !layout.blocks.is_empty() {
            dagre::layout(&mut graph, Some(options));
        }

        for (index, block) in layout.blocks.iter_mut().enumerate() {
            block.centre =
                graph.node(&index.to_string()).map_or([0.0; 2], |it| [it.x, it.y].map(Option::unwrap_or_default));
            block.centre[side] -= room[index] / 2.0;
        }
        for arrow in &mut layout.arrows {
            let [from, to] = arrow.ends.map(|end| &layout.blocks[end]);
            let Some(edge) = graph.edge(&arrow.ends[0].to_string(), &arrow.ends[1].to_string(), None) else {
                arrow.around(from, side);
                continue;
            };
            let between = edge.points.iter().skip(1).take(edge.points.len().saturating_sub(2));
            let between: Vec<_> = between.map(|point| [point.x, point.y]).collect();
            let [first, last] = [between.first().unwrap_or(&to.centre), between.last().unwrap_or(&from.centre)];
            arrow.points = [&[from.border(*first)], &between[..], &[to.border(*last)]].concat();
            arrow.label.centre = edge.x.zip(edge.y).map_or(*first, Point::from);
        }
        layout.frame();
        layout
    }

    /// Moves everything to just inside the margin.
    fn frame(&mut self) {
        for axis in [0, 1] {
            let blocks = self.blocks.iter().chain(self.arrows.iter().map(|arrow| &arrow.label));
            let edges = blocks.flat_map(|it| [-0.5, 0.5].map(|half| it.centre[axis] + half * it.size[axis]));
            let all = edges.chain(self.arrows.iter().flat_map(|arrow| &arrow.points).map(|point| point[axis]));
            let (least, most) = all.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
            self.size[axis] = most - least + 2.0 * MARGIN;
            self.blocks.iter_mut().for_each(|block| block.centre[axis] += MARGIN - least);
            for arrow in &mut self.arrows {
                arrow.points.iter_mut().chain([&mut arrow.label.centre]).for_each(|it| it[axis] += MARGIN - least);
            }
        }
    }
}

impl Block {
    fn of(title: &str, lines: &[Line], padding: Point) -> Self {
        let mut all = wrapped(&Line { text: title.to_owned(), tone: Tone::Plain });
        let bold = all.len();
        all.extend(lines.iter().flat_map(wrapped));
        if all.len() > MOST_LINES {
            let rest = all.drain(MOST_LINES - 1..).count();
            all.push(Line { text: format!("… {rest} more lines"), tone: Tone::Faint });
        }
        let columns = all.iter().map(|line| line.text.width()).max().unwrap_or(0) as f64;
        let size = [columns * CHARACTER_WIDTH + 2.0 * padding[0], all.len() as f64 * LINE_HEIGHT + 2.0 * padding[1]];
        Self { size: if all.is_empty() { [0.0; 2] } else { size }, lines: all, bold, centre: [0.0; 2] }
    }

    /// Where the line from the centre to `towards` leaves the block.
    fn border(&self, towards: Point) -> Point {
        let way = [0, 1].map(|axis| towards[axis] - self.centre[axis]);
        let share = [0, 1].map(|axis| self.size[axis] / 2.0 / way[axis].abs().max(1e-6));
        [0, 1].map(|axis| self.centre[axis] + way[axis] * share[0].min(share[1]))
    }
}

impl Arrow {
    fn around(&mut self, block: &Block, side: usize) {
        let at = |out: f64, along: f64| {
            let mut point = block.centre;
            point[side] += block.size[side] / 2.0 + out;
            point[1 - side] += along;
            point
        };
        self.points = vec![at(0.0, -6.0), at(LOOP, -18.0), at(LOOP, 18.0), at(0.0, 6.0)];
        self.label.centre = at(LOOP + self.label.size[side] / 2.0, 0.0);
    }
}

fn block(node: &Node) -> Block {
    let block = Block::of(&node.title, &node.lines, PADDING);
    let least = if node.shape == Shape::Point { 9.0 } else { 20.0 };
    Block { size: block.size.map(|length| length.max(least)), ..block }
}

/// Edges with the same ends are one arrow.
fn arrows(diagram: &Diagram) -> Vec<Arrow> {
    let mut bundles = IndexMap::<_, Vec<_>>::new();
    diagram.edges.iter().for_each(|edge| bundles.entry([edge.from, edge.to]).or_default().push(edge));
    let arrow = |(ends, edges): ([usize; 2], Vec<&super::Edge>)| {
        let lines: Vec<_> = edges
            .iter()
            .flat_map(|edge| edge.label.split("; ").map(|text| Line { text: text.into(), tone: edge.tone }))
            .collect();
        let first = edges.iter().find(|edge| edge.tone != Tone::Hidden).unwrap_or(&edges[0]);
        Arrow {
            ends,
            tone: first.tone,
            is_dashed: first.is_dashed,
            points: Vec::new(),
            label: Block::of("", &lines, [3.0, 0.0]),
        }
    };
    bundles.into_iter().map(arrow).collect()
}

/// Breaks a line at spaces, and a longer word anywhere.
fn wrapped(Line { text, tone }: &Line) -> Vec<Line> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for character in printable(text).chars() {
        if line.width() + character.width().unwrap_or(0) > COLUMNS {
            let rest = line.split_off(line.rfind(' ').filter(|&space| space > 2).unwrap_or(line.len()));
            lines.push(std::mem::replace(&mut line, format!("  {}", rest.trim_start())));
        }
        line.push(character);
    }
    lines.into_iter().chain(Some(line).filter(|line| !line.is_empty())).map(|text| Line { text, tone: *tone }).collect()
}
