"""Lines, polygons and blobs as the members of sets. `PointMembers` answers the same questions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from orthohull._inputs.features import Features
from orthohull._inputs.plane import Labels
from orthohull._inputs.shape_groups import ShapeGroups, each_feature, group_features
from orthohull._inputs.shape_planes import in_planes
from orthohull._sets.linking import link_shapes
from orthohull._sets.overlay import pieces_in_plots
from orthohull._sets.parcels import ParcelLayer
from orthohull._sets.points import clusters_in_zones
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS


@dataclass(frozen=True, eq=False)
class ShapeMembers:
    features: Features
    # Each feature's row in the files.
    rows: Ints
    # Whether each is to be a set of its own, and so brings its attributes and may lack a geometry.
    is_each: bool = False

    @property
    def crs(self) -> "CRS | None":
        return self.features.crs

    @property
    def attributes(self) -> Mapping[str, Any]:
        return self.features.attributes

    @property
    def unit(self) -> str:
        return "point" if self.features.pixels is None else "pixel"

    @property
    def weights(self) -> Floats | Ints:
        """What each counts for in the size of a set."""
        features = self.features
        if features.pixels is None:
            return features.n_samples
        pixel_areas = np.abs(np.linalg.det(features.pixels))
        return np.asarray(np.ceil(shapely.area(features.shapes) / pixel_areas - 0.01))

    def take(self, positions: Ints) -> "ShapeMembers":
        attributes = {name: cells[positions] for name, cells in self.attributes.items()}
        features = self.features.take(positions, attributes)
        return ShapeMembers(features, self.rows[positions], self.is_each)

    def choose_gap(self, least: float) -> tuple[float, str]:
        return 0.0, "--cluster auto joins the shapes that touch"

    def in_parcels(self, parcels: ParcelLayer) -> "tuple[ShapeMembers, Ints, float]":
        """The polygons' pieces in each parcel, that parcel, and the share of the area in none."""
        features = self.features
        found = pieces_in_plots(features.for_overlays(), parcels.shapes)
        pieces = replace(features.take(found.shapes), shapes=found.pieces)
        members = ShapeMembers(pieces, self.rows[found.shapes])
        return members, parcels.numbers[found.plots], found.share_outside

    def clusters(self, zones: Ints, gap: float) -> Ints:
        shapes, _ = in_planes(self.features, None)
        return clusters_in_zones(shapes, zones, gap, link_shapes)

    def heights(self, labels: Ints) -> tuple[Floats, Ints] | None:
        """Those of all the vertices, and the set of each."""
        shapes = self.features.shapes
        if not shapely.has_z(shapes).any():
            return None
        xyz, owners = shapely.get_coordinates(shapes, include_z=True, return_index=True)
        return xyz[:, 2], labels[owners]

    def grouped(self, labels: Labels) -> ShapeGroups:
        if self.is_each:
            groups = each_feature(self.features, labels.keys)
        else:
            groups = group_features(self.features, labels)
        return replace(groups, file_rows=self.rows)
