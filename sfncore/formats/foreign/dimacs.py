"""The DIMACS maximum-flow format."""

from sfncore.formats.foreign.draft import Draft, number_in
from sfncore.model.errors import Problems, quoted


def read_dimacs(text: str) -> Draft:
    draft, problems = Draft("A DIMACS maximum-flow problem"), Problems()
    arcs, declared = 0, None
    for row, line in enumerate(text.splitlines(), 1):
        match line.split():
            case ["p", "max", _, count]:
                declared = count
            case ["n", node, "s" | "t" as end]:
                draft.add(row, "", {"kind": "source" if end == "s" else "sink", "from": node})
            case ["a", tail, head, size] if (capacity := number_in(size)) is not None:
                arcs += 1
                draft.link(row, f"e{arcs}", (tail, head), [capacity])
            case [first, *_] if not first.startswith("c"):
                remedy = "Lines read: p max NODES ARCS, n NODE s, n NODE t, a FROM TO CAPACITY."
                problems.add(f"{quoted(line)} is not a DIMACS maximum-flow line.", remedy, row=row)
    problems.raise_if_any()
    if declared not in (None, str(arcs)):
        draft.warnings.append(f"The file announces {quoted(declared)} arcs but lists {arcs}.")
    return draft
