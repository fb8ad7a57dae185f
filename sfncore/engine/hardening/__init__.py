"""Choose which components to harden: exactly on a decision diagram, or else on samples.

A hardened component is always in its best state. A state of the network *passes* if it meets the goal, and *fails*
otherwise. `problem` says what is asked. There are two ways to answer:

- `exact` builds a `diagram` of the states that pass, and searches it by `branching`.
- `sampled` draws states by `simulation` from the `remainder` that is not known to pass. It has a `diagnosis` of the
  `failures`, chooses from their `cuts` in a `set_search`, and leaves the figures to `measuring`.
"""
