"""Solve a sampled state of a network with one source by repairing the flow of its best state.

In a large network few of the failures touch that flow, and most components are never asked for their capacity.
`interface` is what sampling knows of this, `residual` holds the flow, `search` finds a detour, and `solving` puts them
together.
"""
