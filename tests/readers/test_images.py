"""Every image format that Landloom writes, read by NumPy, Pillow, rasterio or OpenEXR."""

import json
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import rasterio
from PIL import Image, ImageSequence
from render import Array, load, render

# An odd width pads BMP rows, and this height takes several PNG strips.
WIDTH, HEIGHT = 701, 403
SETTINGS = f"size: ({WIDTH}, {HEIGHT}), extent: 1402, height: 300, origin: (1000, 50)"
SOURCES = {
    "land": "PerlinNd(period: 500, octaves: 7)",
    "paint": 'Colorize(input: "land")',
    "splat": 'Channels(r: "land", g: "u", b: "v", a: "1 - land")',
}


def write(folder: Path, source: str, name: str, fields: str = "") -> Array:
    """Writes a source to `name`, and returns its true values."""
    kind = "BmpOut" if name.endswith(".bmp") else "ImageOut"
    outputs = {
        "file": f'{kind}(input: "{source}", path: "{name}", {fields})',
        "truth": f'ImageOut(input: "{source}", path: "truth.npy")',
    }
    render(folder, SETTINGS, SOURCES | outputs)
    return load(folder / "truth.npy")


def levels(values: Array, top: int) -> Array:
    return np.asarray(np.floor(np.clip(values, 0, 1) * top + 0.5))


def test_npy_has_the_documented_shapes(tmp_path: Path) -> None:
    assert write(tmp_path, "land", "a.npy").shape == (HEIGHT, WIDTH)
    splat = write(tmp_path, "splat", "a.npy")
    assert splat.shape == (HEIGHT, WIDTH, 4)
    assert np.allclose(splat[:, :, 1], (np.arange(WIDTH) + 0.5) / WIDTH)
    assert np.allclose(splat[:, :, 2].T, (np.arange(HEIGHT) + 0.5) / HEIGHT)


@pytest.mark.parametrize(
    ("source", "name", "fields", "mode", "top"),
    [
        ("land", "a.png", "", "I;16", 65535),
        ("land", "a.png", "flip: true", "I;16", 65535),
        ("land", "a.png", "bits: 8", "L", 255),
        ("paint", "a.png", "", "RGB", 255),
        ("splat", "a.PNG", "", "RGBA", 255),
        ("paint", "a.bmp", "", "RGB", 255),
        ("land", "a.tif", "bits: 16", "I;16", 65535),
        ("splat", "a.tif", "bits: 8", "RGBA", 255),
    ],
)
def test_pillow_reads_exact_levels(
    tmp_path: Path, source: str, name: str, fields: str, mode: str, top: int
) -> None:
    truth = write(tmp_path, source, name, fields)
    with Image.open(tmp_path / name) as image:
        image.verify()
    with Image.open(tmp_path / name) as image:
        assert image.mode == mode
        expected = levels(truth[::-1] if "flip" in fields else truth, top)
        assert np.array_equal(np.asarray(image), expected)


@pytest.mark.parametrize(
    ("source", "name", "mean_error"),
    [
        ("land", "a.bmp", 0),
        ("land", "a.gif", 0),
        ("paint", "a.gif", 2),
        ("land", "a.jpg", 1),
        ("paint", "a.jpg", 2),
    ],
)
def test_pillow_reads_pictures(
    tmp_path: Path, source: str, name: str, mean_error: float
) -> None:
    expected = levels(np.atleast_3d(write(tmp_path, source, name)), 255)
    with Image.open(tmp_path / name) as image:
        assert np.abs(np.asarray(image.convert("RGB")) - expected).mean() <= mean_error


def test_rasterio_finds_the_north_of_a_flipped_tiff(tmp_path: Path) -> None:
    truth = write(tmp_path, "land", "a.tif", "flip: true")
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert np.array_equal(raster.read(1), truth[::-1])
        assert next(raster.sample([(1001, -51)]))[0] == truth[0, 0]


@pytest.mark.parametrize("name", ["a.tif", "a.asc"])
def test_rasterio_reads_metres_and_place(tmp_path: Path, name: str) -> None:
    expected = write(tmp_path, "land", name, "metres: true") * 300
    with rasterio.open(tmp_path / name) as raster:
        assert np.array_equal(raster.read(1), expected.astype(np.float32))
        assert tuple(raster.transform)[:6] == (2, 0, 1000, 0, -2, -50)


def test_rasterio_reads_colour_and_projection(tmp_path: Path) -> None:
    truth = write(tmp_path, "paint", "a.tif", "epsg: 32632")
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert np.array_equal(np.dstack(raster.read()), truth)
        assert raster.crs.to_epsg() == 32632


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_rasterio_reads_deep_colour_png(tmp_path: Path) -> None:
    truth = write(tmp_path, "splat", "a.png", "bits: 16")
    with rasterio.open(tmp_path / "a.png") as raster:
        assert np.array_equal(np.dstack(raster.read()), levels(truth, 65535))


@pytest.mark.parametrize(
    ("source", "fields", "channels", "scale"),
    [
        ("land", "", "Y", 1),
        ("land", "preset: Godot", "RGB", 300),
        ("splat", "", "RGBA", 1),
    ],
)
def test_openexr_reads_floats(
    tmp_path: Path, source: str, fields: str, channels: str, scale: int
) -> None:
    truth = np.atleast_3d(write(tmp_path, source, "a.exr", fields) * scale)
    with OpenEXR.File(str(tmp_path / "a.exr"), separate_channels=True) as file:
        assert sorted(file.channels()) == sorted(channels)
        pixels = np.dstack([file.channels()[name].pixels for name in channels])
    assert (pixels == truth.astype(np.float32)).all()


def test_raw_files_and_their_presets(tmp_path: Path) -> None:
    def read(name: str, dtype: str) -> Array:
        samples = np.fromfile(tmp_path / name, dtype)
        return np.asarray(samples.reshape(HEIGHT, WIDTH), dtype=np.float64)

    truth = write(tmp_path, "land", "a.r32")
    assert np.array_equal(read("a.r32", "<f4"), truth)
    write(tmp_path, "land", "unity.raw", "preset: Unity")
    assert np.array_equal(read("unity.raw", "<u2"), levels(truth[::-1], 65535))
    write(tmp_path, "land", "unreal.raw", "preset: Unreal")
    assert np.array_equal(read("unreal.raw", "<u2"), levels(truth, 65535))
    sidecar = json.loads((tmp_path / "unreal.json").read_bytes())
    assert sidecar == {"width": WIDTH, "height": HEIGHT, "bpp": 16, "bbp": 16}


def test_frames_are_stacked(tmp_path: Path) -> None:
    nodes = {
        "land": 'PerlinNd(slice: ["t * 200"])',
        "film": 'ImageOut(input: "land", path: "a.gif", fps: 20)',
        "volume": 'ImageOut(input: "land", path: "a.npy")',
    }
    render(tmp_path, "size: (64, 48), frames: 5", nodes)
    volume = load(tmp_path / "a.npy")
    assert volume.shape == (5, 48, 64)
    with Image.open(tmp_path / "a.gif") as film:
        assert (film.info["loop"], film.info["duration"]) == (0, 50)
        frames = [np.asarray(f.convert("L")) for f in ImageSequence.Iterator(film)]
    assert np.array_equal(frames, levels(volume, 255))
