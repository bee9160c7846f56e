"""Dumps graphs as TextGrids or for ELAN, a file for each."""

from collections.abc import Iterator

from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.naming import Names
from lsdp.formats.output import OutputFile
from lsdp.modules.agraph import elan, textgrid
from lsdp.modules.agraph.graphs import Graph, Timeline, token
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.transfer.dumping.documents import find_document
from lsdp.transfer.dumping.dump import dump_files


def as_aif(store: Store, request: DumpRequest) -> list[OutputFile]:
    if request.identifier:
        keys = [each.key for each in _graphs(store, request)]
        return dump_files(store, DumpRequest(records=keys), store.name)
    return dump_files(store, DumpRequest(document=request.document), store.name)


def as_textgrids(store: Store, request: DumpRequest) -> list[OutputFile]:
    def chunks(record: Record) -> Iterator[str]:
        yield from textgrid.write_textgrid(Graph.of(read_record(store, record.key)))

    return [OutputFile(f"{name}.TextGrid", chunks(each)) for name, each in _named(store, request)]


def as_elan(store: Store, request: DumpRequest) -> list[OutputFile]:
    notices: list[str] = []

    def chunks(record: Record) -> Iterator[str]:
        graph = Graph.of(read_record(store, record.key))
        notices.extend(notice for notice in elan.omitted_features(graph) if notice not in notices)
        timeline = timeline_of(store, record, graph)
        yield from elan.write_elan(graph, Timeline.of(read_record(store, timeline.key)) if timeline else None)

    return [OutputFile(f"{name}.eaf", chunks(each), notices=notices) for name, each in _named(store, request)]


def timeline_of(store: Store, record: Record, graph: Graph) -> Record | None:
    return (
        store.objects(Record).filter(document=record.document_id, element="Timeline", headword=graph.timeline).first()
    )


def _named(store: Store, request: DumpRequest) -> list[tuple[str, Record]]:
    names = Names()
    return [(names.claim(token(each.title.removesuffix(":AG"))), each) for each in _graphs(store, request)]


def _graphs(store: Store, request: DumpRequest) -> list[Record]:
    found = store.objects(Record).filter(element="AG").order_by("key")
    graphs = list(found.filter(document=find_document(store, request.document)) if request.document else found)
    if chosen := [each for each in graphs if request.identifier in (None, each.headword, str(each.key))]:
        return chosen
    remedy = (
        suggestion(request.identifier, (each.headword for each in graphs)) if request.identifier else "Load one first."
    )
    raise Refusal(f"There is no such graph. {remedy}")
