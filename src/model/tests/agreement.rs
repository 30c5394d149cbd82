//! The checker against direct evaluation in finite interpretations, on random cases.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::{answers, check, truths};
use crate::logic::{Axiom, Characteristic, Kind, KnowledgeBase, Name, Query, Role, RoleNode, Statement};
use crate::model::{Anchor, Branch, Element, RegularModel};
use crate::oracle::random::{Case, Features};
use crate::oracle::{Datum, Interpretation, find_model};

/// A random structure leaves its inner values unsaid, and so does not settle comparisons.
const REGULAR: Features = Features { holds: false, ..Features::ALL };

fn cases(seeds: u64, features: Features) -> impl Iterator<Item = (Rng, Case, KnowledgeBase, Query)> {
    (0..seeds).map(move |seed| {
        let case = Case::random(seed, features);
        let (kb, query) = case.load();
        (Rng::with_seed(!seed), case, kb, query)
    })
}

/// A random structure over the names of `kb`. Unless `cyclic`, its unravelling is finite.
fn random_model(rng: &mut Rng, kb: &KnowledgeBase, inner: usize, cyclic: bool) -> RegularModel {
    let [classes, properties, data] =
        [Kind::Class, Kind::ObjectProperty, Kind::DataProperty].map(|kind| kb.names.of_kind(kind).collect_vec());
    let some =
        |rng: &mut Rng, names: &[Name], odds| names.iter().copied().filter(|_| rng.u8(..odds) == 0).collect_vec();
    let (objects, is_forest) = (rng.usize(1..=3), rng.u8(..3) == 0);
    let literals = kb.names.iter().filter(|&name| kb.names.is_literal(name)).collect_vec();
    let data_values = literals.iter().map(|&literal| Datum::of(kb, literal).unwrap()).unique().collect_vec();
    let object = |rng: &mut Rng, lowest: usize| {
        let mut children = Vec::new();
        for _ in 0..if lowest < inner { rng.u8(..3) } else { 0 } {
            let (down, up) = (some(rng, &properties, 2), some(rng, &properties, 4));
            children.push(Branch { count: 1 + rng.u64(..4) / 3, down, up, to: rng.usize(lowest..inner) });
        }
        if !data.is_empty() && inner > 0 && rng.bool() {
            children.push(Branch { count: rng.u64(..3), down: data.clone(), up: Vec::new(), to: inner });
        }
        let mut element = Element { classes: some(rng, &classes, 2), children, ..Element::default() };
        if !is_forest {
            element.loops = some(rng, &properties, 5);
            for _ in 0..rng.u8(..3) {
                let root = rng.usize(..objects + data_values.len());
                element.anchors.push(if root < objects {
                    Anchor { out: some(rng, &properties, 3), back: some(rng, &properties, 4), root }
                } else {
                    Anchor { out: data.clone(), back: Vec::new(), root }
                });
            }
        }
        element
    };
    let sample = rng.choice([Datum::Other, Datum::Integer(100), Datum::Text("new".into())]).unwrap();
    let value = Element::value(sample.to_value(1000));
    let mut model = RegularModel {
        roots: (0..objects).map(|_| object(rng, 0)).collect(),
        inner: (0..inner).map(|index| object(rng, if cyclic { 0 } else { index + 1 })).chain([value]).collect(),
        named: kb.names.of_kind(Kind::Individual).map(|name| (name, rng.usize(..objects))).collect(),
        links: iproduct!(properties.iter().copied(), 0..objects, 0..objects).filter(|_| rng.u8(..4) == 0).collect(),
        keyed: Vec::new(),
    };
    for datum in data_values {
        let root = model.roots.len();
        let names = literals.iter().filter(|&&literal| Datum::of(kb, literal).as_ref() == Ok(&datum));
        model.named.extend(names.map(|&literal| (literal, root)));
        model.roots.push(Element::value(datum.to_value(0)));
        model.links.extend(iproduct!(data.iter().copied(), 0..objects, [root]).filter(|_| rng.bool()));
    }
    model
}

fn datum(element: &Element) -> Option<Datum> {
    element.datum.as_ref().map(|datum| Datum::from_value(&datum.value))
}

/// A finite interpretation is a regular one with roots only.
fn regular(finite: &Interpretation) -> RegularModel {
    let root = |x| Element {
        classes: finite.classes.iter().filter(|(_, members)| members.contains(&x)).map(|(&name, _)| name).collect(),
        ..finite.datum(x).map(|datum| Element::value(datum.to_value(x))).unwrap_or_default()
    };
    let links = finite.properties.iter().flat_map(|(&name, pairs)| pairs.iter().map(move |&(x, y)| (name, x, y)));
    let roots = (0..finite.objects + finite.values.len()).map(root).collect();
    RegularModel { named: finite.named.clone(), roots, links: links.collect(), ..RegularModel::default() }
}

/// The same unravelling, with the children of the roots made roots.
fn unfold(model: &RegularModel) -> RegularModel {
    let mut unfolded = model.clone();
    for parent in 0..model.roots.len() {
        for branch in std::mem::take(&mut unfolded.roots[parent].children) {
            for _ in 0..branch.count {
                let child = unfolded.roots.len();
                unfolded.roots.push(match datum(&model.inner[branch.to]) {
                    Some(Datum::Integer(_)) => Element::value(Datum::Integer(100 + child as i64).to_value(0)),
                    Some(Datum::Text(_)) => Element::value(Datum::Text(child.to_string()).to_value(0)),
                    Some(other) => Element::value(other.to_value(child)),
                    None => model.inner[branch.to].clone(),
                });
                unfolded.links.extend(branch.down.iter().map(|&property| (property, parent, child)));
                unfolded.links.extend(branch.up.iter().map(|&property| (property, child, parent)));
            }
        }
    }
    unfolded
}

/// The whole unravelling of an acyclic model, with the properties that are not simple closed by brute force.
fn unravel(kb: &KnowledgeBase, model: &RegularModel) -> Interpretation {
    let mut model = model.clone();
    while model.roots.iter().any(|root| !root.children.is_empty()) {
        model = unfold(&model);
    }
    for (index, root) in model.roots.iter().enumerate() {
        model.links.extend(root.loops.iter().map(|&property| (property, index, index)));
        for anchor in &root.anchors {
            model.links.extend(anchor.out.iter().map(|&property| (property, index, anchor.root)));
            model.links.extend(anchor.back.iter().map(|&property| (property, anchor.root, index)));
        }
    }
    let order = (0..model.roots.len()).sorted_by_key(|&root| model.roots[root].is_value()).collect_vec();
    let element = |root: usize| order.iter().position(|&other| other == root).unwrap();
    let values = model.roots.iter().filter_map(datum).collect_vec();
    let mut finite = Interpretation { objects: order.len() - values.len(), values, ..Interpretation::default() };
    finite.named = model.named.iter().map(|(&name, &root)| (name, element(root))).collect();
    for (index, root) in model.roots.iter().enumerate() {
        root.classes.iter().for_each(|&class| _ = finite.classes.entry(class).or_default().insert(element(index)));
    }
    for &(property, from, to) in &model.links {
        finite.properties.entry(property).or_default().insert((element(from), element(to)));
    }
    close(kb, &mut finite);
    finite
}

/// The generator puts a bare property on the right of every axiom that bears on one that is not simple.
fn close(kb: &KnowledgeBase, finite: &mut Interpretation) {
    let mut kb = kb.clone();
    let mut rules: Vec<(Role, Name, bool)> = Vec::new();
    for Statement { axiom, .. } in &kb.statements {
        let (sub, sup) = match *axiom {
            Axiom::SubRole(sub, sup) => (sub, sup),
            Axiom::Characteristic(Characteristic::Symmetric, role) => {
                (kb.expressions.role(RoleNode::Inverse(role)), role)
            }
            Axiom::Characteristic(Characteristic::Transitive, role) => {
                (kb.expressions.role(RoleNode::Sequence(vec![role, role])), role)
            }
            _ => continue,
        };
        if let RoleNode::Property(name) = kb.expressions[sup] {
            rules.push((sub, name, !kb.expressions.is_single_step(sub)));
        }
    }
    let mut composite = rules.iter().filter(|rule| rule.2).map(|rule| rule.1).collect_vec();
    for &(sub, sup, _) in &rules {
        let base = if let RoleNode::Inverse(base) = kb.expressions[sub] { base } else { sub };
        if matches!(kb.expressions[base], RoleNode::Property(name) if composite.contains(&name)) {
            composite.push(sup);
        }
    }
    loop {
        let before = finite.properties.clone();
        for &(sub, sup, _) in rules.iter().filter(|rule| composite.contains(&rule.1)) {
            let implied = finite.evaluator(&kb).role(sub).unwrap();
            finite.properties.entry(sup).or_default().extend(implied.pairs());
        }
        if finite.properties == before {
            return;
        }
    }
}

/// Each statement, and for each two properties some axioms that the generator never denies.
fn claims(kb: &mut KnowledgeBase) -> Vec<Axiom> {
    use Characteristic::{Asymmetric, Irreflexive, Reflexive, Symmetric, Transitive};
    let mut claims = kb.statements.iter().map(|statement| statement.axiom.clone()).collect_vec();
    let roles = kb.names.of_kind(Kind::ObjectProperty).map(|name| kb.expressions.role(RoleNode::Property(name)));
    let roles = roles.collect_vec();
    let characteristics = [Transitive, Symmetric, Asymmetric, Reflexive, Irreflexive];
    claims.extend(iproduct!(characteristics, &roles).map(|(it, &role)| Axiom::Characteristic(it, role)));
    let top = kb.expressions.role(RoleNode::Universal);
    for (&one, &other) in iproduct!(&roles, &roles) {
        let leap = kb.expressions.role(RoleNode::Sequence(vec![one, top, other]));
        claims.extend([Axiom::SubRole(leap, other), Axiom::Characteristic(Irreflexive, leap)]);
        let back = kb.expressions.role(RoleNode::Inverse(one));
        let detour = kb.expressions.role(RoleNode::Sequence(vec![back, one, other]));
        claims.extend([Axiom::SubRole(detour, other), Axiom::DisjointRoles(vec![back, other])]);
    }
    claims
}

#[test]
fn a_finite_unravelling_agrees_with_direct_evaluation() {
    let mut verdicts = [0; 2];
    for (mut rng, case, mut kb, query) in cases(400, REGULAR) {
        let inner = rng.usize(..=3);
        let model = random_model(&mut rng, &kb, inner, false);
        let finite = unravel(&kb, &model);
        let claims = claims(&mut kb);
        for (claim, truth) in claims.iter().zip(truths(&kb, &model, &claims)) {
            assert_eq!(
                finite.evaluator(&kb).holds(claim),
                Ok(truth),
                "{}\n{case}\n{model:?}",
                crate::write::kb::axiom(&kb, claim)
            );
            verdicts[usize::from(truth)] += 1;
        }
        assert_eq!(check(&kb, &model, &[]).is_ok(), finite.check(&kb, false).is_ok(), "{case}\n{model:?}");
        assert_eq!(Ok(answers(&kb, &model, &query)), finite.answers(&kb, &query), "{case}\n{model:?}");
    }
    assert!(verdicts.iter().all(|&count| count > 3000), "{verdicts:?}");
}

#[test]
fn unfolding_an_infinite_model_changes_nothing() {
    for (mut rng, case, mut kb, query) in cases(150, REGULAR) {
        let model = random_model(&mut rng, &kb, 3, true);
        let unfolded = unfold(&unfold(&model));
        let claims = claims(&mut kb);
        assert_eq!(truths(&kb, &model, &claims), truths(&kb, &unfolded, &claims), "{case}\n{model:?}");
        let row =
            query.answer.iter().map(|_| *rng.choice(model.named.keys().sorted().collect_vec()).unwrap()).collect_vec();
        let query = if rng.bool() { query.instance(&row) } else { Query::any_of([query]) };
        assert_eq!(answers(&kb, &model, &query), answers(&kb, &unfolded, &query), "{case}\n{model:?}");
    }
}

/// That every model found is right, the search checks itself. Here it must miss none.
#[test]
fn the_search_finds_a_model_when_one_is_known() {
    for (mut rng, case, mut kb, query) in cases(400, Features::ALL) {
        let known = unravel(&kb, &random_model(&mut rng, &kb, 0, false));
        kb.memberships.clear();
        kb.links.clear();
        kb.values.clear();
        for index in 0..kb.statements.len() {
            let axiom = kb.statements[index].axiom.clone();
            if !known.evaluator(&kb).holds(&axiom).unwrap() {
                kb.statements[index].axiom = Axiom::Not(Box::new(axiom));
            }
        }
        let answers = known.answers(&kb, &query).unwrap();
        let mut tuples = query.answer.iter().map(|_| known.named.keys().copied()).multi_cartesian_product();
        let tuple = tuples.find(|tuple| !answers.contains(tuple));
        let forbidden = tuple.as_deref().map(|tuple| (&query, tuple));
        let found = find_model(&kb, known.objects, known.named.values().all_unique(), forbidden);
        let found = found.unwrap_or_else(|| panic!("{case}\n{known:?}"));
        // A path of properties that are not functional means nothing.
        let is_functional = |leaf: &&Axiom| matches!(leaf, Axiom::Characteristic(Characteristic::Functional, _));
        if kb
            .statements
            .iter()
            .any(|it| matches!(it.axiom, Axiom::Not(_)) && it.axiom.leaves().iter().any(is_functional))
        {
            continue;
        }
        let regular = regular(&found);
        assert_eq!(check(&kb, &regular, &[]), Ok(()), "{case}\n{found:?}");
        assert_eq!(Ok(super::answers(&kb, &regular, &query)), found.answers(&kb, &query), "{case}\n{found:?}");
    }
}
