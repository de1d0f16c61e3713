"""A report as a PDF, typeset by Typst."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from onesun.core.extras import from_extra
from onesun.report.figures import image
from onesun.report.model import Block, Lines, Plot, Report, Table, Warnings
from onesun.report.terminal import printable


def document(report: Report) -> bytes:
    """Return A4 pages. The report reaches Typst as data, so no text in it can act as markup."""
    typst = from_extra("typst", "pdf")
    import matplotlib

    content = {
        **{key: _line(getattr(report, key)) for key in ("title", "subtitle", "footer")},
        "blocks": [_block(block) for block in report.shown],
    }
    # Matplotlib's own font is on every machine, and is the one in the plots.
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return bytes(
        typst.compile(
            (files("onesun.report") / "templates" / "report.typ").read_bytes(),
            font_paths=[str(fonts)],
            sys_inputs={"report": json.dumps(content)},
        )
    )


def _line(text: str) -> str:
    return printable(text.replace("\n", " "))


def _block(block: Block) -> dict[str, Any]:
    own: dict[str, Any] = {}
    if isinstance(block, Table):
        own = {
            "headings": [[_line(part) for part in h.split("\n")] for h in block.headings],
            "rows": [[_line(cell) for cell in row] for row in block.rows],
            "right": [block.right(column) for column in range(len(block.rows[0]))],
            "note": _line(block.note),
        }
    elif isinstance(block, Lines):
        own = {"lines": [_line(line) for line in block.lines]}
    elif isinstance(block, Warnings):
        own = {"notices": [(_line(n.message), n.code) for n in block.notices]}
    elif isinstance(block, Plot):
        own = {"svg": image([block], "svg").decode()}
    return {"kind": block.kind, "title": _line(block.title), "small": block.small} | own
