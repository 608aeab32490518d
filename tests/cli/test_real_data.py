"""The command line on real files. The known answers come from clipping polygons."""

import pytest
from command import records, refusal

# The area at 0°, then the least and the greatest area, each with its angle.
KNOWN = [
    ("delft_roofs.csv", "2", 18150.47767, (18099.42406, 20.867620), (18285.93002, 72.590343)),
    ("delft_roofs.csv", "3", 18232.94325, (18228.93189, 55.950603), (18311.10789, 36.355629)),
    ("delft_roofs.csv", "0,35", 17997.25073, (17930.11822, 25.332294), (18145.74087, 111.261423)),
    ("pla7397.tsp", "2", 3.3933495e11, (3.195547197e11, 45.160523), (3.3933495e11, 0)),
    ("pla7397.tsp", "3", 3.384644844e11, (3.264223874e11, 28.029631), (3.384644844e11, 0)),
    ("pla7397.tsp", "0,35", 3.370866389e11, (2.972598448e11, 74.835546), (3.370879065e11, 145)),
]


@pytest.mark.parametrize(("name", "directions", "at_zero", "least", "greatest"), KNOWN)
def test_known_answers(real_data, name, directions, at_zero, least, greatest):
    given = real_data / name, "--directions", directions
    assert records("hull", *given)[0]["area"] == pytest.approx(at_zero, rel=1e-9)
    for objective, (area, angle) in (("min-area", least), ("max-area", greatest)):
        (found,) = records("best", *given, "--objective", objective)
        assert found["area"] == pytest.approx(area, rel=1e-9)
        assert found["angle"] == pytest.approx(angle, abs=1e-6)


@pytest.mark.parametrize(("name", "n_points"), [("earthquakes.json", 1707), ("airports.csv", 3376)])
def test_sets_that_span_the_globe(real_data, name, n_points):
    assert "too wide for one local projection" in refusal("best", real_data / name)
    assert records("best", real_data / name, "--planar")[0]["n_points"] == n_points


def test_a_csv_with_a_given_crs_agrees_with_its_geojson(real_data):
    (table,) = records("best", real_data / "cycle_hire_xy.csv", "--crs", "EPSG:4326")
    (layer,) = records("best", real_data / "cycle_hire.geojson")
    assert table["area"] == pytest.approx(layer["area"], rel=1e-6)


def test_two_tiles_form_one_cloud(real_data):
    tiles = [real_data / f"ahn3_cropped_{number}.laz" for number in (1, 2)]
    parts = [records("hull", tile, "--class", 6)[0] for tile in tiles]
    (whole,) = records("hull", *tiles, "--class", 6)
    assert whole["n_points"] == sum(part["n_points"] for part in parts)
    assert whole["area"] > max(part["area"] for part in parts)
