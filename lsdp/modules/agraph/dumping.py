"""Dumps graphs as AIF; or as TextGrids or for ELAN, with a file for each."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.naming import UniqueNames
from lsdp.formats.output_files import OutputFile
from lsdp.modules.agraph import elan, textgrid
from lsdp.modules.agraph.graphs import Graph, Timeline
from lsdp.modules.agraph.names import file_id
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.transfer.dumping.documents import find_document
from lsdp.transfer.dumping.dump import dump_files


def as_aif(store: Store, request: DumpRequest) -> list[OutputFile]:
    """AIF is the station's own XML."""
    if request.identifier:
        keys = [record.key for record in _requested_graphs(store, request)]
        return dump_files(store, DumpRequest(records=keys), store.name)
    return dump_files(store, DumpRequest(document=request.document), store.name)


def as_textgrids(store: Store, request: DumpRequest) -> list[OutputFile]:
    """A TextGrid for each graph, which is read only when its file is written."""

    def chunks(record: Record) -> Iterator[str]:
        yield from textgrid.write_textgrid(Graph.of(read_record(store, record.key)))

    graphs = _graphs_by_file_stem(store, request)
    return [OutputFile(f"{stem}.TextGrid", chunks(record)) for stem, record in graphs.items()]


def as_elan(store: Store, request: DumpRequest) -> list[OutputFile]:
    """An ELAN file for each graph. The files share one list of notices, which fills as they are written."""
    notices: list[str] = []

    def chunks(record: Record) -> Iterator[str]:
        graph = Graph.of(read_record(store, record.key))
        for notice in elan.omitted_features(graph):
            if notice not in notices:
                notices.append(notice)
        timeline_record = timeline_of(store, record, graph)
        timeline = Timeline.of(read_record(store, timeline_record.key)) if timeline_record else None
        yield from elan.write_elan(graph, timeline)

    graphs = _graphs_by_file_stem(store, request)
    return [OutputFile(f"{stem}.eaf", chunks(record), notices=notices) for stem, record in graphs.items()]


def timeline_of(store: Store, record: Record, graph: Graph) -> Record | None:
    """The record of the timeline that a graph names, in the same set."""
    timelines = store.objects(Record).filter(document=record.document_id, element="Timeline")
    return timelines.filter(headword=graph.timeline).first()


def _graphs_by_file_stem(store: Store, request: DumpRequest) -> dict[str, Record]:
    names = UniqueNames()
    graphs = {}
    for record in _requested_graphs(store, request):
        stem = names.claim(file_id(record.title.removesuffix(":AG")))
        graphs[stem] = record
    return graphs


def _requested_graphs(store: Store, request: DumpRequest) -> list[Record]:
    """A graph may be asked for by its ID or by its key."""
    graphs = store.objects(Record).filter(element="AG").order_by("key")
    if request.document:
        graphs = graphs.filter(document=find_document(store, request.document))
    if chosen := [graph for graph in graphs if request.identifier in (None, graph.headword, str(graph.key))]:
        return chosen
    if not request.identifier:
        raise Refusal(_("There is no such graph. Load one first."))
    remedy = suggestion(request.identifier, (graph.headword for graph in graphs))
    raise Refusal(_("There is no such graph. %(suggestion)s") % {"suggestion": remedy})
