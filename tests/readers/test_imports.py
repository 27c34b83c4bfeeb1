"""ImageIn on files that rasterio, Pillow, OpenEXR and NumPy wrote."""

import itertools
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import rasterio
from PIL import Image
from rasterio.transform import Affine
from render import Array, load, render

WIDTH, HEIGHT = 75, 53
# Whole numbers that every sample type holds exactly.
HILLS: Array = np.random.default_rng(1).integers(3, 120, (HEIGHT, WIDTH)).astype(float)
STRETCHED = (HILLS - HILLS.min()) / np.ptp(HILLS)

LAYOUTS: list[dict[str, object]] = [
    {"blockysize": 7},
    {"blockysize": HEIGHT, "endianness": "big"},
    {"tiled": True, "blockxsize": 32, "blockysize": 16},
    {"tiled": True, "blockxsize": 16, "blockysize": 48, "endianness": "big"},
    {"tiled": True, "bigtiff": "yes"},
]
TYPES = [f"{kind}int{bits}" for kind in ("u", "") for bits in (8, 16, 32, 64)]
TYPES += ["float32", "float64"]
PACKINGS = [("none", 1), ("packbits", 1)]
PACKINGS += itertools.product(("lzw", "deflate"), (1, 2, 3))


def read(
    folder: Path, files: list[str], port: str = "", fields: str = ""
) -> list[Array]:
    """What ImageIn makes of each file."""
    nodes = {}
    for index, name in enumerate(files):
        nodes[f"in{index}"] = f'ImageIn(path: "{name}", {fields})'
        nodes[f"out{index}"] = (
            f'ImageOut(input: "in{index}{port}", path: "{index}.npy")'
        )
    render(folder, f"size: ({WIDTH}, {HEIGHT})", nodes)
    return [load(folder / f"{index}.npy") for index in range(len(files))]


def save(path: Path, values: Array, dtype: str, **options: object) -> None:
    bands = np.moveaxis(np.atleast_3d(values), 2, 0).astype(dtype)
    shape = {"width": WIDTH, "height": HEIGHT, "count": len(bands), "dtype": dtype}
    transform = Affine(30, 0, 500, 0, -30, 900)
    with rasterio.open(path, "w", transform=transform, **shape, **options) as raster:
        raster.write(bands)


@pytest.mark.parametrize("dtype", TYPES)
def test_geotiff_in_every_layout_and_packing(tmp_path: Path, dtype: str) -> None:
    files: list[str] = []
    for layout, (compress, predictor) in itertools.product(LAYOUTS, PACKINGS):
        if predictor < 3 or dtype.startswith("float"):
            files.append(f"{compress}-{predictor}-{len(files)}.tif")
            packing = {"compress": compress, "predictor": predictor}
            save(tmp_path / files[-1], HILLS, dtype, **layout, **packing)
    expected = HILLS / np.iinfo(dtype).max if dtype.startswith("u") else STRETCHED
    for name, values in zip(files, read(tmp_path, files)):
        assert np.allclose(values, expected, rtol=1e-6, atol=0), name


@pytest.mark.parametrize(
    ("name", "dtype", "no_data"),
    [
        ("a.tif", "int16", -32768),
        ("a.tif", "int32", -2147483647),
        ("a.tif", "float32", float("nan")),
        ("a.tif", "float32", float(np.finfo("float32").min)),
        ("a.tif", "float64", float(np.finfo("float64").min)),
        ("a.asc", "float32", -9999),
        ("a.asc", "float32", float("nan")),
    ],
)
def test_no_data_is_filled_and_marked(
    tmp_path: Path, name: str, dtype: str, no_data: float
) -> None:
    valid = np.ones(HILLS.shape, bool)
    valid[10:40, 12:50] = valid[0, :3] = False
    # Tiles with no data at all are left out of the file.
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16, "sparse_ok": True}
    options = tiles if name == "a.tif" else {}
    holed = np.where(valid, HILLS, no_data)
    save(tmp_path / name, holed, dtype, nodata=no_data, **options)
    [values] = read(tmp_path, [name])
    assert np.allclose(values[valid], STRETCHED[valid])
    assert np.abs(values[15:35, 17:45] - 0.5).max() < 0.2
    assert np.array_equal(read(tmp_path, [name], ".valid")[0], valid)


@pytest.mark.parametrize("dtype", ["uint8", "uint16"])
def test_colour_tiff_by_pixel_and_by_band(tmp_path: Path, dtype: str) -> None:
    colours = np.dstack([HILLS, HILLS[::-1], 255 - HILLS])
    files: list[str] = []
    ways = itertools.product(LAYOUTS, ("pixel", "band"), ("none", "lzw"))
    for layout, interleave, compress in ways:
        files.append(f"{interleave}-{compress}-{len(files)}.tif")
        packing = {"interleave": interleave, "compress": compress}
        save(tmp_path / files[-1], colours, dtype, **layout, **packing)
    for name, values in zip(files, read(tmp_path, files, ".color")):
        assert np.allclose(values[:, :, :3], colours / np.iinfo(dtype).max), name


@pytest.mark.parametrize("photometric", ["ycbcr", "rgb"])
def test_aerial_photograph_in_jpeg_tiles(tmp_path: Path, photometric: str) -> None:
    rows, columns = np.indices(HILLS.shape)
    colours = np.dstack([rows * 3.0, columns * 2.0, 200.0 - rows])
    packing = {"compress": "jpeg", "photometric": photometric, "jpeg_quality": 95}
    save(tmp_path / "a.tif", colours, "uint8", **LAYOUTS[2], **packing)
    assert np.abs(read(tmp_path, ["a.tif"], ".color")[0] * 255 - colours).mean() < 2


def test_near_infrared_band_is_passed_over(tmp_path: Path) -> None:
    bands = np.dstack([HILLS, HILLS[::-1], 255 - HILLS, HILLS * 2])
    packing = {"compress": "deflate", "photometric": "rgb", "alpha": "unspecified"}
    save(tmp_path / "a.tif", bands, "uint8", **LAYOUTS[2], **packing)
    assert np.allclose(read(tmp_path, ["a.tif"], ".color")[0], bands[:, :, :3] / 255)


def test_pictures_from_pillow(tmp_path: Path) -> None:
    grey = Image.fromarray(HILLS.astype("uint8"))
    grey.save(tmp_path / "grey.png")
    grey.save(tmp_path / "paletted.bmp")
    grey.convert("P").save(tmp_path / "paletted.png")
    grey.convert("RGB").save(tmp_path / "rgb.bmp")
    grey.convert("RGBA").save(tmp_path / "rgba.png")
    Image.fromarray((HILLS * 257).astype("uint16")).save(tmp_path / "deep.png")
    files = sorted(path.name for path in tmp_path.iterdir())
    for name, values in zip(files, read(tmp_path, files)):
        assert np.allclose(values, HILLS / 255), name

    grey.save(tmp_path / "a.jpg", quality=100, progressive=True)
    assert np.allclose(read(tmp_path, ["a.jpg"])[0], HILLS / 255, atol=3 / 255)


def test_terrain_rgb(tmp_path: Path) -> None:
    code = ((HILLS * 20 + 10000) * 10).astype("uint32")
    pixels = np.dstack([code >> 16, code >> 8, code]).astype("uint8")
    Image.fromarray(pixels).save(tmp_path / "a.png")
    fields = "encoding: TerrainRgb, range: (0, 4000)"
    assert np.allclose(read(tmp_path, ["a.png"], fields=fields)[0], HILLS * 20 / 4000)


@pytest.mark.parametrize("dtype", ["float16", "float32"])
@pytest.mark.parametrize("channels", ["Y", "RGB", "Z"])
def test_exr_keeps_its_values(tmp_path: Path, dtype: str, channels: str) -> None:
    files: list[str] = []
    for method in ("NO", "RLE", "ZIP", "PIZ"):
        files.append(f"{method}.exr")
        header = {"compression": getattr(OpenEXR, f"{method}_COMPRESSION")}
        planes = {name: HILLS.astype(dtype) for name in channels}
        OpenEXR.File(header, planes).write(str(tmp_path / files[-1]))
    for values in read(tmp_path, files):
        assert np.array_equal(values, HILLS)


def test_npy_in_any_order_and_type(tmp_path: Path) -> None:
    files: list[str] = []
    for dtype in ("<f2", "<f4", ">f4", "<f8"):
        for array in (HILLS, np.asfortranarray(HILLS), HILLS[None], HILLS[:, :, None]):
            files.append(f"in{len(files)}.npy")
            np.save(tmp_path / files[-1], array.astype(dtype))
    for values in read(tmp_path, files):
        assert np.array_equal(values, HILLS)
