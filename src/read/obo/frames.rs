//! From clauses to axioms and annotations.

use itertools::Itertools;

use super::identifiers::{Identifiers, OBO, OBO_IN_OWL, header_value};
use super::syntax::{Clause, File, Frame, Parts};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, RDFS, XSD};
use crate::logic::{Axiom, Characteristic, Concept, ConceptNode, Kind, Name, Role, RoleNode};
use crate::read::structure::{Bound, Document, Filler, Result, excerpt};
use crate::read::{Header, Source, functional};

const CHARACTERISTICS: [(&str, Characteristic); 6] = [
    ("is_transitive", Characteristic::Transitive),
    ("is_symmetric", Characteristic::Symmetric),
    ("is_asymmetric", Characteristic::Asymmetric),
    ("is_reflexive", Characteristic::Reflexive),
    ("is_functional", Characteristic::Functional),
    ("is_inverse_functional", Characteristic::InverseFunctional),
];

/// The tags that annotate under their own name.
const PLAIN_TAGS: &str = "builtin consider created_by creation_date disjoint_over is_anonymous is_anti_symmetric \
    is_class_level is_cyclic is_metadata_tag";

pub fn translate(file: &File<'_>, identifiers: &Identifiers, document: Document<'_>) -> Result<Header> {
    let mut translator = Translator { document, identifiers, unknown_tags: Vec::new() };
    translator.header(&file.header)?;
    let default_namespace = header_value(file, "default-namespace");
    for frame in &file.frames {
        translator.frame(frame, default_namespace.as_deref())?;
    }
    let Translator { mut document, unknown_tags, .. } = translator;
    if let Some(first) = unknown_tags.first() {
        let tags = unknown_tags.iter().map(|clause| clause.tag).unique().take(5);
        let tags = tags.map(|tag| format!("`{}`", excerpt(tag))).join(", ");
        document.header.warnings.push(first.fault(format!("unknown tags are read as annotations: {tags}")));
    }
    Ok(document.header)
}

struct Translator<'a, 'f> {
    document: Document<'a>,
    identifiers: &'f Identifiers,
    unknown_tags: Vec<&'f Clause<'f>>,
}

impl<'f> Translator<'_, 'f> {
    fn header(&mut self, clauses: &[Clause<'_>]) -> Result<()> {
        self.document.declare_prefix("obo", OBO);
        self.document.declare_prefix("oboInOwl", OBO_IN_OWL);
        for (prefix, namespace) in &self.identifiers.spaces {
            self.document.declare_prefix(prefix, namespace);
        }
        if let Some(clause) = clauses.iter().find(|clause| clause.tag.starts_with("treat-xrefs-as-")) {
            let warning = clause.fault("`treat-xrefs-as-…` is not expanded: cross-references stay annotations");
            self.document.header.warnings.push(warning);
        }
        clauses.iter().filter(|clause| clause.tag == "owl-axioms").try_for_each(|clause| self.owl_axioms(clause))
    }

    /// An ontology in functional syntax, escaped to fit on one line.
    fn owl_axioms(&mut self, clause: &Clause<'_>) -> Result<()> {
        let (origin, outer) = (self.document.origin(clause.span.start), self.document.source);
        let source = Source { file: outer.file, name: outer.name.clone(), text: clause.verbatim() };
        let relocate = |inner: Diagnostic| {
            Diagnostic::new(format!("in `owl-axioms`: {}", inner.message())).on_line(&outer.name, origin.line)
        };
        let kb = &mut *self.document.kb;
        let (statements, memberships) = (kb.statements.len(), kb.memberships.len());
        let pairs = [kb.links.len(), kb.values.len(), kb.annotations.len()];
        let inner = functional::read(&source, kb).map_err(relocate)?;
        kb.statements[statements..].iter_mut().for_each(|statement| statement.origin = origin);
        kb.memberships[memberships..].iter_mut().for_each(|fact| fact.origin = origin);
        for (facts, start) in [&mut kb.links, &mut kb.values, &mut kb.annotations].into_iter().zip(pairs) {
            facts[start..].iter_mut().for_each(|fact| fact.origin = origin);
        }
        self.document.header.skipped.extend(inner.skipped.into_iter().map(relocate));
        self.document.header.warnings.extend(inner.warnings.into_iter().map(relocate));
        Ok(())
    }

    fn frame(&mut self, frame: &'f Frame<'f>, default_namespace: Option<&str>) -> Result<()> {
        let kind = match frame.kind {
            Kind::ObjectProperty if self.is_metadata(&frame.id) => Kind::AnnotationProperty,
            kind => kind,
        };
        let subject = self.entity(&frame.id, kind);
        for clause in &frame.clauses {
            let is_logical = match kind {
                _ if clause.tag == "relationship" && self.is_metadata(&clause.identifiers::<2>()?[0]) => false,
                Kind::Class => self.about_term(subject, clause)?,
                Kind::ObjectProperty => self.about_relation(subject, clause)?,
                Kind::Individual => self.about_instance(subject, clause)?,
                _ => false,
            };
            if !is_logical {
                self.annotation(subject, kind, clause)?;
            }
        }
        let namespace = default_namespace.filter(|_| frame.all("namespace").next().is_none());
        for (local, text) in namespace.map(|text| ("hasOBONamespace", text)).into_iter().chain([("id", &*frame.id)]) {
            let value = self.document.string(text, "");
            self.annotate(&format!("{OBO_IN_OWL}{local}"), subject, value, frame.span.start);
        }
        if kind == Kind::Class {
            self.definition(subject, frame, "intersection_of", ConceptNode::And)?;
            self.definition(subject, frame, "union_of", ConceptNode::Or)?;
        }
        Ok(())
    }

    /// Like the next two, it tells whether the clause has a logical meaning.
    fn about_term(&mut self, term: Name, clause: &Clause<'_>) -> Result<bool> {
        let axiom: fn(Concept, Concept) -> Axiom = match clause.tag {
            "is_a" | "relationship" => Axiom::SubClass,
            "equivalent_to" => |left, right| Axiom::Equivalent(vec![left, right]),
            "disjoint_from" => |left, right| Axiom::Disjoint(vec![left, right]),
            tag => return Ok(matches!(tag, "intersection_of" | "union_of")),
        };
        let parts = clause.parts()?;
        let mut left = self.document.class(term);
        match (parts.qualifier("gci_relation"), parts.qualifier("gci_filler")) {
            (Some(relation), Some(filler)) => {
                let context = ConceptNode::Some(self.role(relation), self.class(filler));
                let context = self.document.concept(context);
                left = self.document.concept(ConceptNode::And(vec![left, context]));
            }
            (None, None) => {}
            _ => return Err(clause.expected("both `gci_relation` and `gci_filler`")),
        }
        let right = self.expression(clause, &parts)?;
        self.document.state(axiom(left, right), clause.span.start);
        Ok(true)
    }

    fn about_relation(&mut self, relation: Name, clause: &Clause<'_>) -> Result<bool> {
        let role = self.document.object_property(relation);
        let axiom = match clause.tag {
            tag if let Some(&(_, characteristic)) = CHARACTERISTICS.iter().find(|&&(known, _)| known == tag) => {
                if !clause.boolean()? {
                    return Ok(true);
                }
                Axiom::Characteristic(characteristic, role)
            }
            "domain" => Axiom::Domain(role, self.named_class(clause)?),
            "range" => Axiom::Range(role, self.named_class(clause)?),
            "is_a" if self.is_metadata(&clause.identifiers::<1>()?[0]) => return Ok(false),
            // The mapping keeps one direction of a definition by intersection, union or chain.
            "is_a" | "intersection_of" => Axiom::SubRole(role, self.named_role(clause)?),
            "union_of" => Axiom::SubRole(self.named_role(clause)?, role),
            "equivalent_to" => Axiom::EquivalentRoles(vec![role, self.named_role(clause)?]),
            "disjoint_from" => Axiom::DisjointRoles(vec![role, self.named_role(clause)?]),
            "inverse_of" => {
                let other = self.named_role(clause)?;
                self.document.inverse_properties(role, other)
            }
            "transitive_over" | "holds_over_chain" | "equivalent_to_chain" => {
                let steps = match clause.tag {
                    "transitive_over" => [role, self.named_role(clause)?],
                    _ => clause.identifiers()?.map(|id| self.role(&id)),
                };
                Axiom::SubRole(self.document.role(RoleNode::Sequence(steps.into())), role)
            }
            _ => return Ok(false),
        };
        self.document.state(axiom, clause.span.start);
        Ok(true)
    }

    fn about_instance(&mut self, instance: Name, clause: &Clause<'_>) -> Result<bool> {
        let is_relation = |id: &str| self.identifiers.relations.get(id).is_some_and(|relation| !relation.is_metadata);
        let is_link = match clause.tag {
            "property_value" => matches!(&clause.parts()?.words[..], [p, v] if is_relation(&p.text) && !v.is_quoted),
            tag => tag == "relationship",
        };
        let axiom = if is_link {
            let [relation, other] = clause.identifiers()?;
            Axiom::Related(self.role(&relation), instance, self.entity(&other, Kind::Individual))
        } else if clause.tag == "instance_of" {
            Axiom::Member(self.named_class(clause)?, instance)
        } else {
            return Ok(false);
        };
        self.document.state(axiom, clause.span.start);
        Ok(true)
    }

    /// All the clauses with `tag` make one axiom.
    fn definition(
        &mut self,
        term: Name,
        frame: &Frame<'_>,
        tag: &str,
        join: fn(Vec<Concept>) -> ConceptNode,
    ) -> Result<()> {
        let Some(first) = frame.all(tag).next() else { return Ok(()) };
        let operands: Vec<_> = frame.all(tag).map(|clause| self.expression(clause, &clause.parts()?)).try_collect()?;
        if operands.len() == 1 {
            let warning = first.fault(format!("a single `{tag}` is read as `equivalent_to`"));
            self.document.header.warnings.push(warning);
        }
        let sides = vec![self.document.class(term), self.document.concept(join(operands))];
        self.document.state(Axiom::Equivalent(sides), first.span.start);
        Ok(())
    }

    /// A term, or a relation and a term.
    fn expression(&mut self, clause: &Clause<'_>, parts: &Parts) -> Result<Concept> {
        match (clause.tag, &parts.words[..]) {
            ("relationship" | "intersection_of", [relation, term]) => {
                self.restriction(&relation.text, &term.text, clause, parts)
            }
            ("relationship", _) => Err(clause.expected("a relation and a term")),
            _ => self.named_class(clause),
        }
    }

    fn restriction(&mut self, relation: &str, term: &str, clause: &Clause<'_>, parts: &Parts) -> Result<Concept> {
        let (role, class) = (self.role(relation), self.class(term));
        let count = |name| parts.qualifier(name).map(|digits| self.document.count(digits, &clause.span)).transpose();
        let (exactly, min, max) = (count("cardinality")?, count("minCardinality")?, count("maxCardinality")?);
        let is = |name| parts.qualifier(name) == Some("true");
        let bounds = match (exactly, min, max) {
            (Some(0), ..) | (None, None, Some(0)) => {
                let other = self.document.concept(ConceptNode::Not(class));
                return Ok(self.document.concept(ConceptNode::Only(role, other)));
            }
            (Some(count), ..) => vec![Bound::Exactly(count)],
            (None, None, None) if is("all_only") && is("all_some") => vec![Bound::Some, Bound::Only],
            (None, None, None) if is("all_only") => vec![Bound::Only],
            (None, None, None) if self.identifiers.relations.get(relation).is_some_and(|it| it.is_class_level) => {
                let value = self.entity(term, Kind::Individual);
                let value = self.document.singleton(value);
                return Ok(self.document.restriction(role, Bound::Some, value));
            }
            (None, None, None) => vec![Bound::Some],
            (None, min, max) => min.map(Bound::Min).into_iter().chain(max.map(Bound::Max)).collect(),
        };
        let conjuncts = bounds.into_iter().map(|bound| self.document.restriction(role, bound, Filler::Objects(class)));
        let conjunction = ConceptNode::And(conjuncts.collect());
        Ok(self.document.concept(conjunction))
    }

    fn annotation(&mut self, subject: Name, kind: Kind, clause: &'f Clause<'f>) -> Result<()> {
        let (property, value) = match clause.tag {
            "property_value" | "relationship" => self.property_value(clause)?,
            "is_obsolete" => {
                let value = self.typed(&clause.boolean()?.to_string(), &format!("{XSD}boolean"));
                (format!("{OWL}deprecated"), value)
            }
            "is_a" if kind != Kind::Individual => (format!("{RDFS}subPropertyOf"), self.named(clause)?),
            "subset" => (format!("{OBO_IN_OWL}inSubset"), self.named(clause)?),
            "replaced_by" => (format!("{OBO}IAO_0100001"), self.named(clause)?),
            "synonym" => {
                let words = clause.parts()?.words;
                let scope = words
                    .get(1)
                    .and_then(|scope| annotation_property(&format!("{}_synonym", scope.text.to_lowercase())));
                let text = words.first().ok_or_else(|| clause.expected("text in quotes"))?;
                (
                    scope.unwrap_or_else(|| format!("{OBO_IN_OWL}hasRelatedSynonym")),
                    self.document.string(&text.text, ""),
                )
            }
            tag => {
                let text = clause.text();
                let text = match tag {
                    "xref" => text.split(" \"").next().unwrap_or_default().to_owned(),
                    "name" | "comment" => text,
                    _ if text.starts_with('"') => {
                        clause.parts()?.words.into_iter().take(1).map(|word| word.text).collect()
                    }
                    _ => text,
                };
                let known = annotation_property(tag);
                let is_plain = kind == Kind::AnnotationProperty || PLAIN_TAGS.split(' ').contains(&tag);
                self.unknown_tags.extend((known.is_none() && !is_plain).then_some(clause));
                (known.unwrap_or_else(|| format!("{OBO_IN_OWL}{tag}")), self.document.string(&text, ""))
            }
        };
        self.annotate(&property, subject, value, clause.span.start);
        Ok(())
    }

    fn annotate(&mut self, property: &str, subject: Name, value: Name, offset: usize) {
        let property = self.document.iri(property);
        self.document.declare(property, Kind::AnnotationProperty);
        self.document.annotate(property, subject, value, offset);
    }

    fn property_value(&mut self, clause: &Clause<'_>) -> Result<(String, Name)> {
        let words = clause.parts()?.words;
        let value = match &words[..] {
            [_, value] if value.is_quoted => self.document.string(&value.text, ""),
            [_, value] => self.name(&value.text),
            [_, value, datatype] => self.typed(&value.text, &self.identifiers.iri(&datatype.text)),
            _ => return Err(clause.expected("a property, and then an identifier or a value and its datatype")),
        };
        Ok((self.identifiers.iri(&words[0].text), value))
    }

    fn is_metadata(&self, id: &str) -> bool {
        self.identifiers.relations.get(id).is_some_and(|relation| relation.is_metadata)
    }

    fn named(&mut self, clause: &Clause<'_>) -> Result<Name> {
        clause.identifiers().map(|[id]| self.name(&id))
    }

    fn named_class(&mut self, clause: &Clause<'_>) -> Result<Concept> {
        clause.identifiers().map(|[id]| self.class(&id))
    }

    fn named_role(&mut self, clause: &Clause<'_>) -> Result<Role> {
        clause.identifiers().map(|[id]| self.role(&id))
    }

    fn class(&mut self, id: &str) -> Concept {
        let name = self.name(id);
        self.document.class(name)
    }

    fn role(&mut self, id: &str) -> Role {
        let name = self.name(id);
        self.document.object_property(name)
    }

    fn entity(&mut self, id: &str, kind: Kind) -> Name {
        let name = self.name(id);
        self.document.declare(name, kind)
    }

    fn name(&mut self, id: &str) -> Name {
        self.document.iri(&self.identifiers.iri(id))
    }

    fn typed(&mut self, text: &str, datatype: &str) -> Name {
        let datatype = self.document.iri(datatype);
        self.document.typed_literal(text, datatype)
    }
}

/// The property for a tag with a text, unless that annotates under its own name.
fn annotation_property(tag: &str) -> Option<String> {
    let (namespace, local) = match tag {
        "name" => (RDFS, "label"),
        "comment" => (RDFS, "comment"),
        "def" => (OBO, "IAO_0000115"),
        "expand_expression_to" => (OBO, "IAO_0000424"),
        "expand_assertion_to" => (OBO, "IAO_0000425"),
        "namespace" => (OBO_IN_OWL, "hasOBONamespace"),
        "alt_id" => (OBO_IN_OWL, "hasAlternativeId"),
        "xref" | "xref_analog" => (OBO_IN_OWL, "hasDbXref"),
        "exact_synonym" => (OBO_IN_OWL, "hasExactSynonym"),
        "narrow_synonym" => (OBO_IN_OWL, "hasNarrowSynonym"),
        "broad_synonym" => (OBO_IN_OWL, "hasBroadSynonym"),
        "related_synonym" => (OBO_IN_OWL, "hasRelatedSynonym"),
        _ => return None,
    };
    Some(format!("{namespace}{local}"))
}
