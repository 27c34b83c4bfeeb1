"""ImageIn agrees with GDAL on what a file says about its samples."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import rasterio
import rasterio.shutil
from PIL import Image
from rasterio.transform import Affine
from test_imports import HEIGHT, HILLS, LAYOUTS, STRETCHED, WIDTH, read, save

VALID = np.ones(HILLS.shape, bool)
VALID[20:24, 30:41] = False
METRES = "range: (0, 1)"


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint16", "int32", "float32"])
def test_zstd_and_lerc(tmp_path: Path, dtype: str) -> None:
    packings: list[dict[str, object]] = [
        {"compress": "zstd", "zstd_level": 22},
        {"compress": "zstd", "predictor": 3 if dtype == "float32" else 2},
        {"compress": "lerc"},
        {"compress": "lerc_deflate"},
        {"compress": "lerc_zstd"},
    ]
    files: list[str] = []
    for layout in LAYOUTS:
        for packing in packings:
            files.append(f"{len(files)}.tif")
            save(tmp_path / files[-1], HILLS, dtype, **layout, **packing)
    for name, values in zip(files, read(tmp_path, files, fields=METRES)):
        with rasterio.open(tmp_path / name) as raster:
            assert np.array_equal(values, raster.read(1)), name


@pytest.mark.parametrize("bands", [1, 2])
def test_lerc_keeps_nan(tmp_path: Path, bands: int) -> None:
    holed = np.dstack([np.where(VALID, HILLS, np.nan), HILLS][:bands])
    save(tmp_path / "a.tif", holed, "float32", compress="lerc", **LAYOUTS[2])
    assert np.array_equal(read(tmp_path, ["a.tif"], ".valid")[0], VALID)


@pytest.mark.parametrize("compress", ["lerc", "webp", "zstd"])
def test_colour_with_alpha(tmp_path: Path, compress: str) -> None:
    bands = np.dstack([HILLS, HILLS[::-1], 255 - HILLS, 255 * VALID])
    packing = {"compress": compress, "webp_lossless": True, "photometric": "rgb"}
    save(tmp_path / "a.tif", bands, "uint8", alpha="yes", **LAYOUTS[2], **packing)
    colours = read(tmp_path, ["a.tif"], ".color")[0]
    assert np.allclose(colours[VALID] * 255, bands[VALID][:, :3])
    assert np.array_equal(read(tmp_path, ["a.tif"], ".alpha")[0], VALID)


@pytest.mark.parametrize("bits", [1, 2, 4, 7, 12, 20])
def test_samples_that_are_not_whole_bytes(tmp_path: Path, bits: int) -> None:
    levels = np.round(STRETCHED * (2**bits - 1))
    dtype = "uint8" if bits < 8 else "uint16" if bits < 16 else "uint32"
    methods = ["none", "lzw"] + (["ccittfax3", "ccittfax4"] if bits == 1 else [])
    files: list[str] = []
    for layout in LAYOUTS:
        for method in methods:
            files.append(f"{method}-{len(files)}.tif")
            options = {"nbits": bits, "compress": method, **layout}
            save(tmp_path / files[-1], levels, dtype, **options)
    for name, values in zip(files, read(tmp_path, files)):
        assert np.allclose(values, levels / (2**bits - 1)), name


def test_bilevel_and_paletted_tiffs_from_pillow(tmp_path: Path) -> None:
    for method in ("raw", "packbits", "group3", "group4"):
        Image.fromarray(HILLS > 60).save(tmp_path / "a.tif", compression=method)
        assert np.array_equal(read(tmp_path, ["a.tif"])[0], HILLS > 60), method
    colours = np.dstack([HILLS, HILLS[::-1], 255 - HILLS]).astype("uint8")
    paletted = Image.fromarray(colours).quantize(100)
    paletted.save(tmp_path / "a.tif")
    expected = np.asarray(paletted.convert("RGB")) / 255
    assert np.allclose(read(tmp_path, ["a.tif"], ".color")[0], expected)


def test_mask_overviews_scale_and_unit(tmp_path: Path) -> None:
    path = tmp_path / "a.tif"
    save(path, HILLS * VALID, "uint16", compress="deflate", **LAYOUTS[2])
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(path, "r+") as file:
        file.write_mask(VALID)
        file.scales, file.offsets, file.units = [2.5], [-40], ["ft"]
        file.build_overviews([2, 4])
    assert np.array_equal(read(tmp_path, ["a.tif"], ".valid")[0], VALID)
    expected = (HILLS * 2.5 - 40) * 0.3048
    values = read(tmp_path, ["a.tif"], fields=METRES)[0]
    assert np.allclose(values[VALID], expected[VALID], atol=1e-4)


def test_scale_and_feet_in_a_vertical_system(tmp_path: Path) -> None:
    shape = {"width": WIDTH, "height": HEIGHT, "count": 1, "dtype": "int16"}
    place = {"crs": "EPSG:26918+6360", "transform": Affine(30, 0, 500, 0, -30, 900)}
    with rasterio.open("memory", "w", driver="MEM", **shape, **place) as file:
        file.write(HILLS.astype("int16"), 1)
        file.scales, file.offsets = [0.5], [100]
        rasterio.shutil.copy(file, tmp_path / "a.tif")
    expected = (HILLS * 0.5 + 100) * 1200 / 3937
    assert np.allclose(read(tmp_path, ["a.tif"], fields=METRES)[0], expected)


@pytest.mark.parametrize(("east", "north"), [(30, 30), (-30, -30), (-30, 30)])
def test_mirrored_grids(tmp_path: Path, east: int, north: int) -> None:
    stored = HILLS[:: -np.sign(north), :: np.sign(east)]
    save(tmp_path / "a.tif", stored, "float32")
    with rasterio.open(tmp_path / "a.tif", "r+") as file:
        file.transform = Affine(east, 0, 5000, 0, north, 9000)
    assert np.allclose(read(tmp_path, ["a.tif"])[0], STRETCHED)


def test_no_data_in_a_png(tmp_path: Path) -> None:
    save(tmp_path / "a.png", HILLS * VALID, "uint16", nodata=0)
    assert np.array_equal(read(tmp_path, ["a.png"], ".valid")[0], VALID)


@pytest.mark.parametrize("name", ["a.png", "a.webp", "a.tif"])
def test_orientation_from_pillow(tmp_path: Path, name: str) -> None:
    exif = Image.Exif()
    exif[274] = 6
    stored = Image.fromarray(np.rot90(HILLS).astype("uint8"))
    stored.save(tmp_path / name, exif=exif, lossless=True)
    assert np.allclose(read(tmp_path, [name])[0], HILLS / 255)


def test_lossy_webp_matches_libwebp(tmp_path: Path) -> None:
    Image.fromarray(HILLS.astype("uint8")).save(tmp_path / "a.webp", quality=80)
    with Image.open(tmp_path / "a.webp") as image:
        expected = np.asarray(image.convert("RGB")) / 255
    assert np.allclose(read(tmp_path, ["a.webp"], ".color")[0], expected, atol=0.005)


def test_exr_parts_and_windows(tmp_path: Path) -> None:
    def box(left: int, top: int, right: int, bottom: int) -> tuple[object, object]:
        return np.array([left, top], "int32"), np.array([right, bottom], "int32")

    display = {"displayWindow": box(0, 0, WIDTH - 1, HEIGHT - 1)}
    overscan = {"dataWindow": box(-2, -2, WIDTH + 1, HEIGHT + 1), **display}
    heights = {"Y": np.pad(HILLS, 2).astype("float32")}
    parts = [
        OpenEXR.Part(dict(display), {"Y": np.ones(HILLS.shape, "float32")}, "flow"),
        OpenEXR.Part(overscan, heights, "height"),
    ]
    OpenEXR.File(parts).write(str(tmp_path / "a.exr"))
    assert np.array_equal(read(tmp_path, ["a.exr"])[0], HILLS)


def test_archives(tmp_path: Path) -> None:
    save(tmp_path / "a.tif", HILLS, "float32", compress="lzw", **LAYOUTS[2])
    data = (tmp_path / "a.tif").read_bytes()
    (tmp_path / "a.tif.gz").write_bytes(gzip.compress(data))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("licence.txt", "public domain")
        with archive.open("dem/a.tif", "w", force_zip64=True) as member:
            member.write(data)
    for values in read(tmp_path, ["a.tif.gz", "a.zip"]):
        assert np.allclose(values, STRETCHED)
