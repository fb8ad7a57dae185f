"""Describe Saltmere, the made-up town of the coastal examples.

It is a spit, a harbour town and a hill, laid out in metres and placed in the open Atlantic. `street_plan` says where
everything is, `roads` turns that into a network, and `water` draws the maps of its floods.
"""
