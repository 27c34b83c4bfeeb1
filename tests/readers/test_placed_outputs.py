"""Georeferenced outputs and starter graphs, against GDAL."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.crs import CRS
from rasterio.warp import transform
from render import render
from surveys import ALPS, ARC_SECOND, PLACES, SYSTEMS, WGS84, Place, rms, survey, truth

# Newer versions of `affine` would have `@` for `*`, which older ones lack.
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

OUTPUT_PLACES = [(place, None) for place, _ in PLACES.values()]
OUTPUT_PLACES += [((-16.8, 179.999), None), ((51.9, -179.999), None), ((88, 20), None)]
OUTPUT_PLACES += [SYSTEMS[name][:2] for name in ["British", "Swiss", "French"]]
OUTPUT_PLACES += [SYSTEMS["Colorado, in feet"][:2]]


@pytest.mark.parametrize(("place", "epsg"), OUTPUT_PLACES)
def test_gdal_places_the_outputs(tmp_path: Path, place: Place, epsg: int | None):
    nodes = {
        "tif": 'ImageOut(input: "u", path: "a.tif", metres: true)',
        "flipped": 'ImageOut(input: "u", path: "flipped.tif", flip: true)',
        "asc": 'ImageOut(input: "u", path: "b.asc")',
        "mark": "Path(points: [(1100, 700), (2900, -100)], smooth: false)",
        "points": 'VectorOut(input: "mark.points", path: "points.geojson")',
    }
    settings = f"location: {place}, epsg: {epsg}, origin: (100, -300)"
    render(tmp_path, f"{settings}, extent: 4000, size: (400, 300)", nodes)
    collection = json.loads((tmp_path / "points.geojson").read_text())
    assert "crs" not in collection
    marks = [feature["geometry"]["coordinates"] for feature in collection["features"]]
    assert all(abs(longitude) <= 180 for longitude, _ in marks)
    longitudes, latitudes = zip((place[1], place[0]), *marks, strict=True)
    for name in ["a.tif", "flipped.tif", "b.asc"]:
        with rasterio.open(tmp_path / name) as raster:
            x, y = transform(WGS84, raster.crs, longitudes, latitudes)
            columns, rows = ~raster.transform * (np.array(x), np.array(y))
            assert epsg is None or raster.crs.to_epsg() == epsg
        rows = 300 - rows if name == "flipped.tif" else rows
        assert abs(columns - [200, 280, 100]).max() < 0.01, name
        assert abs(rows - [150, 20, 100]).max() < 0.01, name


@pytest.mark.parametrize("epsg", [4326, 3857, 2056])
def test_geojson_lies_where_gdal_says(tmp_path: Path, epsg: int) -> None:
    longitudes, latitudes = [7.99, 8.013], [46.56, 46.541]
    line = list(zip(*transform(WGS84, f"EPSG:{epsg}", longitudes, latitudes)))
    feature = {"type": "LineString", "coordinates": line}
    if epsg != 4326:
        name = f"urn:ogc:def:crs:EPSG::{epsg}"
        feature["crs"] = {"type": "name", "properties": {"name": name}}
    (tmp_path / "road.geojson").write_text(json.dumps(feature))
    nodes = {
        "road": 'VectorIn(path: "road.geojson")',
        "table": 'VectorOut(input: "road", path: "road.csv")',
        "tif": 'ImageOut(input: "u", path: "out.tif")',
    }
    render(tmp_path, f"location: {ALPS}, extent: 4000, size: 400", nodes)
    world = np.loadtxt(tmp_path / "road.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    with rasterio.open(tmp_path / "out.tif") as out:
        x, y = transform(WGS84, out.crs, longitudes, latitudes)
        pixels = np.array(~out.transform * (np.array(x), np.array(y))).T
    assert abs(world / 10 - pixels).max() < 0.01


@pytest.mark.parametrize(("epsg", "cell"), [(32632, 5), (2056, 2), (4326, ARC_SECOND)])
def test_a_starter_graph_fits_its_file(tmp_path: Path, epsg: int, cell: float) -> None:
    survey(tmp_path / "data/dem.tif", ALPS, CRS.from_epsg(epsg), cell, 600)
    for arguments in [
        ["new", "graphs/site.ron", "--from", "data/dem.tif"],
        ["render", "graphs/site.ron", "--no-cache", "--out", "."],
    ]:
        command = [os.environ["LANDLOOM"], *arguments]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        assert b"warning" not in result.stderr, result.stderr
    (tmp_path / "site_elevation.tif").rename(tmp_path / "out.tif")
    with (
        rasterio.open(tmp_path / "out.tif") as out,
        rasterio.open(tmp_path / "data/dem.tif") as source,
    ):
        assert rms(out.read(1) - truth(tmp_path, ALPS)) < 1
        if epsg != 4326:
            assert (out.crs, out.transform) == (source.crs, source.transform)
            assert abs(out.read(1) - source.read(1)).max() < 1e-3
