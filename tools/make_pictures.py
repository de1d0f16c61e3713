"""Redraw the manual's pictures and its validation page: python tools/make_pictures.py [PAGE...]

Each page's commands run in a fresh copy of the examples. A picture that the page shows and one of
them wrote is kept. A PAGE is a name such as `iv`; the default is all.
"""

import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from manual import DOCS, PAGES, pictures, run_page
from PIL import Image

from onesun.jobs import run_examples

_WIDTH_PX, _COLOURS, _FILLS = 888, 64, 72


def shrink(drawn: Path, kept: Path) -> None:
    with Image.open(drawn) as image:
        size = _WIDTH_PX, round(image.height * _WIDTH_PX / image.width)
        small = image.convert("RGB").resize(size, Image.Resampling.HAMMING)
    coarse = small.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    indices, palette, pixels = np.array(coarse), coarse.getpalette() or [], np.asarray(small)
    # The commonest colours stay exact, or neighbouring bands of one tint would merge.
    for _, colour in sorted(small.getcolors(size[0] * size[1]) or [])[-_FILLS:]:
        indices[(pixels == colour).all(axis=2)] = len(palette) // 3
        palette += np.array(colour).tolist()
    picture = Image.fromarray(indices)
    picture.putpalette(palette)
    picture.save(kept, optimize=True)


def redraw(page: Path) -> None:
    with TemporaryDirectory() as folder, chdir(folder):
        run_examples(".")
        run_page(page)
        for drawn in filter(Path.is_file, map(Path, pictures(page))):
            shrink(drawn, DOCS / "pictures" / drawn)
            print(f"Drew docs/pictures/{drawn}")
        if Path("validation.md").is_file():
            shutil.copyfile("validation.md", DOCS / "validation.md")
            print("Wrote docs/validation.md")


def main(names: list[str]) -> None:
    if unknown := set(names) - {page.stem for page in PAGES}:
        sys.exit(f"There is no page {', '.join(sorted(unknown))}")
    for page in PAGES:
        if page.stem in names or not names:
            redraw(page)


if __name__ == "__main__":
    main(sys.argv[1:])
