"""`run_oxigraph.py DATA QUERY OUT` loads N-Triples into memory and writes the rows of the query as TSV."""
import pathlib
import sys

from pyoxigraph import QueryResultsFormat, RdfFormat, Store

data, query, out = sys.argv[1:]
store = Store()
store.bulk_load(path=data, format=RdfFormat.N_TRIPLES)
store.query(pathlib.Path(query).read_text()).serialize(out, QueryResultsFormat.TSV)
