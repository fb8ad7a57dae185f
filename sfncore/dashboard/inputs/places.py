"""The small table of origins and shelters. It is a view of the network's own source and sink rows."""

import pandas as pd
import streamlit as st

from sfncore.dashboard.inputs.network_tools import change_network
from sfncore.dashboard.widgets import MOST_OPTIONS
from sfncore.formats.native.places import place_rows, with_places_in
from sfncore.formats.reading import with_places_from
from sfncore.formats.tables.table import Table
from sfncore.model.network import Network

HEADER = ("node", "kind", "amount")


def places_table(network: Network) -> None:
    version = hash((network.sources, network.sinks, network.origins, network.rooms))  # new widgets for new places
    left, right = st.columns([3, 2])
    with right, st.container(key="places_upload"):
        meaning = "A table of node, kind and amount; or a TNTP table of trips, whose row totals become the amounts."
        file = st.file_uploader("Or upload places", key=f"places_{version}", help=meaning)
        if file and st.button("Use these places", type="primary"):
            change_network(lambda: with_places_from(file.getvalue(), network, {}))
        st.caption("A source's amount is what has to leave it. A sink's is its room; leave that empty for no limit.")
    columns = st.column_config
    is_listed = len(network.nodes) <= MOST_OPTIONS
    looks = {
        "node": columns.SelectboxColumn(options=network.nodes) if is_listed else columns.TextColumn(),
        "kind": columns.SelectboxColumn(options=["source", "sink"], default="source"),
        "amount": columns.TextColumn(),
    }
    with left, st.container(key="places_editor"):
        frame = pd.DataFrame(place_rows(network), columns=HEADER, index=range(1, len(place_rows(network)) + 1))
        edited = st.data_editor(
            frame, key=f"places_table_{version}", num_rows="dynamic", column_config=looks, placeholder=""
        )
        rows = [[str(cell).strip() for cell in cells] for cells in edited.fillna("").to_numpy().tolist()]
        if [tuple(cells) for cells in rows if cells[0]] != place_rows(network):
            table = Table(list(HEADER), [(at, cells) for at, cells in enumerate(rows, 1) if cells[0]])
            if st.button("Use this table", type="primary", key="use_places"):
                change_network(lambda: with_places_in(table, network))
