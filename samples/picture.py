"""Draws docs/robust-pca.svg for the README, from what `./megcore rpca` makes of the sample of sensor readings."""
import base64
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
CELL, MARGIN, TITLE = 4, 12, 28
BLUE, WHITE, RED, BLACK = (33, 102, 172), (247, 247, 247), (178, 24, 43), (0, 0, 0)


def read(path: Path) -> NDArray[np.float64]:
    """A row for each sensor and a column for each hour."""
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:].T


def png(cells: NDArray[np.float64], limit: float) -> bytes:
    channels = [np.interp(cells, [-limit, 0, limit], stops) for stops in zip(BLUE, WHITE, RED)]
    colours = np.where(np.isnan(cells)[..., None], BLACK, np.dstack(channels)).astype(np.uint8)
    pixels = colours.repeat(CELL, axis=0).repeat(CELL, axis=1)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels), 9),
        b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)


def main() -> None:
    data = ROOT / "samples/sensors.csv"
    with tempfile.TemporaryDirectory() as folder:
        clean, errors = Path(folder, "clean.csv"), Path(folder, "errors.csv")
        subprocess.run([ROOT / "megcore", "rpca", data, "--low-rank", clean, "--sparse", errors], check=True)
        panels = {
            "The data, with gaps in black": read(data), "The low-rank part, with no gaps": read(clean),
            "The outliers": np.nan_to_num(read(errors))}

    # Like sensors and like hours are put side by side, so that the eye can see the pattern.
    left_vectors, _, right_vectors = np.linalg.svd(panels["The low-rank part, with no gaps"])
    order = np.ix_(np.argsort(np.arctan2(*left_vectors.T[:2])), np.argsort(np.arctan2(*right_vectors[:2])))
    height, width = (CELL * side for side in read(data).shape)
    limit = np.nanpercentile(np.abs(read(data)), 95)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{3 * (width + MARGIN) + MARGIN}"'
        f' height="{TITLE + height + MARGIN}" font-family="sans-serif" font-size="14" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="white"/>']
    for k, (title, cells) in enumerate(panels.items()):
        left = MARGIN + k * (width + MARGIN)
        lines += [
            f'<text x="{left + width // 2}" y="{TITLE - 9}">{title}</text>',
            f'<image x="{left}" y="{TITLE}" width="{width}" height="{height}" style="image-rendering:pixelated"'
            f' href="data:image/png;base64,{base64.b64encode(png(cells[order], limit)).decode()}"/>']
    (ROOT / "docs/robust-pca.svg").write_text("\n".join([*lines, "</svg>\n"]))


if __name__ == "__main__":
    main()
