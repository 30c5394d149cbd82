//! One spelling for each `rdf:XMLLiteral`.

use quick_xml::escape::{escape, resolve_xml_entity};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// Expands empty elements, references and CDATA, and sorts attributes. `None` if `content` is not well-formed.
pub fn canonical(content: &str) -> Option<String> {
    let mut reader = Reader::from_str(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut form, mut depth) = (String::new(), 0_usize);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                depth += 1;
                form += &start_tag(&tag)?;
            }
            Event::End(tag) => {
                depth = depth.checked_sub(1)?;
                form.extend(["</", tag.name().as_ref(), ">"]);
            }
            Event::Text(text) => form += &escape(text.xml10_content()),
            Event::CData(text) => form += &escape(text.xml10_content()),
            Event::GeneralRef(reference) => match reference.resolve_char_ref().ok()? {
                Some(character) => form += &escape(character.to_string()),
                None => form += &escape(resolve_xml_entity(&reference)?),
            },
            Event::Comment(text) => form.extend(["<!--", &text.xml10_content(), "-->"]),
            Event::PI(instruction) => form.extend(["<?", &instruction, "?>"]),
            Event::Decl(_) | Event::DocType(_) => return None,
            Event::Eof => return (depth == 0).then_some(form),
        }
    }
}

fn start_tag(tag: &BytesStart<'_>) -> Option<String> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.ok()?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
        attributes.push(format!(" {}=\"{}\"", attribute.key.as_ref(), escape(value)));
    }
    attributes.sort_unstable();
    Some(format!("<{}{}>", tag.name().as_ref(), attributes.concat()))
}
