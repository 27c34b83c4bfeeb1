"""Made-up mountains as elevation files, and what Landloom and GDAL cut out of them."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.enums import Resampling
from rasterio.transform import Affine
from rasterio.warp import reproject, transform
from render import Array, render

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
