"""Tiles in, buildings out."""

from dataclasses import replace

import numpy as np

from orthohull._errors import InputError
from orthohull._survey.at_once import MOST_IN_BACKDROP, outline_at_once
from orthohull._survey.boxes import box_of_boxes
from orthohull._survey.by_tile import TileRun, WrongBoundsError
from orthohull._survey.grouping import Grouping
from orthohull._survey.planning import are_piled, find_boxes, find_crs, find_gap, reading_order
from orthohull._survey.rows import Buildings, Drawing
from orthohull._survey.shape_outlines import starts_with_polygons
from orthohull._survey.tasks import Plan
from orthohull._survey.workers import TiledSurvey


def outline_survey(
    survey: TiledSurvey, grouping: Grouping | None, drawing: Drawing, for_picture: bool = False
) -> Buildings:
    """An outline for each set of a survey's points, in bounded memory where that can be done.

    It cannot where a set's points may be anywhere, as with keys from a column, nor for longitude
    and latitude, whose plane depends on all the points.
    """
    is_one_tile = len(survey.names) == 1 and not survey.is_remote
    if grouping is None or grouping.by is not None or is_one_tile:
        return outline_at_once(survey, grouping, drawing)
    if grouping.each or starts_with_polygons(survey):
        return outline_at_once(survey, grouping, drawing)
    crs = find_crs(survey)
    if crs is not None and crs.is_geographic and not survey.options.planar:
        return outline_at_once(survey, grouping, drawing)

    survey.options = replace(survey.options, threads=None)  # Each task is given its share.

    def attempt(trust_headers: bool) -> Buildings:
        boxes = find_boxes(survey, trust_headers)
        if are_piled(boxes) or np.isnan(boxes).all():
            return outline_at_once(survey, grouping, drawing)
        order, gap = reading_order(boxes, survey.names), grouping.gap
        hairline = find_gap(survey, order) if gap is None or isinstance(gap, str) else gap
        plan = Plan(
            survey.options,
            drawing,
            None if gap is None else hairline,
            grouping.min_points,
            hairline,
            box_of_boxes(boxes),
            MOST_IN_BACKDROP // len(boxes) if for_picture else 0,
        )
        return TileRun(survey, grouping, plan, boxes, crs).outline(order)

    try:
        return attempt(trust_headers=True)
    except WrongBoundsError as error:
        culprit = str(error)
    try:
        buildings = attempt(trust_headers=False)
    except WrongBoundsError as error:
        raise InputError(f"{error}: the file changed while it was being read") from None
    survey.notes.append(
        f"{culprit}: its points do not match the bounds in its header, so every tile was read "
        "once more to find where it lies"
    )
    return buildings
