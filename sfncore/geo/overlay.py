"""The depth of a hazard along each road."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from sfncore.geo.coordinates import Points, Shapes

Depths = NDArray[np.float64]  # by line; minus infinity where the map has no value


@dataclass(frozen=True, eq=False)
class Cells:
    """A block of a raster."""

    values: NDArray[np.floating]  # by row and column; NaN where there is none
    corner: tuple[int, int]  # the column and the row of the first


def depths_in_polygons(lines: Shapes, polygons: Shapes, depths: Depths) -> Depths:
    """The greatest of those that it touches."""
    polygon, line = shapely.STRtree(lines).query(shapely.make_valid(polygons), predicate="intersects")
    found = np.full(len(lines), -np.inf)
    np.fmax.at(found, line, depths[polygon])
    return found


def depths_in_cells(lines: Shapes, cells: Cells) -> Depths:
    """The greatest of all the cells that it crosses. The lines' coordinates are columns and rows."""
    (rows, columns), (left, top) = cells.values.shape, cells.corner
    inside = shapely.clip_by_rect(lines, left - 1, top - 1, left + columns + 1, top + rows + 1)
    parts, line_of_part = shapely.get_parts(inside, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    is_segment = part[:-1] == part[1:]
    starts, ends = (own[is_segment] - cells.corner for own in (points[:-1], points[1:]))
    segment, crossed = _cells_crossed(starts, ends)
    is_inside = ((crossed >= 0) & (crossed < (columns, rows))).all(axis=1)
    found, line = np.full(len(lines), -np.inf), line_of_part[part[1:][is_segment]]
    np.fmax.at(found, line[segment[is_inside]], cells.values[crossed[is_inside, 1], crossed[is_inside, 0]])
    return found


def _cells_crossed(starts: Points, ends: Points) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Pairs of a segment and a cell. Between two crossings of the grid a segment stays in one cell."""
    each = np.arange(len(starts))
    segments, shares = [each, each], [np.zeros(len(each)), np.ones(len(each))]
    for start, end in zip(starts.T, ends.T, strict=True):
        first = np.floor(np.minimum(start, end)) + 1
        counts = (np.floor(np.maximum(start, end)) + 1 - first).astype(np.int64)
        own = np.repeat(each, counts)
        gridline = first[own] + np.arange(len(own)) - np.repeat(np.cumsum(counts) - counts, counts)
        segments.append(own)
        shares.append((gridline - start[own]) / (end - start)[own])
    segment, share = np.concatenate(segments), np.concatenate(shares)
    order = np.lexsort((share, segment))
    segment, share = segment[order], share[order]
    is_stretch = (segment[:-1] == segment[1:]) & (share[:-1] < share[1:])
    segment, middle = segment[1:][is_stretch], (share[:-1] + share[1:])[is_stretch, np.newaxis] / 2
    return segment, np.floor(starts[segment] + middle * (ends - starts)[segment]).astype(np.int64)
