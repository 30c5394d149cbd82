import java.io.File;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.*;

/**
 * `Hermit IN` prints `inconsistent`, or the subsumptions and equivalences of the classes. `Hermit IN check` prints
 * `consistent` in place of those.
 */
public class Hermit {
    public static void main(String[] arguments) throws Exception {
        OWLOntology ontology =
            OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(arguments[0]));
        Configuration configuration = new Configuration();
        configuration.ignoreUnsupportedDatatypes = true;
        Reasoner reasoner = new Reasoner(configuration, ontology);
        if (!reasoner.isConsistent()) {
            System.out.println("inconsistent");
            return;
        }
        if (arguments.length > 1) {
            System.out.println("consistent");
            return;
        }
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        StringBuilder lines = new StringBuilder();
        ontology.classesInSignature().forEach(sub -> {
            reasoner.getEquivalentClasses(sub).entities()
                .forEach(same -> lines.append(sub.getIRI() + "\t" + same.getIRI() + "\t=\n"));
            if (reasoner.isSatisfiable(sub)) {
                reasoner.getSuperClasses(sub, true).entities()
                    .forEach(sup -> lines.append(sub.getIRI() + "\t" + sup.getIRI() + "\n"));
            }
        });
        System.out.print(lines);
    }
}
