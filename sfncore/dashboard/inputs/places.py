"""Origins and shelters: their pickers, their upload and their small table, a view of the network's own rows."""

import pandas as pd
import streamlit as st

from sfncore.dashboard.inputs.network_tools import change_network
from sfncore.dashboard.inputs.pickers import MOST_OPTIONS, junction_names, terminal_pickers
from sfncore.dashboard.inputs.upload import uploader
from sfncore.formats.native.places import place_rows, with_places_in
from sfncore.formats.tables.table import Table
from sfncore.model.network import Network

HEADER = ("node", "kind", "amount")
KINDS = {"source": "origin", "sink": "shelter"}


def place_controls(network: Network) -> None:
    if not network.has_places:
        terminal_pickers(network)
    with st.expander(
        "Amounts and room", expanded=network.has_places, key=f"amounts_{network.has_places}", on_change="rerun"
    ) as part:
        if part.open:
            _places_table(network)
    meaning = (
        "Points with amounts, in GeoJSON, a GeoPackage, a zipped shapefile or a table with x and y; "
        "a table of node, kind and amount; or a TNTP table of trips."
    )
    uploader("places", "Or upload places", meaning)


def _places_table(network: Network) -> None:
    version = hash((network.sources, network.sinks, network.origins, network.rooms))  # new widgets for new places
    columns, known = (
        st.column_config,
        [(network.names.node(n), KINDS[kind], own) for n, kind, own in place_rows(network)],
    )
    is_listed = len(network.nodes) <= MOST_OPTIONS
    looks = {
        "node": columns.SelectboxColumn("Where", options=junction_names(network))
        if is_listed
        else columns.TextColumn("Where"),
        "kind": columns.SelectboxColumn("Kind", options=list(KINDS.values()), default="origin"),
        "amount": columns.TextColumn(
            "Amount", help="What has to leave an origin; or a shelter's room, empty for no limit."
        ),
    }
    with st.container(key="places_editor"):
        look = {
            "num_rows": "dynamic",
            "placeholder": "",
            "hide_index": True,
            "height": 38 + min(260, 35 * (len(known) + 1)),
        }
        edited = st.data_editor(
            pd.DataFrame(known, columns=HEADER), key=f"places_table_{version}", column_config=looks, **look
        )  # type: ignore[call-overload]
    rows = [[str(cell).strip() for cell in cells] for cells in edited.fillna("").to_numpy().tolist()]
    if [tuple(cells) for cells in rows if cells[0]] != known:
        table = Table(list(HEADER), [(at, cells) for at, cells in enumerate(rows, 1) if cells[0]])
        if st.button("Use this table", type="primary", key="use_places"):
            change_network(lambda: with_places_in(table, network))
