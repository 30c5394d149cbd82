//! The commands that `--help` and the `sh` blocks of the manual show. Those with their output are run page by page.

use std::fs;
use std::path::Path;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;
use itertools::Itertools;

use crate::folder::{Folder, Run};
use crate::server::Server;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

const ONTOLOGY: &str = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#" xmlns:owl="http://www.w3.org/2002/07/owl#">
  <owl:Class rdf:about="urn:A"><rdfs:subClassOf><owl:Class rdf:about="urn:B"/></rdfs:subClassOf></owl:Class>
</rdf:RDF>"#;
const DATA: &str = "<urn:a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:A> .\n";
const STAFF: &str = "@prefix : <urn:> . :p1 a :Prj , :ActivePrj . :e1 a :Empl ; :worksFor :p1 .";

/// It has the examples, also without their folders, and each file that a command speaks of.
fn folder() -> Folder {
    let folder = Folder::with(&[
        ("ontology.owl", ONTOLOGY),
        ("data.nt", DATA),
        ("data.ttl", DATA),
        ("expected.ttl", "<urn:a> a <urn:B> ."),
        ("axioms.ofn", "Ontology(SubClassOf(<urn:A> <urn:B>))"),
        ("question.rq", "SELECT ?x { ?x a <urn:B> }"),
        ("staff.ttl", STAFF),
        ("staff.kb", include_str!("../../examples/projects-db.kb")),
        ("game.pg", "parity 1;\n0 2 0 1;\n1 1 1 0;\n"),
    ]);
    for part in ["examples", "examples/lessons", "examples/warehouse"] {
        fs::create_dir(folder.0.path().join(part)).unwrap();
        for file in
            fs::read_dir(Path::new(ROOT).join(part)).unwrap().map(Result::unwrap).filter(|it| it.path().is_file())
        {
            for place in [part, "."] {
                fs::copy(file.path(), folder.0.path().join(place).join(file.file_name())).unwrap();
            }
        }
    }
    let packed = fs::File::create(folder.0.path().join("data.nt.gz")).unwrap();
    std::io::copy(&mut DATA.as_bytes(), &mut GzEncoder::new(packed, Compression::fast())).unwrap();
    folder.run(&["query", "family.kb", "-e", "q() :- Deity(perseus)", "--model", "model.json"]).ends(1, "false\n");
    folder
}

/// It must come to a verdict. What follows a pipe is another program's part.
fn assert_runs(folder: &Folder, arguments: &str) {
    if let Some(files) = arguments.strip_prefix("serve") {
        let server = Server::start(folder, &files.split_whitespace().collect_vec());
        return assert_eq!(server.send("GET /", "", "").0, 200);
    }
    let script = format!("\"$0\" {}", arguments.trim_end_matches("| clingo"));
    let mut shell = Command::new("sh");
    let run =
        Run::from(shell.current_dir(&folder.0).args(["-c", &script, env!("CARGO_BIN_EXE_arbory")]).output().unwrap());
    assert!(run.status < 2, "arbory {arguments}\n{}", run.err);
}

#[test]
fn every_command_has_an_example_that_runs() {
    let folder = folder();
    let help = folder.run(&["--help"]).out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help").collect_vec();
    assert!(commands.contains(&"query") && commands.contains(&"completions"));
    for command in commands {
        let help = folder.run(&[command, "--help"]).out;
        let examples = help.lines().filter_map(|line| line.strip_prefix("  arbory ")).collect_vec();
        assert!(examples.iter().any(|example| example.starts_with(command)), "{help}");
        examples.into_iter().for_each(|example| assert_runs(&folder, example));
    }
}

#[test]
fn every_command_of_the_manual_runs() {
    let (folder, mut count) = (folder(), 0);
    let pages = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.chain([Path::new(ROOT).join("README.md")]).filter(|path| path.extension().unwrap() == "md") {
        let text = fs::read_to_string(page).unwrap().replace('\r', "");
        for line in text.split("```sh\n").skip(1).flat_map(|rest| rest.split("```").next().unwrap().lines()) {
            if let Some(arguments) = line.strip_prefix("arbory ").or(line.strip_prefix("cargo run --release -- ")) {
                assert_runs(&folder, arguments);
                count += 1;
            }
        }
    }
    assert!(count > 15, "{count}");
}

#[test]
fn bash_completes_commands_and_options() {
    let folder = Folder::with(&[]);
    folder.write("arbory.bash", &folder.run(&["completions", "bash"]).out);
    for (words, completion) in [("qu", "query\n"), ("query --named", "--named-only\n")] {
        let place = words.split(' ').count();
        let script = format!(
            ". ./arbory.bash; COMP_WORDS=(arbory {words}); COMP_CWORD={place}; _arbory arbory ${{COMP_WORDS[{place}]}}; echo $COMPREPLY"
        );
        Run::from(Command::new("bash").current_dir(&folder.0).args(["-c", &script]).output().unwrap())
            .ends(0, completion);
    }
}
