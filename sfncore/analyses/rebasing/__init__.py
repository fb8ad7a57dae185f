"""Make every page and the report start from the same answer to the current question.

A comparison, a ranking or a choice of what to harden estimates that answer once more, from draws of its own. To
*rebase* its result is to put the shared answer in the place of that estimate, and to move its other figures along.
"""
