"""Between a workspace and a study, which holds every input of every page."""

from collections.abc import Mapping
from dataclasses import asdict, replace

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.values import PAGE_INPUTS
from sfncore.dashboard.state.workspace import HAZARD_TABLE, Workspace
from sfncore.engine.methods.settings import Settings
from sfncore.formats.native.hazards import hazards_to_table
from sfncore.formats.native.study import OPTIONS
from sfncore.formats.tables.table import Table
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.study import Sheet, Study

OTHER_DOCUMENTS = ("project", "parts", "points")
BY_LENGTH = "Per kilometre"


def whole_study(work: Workspace, asked: Study, settings: Settings, given: Mapping[str, str]) -> Study:
    """It holds all the hazards, whichever are `given`."""
    sheets = {}
    for kind in OTHER_DOCUMENTS:
        document = work.documents[kind]
        rows = (document.table.header, *(cells for _, cells in document.table.rows))
        sheets[kind] = Sheet(document.name, tuple(map(tuple, rows)), document.table.decimal_mark)
    inputs = {name: value for name, value in work.values.items() if name in PAGE_INPUTS}
    study = asked.under(exposed) if isinstance(exposed := work.exposed, Network) else asked
    return replace(study, options=asdict(settings), given=given, sheets=sheets, inputs=inputs)


def open_study(work: Workspace, study: Study) -> None:
    with work.changing(f"opening {study.name}"):
        work.documents["network"] = documents.network_document(study.name, study.network, ["A saved study."])
        work.start_afresh(study.units, keep=set())
        work.documents["hazards"] = documents.hazards_document(HAZARD_TABLE, hazards_to_table(study.network.hazards))
        work.baseline, work.variants = study.baseline, study.variants
        for kind in (kind for kind in OTHER_DOCUMENTS if kind in study.sheets):
            name, (header, *rows), mark = study.sheets[kind]
            table = documents.with_distinct_headers(replace(Table.of(header, rows, first_row=1), decimal_mark=mark))
            work.documents[kind] = documents.Document(name, table, documents.PARSERS[kind])
            work.uploads.pop(kind, None)
        for name in (*OPTIONS, *(PAGE_INPUTS if study.inputs else ())):
            work.values.pop(name, None)
        work.values |= (values := _values_in(study))
        work.typed |= values.keys()
        work.note_question()


def _values_in(study: Study) -> dict[str, object]:
    choices = documents.hazard_choices(study.network)
    values = {name: value for name, value in study.inputs.items() if type(value) in PAGE_INPUTS.get(name, ())}
    values |= {
        "demand": float(study.demand),
        "deadline": float(study.deadline),
        "confidence": study.confidence,
        "time_step": study.time_step and float(study.time_step),
        "network_given": next((name for name, own in choices.items() if own == study.given), None),
        "network_share": 100 * float(study.share),
        "network_demands": " ".join(map(written, study.demands)),
    }
    if study.budget is not None:
        values |= {"network_budget": float(study.budget), "network_target": study.target}
    if study.cost_per_kilometre is not None:
        values |= {"network_costs": BY_LENGTH, "network_cost_per_kilometre": float(study.cost_per_kilometre)}
    return values | {name: own if name in ("method", "seed") else float(own) for name, own in study.options.items()}
