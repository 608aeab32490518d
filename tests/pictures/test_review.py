"""The review page in a real browser."""

import base64
import io

import geopandas
import numpy as np
import pytest
import shapely
from matplotlib.image import imread

import orthohull as oh
from orthohull._pictures import review
from synthetic import villages
from synthetic.towns import CRS, write_las

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MARKUP = "</script><img src=x onerror=console.log(1)>"


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    points = np.vstack([villages.scan(), villages.crown(45, 43, 10)])
    return oh.buildings(write_las(tmp_path_factory.mktemp("village") / "a.las", points))


def fields(page):
    names, values = (page.locator(f"#fields {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def pixel_of(page, x, y):
    """On the map as it opens, the village's square fills 95 % of the shorter side."""
    place = page.locator("#map").bounding_box()
    zoom = 0.95 * min(place["width"], place["height"]) / villages.SIDE
    return {"x": place["width"] / 2 + (x - 30) * zoom, "y": place["height"] / 2 - (y - 30) * zoom}


def test_the_keys_step_through_the_doubtful_first(open_page, village):
    page = open_page(village)
    assert page.text_content("#summary").startswith("3 in all, 1 with a doubt")
    seen = []
    for key in "ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp":
        page.keyboard.press(key)
        seen.append(fields(page)["key"])
    assert seen == village.keys[[2, 0, 1, 1, 0]].tolist()


def test_a_click_shows_the_fields_also_after_a_drag_and_a_zoom(open_page, village):
    page = open_page(village)
    page.click("#map", position=pixel_of(page, 13, 33))  # The courtyard.
    assert page.is_hidden("#fields")
    place, start = page.locator("#map").bounding_box(), pixel_of(page, 30, 10)
    x, y = place["x"] + start["x"], place["y"] + start["y"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 200, y - 60, steps=3)
    page.mouse.up()
    page.mouse.wheel(0, -500)
    page.mouse.click(x - 200, y - 60)
    assert fields(page)["key"] == village.keys[1]
    assert float(fields(page)["height"].removesuffix(" m")) == pytest.approx(6, abs=0.06)


def test_roofs_are_lighter_than_the_ground_where_they_stand(open_page, village):
    page = open_page(village)
    page.evaluate("new Promise(done => setTimeout(() => requestAnimationFrame(done), 200))")
    url = page.evaluate("document.getElementById('map').toDataURL()")
    picture = imread(io.BytesIO(base64.b64decode(url.partition(",")[2])))
    roof, ground = (
        picture[round(at["y"]), round(at["x"])]
        for at in (pixel_of(page, 30, 10), pixel_of(page, 30, 50))
    )
    assert roof[3] == ground[3] == 1
    assert roof[0] > ground[0] + 0.1


def test_a_long_layer_says_what_is_left_out_and_text_stays_text(open_page, tmp_path, monkeypatch):
    monkeypatch.setattr(review, "MOST_BUILDINGS", 200)
    x = 500_000 + 20.0 * np.arange(250)
    layer = geopandas.GeoDataFrame(
        {"name": MARKUP}, x, geometry=shapely.box(x, 0, x + 9, 9), crs=CRS
    )
    layer.to_file(tmp_path / "a.gpkg", index=False)
    page = open_page(oh.buildings(tmp_path / "a.gpkg"), title=MARKUP)
    assert "leaves out 50 buildings" in page.text_content("#notes")
    page.keyboard.press("End")
    assert page.locator("#rows div").count() < 30
    assert (fields(page)["key"], fields(page)["name"]) == ("199", MARKUP)
    assert page.text_content("h1") == MARKUP
