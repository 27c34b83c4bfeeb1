"""Real places: `location` and `fit: World`, against GDAL."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.crs import CRS
from rasterio.transform import Affine
from render import load
from surveys import (
    ALPS,
    ARC_SECOND,
    PLACES,
    SYSTEMS,
    WGS84,
    around,
    cut_out,
    ground,
    mountains,
    rms,
    save,
    survey,
    truth,
    warped,
)

# Newer versions of `affine` would have `@` for `*`, which older ones lack.
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")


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
