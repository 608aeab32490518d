"""GeoJSON, as one document or as one to a line.

GDAL would drop the damaged parts of a geometry, and the damaged lines of a sequence, in silence.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from orthohull._errors import InputError
from orthohull._files.attributes import text_array
from orthohull._files.chunks import SKIP_HINT, Chunk
from orthohull._files.declarations import parse_crs, settle_crs
from orthohull._files.encodings import CODE_PAGE_NOTE, decode, encoding_to_convert, is_utf8
from orthohull._files.gdal.reading import choose_layer, read_layer
from orthohull._files.opening import open_unzipped, temporary_folder
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.json_geometry import Json, Position, from_json, is_geometry
from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes, could_be_degrees
from orthohull._files.tables import Layer, json_cells
from orthohull._inputs.crs import geojson_crs_name, same_crs
from orthohull._inputs.edges import Edges
from orthohull._types import Shapes

READS_GZIP = True

_SEPARATOR = "\x1e"
_OWN_MEMBERS = frozenset(("features", "geometry", "properties", "coordinates", "geometries"))
_BLANKS = re.compile(r"[\s\x1a\0\ufeff]*")
_FIRST_LINES = re.compile(r"\s*([^\r\n]*)\s*([^\r\n]*)")


class _Feature(NamedTuple):
    shape: shapely.Geometry | Position | None
    properties: dict[str, Json]


class _Parser:
    """Turns each feature into a `_Feature` as it is read, which takes far less memory."""

    def __init__(self, keeps_properties: bool) -> None:
        self.crs_names: set[str] = set()
        self._keeps_properties = keeps_properties
        self._decoder = json.JSONDecoder(object_hook=self._convert, strict=False)

    def documents(self, text: str) -> list[object]:
        found, position = [], _skip_blanks(text, 0)
        while position < len(text):
            document, end = self._decoder.raw_decode(text, position)
            found.append(document)
            position = _skip_blanks(text, end)
        return found

    def _convert(self, members: dict[str, Json]) -> object:
        kind = members.get("type")
        # A feature's properties come here too, and may have a type and a CRS of their own.
        if _OWN_MEMBERS.isdisjoint(members):
            return members
        if members.get("crs") and (
            kind in ("Feature", "FeatureCollection") or is_geometry(members)
        ):
            self.crs_names.add(geojson_crs_name(members["crs"]))
        if kind != "Feature":
            return members
        properties = members.get("properties") if self._keeps_properties else None
        properties = properties if isinstance(properties, dict) else {}
        if self._keeps_properties and "id" in members:
            properties = {"id": members["id"], **properties}
        return _Feature(from_json(members.get("geometry")), properties)


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    with open_unzipped(path) as file:
        data = file.read()
    encoding = encoding_to_convert(data[:4096], options.encoding)
    text = (data.decode(encoding) if encoding else decode(data)).removeprefix("\ufeff")
    was_guessed = encoding is None and not is_utf8(data)
    del data
    parser = _Parser(keeps_properties=options.key is not None or options.columns != ())
    documents = _documents(text, parser, options)
    head = documents[0] if documents and isinstance(documents[0], dict) else {}
    if head.get("type") == "Topology" or "spatialReference" in head or "geometryType" in head:
        yield from chunks_of_shapes(_read_by_gdal(text, options), options)
        return
    choose_layer([str(head.get("name", path.stem))], options.layer)

    features = _features(documents)
    shapes = _shapes(features)
    declared = _one_crs(parser.crs_names)
    crs, notes = settle_crs(options, declared, declared is None and could_be_degrees(shapes))
    names = list(dict.fromkeys(name for feature in features for name in feature.properties))
    attributes = {
        name: _column([feature.properties.get(names[position]) for feature in features])
        for name, position in (options.attributes(names) if features else {}).items()
    }
    notes += (CODE_PAGE_NOTE,) * (was_guessed and bool(attributes))
    yield from chunks_of_shapes(ShapeRows(shapes, attributes, crs, notes, Edges.STRAIGHT), options)


def _skip_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def _documents(text: str, parser: _Parser, options: ReadOptions) -> list[object]:
    """In a sequence, a damaged record spoils only itself."""
    records = _records(text)
    documents: list[object] = []
    line = 1
    for record in records:
        try:
            documents += parser.documents(record)
        except json.JSONDecodeError as error:
            is_one_row = len(records) > 1 and '"features"' not in record
            if not (is_one_row and options.skip_invalid):
                line += record.rstrip().count("\n", 0, error.pos)
                hint = f"; {SKIP_HINT}" * is_one_row
                raise InputError(
                    f"line {line}: the JSON is truncated or damaged ({error.msg}){hint}"
                ) from error
            documents.append(_Feature(None, {}))
        line += record.count("\n") or record.count("\r")
    return documents


def _records(text: str) -> list[str]:
    if text.lstrip(" \t\r\n").startswith(_SEPARATOR):
        return text.split(_SEPARATOR)
    match = _FIRST_LINES.match(text)
    if match is None or not match[2]:
        return [text]
    first, second = match.groups()
    opens_a_document = '"features"' in first or first.rstrip().endswith(('"geometry":', "["))
    if _is_object(first) or (_is_object(second) and not opens_a_document):
        return re.findall(r"[^\r\n]*(?:\r\n|[\r\n]|\Z)", text)
    return [text]


def _is_object(line: str) -> bool:
    try:
        return isinstance(json.loads(line, strict=False), dict)
    except ValueError:
        return False


def _features(documents: list[object]) -> list[_Feature]:
    features: list[_Feature] = []
    for document in documents:
        members = document.get("features") if isinstance(document, dict) else None
        for member in members if isinstance(members, list) else [document]:
            if isinstance(member, dict) and member.get("type") == "Feature":
                member = _Feature(from_json(None), {})
            elif isinstance(member, dict) and is_geometry(member):
                member = _Feature(from_json(member), {})
            if not isinstance(member, _Feature):
                kind = member.get("type") if isinstance(member, dict) else member
                raise InputError(
                    f"row {len(features)} (counting from 0): this is JSON but not GeoJSON: "
                    f"the type must be 'Feature', not {kind!r:.40}"
                )
            features.append(member)
    return features


def _shapes(features: list[_Feature]) -> Shapes:
    shapes = np.fromiter((feature.shape for feature in features), object, len(features))
    sizes = np.array([len(shape) if isinstance(shape, tuple) else 0 for shape in shapes])
    for size in (2, 3):
        positions = np.array(shapes[sizes == size].tolist()).reshape(-1, size)
        shapes[sizes == size] = shapely.points(positions)
    return shapes


def _one_crs(names: set[str]) -> str | None:
    if not names:
        return None
    first, *others = sorted(names)
    for other in others:
        ours, theirs = parse_crs(first), parse_crs(other)
        if ours is None or theirs is None or not same_crs(ours, theirs):
            raise InputError(f"some rows are in {first} and some in {other}: reproject them")
    return first


def _column(values: list[Json]) -> pa.Array:
    """Text, if no one type holds all the values."""
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) <= 1 or kinds == {int, float}:
        with suppress(pa.ArrowException, OverflowError, UnicodeError):
            return pa.array(values)
    texts = (v if v is None or isinstance(v, str) else json.dumps(v, default=str) for v in values)
    return text_array([text and text.encode(errors="backslashreplace").decode() for text in texts])


def _read_by_gdal(text: str, options: ReadOptions) -> ShapeRows:
    """TopoJSON and Esri's JSON."""
    with temporary_folder() as folder:
        copy = folder / "layer.json"
        copy.write_text(text, encoding="utf-8")
        return read_layer(copy, options).rows


def write(path: Path, layer: Layer) -> None:
    # GDAL would round the coordinates, and drop a CRS that has no EPSG code.
    head: dict[str, object] = {"type": "FeatureCollection"}
    if layer.crs is not None and not layer.crs.equals("OGC:CRS84", ignore_axis_order=True):
        code = layer.crs.to_authority(min_confidence=100)
        name = f"urn:ogc:def:crs:{code[0]}::{code[1]}" if code else layer.crs.to_wkt()
        head["crs"] = {"type": "name", "properties": {"name": name}}
    shapes = shapely.to_geojson(shapely.orient_polygons(layer.geometry))
    rows = zip(*map(json_cells, layer.columns.values()), strict=True)
    properties = (json.dumps(dict(zip(layer.columns, row, strict=True))) for row in rows)
    lines = ",\n".join(
        f'{{"type": "Feature", "properties": {values}, "geometry": {shape}}}'
        for values, shape in zip(properties, shapes, strict=True)
    )
    path.write_text(f'{json.dumps(head)[:-1]}, "features": [\n{lines}\n]}}\n', encoding="utf-8")
