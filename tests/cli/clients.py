"""Asks the endpoint at the given address through SPARQLWrapper and rdflib."""

import sys
import unittest

import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import (
    CSV,
    GET,
    JSON,
    JSONLD,
    POST,
    POSTDIRECTLY,
    RDFXML,
    TURTLE,
    URLENCODED,
    XML,
    SPARQLWrapper,
)
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

ADDRESS = sys.argv[1]
E = rdflib.Namespace("http://e.test/")
SELECT = "SELECT ?x ?n { ?x a :Worker ; :name ?n }"
CONSTRUCT = "CONSTRUCT WHERE { ?x a :Worker }"
WORKER = (E.ann, rdflib.RDF.type, E.Worker)


def ask(query, result_format, method=GET, encoding=URLENCODED):
    client = SPARQLWrapper(ADDRESS, returnFormat=result_format)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.setQuery(query)
    return client.queryAndConvert()


for way in [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]:
    [row] = ask(SELECT, JSON, *way)["results"]["bindings"]
    assert (row["x"]["value"], row["n"]["value"]) == (str(E.ann), "Änne")
assert len(ask(SELECT, XML).getElementsByTagName("result")) == 1
assert ask(SELECT, CSV).decode() == f"x,n\r\n{E.ann},Änne\r\n"
assert ask("ASK { :ann a :Worker }", JSON)["boolean"] is True
assert list(ask(CONSTRUCT, RDFXML)) == [WORKER]
assert list(ask(CONSTRUCT, JSONLD).triples((None, None, None))) == [WORKER]
assert list(rdflib.Graph().parse(data=ask(CONSTRUCT, TURTLE))) == [WORKER]
with unittest.TestCase().assertRaises(QueryBadFormed):
    ask("SELECT ?x { ?x }", JSON)

graph = rdflib.Graph(SPARQLStore(ADDRESS, context_aware=False))
assert set(graph.objects(E.ann, rdflib.RDF.type)) == {E.Boss, E.Worker, rdflib.OWL.Thing}
assert [str(row.n) for row in graph.query(SELECT)] == ["Änne"]
assert WORKER in graph
assert len(graph) == 3
