"""A report's text and tables as Markdown. Plots are left out."""

import re
from collections.abc import Iterable, Iterator

from onesun.report.model import Block, Lines, Report, Table, Warnings
from onesun.report.terminal import printable

_MARKUP = re.compile(r"[\\`*\[\]<|&~$]|(?<!\w)_|_(?!\w)|^[#>]|^[-+](?=\s)")
_ENTITIES = {"<": "&lt;", "&": "&amp;"}


def text(report: Report) -> bytes:
    parts = [f"# {_plain(report.title)}", _plain(report.subtitle)]
    for block in report.shown:
        if body := "\n".join(_lines(block)):
            parts += [f"## {_plain(block.title)}" * bool(block.title), body]
    return ("\n\n".join(filter(None, [*parts, _plain(report.footer)])) + "\n").encode()


def _plain(words: str) -> str:
    flat = printable(words.replace("\n", " ")).strip()
    return _MARKUP.sub(lambda mark: _ENTITIES.get(mark[0], f"\\{mark[0]}"), flat)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_plain, cells))} |"


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, Table):
        columns = range(len(block.rows[0]))
        yield _row(block.headings or ["" for _ in columns])
        yield f"|{'|'.join('--:' if block.right(c) else '---' for c in columns)}|"
        yield from map(_row, block.rows)
        if block.note:
            yield f"\n{_plain(block.note)}"
    elif isinstance(block, Lines):
        yield from (f"{'  ' * line.startswith(' ')}- {_plain(line)}" for line in block.lines)
    elif isinstance(block, Warnings):
        yield from (f"- {_plain(n.message)} `{n.code}`" for n in block.notices)
