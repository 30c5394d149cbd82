"""`run_rustdl.py IN` prints `inconsistent`, `unknown`, or the subsumptions and equivalences of the classes."""
import sys

import rustdl

# Its own deadlines would cut the hierarchy short. The time limit is the same for all.
result = rustdl.classify(sys.argv[1], per_pair_timeout_ms=0, global_timeout_ms=0)
if result.inconsistent:
    print("inconsistent")
elif not result.complete:
    print("unknown")
else:
    empty = set(result.unsatisfiable)
    lines = [f"{sub}\thttp://www.w3.org/2002/07/owl#Nothing\n" for sub in empty]
    for sub in set(result.classes) - empty:
        lines += [f"{sub}\t{same}\t=\n" for same in result.equivalent_classes(sub)]
        lines += [f"{sub}\t{sup}\n" for sup in result.direct_subsumers(sub)]
    sys.stdout.write("".join(lines))
