"""Times GDAL's cubic warp on request, for `cargo bench --bench speed -- --peers`.

The first line of standard input is a folder. It writes `dem.tif` there, in degrees, and answers
with an empty line. Each further line is the path of a GeoTIFF whose grid the file is to be warped
to, and the answer is the seconds that took, as `gdalwarp -r cubic` with no file to write.
"""

import sys
import time
from pathlib import Path

import numpy as np
import rasterio  # type: ignore[import-untyped]
from rasterio.warp import Resampling, reproject  # type: ignore[import-untyped]

CELL = 1 / 3600
SHAPE = (4400, 6400)


def write_source(path: Path) -> None:
    """Hills in cells of an arc second, around 46.5 degrees north and 8 east."""
    height, width = SHAPE
    across, down = np.sin(np.arange(width) / 37), np.cos(np.arange(height) / 23)
    hills = (1500 + 700 * np.outer(down, across)).astype(np.float32)
    west, north = 8 - width * CELL / 2, 46.5 + height * CELL / 2
    grid = rasterio.Affine(CELL, 0, west, 0, -CELL, north)
    shape = {"width": width, "height": height, "count": 1, "dtype": "float32"}
    with rasterio.open(
        path, "w", crs="EPSG:4326", transform=grid, tiled=True, **shape
    ) as raster:
        raster.write(hills, 1)


def main() -> None:
    """Answer requests until standard input ends."""
    source = Path(sys.stdin.readline().rstrip("\n")) / "dem.tif"
    write_source(source)
    print(flush=True)
    for line in sys.stdin:
        with rasterio.open(line.rstrip("\n")) as target:
            out = np.zeros(target.shape, np.float32)
            grid = {"dst_transform": target.transform, "dst_crs": target.crs}
        start = time.perf_counter()
        with rasterio.open(source) as raster:
            band = rasterio.band(raster, 1)
            reproject(band, out, resampling=Resampling.cubic, **grid)
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
