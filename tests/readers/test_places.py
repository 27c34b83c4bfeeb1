"""Real places: `location`, `fit: World` and georeferenced outputs, against GDAL."""

import gzip
import json
import os
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.crs import CRS
from rasterio.enums import Resampling
from rasterio.transform import Affine
from rasterio.warp import reproject, transform
from render import Array, load, render

# Newer versions of `affine` would have `@` for `*`, which older ones lack.
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

WGS84 = CRS.from_epsg(4326)
ARC_SECOND = 1 / 3600
ALPS = (46.55, 8.0)
Place = tuple[float, float]


def mountains(longitude: Array, latitude: Array, place: Place) -> Array:
    """Ridges with 1,500 m of relief and a mean slope of about 30 degrees."""
    east = ((longitude - place[1] + 180) % 360 - 180) * np.cos(np.radians(place[0]))
    x, y = east * 111_000, (latitude - place[0]) * 111_000
    heights = np.full_like(x, 3000.0)
    for octave, angle in enumerate([0.3, 1.5, 2.4, 0.9, 2.0, 2.9]):
        length = 5000 / 1.9**octave
        wave = np.sin((x * np.cos(angle) + y * np.sin(angle)) * np.pi / length + octave)
        heights -= 0.13 * length * np.sqrt(wave**2 + 0.01)
    return heights


def ground(crs: CRS, grid: Affine, shape: tuple[int, ...], place: Place) -> Array:
    """The mountains at the middles of a raster's cells."""
    rows, columns = np.indices(shape) + 0.5
    x, y = grid * (columns.ravel(), rows.ravel())
    longitude, latitude = np.array(transform(crs, WGS84, x, y))
    return mountains(longitude, latitude, place).reshape(shape)


def around(place: Place, crs: CRS, cell: float, side: int) -> Affine:
    """A north-up grid, on multiples of its cell, whose middle is near the place."""
    (x,), (y,) = transform(WGS84, crs, [place[1]], [place[0]])
    west, north = round(x / cell) - side // 2, round(y / cell) + side // 2
    return Affine(cell, 0, west * cell, 0, -cell, north * cell)


def save(path: Path, values: Array, crs: CRS | None, grid: Affine, **options) -> None:
    path.parent.mkdir(exist_ok=True)
    tags = options.pop("tags", {})
    height, width = values.shape
    options = {"dtype": "float32", "count": 1, "crs": crs, "transform": grid} | options
    with rasterio.open(path, "w", width=width, height=height, **options) as raster:
        raster.update_tags(**tags)
        raster.write(values.astype(options["dtype"]), 1)


def survey(path: Path, place: Place, crs: CRS, cell: float, side: int, **options):
    grid = around(place, crs, cell, side)
    save(path, ground(crs, grid, (side, side), place), crs, grid, **options)


def cut_out(folder: Path, place: Place, path: str, settings: str, fields: str = ""):
    """Renders `out.tif` and `valid.npy`. Gives the heights in metres, and the messages."""
    nodes = {
        "ground": f'ImageIn(path: "{path}", fit: World, {fields})',
        "file": 'ImageOut(input: "ground", path: "out.tif", metres: true)',
        "valid": 'ImageOut(input: "ground.valid", path: "valid.npy")',
    }
    messages = render(folder, f"location: {place}, height: 4000, {settings}", nodes)
    with rasterio.open(folder / "out.tif") as out:
        return out.read(1).astype(float), messages


def warped(folder: Path, source: Path, **options) -> Array:
    """What `gdalwarp -r cubic` gives on the grid of `out.tif`."""
    with (
        rasterio.open(folder / "out.tif") as out,
        rasterio.open(source, **options) as raster,
    ):
        values = np.zeros(out.shape, np.float32)
        target = {"dst_transform": out.transform, "dst_crs": out.crs}
        reproject(
            rasterio.band(raster, 1), values, resampling=Resampling.cubic, **target
        )
        return values.astype(float)


def truth(folder: Path, place: Place) -> Array:
    """The mountains where GDAL takes the pixels of `out.tif` to be."""
    with rasterio.open(folder / "out.tif") as out:
        return ground(out.crs, out.transform, out.shape, place)


def rms(difference: Array) -> float:
    return float(np.sqrt(np.mean(difference**2)))


PLACES = {
    "Alps": (ALPS, 32632),
    "Andes": ((-32.653, -70.011), 32719),
    "New Zealand": ((-43.595, 170.142), 32759),
    "Alaska": ((63.069, -151.007), 32605),
    "zone border": ((45.2, 5.9995), 32631),
    "equator": ((-0.001, 37.3), 32737),
}


@pytest.mark.parametrize("name", PLACES)
@pytest.mark.parametrize("size", [24, 90, 200, 500])
def test_degrees_are_warped_as_gdal_does(tmp_path: Path, name: str, size: int) -> None:
    place, epsg = PLACES[name]
    survey(tmp_path / "dem.tif", place, WGS84, ARC_SECOND, 700)
    ours, _ = cut_out(tmp_path, place, "dem.tif", f"extent: 6000, size: {size}")
    assert np.ptp(ours) > 600
    assert rms(ours - warped(tmp_path, tmp_path / "dem.tif")) < 1
    with rasterio.open(tmp_path / "out.tif") as out:
        assert out.crs.to_epsg() == epsg


# A place, the system's code, and a cell in its unit.
SYSTEMS = {
    "the next UTM zone": (ALPS, 32631, 25),
    "Web Mercator": (ALPS, 3857, 38.22),
    "British": ((56.797, -5.004), 27700, 25),
    "Swiss": (ALPS, 2056, 25),
    "old Swiss": (ALPS, 21781, 25),
    "French": ((45.05, 6.3), 2154, 25),
    "old French": ((45.05, 6.3), 27572, 25),
    "Austrian": ((47.2, 11.3), 31254, 25),
    "Dutch": ((50.8, 5.9), 28992, 25),
    "European": (ALPS, 3035, 25),
    "Colorado, in feet": ((39.1, -106.4), 2232, 80),
    "New York, in feet": ((44.1, -73.9), 2260, 80),
    "Antarctic": ((-78.5, -85.6), 3031, 25),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_national_grids_however_they_are_stated(tmp_path: Path, name: str) -> None:
    place, epsg, cell = SYSTEMS[name]
    crs = CRS.from_epsg(epsg)
    grid = around(place, crs, cell, 200)
    values = ground(crs, grid, (200, 200), place)
    save(tmp_path / "dem.tif", values, crs, grid)
    save(tmp_path / "dem.asc", values, crs, grid, driver="AAIGrid")
    settings = "extent: 3000, size: 150"
    ours, _ = cut_out(tmp_path, place, "dem.tif", settings, "unit: Metres")
    assert rms(ours - warped(tmp_path, tmp_path / "dem.tif")) < 1

    for form in ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"]:
        (tmp_path / "dem.prj").write_text(crs.to_wkt(version=form))
        again, _ = cut_out(tmp_path, place, "dem.asc", settings, "unit: Metres")
        assert abs(again - ours).max() < 0.05, form


@pytest.mark.parametrize(
    "definition",
    [
        "+proj=tmerc +lon_0=8.2 +lat_0=46 +k=0.9999 +x_0=1000 +datum=WGS84 +units=us-ft",
        "+proj=lcc +lat_1=45 +lat_2=48 +lat_0=44 +lon_0=9 +y_0=5000 +ellps=GRS80",
        "+proj=lcc +lat_1=46 +lat_0=46 +k_0=0.999 +lon_0=9 +datum=WGS84",
        "+proj=aea +lat_1=40 +lat_2=50 +lat_0=30 +lon_0=10 +datum=NAD83",
        "+proj=laea +lat_0=50 +lon_0=10 +x_0=100 +y_0=200 +datum=WGS84",
        "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-20 +datum=WGS84",
        "+proj=merc +lat_ts=46 +datum=WGS84",
        "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121",
        "+proj=longlat +ellps=bessel +towgs84=674.374,15.056,405.346",
    ],
)
def test_geotiff_keys_with_no_code(tmp_path: Path, definition: str) -> None:
    crs = CRS.from_proj4(definition)
    cell = ARC_SECOND if crs.is_geographic else 25 / crs.linear_units_factor[1]
    survey(tmp_path / "dem.tif", ALPS, crs, cell, 200)
    ours, _ = cut_out(tmp_path, ALPS, "dem.tif", "extent: 2500, size: 125")
    assert rms(ours - warped(tmp_path, tmp_path / "dem.tif")) < 0.5


def test_every_way_to_store_a_grid_gives_the_same_ground(tmp_path: Path) -> None:
    grid = around(ALPS, WGS84, ARC_SECOND, 300)
    values = ground(WGS84, grid, (300, 300), ALPS).round()
    ways = {
        "plain.tif": {},
        "point.tif": {"tags": {"AREA_OR_POINT": "Point"}},
        "strips.tif": {"dtype": "int16", "compress": "lzw", "predictor": 2},
        "cog.tif": {"driver": "COG", "blocksize": 128, "predictor": "yes"},
        "zstd.tif": {"tiled": True, "compress": "zstd", "predictor": 3},
        "sidecars.tif": {"profile": "baseline"},
        "grid.asc": {"driver": "AAIGrid"},
        "metadata.png": {"driver": "PNG", "dtype": "uint16"},
        "world.png": {"driver": "PNG", "dtype": "uint16", "worldfile": "yes"},
    }
    for name, options in ways.items():
        save(tmp_path / name, values, WGS84, grid, **options)
    (tmp_path / "world.png.aux.xml").unlink()
    south_up = grid * Affine(1, 0, 0, 0, -1, 300)
    save(tmp_path / "south_up.tif", values[::-1], WGS84, south_up)
    save(tmp_path / "turned.tif", values.T, WGS84, grid * Affine(0, 1, 0, 1, 0, 0))
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        for name in ["grid.asc", "grid.prj"]:
            archive.write(tmp_path / name, name)

    names = [*ways, "south_up.tif", "turned.tif", "packed.zip"]
    settings = "extent: 3000, size: 150"
    results = [cut_out(tmp_path, ALPS, name, settings)[0] for name in names]
    assert rms(results[0] - truth(tmp_path, ALPS)) < 1
    for name, result in zip(names, results, strict=True):
        assert abs(result - results[0]).max() < 0.02, name


def test_srtm_tiles_join_across_the_180th_meridian(tmp_path: Path) -> None:
    place = (-17.0, 179.99)
    for name, west, south in [
        ("S17E179", 179, -17),
        ("S17W180", -180, -17),
        ("S18E179", 179, -18),
        ("S18W180", -180, -18),
    ]:
        rows, columns = np.indices((1201, 1201)) / 1200
        tile = mountains(west + columns, south + 1 - rows, place).round()
        data = tile.astype(">i2").tobytes()
        (tmp_path / f"{name}.hgt.gz").write_bytes(gzip.compress(data, 1))
    rows, columns = np.indices((241, 241)) / 1200
    cell = 1 / 1200
    grid = Affine(cell, 0, 179.9 - cell / 2, 0, -cell, -16.9 + cell / 2)
    whole = mountains(179.9 + columns, -16.9 - rows, place).round()
    save(tmp_path / "whole.tif", whole, WGS84, grid)

    ours, messages = cut_out(tmp_path, place, "*.hgt.gz", "extent: 12000, size: 200")
    assert "warning" not in messages
    assert rms(ours - warped(tmp_path, tmp_path / "whole.tif")) < 1
    one, _ = cut_out(tmp_path, place, "whole.tif", "extent: 12000, size: 200")
    assert abs(ours - one).max() < 0.01


def test_overviews_are_read_when_shrinking(tmp_path: Path) -> None:
    crs = CRS.from_epsg(32631)
    options = {"driver": "COG", "blocksize": 256, "overview_resampling": "average"}
    grid = around(ALPS, crs, 4, 3001)
    rows, columns = np.indices((3001, 3001))
    values = 1500 + 400 * np.sin(columns / 130) * np.cos(rows / 170)
    save(tmp_path / "cog.tif", values, crs, grid, predictor="yes", **options)
    ours, _ = cut_out(tmp_path, ALPS, "cog.tif", "extent: 10000, size: 300")
    assert rms(ours - warped(tmp_path, tmp_path / "cog.tif")) < 1

    # With every block at full resolution destroyed, it is still the same.
    with rasterio.open(tmp_path / "cog.tif") as raster:
        first = int(raster.get_tag_item("BLOCK_OFFSET_0_0", "TIFF", bidx=1))
    data = (tmp_path / "cog.tif").read_bytes()
    (tmp_path / "cog.tif").write_bytes(data[:first].ljust(len(data), b"\xff"))
    again, _ = cut_out(tmp_path, ALPS, "cog.tif", "extent: 10000, size: 300")
    assert (again == ours).all()


@pytest.mark.parametrize("size", [40, 300])
def test_tiles_with_overviews_meet(tmp_path: Path, size: int) -> None:
    grid = around(ALPS, WGS84, ARC_SECOND, 602)
    values = ground(WGS84, grid, (602, 602), ALPS)
    options = {"driver": "COG", "blocksize": 128, "overview_resampling": "average"}
    for x, y in [(0, 0), (301, 0), (0, 301), (301, 301)]:
        part, corner = values[y : y + 301, x : x + 301], Affine.translation(x, y)
        save(tmp_path / f"tiles/{x}_{y}.tif", part, WGS84, grid * corner, **options)
    save(tmp_path / "whole.tif", values, WGS84, grid)
    ours, _ = cut_out(tmp_path, ALPS, "tiles/*.tif", f"extent: 8000, size: {size}")
    whole, _ = cut_out(tmp_path, ALPS, "whole.tif", f"extent: 8000, size: {size}")
    assert abs(ours - whole).max() < (12 if size == 40 else 0.01)
    assert (load(tmp_path / "valid.npy") == 1).all()


def test_the_finer_wins_and_fades_into_the_coarser(tmp_path: Path) -> None:
    survey(tmp_path / "tiles/coarse.tif", ALPS, WGS84, ARC_SECOND, 400)
    swiss = CRS.from_epsg(2056)
    grid = around(ALPS, swiss, 5, 400)
    raised = ground(swiss, grid, (400, 400), ALPS) + 20
    save(tmp_path / "tiles/fine.tif", raised, swiss, grid)
    ours, messages = cut_out(tmp_path, ALPS, "tiles/*", "extent: 4000, size: 400")
    above = ours - truth(tmp_path, ALPS)
    assert abs(above[120:280, 120:280] - 20).max() < 0.3
    coarse, _ = cut_out(tmp_path, ALPS, "tiles/c*", "extent: 4000, size: 400")
    assert abs(ours - coarse)[:90].max() < 1e-3
    assert max(abs(np.diff(above, axis=axis)).max() for axis in (0, 1)) < 4.5
    assert "warning" not in messages
    assert (load(tmp_path / "valid.npy") == 1).all()


def test_tiles_of_two_zones_meet(tmp_path: Path) -> None:
    place = (45.2, 6.0)
    for epsg, columns in [(32631, slice(0, 215)), (32632, slice(185, 400))]:
        crs = CRS.from_epsg(epsg)
        grid = around(place, crs, 10, 400)
        values = ground(crs, grid, (400, 400), place)[:, columns]
        grid *= Affine.translation(columns.start, 0)
        save(tmp_path / f"tiles/{epsg}.tif", values, crs, grid)
    ours, messages = cut_out(tmp_path, place, "tiles/*.tif", "extent: 3000, size: 300")
    assert abs(ours - truth(tmp_path, place)).max() < 0.5
    assert "warning" not in messages


def test_heights_in_feet(tmp_path: Path) -> None:
    place, epsg, cell = SYSTEMS["Colorado, in feet"]
    crs = CRS.from_epsg(epsg)
    grid = around(place, crs, cell, 200)
    feet = ground(crs, grid, (200, 200), place) * 3937 / 1200
    compound = CRS.from_user_input(f"EPSG:{epsg}+6360")
    save(tmp_path / "stated.tif", feet, compound, grid)
    save(tmp_path / "stated.asc", feet, crs, grid, driver="AAIGrid")
    (tmp_path / "stated.prj").write_text(compound.to_wkt(version="WKT1_ESRI"))
    save(tmp_path / "silent.tif", feet, crs, grid)
    settings = "extent: 3000, size: 150"
    cases = [("stated.tif", ""), ("stated.asc", ""), ("silent.tif", "unit: Feet")]
    for name, fields in cases:
        ours, messages = cut_out(tmp_path, place, name, settings, fields)
        assert rms(ours - truth(tmp_path, place)) < 1, name
        assert "warning" not in messages
    assert "`unit: Feet`" in cut_out(tmp_path, place, "silent.tif", settings)[1]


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
