"""A maximum flow over time. One search follows all steps at once as bit sets, and its path is used at all of them."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.graph import FAR, SINK, SOURCE, Graph, Work, drop_top, push
from sfncore.engine.flows.over_time.timetable import ALL, ONE, Timetable, Walk, send_once, send_repeatedly
from sfncore.engine.jit import Indices, Ints, Whole, Words, inlined, is_set

UNSEEN, START = -1, -2  # in place of the step at which a port was entered


class Search(NamedTuple):
    """What a search has seen stays marked if it finds no room: that is the source's side of a minimum cut."""

    seen: Words  # by block and node
    pending: Words  # by block and node
    moving: Words  # by block
    last_find: Ints  # by block and node; a find is some steps at a node that one edge reached first
    find_steps: Words
    find_edge: Indices
    find_block: Indices
    earlier_find: Ints
    is_queued: Ints  # by node
    entered: Ints  # by port
    ports: Ints  # those entered in this search
    counts: Ints
    to_shelter: Ints  # by node: the time to the nearest shelter with room, which steers the search
    walked: Ints  # by node: how far the search has come, in edges times `hop`
    hop: int  # a little above the usual arc's time. With less, paths wander, and many more are needed
    walk: Walk


FINDS, QUEUED, PORTS, WALKED = range(4)  # entries of `Search.counts`


def new_search(graph: Graph, steps: Ints, ports: int, longest: int) -> Search:
    blocks, nodes = longest // 64 + 2, len(graph.potential)
    cells = nodes * (longest + 1) + 2 * ports  # the worst case; most of it is never touched
    seen, pending = np.empty((2, blocks, nodes), np.uint64)
    return Search(
        seen=seen,
        pending=pending,
        moving=np.zeros(blocks, np.uint64),
        last_find=np.empty((blocks, nodes), np.int64),
        find_steps=np.empty(cells, np.uint64),
        find_edge=np.empty(cells, np.uint32),
        find_block=np.empty(cells, np.uint32),
        earlier_find=np.empty(cells, np.int64),
        is_queued=np.zeros(nodes, np.int64),
        entered=np.zeros(ports, np.int64),
        ports=np.zeros(ports, np.int64),
        counts=np.zeros(4, np.int64),
        to_shelter=np.zeros(nodes, np.int64),
        walked=np.zeros(nodes, np.int64),
        hop=1 + round(float(steps.mean())),
        walk=Walk(np.empty(cells, np.int64), np.empty(cells, np.int64), np.empty(cells, np.int64)),
    )


@inlined
def measure_distances(graph: Graph, work: Work, table: Timetable, search: Search) -> None:
    distance, first_port, size = search.to_shelter, len(table.limit) - len(table.excess), 1
    for index in range(len(distance)):
        distance[index] = FAR
    distance[SINK] = 0
    push(work, 0, 0, SINK)
    while size:
        known, node = work.heap_key[1], work.heap_node[1]
        drop_top(work, size)
        size -= 1
        for edge in range(graph.first_backward[node], graph.first_edge[node + 1] * (known == distance[node])):
            arc, head = graph.arc[edge], graph.head[edge]
            is_open = table.excess[arc - first_port] < 0 if node == SINK else table.limit[arc] > 0
            if is_open and known + table.steps[arc] < distance[head]:
                distance[head] = known + table.steps[arc]
                push(work, size, distance[head], head)
                size += 1
    work.effort[0] += 20 * len(table.limit)


@inlined
def _offer(graph: Graph, work: Work, search: Search, edge: Whole, block: int, steps: np.uint64) -> None:
    node, row = graph.head[edge], np.uint64(block)
    steps &= ~search.seen[row, node]
    if steps:
        find = np.uint64(search.counts[FINDS])
        search.seen[row, node] |= steps
        search.pending[row, node] |= steps
        search.find_steps[find], search.find_edge[find], search.find_block[find] = steps, edge, block
        search.earlier_find[find], search.last_find[row, node] = search.last_find[row, node], find
        search.counts[FINDS] += 1
        if not search.is_queued[node]:
            search.is_queued[node], search.walked[node] = True, search.counts[WALKED] + search.hop
            push(work, search.counts[QUEUED], search.walked[node] + search.to_shelter[node], node)
            search.counts[QUEUED] += 1


@inlined
def _enter(graph: Graph, work: Work, table: Timetable, search: Search, port: int, step: int) -> None:
    """An origin can send at any step instead, and a shelter can give up what arrives at any step."""
    arc = len(table.limit) - len(table.excess) + port
    search.entered[port], search.ports[search.counts[PORTS]] = step, port
    search.counts[PORTS] += 1
    is_origin = graph.tail[graph.forward[arc]] == SOURCE
    for block in range((table.horizon[0] >> 6) + 1):
        edge = graph.forward[arc] if is_origin else graph.backward[arc]
        _offer(graph, work, search, edge, block, ALL if is_origin else table.used[block, arc])


@inlined
def _first_step(table: Timetable, search: Search, arc: int, is_forward: bool) -> int:
    for block in range((table.horizon[0] >> 6) + 1):
        steps, step = search.moving[block] & (ALL if is_forward else table.used[block, arc]), 64 * block
        if steps:
            while not steps & ONE:
                steps, step = steps >> ONE, step + 1
            return step
    return UNSEEN


@inlined
def _cross(graph: Graph, work: Work, table: Timetable, search: Search, edge: int, is_forward: bool) -> None:
    arc, blocks = graph.arc[edge], (table.horizon[0] >> 6) + 1
    skipped, shift, carried = table.steps[arc] >> 6, np.uint64(table.steps[arc] & 63), np.uint64(0)
    for block in range(blocks - skipped):
        if is_forward:
            leaving = search.moving[block] & ~table.full[block, arc]
            steps, carried = leaving << shift | carried, leaving >> ONE >> (np.uint64(63) - shift)
        else:
            later = search.moving[block + skipped + 1] << ONE << (np.uint64(63) - shift)
            steps = (search.moving[block + skipped] >> shift | later) & table.used[block, arc]
        if steps:
            _offer(graph, work, search, edge, block + skipped * is_forward, steps)


@inlined
def _find_room(graph: Graph, work: Work, table: Timetable, search: Search, start: int) -> int:
    """The port of a shelter with room that can be reached from the port `start`, or -1."""
    first_port, blocks = len(table.limit) - len(table.excess), (table.horizon[0] >> 6) + 1
    search.counts[FINDS] = search.counts[QUEUED] = search.counts[PORTS] = search.counts[WALKED] = 0
    search.moving[blocks] = 0
    _enter(graph, work, table, search, start, START)
    while search.counts[QUEUED]:
        node = work.heap_node[1]
        drop_top(work, search.counts[QUEUED])
        search.counts[QUEUED] -= 1
        search.is_queued[node], search.counts[WALKED] = False, search.walked[node]
        for block in range(blocks):
            search.moving[block], search.pending[block, node] = search.pending[block, node], 0
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            arc, is_forward = graph.arc[edge], edge < graph.first_backward[node]
            if arc < first_port:
                if table.limit[arc]:
                    _cross(graph, work, table, search, edge, is_forward)
            elif search.entered[arc - first_port] == UNSEEN:
                port, step = int(np.int64(arc)) - first_port, _first_step(table, search, arc, is_forward)
                if step != UNSEEN:
                    _enter(graph, work, table, search, port, step)
                    if table.excess[port] < 0:
                        return port
        work.effort[0] += 50 + 35 * blocks
    return -1


@inlined
def _trace(graph: Graph, table: Timetable, search: Search, port: int) -> int:
    """List the way to this port in `walk`. Returns its length."""
    first_port, walk, length = len(table.limit) - len(table.excess), search.walk, 0
    while search.entered[port] != START:
        arc, step = first_port + port, search.entered[port]
        is_forward = graph.head[graph.forward[arc]] == SINK
        node = graph.tail[graph.forward[arc] if is_forward else graph.backward[arc]]
        walk.arc[length], walk.step[length], walk.is_forward[length] = arc, step, is_forward
        length += 1
        while node > SINK:
            find = search.last_find[step >> 6, node]
            while not search.find_steps[find] >> np.uint64(step & 63) & ONE:
                find = search.earlier_find[find]
            edge = search.find_edge[find]
            arc, node = graph.arc[edge], graph.tail[edge]
            is_forward = graph.forward[arc] == edge
            walk.arc[length], walk.step[length] = arc, step - table.steps[arc] * is_forward
            walk.is_forward[length] = is_forward
            step, length = step + (-table.steps[arc] if is_forward else table.steps[arc]), length + 1
        port = arc - first_port
    return length


@inlined
def _unmark(graph: Graph, work: Work, search: Search) -> None:
    for find in range(search.counts[FINDS]):
        block, node = search.find_block[find], graph.head[search.find_edge[find]]
        search.seen[block, node] ^= search.find_steps[find]
        search.pending[block, node] = search.is_queued[node] = 0
    for place in range(search.counts[PORTS]):
        search.entered[search.ports[place]] = UNSEEN
    work.effort[0] += 10 * search.counts[FINDS]


@inlined
def _move(table: Timetable, walk: Walk, first: int, end: int, amount: int) -> None:
    first_port = len(table.limit) - len(table.excess)
    table.excess[walk.arc[end - 1] - first_port] -= amount
    table.excess[walk.arc[first] - first_port] += amount


@inlined
def _send(work: Work, table: Timetable, walk: Walk, length: int, wanted: int) -> int:
    """Each leg from port to port is repeated on its own. Returns how much more is in the last shelter."""
    first_port = len(table.limit) - len(table.excess)
    last = walk.arc[0] - first_port
    before = table.excess[last]
    most = min(wanted, -before, table.excess[walk.arc[length - 1] - first_port])
    amount = send_once(table, walk, length, most)  # legs can get in each other's way, but this much is sure
    _move(table, walk, 0, length, amount)
    most -= amount
    for is_trial in (True, False):
        end = length
        while end and most:
            first = end - 2
            while walk.arc[first] < first_port:
                first -= 1
            if not (is_trial and end == length):
                most = send_repeatedly(table, walk, first, end, most, is_trial, work.effort)
                _move(table, walk, first, end, 0 if is_trial else most)
            end = first
    return int(table.excess[last] - before)


@inlined
def fill(graph: Graph, work: Work, table: Timetable, search: Search, wanted: int) -> int:
    """Bring up to `wanted` more into the shelters. Returns how much is still missing."""
    last = table.horizon[0] >> 6
    for block in range(last + 1):
        for node in range(len(search.to_shelter)):
            search.seen[block, node] = ALL << ONE << np.uint64(table.horizon[0] & 63) if block == last else np.uint64(0)
            search.pending[block, node] = 0
    for port in range(len(table.excess)):
        search.entered[port] = UNSEEN
    while wanted and not is_set(work.halt):
        start = _farthest_waiting(graph, table, search)
        if start < 0:
            break
        while wanted and table.excess[start] > 0 and not is_set(work.halt):
            port = _find_room(graph, work, table, search, start)
            if port < 0:
                break
            length = _trace(graph, table, search, port)
            _unmark(graph, work, search)
            wanted -= _send(work, table, search.walk, length, wanted)
            if table.excess[port] == 0:
                measure_distances(graph, work, table, search)
    return wanted


@inlined
def _farthest_waiting(graph: Graph, table: Timetable, search: Search) -> int:
    """Those far away have the least choice, so they choose first."""
    first_port, chosen, farthest = len(table.limit) - len(table.excess), -1, -1
    for port in range(len(table.excess)):
        distance = search.to_shelter[graph.head[graph.forward[first_port + port]]]
        if table.excess[port] > 0 and search.entered[port] == UNSEEN and distance > farthest:
            chosen, farthest = port, distance
    return chosen
