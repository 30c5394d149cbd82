//! The summary rules against direct evaluation, on random finite trees.
//!
//! A tree becomes a two-way automaton whose least run is that tree, so the game finds a match just if the tree has one.
//! Most random trees match in many ways or are far from matching, which hides a wrong rule. Each tree is therefore also
//! moved to the border, where one fact decides.

use std::ops::Range;

use arbory_automata::complement::{Item, Progress};
use arbory_automata::matching::{Condition, Matcher, Variable};
use arbory_automata::nfa::{END, Nfa, START};
use arbory_automata::walk::Letter;
use arbory_automata::{
    Budget, Effect, Exhausted, Explorer, Game, Grade, Product, Set, State, Step, Tally, TwoWay, Verdict,
};
use fastrand::Rng;
use itertools::{Itertools, iproduct};

const COLOURS: usize = 3;
const ROLES: usize = 2;

type Node = usize;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Symbol {
    Colour(usize),
    Role(usize),
    Inverse(usize),
}

impl Symbol {
    fn all() -> impl Iterator<Item = Self> + Clone {
        (0..COLOURS).map(Self::Colour).chain((0..ROLES).flat_map(|role| [Self::Role(role), Self::Inverse(role)]))
    }
}

#[derive(Clone, Debug)]
struct Tree {
    /// Node 0 is the top, and has no parent.
    parents: Vec<Option<Node>>,
    /// The colours of each node, and the roles that lead to it from its parent.
    facts: Vec<(Node, Symbol)>,
}

impl Tree {
    fn random(random: &mut Rng) -> Self {
        let parents = (0..random.usize(2..=8)).map(|node| random.choice(node.saturating_sub(3)..node)).collect();
        let mut tree = Self { parents, facts: Vec::new() };
        tree.facts = tree.possible_facts().filter(|_| random.f32() < 0.35).collect();
        tree
    }

    fn nodes(&self) -> Range<Node> {
        0..self.parents.len()
    }

    fn possible_facts(&self) -> impl Iterator<Item = (Node, Symbol)> + use<> {
        iproduct!(self.nodes(), Symbol::all()).filter(|&(node, symbol)| node > 0 || matches!(symbol, Symbol::Colour(_)))
    }

    fn leads(&self, from: Node, symbol: Symbol, to: Node) -> bool {
        let descends =
            |above, symbol, below| self.parents[below] == Some(above) && self.facts.contains(&(below, symbol));
        match symbol {
            Symbol::Colour(_) => from == to && self.facts.contains(&(from, symbol)),
            Symbol::Role(role) => descends(from, symbol, to) || descends(to, Symbol::Inverse(role), from),
            Symbol::Inverse(role) => self.leads(to, Symbol::Role(role), from),
        }
    }

    /// Drops facts while the query matches, or adds facts while it does not.
    fn at_border(&self, query: &Query, random: &mut Rng) -> Self {
        let matches = query.matches(self);
        let mut facts = self.possible_facts().filter(|fact| self.facts.contains(fact) == matches).collect_vec();
        random.shuffle(&mut facts);
        facts.into_iter().fold(self.clone(), |tree, fact| {
            let mut changed = tree.clone();
            if matches {
                changed.facts.retain(|&other| other != fact);
            } else {
                changed.facts.push(fact);
            }
            if query.matches(&changed) == matches { changed } else { tree }
        })
    }
}

#[derive(Debug)]
enum Path {
    Symbol(Symbol),
    Then(Box<Path>, Box<Path>),
    Or(Box<Path>, Box<Path>),
    Star(Box<Path>),
}

impl Path {
    fn random(size: usize, random: &mut Rng) -> Self {
        if size <= 1 {
            return Self::Symbol(random.choice(Symbol::all().collect_vec()).unwrap());
        }
        let (kind, left) = (random.u8(..6), random.usize(1..size));
        let mut part = |size| Box::new(Self::random(size, random));
        match kind {
            0 => Self::Star(part(size - 1)),
            1 => Self::Or(part(left), part(size - left)),
            _ => Self::Then(part(left), part(size - left)),
        }
    }

    /// Where the path leads from the nodes `from`. Both are sets of bits.
    fn image(&self, from: u32, tree: &Tree) -> u32 {
        match self {
            &Self::Symbol(symbol) => iproduct!(tree.nodes().filter(|node| from >> node & 1 == 1), tree.nodes())
                .filter(|&(from, to)| tree.leads(from, symbol, to))
                .fold(0, |image, (_, to)| image | 1 << to),
            Self::Then(first, second) => second.image(first.image(from, tree), tree),
            Self::Or(left, right) => left.image(from, tree) | right.image(from, tree),
            Self::Star(inner) => match from | inner.image(from, tree) {
                reached if reached == from => from,
                reached => self.image(reached, tree),
            },
        }
    }

    fn build(&self, from: usize, to: usize, nfa: &mut Nfa<Letter>, alphabet: &Alphabet) {
        match self {
            &Self::Symbol(symbol) => nfa.add(from, Some(alphabet.letter(symbol)), to),
            Self::Then(first, second) => {
                let middle = nfa.add_state();
                first.build(from, middle, nfa, alphabet);
                second.build(middle, to, nfa, alphabet);
            }
            Self::Or(left, right) => [left, right].iter().for_each(|part| part.build(from, to, nfa, alphabet)),
            Self::Star(inner) => {
                let hub = nfa.add_state();
                nfa.add(from, None, hub);
                inner.build(hub, hub, nfa, alphabet);
                nfa.add(hub, None, to);
            }
        }
    }
}

#[derive(Debug)]
enum Atom {
    Colour(usize, Variable),
    Walk(Variable, Path, Variable),
}

#[derive(Debug)]
struct Query {
    variables: u32,
    atoms: Vec<Atom>,
    condition: Condition,
    /// Whether the word automata are reduced, or keep their silent moves.
    reduced: bool,
}

impl Query {
    fn random(random: &mut Rng) -> Self {
        let variables = random.u32(2..=4);
        let size = random.usize(2..=variables as usize + 3);
        let atom = |_| {
            let [source, target] = [(); 2].map(|()| Variable(random.u32(..variables)));
            match random.u8(..4) {
                0 => Atom::Colour(random.usize(..COLOURS), source),
                _ => Atom::Walk(source, Path::random(random.usize(1..=6), random), target),
            }
        };
        let atoms = (0..size).map(atom).collect();
        Self { variables, atoms, condition: random_condition(0..size, random), reduced: random.bool() }
    }

    /// Tries every way to place the variables.
    fn matches(&self, tree: &Tree) -> bool {
        let relation = |atom: &Atom| {
            let (source, path, target) = match *atom {
                Atom::Colour(colour, on) => (on, &Path::Symbol(Symbol::Colour(colour)), on),
                Atom::Walk(source, ref path, target) => (source, path, target),
            };
            (source, tree.nodes().map(|node| path.image(1 << node, tree)).collect_vec(), target)
        };
        let relations = self.atoms.iter().map(relation).collect_vec();
        (0..self.variables).map(|_| tree.nodes()).multi_cartesian_product().any(|seats| {
            self.condition.holds(&|atom| {
                let (source, images, target) = &relations[atom];
                images[seats[source.index()]] >> seats[target.index()] & 1 == 1
            })
        })
    }

    fn matcher(&self, alphabet: &Alphabet, rejects: bool) -> Matcher {
        let mut matcher = Matcher::default();
        for atom in &self.atoms {
            match *atom {
                Atom::Colour(colour, on) => matcher.add_state_atom(alphabet.colours[colour], on),
                Atom::Walk(source, ref path, target) => {
                    let mut nfa = Nfa::default();
                    path.build(START, END, &mut nfa, alphabet);
                    matcher.add_walk_atom(source, &if self.reduced { nfa.reduced() } else { nfa }, target)
                }
            };
        }
        matcher.condition = self.condition.clone();
        matcher.roaming = (0..self.variables).map(Variable).collect();
        matcher.rejects = rejects;
        matcher
    }
}

fn random_condition(atoms: Range<usize>, random: &mut Rng) -> Condition {
    if atoms.len() == 1 {
        return Condition::Atom(atoms.start);
    }
    let cuts = [random.usize(atoms.start + 1..atoms.end), random.usize(atoms.start + 1..atoms.end)];
    let cuts = cuts.into_iter().chain([atoms.start, atoms.end]).sorted().dedup();
    let parts = cuts.tuple_windows().map(|(start, end)| random_condition(start..end, random)).collect();
    if random.u8(..4) == 0 { Condition::Any(parts) } else { Condition::All(parts) }
}

struct Alphabet {
    colours: [State; COLOURS],
    roles: [Step; ROLES],
}

impl Alphabet {
    fn letter(&self, symbol: Symbol) -> Letter {
        match symbol {
            Symbol::Colour(colour) => Letter::Test(self.colours[colour]),
            Symbol::Role(role) => Letter::Step(self.roles[role]),
            Symbol::Inverse(role) => Letter::Step(self.roles[role].inverse()),
        }
    }
}

/// The automaton of `tree`, and the label of a root above it. No walk can cross the edge between the two.
fn encode(tree: &Tree) -> (TwoWay, Alphabet, Set<State>) {
    let mut two_way = TwoWay::default();
    let alphabet = Alphabet {
        colours: std::array::from_fn(|_| two_way.add_state()),
        roles: std::array::from_fn(|_| two_way.add_step()),
    };
    let root = two_way.add_state();
    let (states, steps): (Vec<_>, Vec<_>) = tree.nodes().map(|_| (two_way.add_state(), two_way.add_step())).unzip();
    for node in tree.nodes() {
        two_way.add_grade(tree.parents[node].map_or(root, |parent| states[parent]), Grade::AtLeast(1, steps[node]));
        two_way.add_move(State::ALWAYS, steps[node], Effect::Send(states[node]));
    }
    for &(node, symbol) in &tree.facts {
        match alphabet.letter(symbol) {
            Letter::Test(colour) => two_way.add_node_clause(vec![states[node]], vec![colour]),
            Letter::Step(role) => two_way.add_edge_clause(vec![steps[node]], vec![role]),
        }
    }
    (two_way, alphabet, Set::from_iter([State::ALWAYS, root]))
}

fn game_finds_match(tree: &Tree, query: &Query, explorer: Explorer, rejects: bool) -> Result<bool, Exhausted> {
    let (two_way, alphabet, mut label) = encode(tree);
    let product = Product::new(two_way.clone(), query.matcher(&alphabet, rejects));
    let mut game = Game::new(two_way, explorer).refined(product);
    while let Verdict::Lost(lemmas) = game.play(&label, &Tally::default(), &Budget::default())? {
        if lemmas.iter().any(|lemma| lemma.heads.is_empty()) {
            assert!(rejects, "only a match can be lost on");
            return Ok(true);
        }
        // The tree leaves no choice, so every head must be true of it.
        let grown = label.with(lemmas.iter().flat_map(|lemma| lemma.heads.iter().copied()));
        assert_ne!(grown, label, "the root breaks none of {lemmas:?}");
        label = grown;
    }
    let items = label.members().filter_map(|state| game.product().complement().item(state)).collect_vec();
    let is_whole = |&item: &&Item| make_match(&[item], &[], &query.condition);
    assert!(!(rejects && items.iter().any(is_whole)), "a whole match was reported, and not rejected");
    Ok(make_match(&[], &items, &query.condition))
}

/// Whether `chosen` and some of `others`, with no variable placed twice, meet the condition.
fn make_match(chosen: &[&Item], others: &[&Item], condition: &Condition) -> bool {
    condition.holds(&|atom| chosen.iter().any(|item| item.progress[atom] == Progress::Done))
        || others.iter().enumerate().any(|(index, &next)| {
            chosen.iter().all(|item| !item.placed.has_any(&next.placed))
                && make_match(&[chosen, &[next]].concat(), &others[index + 1..], condition)
        })
}

/// At least a fifth of the games must end in each verdict. The plain explorer may give up on others.
fn agree(seeds: Range<u64>, explorer: Explorer) {
    let (mut games, mut verdicts) = (0, [0, 0]);
    for seed in seeds {
        let mut random = Rng::with_seed(seed);
        let (tree, query) = (Tree::random(&mut random), Query::random(&mut random));
        let (border, expected) = (tree.at_border(&query, &mut random), query.matches(&tree));
        for (tree, rejects) in iproduct!([&tree, &border], [true, false]) {
            games += 1;
            match game_finds_match(tree, &query, explorer, rejects) {
                Err(Exhausted::Positions) if explorer != Explorer::Learning => {}
                found => {
                    assert_eq!(found, Ok(expected), "seed {seed}, rejects: {rejects}\n{tree:?}\n{query:?}");
                    verdicts[usize::from(expected)] += 1;
                }
            }
        }
    }
    println!("of {games} games, {} had no match and {} had one", verdicts[0], verdicts[1]);
    assert!(verdicts.iter().all(|&count| count >= games / 5));
}

const PLAIN: Explorer = Explorer::Plain { positions: 2000 };

#[test]
fn the_learning_explorer_agrees_with_direct_evaluation() {
    agree(0..600, Explorer::Learning);
}

#[test]
fn the_plain_explorer_agrees_with_direct_evaluation() {
    agree(0..150, PLAIN);
}

#[test]
#[ignore = "takes minutes"]
fn both_explorers_agree_with_direct_evaluation_on_many_more_trees() {
    agree(600..50_000, Explorer::Learning);
    agree(150..5000, PLAIN);
}
