"""Results as Plotly figures and as sentences."""
