//! Files as they are really saved. Each gives the result of the clean file, or a message that names the cause.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::folder::{FAMILY, Folder, Run};

const QUERY: &str = "SELECT ?x ?n { ?x a <http://e.test/Café> ; <http://e.test/name> ?n }";
const RESULT: &str = "?x\t?n\n<http://e.test/zoé>\t\"Zoé & co\"\n";

const TURTLE: &str = "@prefix : <http://e.test/> .\n:zoé a :Café ;\n :name \"Zoé & co\" .\n";
const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE rdf:RDF [ <!ENTITY e "http://e.test/"> ]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="&e;">
  <Café rdf:about="&e;zoé"><name>Zo&#233; &amp; co</name></Café>
</rdf:RDF>
"#;
const JSON_LD: &str = r#"{"@context": {"e": "http://e.test/", "name": "e:name"},
 "@id": "e:g", "@graph": [{"@id": "e:zoé", "@type": "e:Café", "name": "Zoé & co"}]}"#;

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn ask(name: &str, bytes: &[u8]) -> Run {
    let folder = Folder::with(&[]);
    fs::write(folder.0.path().join(name), bytes).unwrap();
    folder.run(&["query", name, "-e", QUERY])
}

fn piped(folder: &Folder, arguments: &[&str], bytes: &[u8]) -> Run {
    let mut command = folder.command(arguments);
    let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A refusal may come before it reads.
    let _ = process.stdin.take().unwrap().write_all(bytes);
    process.wait_with_output().unwrap().into()
}

#[test]
fn every_way_to_save_a_file_gives_the_same_result() {
    let quads = "<http://e.test/zoé> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.test/Café> <urn:g> .\n\
                 <http://e.test/zoé> <http://e.test/name> \"Zoé & co\" <urn:h> .\n";
    let trig = TURTLE.replace("\n:zoé", "\n:g { :zoé") + "}";
    for text in [TURTLE, XML, JSON_LD, quads, &trig] {
        let wide = format!("\u{FEFF}{}", text.replace("UTF-8", "UTF-16"));
        let variants = [
            text.into(),
            format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
            wide.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            wide.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            gzipped(text.as_bytes()),
        ];
        for (bytes, name) in variants.iter().zip(["a b é.owl", "x.ttl", "x.jsonld", "x.kb", "x"]) {
            assert_eq!(ask(name, bytes).ends(0, RESULT).err, "");
        }
    }
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    ask("x.rdf", &latin(&XML.replace("UTF-8", "ISO-8859-1"))).ends(0, RESULT);
    ask("x.ttl", &latin(TURTLE)).ends(2, "").says("not valid UTF-8").says("x.ttl:2");
}

#[test]
fn a_file_cut_short_is_an_error() {
    let between_elements = &XML[..XML.find("</rdf:RDF>").unwrap()];
    let packed = gzipped(TURTLE.as_bytes());
    for (name, bytes) in [
        ("x.rdf", between_elements.as_bytes()),
        ("x.ttl", TURTLE.trim_end_matches(".\n").as_bytes()),
        ("x.jsonld", JSON_LD.trim_end_matches(['}', ']']).as_bytes()),
        ("x.jsonld", b"{"),
        ("x.ttl.gz", &packed[..packed.len() - 4]),
    ] {
        ask(name, bytes).ends(2, "").says(name);
    }
}

#[test]
fn json_ld_names_what_it_cannot_take() {
    ask("x.jsonld", br#"{"@context": "https://e.test/context", "name": "x"}"#).ends(2, "").says("is not fetched");
    ask("x.json", br#"{"name": "x"}"#).ends(2, "").says("JSON of another kind");
    ask("x.jsonld", JSON_LD.replace("\"@type\"", "\"nmae\": 1, \"@type\"").as_bytes()).ends(0, RESULT).says("`nmae`");
    for (entry, name) in
        [(r#""@Type": "e:A""#, "`@Type`"), (r#""e:p": {"@value": "x", "@language": "en_US"}"#, "language `en_")]
    {
        ask("x.jsonld", JSON_LD.replace("\"@type\"", &format!("{entry}, \"@type\"")).as_bytes())
            .ends(0, RESULT)
            .says(name);
    }
    ask("x.jsonld", JSON_LD.replace("e:g", "e:g h").as_bytes()).says("g h");
    let spaced = JSON_LD.replace("\"@type\"", "\"e:knows\": {\"@id\": \"e:a b\"}, \"@type\"");
    ask("x.jsonld", spaced.as_bytes()).ends(0, RESULT).says("a b");
    ask("x.jsonld", r#"{"urn:p": "#.repeat(100_000).as_bytes()).ends(2, "").says("at most 256 deep");
}

#[test]
fn standard_input_is_a_file_or_a_query_but_not_both() {
    let folder = Folder::with(&[]);
    piped(&folder, &["query", "-", "-e", QUERY], &gzipped(XML.as_bytes())).ends(0, RESULT);
    piped(&folder, &["check", "-"], b"A(a)\nA SubClassOf").ends(2, "").says("<stdin>:2");
    let explained = piped(&folder, &["query", "family.kb", "-q", "-", "--explain"], b"q() :- Deity(?x)");
    assert!(explained.out.starts_with("true\n") && explained.out.contains("Demigod(perseus)"), "{explained:?}");
    piped(&folder, &["query", "-", "-q", "-"], FAMILY.as_bytes()).ends(2, "").says("only once");
    piped(&folder, &["serve", "-", "--port", "0"], b"").ends(2, "").says("standard input");
    piped(&folder, &["apply", "family.kb", "--db", "-", "--run", "a()", "--in-place"], b"")
        .ends(2, "")
        .says("give --out");
}

#[test]
fn a_folder_stands_for_its_documents() {
    let folder = Folder::with(&[]);
    for name in ["my data/deep", "my data/.git", "empty"] {
        fs::create_dir_all(folder.0.path().join(name)).unwrap();
    }
    folder.write("my data/deep/a.TTL", &TURTLE.replace(":Café", ":Bar"));
    folder.write("my data/b.kb", "Bar SubClassOf <http://e.test/Café>");
    folder.write("my data/.git/c.kb", "Nothing(a)");
    folder.write("my data/notes.txt", "to do");
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.0.path().join("my data/deep/up")).unwrap();
    folder.run(&["query", "my data", "my data/b.kb", "-e", QUERY]).ends(0, RESULT).says("not read: notes.txt\n");
    folder.run(&["check", "empty"]).ends(2, "").says("no file with a known ending");
}

/// Under a cap of 1 GB on the address space.
#[test]
#[cfg(target_os = "linux")]
fn what_is_past_a_limit_is_refused_in_little_memory() {
    let folder = Folder::with(&[]);
    let entities = (1..12).map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)));
    let laughs =
        XML.replace(" ]>", &format!("<!ENTITY e0 'ha'>{}]>", entities.collect::<String>())).replace("&amp;", "&e11;");
    let context = |terms: usize, suffix| {
        let terms: String = (0..terms).map(|term| format!(r#""t{term}": "t{}{suffix}", "#, term + 1)).collect();
        format!(r#"{{"\u0040context": {{{terms} "p": "urn:p"}}, "p": 1}}"#).into_bytes()
    };
    let numbers = |head: &str, count, tail: &str| format!("{head}[{}1]{tail}", "1,".repeat(count)).into_bytes();
    let long_id = format!(r#"{{"id": "urn:{}", "urn:p": "#, "n".repeat(100_000));
    let terms: String = (0..5000).map(|term| format!(r#""t{term}": "urn:t", "#)).collect();
    let contexts =
        format!(r#"{{"@context": {{{terms} "p": "urn:p"}}, "p": {}"#, r#"{"@context": {}, "p": "#.repeat(250));
    let open_xml = &XML[..XML.find("</rdf:RDF>").unwrap()];
    let complements = format!("{} <urn:B> {}", "[ owl:complementOf".repeat(5000), "]".repeat(5000));
    let complements = format!("PREFIX owl: <http://www.w3.org/2002/07/owl#>\n<urn:a> a {complements} .");
    for (name, bytes, why) in [
        ("aliases.jsonld", context(20_000, ""), "over 32 others"),
        ("prefixes.jsonld", context(20_000, ":a/"), "over 32 others"),
        ("copies.jsonld", numbers(&r#"{"urn:p": "#.repeat(250), 60_000, &"}".repeat(250)), "200 times its size"),
        ("dense.jsonld.gz", gzipped(&numbers(r#"{"urn:p": "#, 1 << 20, "}")), "200 times its size"),
        ("contexts.jsonld", contexts.into_bytes(), "200 times its size"),
        ("id.jsonld", numbers(&long_id, 10_000, r#", "@context": {"id": "@id"}}"#), "200 times its size"),
        ("deep.ttl", format!("<a> <p> {}", "(".repeat(1 << 20)).into_bytes(), "500000 deep"),
        ("deep.trig", format!("{{ <a> <p> {}", "((((((((((\n".repeat(50_001)).into_bytes(), "500000 deep"),
        (
            "deep.rdf",
            format!("{open_xml}<A><p rdf:parseType='Literal'>{}", "<b>".repeat(500_000)).into_bytes(),
            "500000",
        ),
        ("deep.omn", format!("Class: A SubClassOf: {}", "(".repeat(1 << 20)).into_bytes(), "nest"),
        ("complements.ttl", complements.into_bytes(), "nest"),
        ("bomb.kb.gz", gzipped(&[b'\n'; 1 << 20]).repeat(4000), "250 times its size"),
        ("laughs.rdf", laughs.into_bytes(), "expands to far more"),
        ("deep.kb", format!("A SubClassOf {}B", "not ".repeat(1 << 20)).into_bytes(), "nest"),
        (
            "deep.ofn",
            format!("Ontology(SubClassOf(<urn:A> {}", "ObjectComplementOf(".repeat(1 << 17)).into_bytes(),
            "nest",
        ),
        ("large.kb", format!("A SubClassOf r min {} B", "9".repeat(1 << 20)).into_bytes(), "10"),
    ] {
        fs::write(folder.0.path().join(name), bytes).unwrap();
        limited(&folder, "-v 1000000", &["check", name]).ends(2, "").says(name).says(why);
    }
}

#[cfg(target_os = "linux")]
fn limited(folder: &Folder, limit: &str, arguments: &[&str]) -> Run {
    let mut shell = std::process::Command::new("sh");
    let script = format!("ulimit {limit} && exec \"$@\"");
    shell.current_dir(&folder.0).args(["-c", &script, "sh", env!("CARGO_BIN_EXE_arbory")]).args(arguments);
    shell.output().unwrap().into()
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_is_an_error_and_leaves_nothing() {
    let folder = Folder::with(&[("all.rq", "q(?x) :- Demigod(?x)")]);
    limited(&folder, "-f 0", &["query", "family.kb", "-q", "all.rq", "--out", "out"]).ends(2, "").says("cannot write");
    assert_eq!(fs::read_dir(folder.0.path().join("out")).unwrap().count(), 0);
    for arguments in [&["--help"][..], &["--version"], &["check", "-h"]] {
        let output = folder.command(arguments).stdout(fs::File::create("/dev/full").unwrap()).output().unwrap();
        Run::from(output).ends(2, "").says("cannot write");
    }
}

#[test]
fn a_long_namespace_is_refused_in_every_syntax() {
    let rdf = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'";
    for text in [
        "@prefix p: <~> . p:a a p:A .",
        "prefix p: <~>\np:A(p:a)",
        "Prefix(p:=<~>) Ontology(Declaration(Class(p:A)))",
        "Prefix: p: <~> Class: p:A",
        "Ontology: <~> Class: A",
        "<Ontology xml:base='~'/>",
        &format!("{rdf} xmlns:p='~'/>"),
        &format!("{rdf} xml:base='~'/>"),
        &format!("{rdf} xml:lang='~'/>"),
        "format-version: 1.2\nidspace: p ~",
        "ontology: ~",
        r#"{"@context": {"p": "~"}}"#,
        r#"{"@context": {"@vocab": "~"}}"#,
    ] {
        let text = text.replace('~', &format!("urn:{}", "n".repeat(2000)));
        ask("x", text.as_bytes()).ends(2, "").says("at most 2000 bytes").says("x:");
    }
}

#[test]
fn a_cut_in_a_name_is_refused_or_warned_of() {
    let check = |text| Folder::with(&[("x", text)]).run(&["check", "x"]);
    for text in [
        "[Term]\nid: GO:1\nis_a: GO:",
        "Prefix: : <urn:>\nOntology: <urn:o>\nCla",
        "Prefix: p: <urn:>\nClass: A SubClassOf: p:",
    ] {
        check(text).ends(2, "").says("is cut short");
    }
    for text in ["[Term]\nid: GO:1\nis_a: GO:2\n", "[Term]\nid: GO:1\ncomment: see:\n", "Ontology: <urn:o> <urn:v>\n"] {
        assert_eq!(check(text).ends(0, "consistent\n").err, "");
        check(text.trim_end()).ends(0, "consistent\n").says("may be cut short");
    }
}
