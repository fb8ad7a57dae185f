"""Convert between a workspace and a study, which holds every input of every page."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.leaving import values_choosing
from sfncore.dashboard.state.tables import with_distinct_headers
from sfncore.dashboard.state.values import GIVEN, PAGE_INPUTS, ROUTING, WARNING
from sfncore.dashboard.state.workspace import HAZARD_TABLE, Workspace
from sfncore.engine.methods.settings import Settings
from sfncore.formats.native.hazards import hazards_to_table
from sfncore.formats.native.study import OPTIONS
from sfncore.formats.tables.table import Table
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.study import Sheet, Study

SHEET_KINDS = ("project", "parts", "points")
"""A study holds these documents as sheets of text."""

BY_LENGTH = "Per kilometre"
"""This is the choice of costs by which hardening is priced by a road's length."""


def whole_study(work: Workspace, asked: Study, settings: Settings, given: Mapping[str, str]) -> Study:
    """Return the study to download: what one page has `asked`, with the inputs of all other pages.

    It holds all the hazards, whichever levels are `given`, and the warning even while no hazard strikes at a time.
    """
    study = replace(asked, warning=work.values.get(WARNING) or 0)
    exposed = work.network_with_hazards
    if isinstance(exposed, Network):
        study = study.under(exposed)
    sheets = {kind: _sheet_of(work.documents[kind]) for kind in SHEET_KINDS}
    inputs = {name: value for name, value in work.values.items() if name in PAGE_INPUTS}
    return replace(study, options=asdict(settings), given=given, sheets=sheets, inputs=inputs)


def open_study(work: Workspace, study: Study) -> None:
    """Replace what the workspace holds by a `study`, as one step of Undo."""
    with work.changing(f"opening {study.name}"):
        work.documents["network"] = documents.network_document(study.name, study.network, ["A saved study."])
        work.start_afresh(study.units, keep=set())
        work.documents["hazards"] = documents.hazards_document(HAZARD_TABLE, hazards_to_table(study.network.hazards))
        work.baseline = study.baseline
        work.variants = study.variants
        for kind in SHEET_KINDS:
            if kind in study.sheets:
                work.documents[kind] = _document_of(kind, study.sheets[kind])
                work.uploads.pop(kind, None)

        replaced_names = [*OPTIONS]
        if study.inputs:
            replaced_names += PAGE_INPUTS
        for name in replaced_names:
            work.values.pop(name, None)
        values = _widget_values_in(study)
        work.values |= values
        work.typed |= values.keys()
        work.note_question()


def _sheet_of(document: Document[Any]) -> Sheet:
    table = document.table
    rows = [tuple(cells) for _, cells in table.rows]
    return Sheet(document.name, (tuple(table.header), *rows), table.decimal_mark)


def _document_of(kind: str, sheet: Sheet) -> Document[Any]:
    header, *rows = sheet.rows
    table = replace(Table.of(header, rows, first_row=1), decimal_mark=sheet.decimal_mark)
    return Document(sheet.name, with_distinct_headers(table), documents.PARSERS[kind])


def _widget_values_in(study: Study) -> dict[str, object]:
    choices = documents.hazard_choices(study.network)
    values = {name: value for name, value in study.inputs.items() if type(value) in PAGE_INPUTS.get(name, ())}
    values |= {
        "demand": float(study.demand),
        "deadline": float(study.deadline),
        "confidence": study.confidence,
        "time_step": float(study.time_step) if study.time_step else None,
        GIVEN: next((name for name, levels in choices.items() if levels == study.given), None),
        "network_share": 100 * float(study.share),
        "network_demands": " ".join(written(demand) for demand in study.demands),
        ROUTING: study.routing,
        WARNING: float(study.warning),
    }
    values |= values_choosing(study.ready, study.units)
    if study.budget is not None:
        values |= {"network_budget": float(study.budget), "network_target": study.target}
    if study.cost_per_kilometre is not None:
        values |= {"network_costs": BY_LENGTH, "network_cost_per_kilometre": float(study.cost_per_kilometre)}
    for name, option in study.options.items():
        values[name] = option if name in ("method", "seed") else float(option)
    return values
