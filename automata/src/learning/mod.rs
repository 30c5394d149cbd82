//! The explorer that follows one strategy and learns from its losses.
//!
//! It expands the nodes that the current strategy reaches, depth first. A node that has no move is refuted by a
//! [`Lemma`], which becomes a clause on all later nodes, and whoever chose that node chooses again. A win that leans on
//! a cycle is provisional until nothing is left to expand.

mod child;
mod eventuality;
mod kinds;
mod variable;

use indexmap::set::Slice;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::child::Demand;
use self::eventuality::Claims;
use self::variable::{Fact, lemma_clause};
use crate::closure::Closure;
use crate::game::{Choice, Strategy, Verdict, Win};
use crate::one_way::{BREAKPOINT, Candidate, Lemma, Tally};
use crate::parity::{self, Arena, Player};
use crate::product::Rule;
use crate::solver::Solver;
use crate::two_way::{Effect, Move};
use crate::{Budget, Counter, Exhausted, Product, Set, Stage, State, Step, TwoWay};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
struct NodeId(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
struct CandidateId(usize);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Status {
    Open,
    /// Its children are chosen, and none is known to lose.
    Expanded,
    Won(Win),
    Lost,
}

/// A state of the one-way automaton.
struct Node {
    candidate: CandidateId,
    owed: Set<State>,
    status: Status,
    children: Vec<(NodeId, u64)>,
    /// The nodes that have chosen this one, at some time.
    users: Vec<NodeId>,
    /// The last play in which its children were queued.
    visited: u64,
}

/// What is known of a candidate.
struct Record {
    /// The states that its parent must have.
    needs: Set<State>,
    refuted: bool,
}

pub(crate) struct Learner {
    /// Solves for a child: its label, its edge, and what it asks of its parent.
    solver: Solver,
    edges: Closure<Step>,
    lemmas: IndexSet<Lemma, FxBuildHasher>,
    rules: FxHashSet<Rule>,
    /// What the product's rules need of a parent, by the part of the child that they read.
    summaries: FxHashMap<Candidate, Set<State>>,
    implied_steps: FxHashMap<Set<Step>, Set<Step>>,
    offers: FxHashMap<Demand, Vec<CandidateId>>,
    candidates: IndexMap<Candidate, Record, FxBuildHasher>,
    nodes: Vec<Node>,
    node_ids: FxHashMap<(CandidateId, Set<State>), NodeId>,
    plays: u64,
    selectors: u32,
}

impl Learner {
    pub fn new(two_way: &TwoWay) -> Self {
        let mut solver = Solver::default();
        let proxies = two_way.anchors().nominals().map(Fact::Here).chain(two_way.anchors().identity().map(Fact::Down));
        proxies.for_each(|proxy| solver.add_waiver(proxy.variable()));
        for clause in two_way.node_clauses() {
            let here = |states: &[State]| states.iter().copied().map(Fact::Here).collect::<Vec<_>>();
            variable::add_for_node(&mut solver, here(&clause.body), here(&clause.heads));
        }
        let mut add = |body: Vec<Fact>, heads: Vec<Fact>| variable::add(&mut solver, body, heads);
        add(Vec::new(), vec![Fact::Parent(State::ALWAYS)]);
        for clause in two_way.edge_clauses() {
            let down = |steps: &[Step]| steps.iter().copied().map(Fact::Down).collect();
            add(down(&clause.body), down(&clause.heads));
        }
        for Move { by, along, effect } in two_way.moves() {
            let (down, up) = match effect {
                Effect::Send(state) => (Fact::Here(state), Fact::Parent(state)),
                Effect::Mark(step) => (Fact::Down(step), Fact::up(step)),
            };
            add(vec![Fact::Down(along), Fact::Parent(by)], vec![down]);
            add(vec![Fact::up(along), Fact::Here(by)], vec![up]);
        }
        Self {
            solver,
            edges: Closure::new(two_way.edge_clauses()),
            lemmas: IndexSet::default(),
            rules: FxHashSet::default(),
            summaries: FxHashMap::default(),
            implied_steps: FxHashMap::default(),
            offers: FxHashMap::default(),
            candidates: IndexMap::default(),
            nodes: Vec::new(),
            node_ids: FxHashMap::default(),
            plays: 0,
            selectors: 0,
        }
    }

    pub fn lemmas(&self) -> &Slice<Lemma> {
        self.lemmas.as_slice()
    }

    /// The neighbour that the lemma tallies is the parent, and lies along none of its wanted steps.
    pub fn learn(&mut self, lemma: Lemma) {
        let (body, heads) = lemma_clause(&lemma);
        if self.lemmas.insert(lemma) {
            variable::add_for_node(&mut self.solver, body, heads);
        }
    }

    pub fn play(
        &mut self,
        label: &Set<State>,
        tally: &Tally,
        product: &mut Product,
        strategy: &mut Strategy,
        budget: &Budget,
    ) -> Result<Verdict, Exhausted> {
        let _timing = budget.enter(Stage::Game);
        self.plays += 1;
        // A root stands apart from the other nodes: its tally is its own, and nothing chooses it.
        let candidate = self.intern(Candidate { edge: Set::default(), label: label.clone() }, |_| Set::default());
        let root = self.add_node(candidate, Set::default());
        let mut play = Play { learner: self, product, budget, root, tally, claims: Claims::default() };
        match play.explore()? {
            Some(lemmas) => Ok(Verdict::Lost(lemmas)),
            None => self.settle(root, strategy, budget).map(Verdict::Won),
        }
    }

    fn intern(&mut self, candidate: Candidate, needs: impl FnOnce(&Candidate) -> Set<State>) -> CandidateId {
        let entry = self.candidates.entry(candidate);
        let id = CandidateId(entry.index());
        entry.or_insert_with_key(|candidate| Record { needs: needs(candidate), refuted: false });
        id
    }

    fn candidate(&self, id: CandidateId) -> &Candidate {
        self.candidates.get_index(id.0).expect("candidates are never removed").0
    }

    fn candidate_of(&self, node: NodeId) -> &Candidate {
        self.candidate(self.nodes[node.0].candidate)
    }

    fn add_node(&mut self, candidate: CandidateId, owed: Set<State>) -> NodeId {
        let status = Status::Open;
        self.nodes.push(Node { candidate, owed, status, children: Vec::new(), users: Vec::new(), visited: 0 });
        NodeId(self.nodes.len() - 1)
    }

    fn node(&mut self, candidate: CandidateId, owed: Set<State>) -> NodeId {
        let key = (candidate, owed);
        self.node_ids.get(&key).copied().unwrap_or_else(|| {
            let node = self.add_node(candidate, key.1.clone());
            self.node_ids.insert(key, node);
            node
        })
    }

    fn adopt(&mut self, node: NodeId, children: Vec<(NodeId, u64)>) {
        for &(child, _) in &children {
            if !matches!(self.nodes[child.0].status, Status::Won(_)) {
                self.nodes[child.0].users.push(node);
            }
        }
        (self.nodes[node.0].status, self.nodes[node.0].children) = (Status::Expanded, children);
    }

    /// Records that a node below the roots is lost.
    fn refute(&mut self, node: NodeId, lemmas: Vec<Lemma>) {
        self.nodes[node.0].status = Status::Lost;
        self.candidates[self.nodes[node.0].candidate.0].refuted = true;
        lemmas.into_iter().for_each(|lemma| self.learn(lemma));
    }

    /// Takes back the choices that lead to a lost node, up to the nearest breakpoints. Gives those of this play.
    fn reopen_users(&mut self, lost: NodeId) -> Vec<NodeId> {
        let (mut withdrawn, mut breakpoints) = (vec![lost], Vec::new());
        while let Some(node) = withdrawn.pop() {
            for id in std::mem::take(&mut self.nodes[node.0].users) {
                let user = &mut self.nodes[id.0];
                if user.status == Status::Expanded && user.children.iter().any(|&(child, _)| child == node) {
                    user.status = Status::Open;
                    let visited = std::mem::take(&mut user.visited);
                    if !user.owed.is_empty() {
                        withdrawn.push(id);
                    } else if visited == self.plays {
                        breakpoints.push(id);
                    }
                }
            }
        }
        breakpoints
    }

    /// Moves the nodes that the root reaches into the strategy, once the parity solver agrees that they win.
    fn settle(&mut self, root: NodeId, strategy: &mut Strategy, budget: &Budget) -> Result<Win, Exhausted> {
        let mut reached = IndexSet::<NodeId, FxBuildHasher>::from_iter([root]);
        let mut next = 0;
        while let Some(&node) = reached.get_index(next) {
            let children = self.nodes[node.0].children.iter().map(|&(child, _)| child);
            reached.extend(children.filter(|child| !matches!(self.nodes[child.0].status, Status::Won(_))));
            next += 1;
        }
        let mut arena = Arena::default();
        let priority = |node: &Node| BREAKPOINT - u32::from(!node.owed.is_empty());
        // Even has moved at an expanded node, and is stuck at any other.
        let owner = |node: &Node| if node.status == Status::Expanded { Player::Odd } else { Player::Even };
        let nodes = || reached.iter().map(|node| &self.nodes[node.0]);
        let positions: Vec<_> = nodes().map(|node| arena.add(owner(node), priority(node))).collect();
        for (node, &from) in nodes().zip(&positions).filter(|(node, _)| node.status == Status::Expanded) {
            for index in node.children.iter().filter_map(|(child, _)| reached.get_index_of(child)) {
                arena.add_move(from, positions[index]);
            }
        }
        if parity::solve(&arena, budget)?.winner(positions[0]) != Player::Even {
            return Err(Exhausted::Unconfirmed);
        }

        let first = strategy.0.len();
        for (index, node) in reached.iter().enumerate() {
            (self.nodes[node.0].status, self.nodes[node.0].users) = (Status::Won(Win(first + index)), Vec::new());
        }
        for &node in &reached {
            let won = |(child, count): (NodeId, u64)| match self.nodes[child.0].status {
                Status::Won(win) => (win, count),
                _ => unreachable!("all that a won node reaches is won"),
            };
            let children = self.nodes[node.0].children.iter().copied().map(won).collect();
            strategy.0.push(Choice { node: self.candidate_of(node).clone(), children });
        }
        Ok(Win(first))
    }
}

/// The search from one root.
struct Play<'a> {
    learner: &'a mut Learner,
    product: &'a mut Product,
    budget: &'a Budget,
    root: NodeId,
    tally: &'a Tally,
    claims: Claims,
}

impl Play<'_> {
    fn count(&self, lemmas: &[Lemma]) {
        self.budget.count(Counter::Lemmas, lemmas.len());
    }

    /// Expands all that the root's strategy reaches, or gives the lemmas that refute the root.
    fn explore(&mut self) -> Result<Option<Vec<Lemma>>, Exhausted> {
        let mut work: Vec<(Option<NodeId>, NodeId)> = vec![(None, self.root)];
        while let Some((user, id)) = work.pop() {
            self.budget.check()?;
            let (node, play) = (&self.learner.nodes[id.0], self.learner.plays);
            if node.visited == play || user.is_some_and(|user| self.learner.nodes[user.0].status != Status::Expanded) {
                continue;
            }
            match node.status {
                Status::Expanded => {}
                Status::Open if node.owed.is_empty() => match self.expand(id)?.inspect_err(|lemmas| self.count(lemmas))
                {
                    Ok(()) => {}
                    Err(lemmas) if id == self.root => return Ok(Some(lemmas)),
                    Err(lemmas) => {
                        self.learner.refute(id, lemmas);
                        work.extend(self.learner.reopen_users(id).into_iter().map(|user| (None, user)));
                        continue;
                    }
                },
                Status::Open | Status::Won(_) | Status::Lost => continue,
            }
            let node = &mut self.learner.nodes[id.0];
            node.visited = play;
            work.extend(node.children.iter().map(|&(child, _)| (Some(id), child)));
        }
        Ok(None)
    }
}
