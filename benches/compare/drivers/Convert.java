import java.io.*;
import java.nio.file.*;
import java.util.*;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.*;
import org.semanticweb.owlapi.model.*;

/** `Convert IN OUT [IRI FILE]…` writes `.owx` or `.ofn`, with imports merged and no annotations or rules. */
public class Convert {
    public static void main(String[] arguments) throws Exception {
        Map<String, File> imports = new HashMap<>();
        for (int i = 2; i < arguments.length; i += 2) {
            imports.put(arguments[i], new File(arguments[i + 1]));
        }
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        // Every import maps to a local file, so that nothing is fetched.
        manager.getIRIMappers().add(iri -> IRI.create(imports.computeIfAbsent(iri.toString(), Convert::empty)));
        OWLOntology input = manager.loadOntologyFromOntologyDocument(new File(arguments[0]));

        OWLOntology merged = OWLManager.createOWLOntologyManager().createOntology(IRI.create("urn:compare"));
        input.importsClosure()
            .flatMap(OWLOntology::axioms)
            .filter(axiom -> !axiom.isAnnotationAxiom() && !axiom.isOfType(AxiomType.SWRL_RULE))
            .forEach(axiom -> merged.add((OWLAxiom) axiom.getAxiomWithoutAnnotations()));
        OWLDocumentFormat format =
            arguments[1].endsWith(".owx") ? new OWLXMLDocumentFormat() : new FunctionalSyntaxDocumentFormat();
        try (OutputStream out = new BufferedOutputStream(new FileOutputStream(arguments[1]))) {
            merged.saveOntology(format, out);
        }
    }

    static File empty(String iri) {
        try {
            File file = Files.writeString(Files.createTempFile("import", ".ofn"), "Ontology(<" + iri + ">)").toFile();
            file.deleteOnExit();
            return file;
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
