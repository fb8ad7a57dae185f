"""An integer program, solved by HiGHS against the clock. SciPy's copy of it can print into a command's JSON."""

import math
from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np
from scipy.sparse import csr_array

from sfncore.engine.hardening.choice import Mask
from sfncore.engine.jit import Floats
from sfncore.engine.workers.pool import POLL
from sfncore.model.control import Clock

LONGEST, OVERRUN = 4.0, 0.3  # seconds. One that is abandoned runs on until its own limit.


def minimise(
    objective: Floats, rows: csr_array, least: Floats, start: Mask, clock: Clock
) -> tuple[Floats | None, float]:
    """Over values from 0 to 1, of which the first are whole and begin at `start`, with `rows @ values >= least`.

    Returns the best found, if any, and a bound below every solution.
    """
    solver, count, whole = highspy.Highs(), len(objective), np.arange(len(start), dtype=np.int32)
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", max(0.05, min(LONGEST, clock.left)))
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, np.arange(count, dtype=np.int32), objective)
    solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    places = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
    solver.addRows(len(least), least, np.full(len(least), math.inf), rows.nnz, *places, rows.data)
    solver.setSolution(len(whole), whole, start.astype(float))
    thread = ThreadPoolExecutor(1, "sfn-program")
    solving = thread.submit(solver.run)
    thread.shutdown(wait=False)
    while not (wait([solving], POLL).done or clock.control.stopped or clock.left < -OVERRUN):
        clock.report(0.0)
    if not solving.done() or not (solution := solver.getSolution()).value_valid:
        return None, -math.inf
    facts = solver.getInfo()
    return np.array(solution.col_value), facts.mip_dual_bound if len(whole) else facts.objective_function_value
