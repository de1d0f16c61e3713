"""Each kind of output holds what the report or the table does, and text in it stays text."""

import csv
import re
import sys
from pathlib import Path

import openpyxl
import pyarrow.parquet
import pytest
from pypdf import PdfReader
from support import SWEEP, current, rows, truth

from onesun.core import Notice
from onesun.report import markdown, pdf
from onesun.report.model import Lines, Report, Table, Warnings

HOSTILE = ["<script>x</script>", "=cmd()", '#read("a")', "*a* _b_ $c$ @d [e] \\", "a|b -- c // d"]


def text_of(content):
    Path("pages.pdf").write_bytes(content)
    return [" ".join(page.extract_text().split()) for page in PdfReader("pages.pdf").pages]


@pytest.mark.parametrize("words", HOSTILE)
def test_a_pdf_shows_any_text_as_it_is(onesun, words):
    blocks = [
        Table(words, (words, "n"), [(words, "1")], "lr", words),
        Lines("", [words]),
        Warnings("", [Notice("code", words)]),
    ]
    (page,) = text_of(pdf.document(Report(words, words, blocks, words)))
    assert page.count(words) == 10  # the title stands in the footer too


def test_a_long_and_wide_table_loses_no_cell_and_stays_on_its_pages(onesun):
    cells = [
        [f"{'long_' * 14}{r}", *(f"{r}{c:02}.125 ± 0.5" for c in range(14))] for r in range(110)
    ]
    table = Table("Wide", ["Name", *(f"Q{c}\nunit" for c in range(14))], cells, "l" + "r" * 14)
    pages = text_of(pdf.document(Report("Title", "", [table])))
    assert len(pages) > 1 and all("Q13" in page for page in pages)
    assert all(cell in " ".join(pages) for row in cells for cell in row[1:])


def test_a_certificate_has_its_numbers_its_hashes_and_lines_to_sign(onesun, demo):
    data = onesun("rate", demo, "-o", "a.pdf", "-o", "b.pdf", "--json").data
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()
    text = " ".join(text_of(Path("a.pdf").read_bytes()))
    assert f"Efficiency (total area) {100 * data['efficiency']:.2f} ±" in text
    assert all(item["sha256"] in text.replace(" ", "") for item in data["inputs"])
    assert text.count("date and signature") == 2


def test_markdown_escapes_its_own_marks():
    table = Table("", ("a|b", "n"), [("<script> *x* isc_a", "1")], "lr")
    text = markdown.text(Report("T", "", [table])).decode()
    assert text == "# T\n\n| a\\|b | n |\n|---|--:|\n| &lt;script> \\*x\\* isc_a | 1 |\n"


def test_the_three_tables_agree_and_run_no_formula(onesun):
    heads = "V (V),@cmd() (A),<script> (A)\n"
    Path("=cmd().csv").write_text(heads + rows(SWEEP, current(), current() / 2))
    onesun("iv", "=cmd().csv", *("-o", "t.csv", "-o", "t.xlsx", "-o", "t.parquet", "-o", "t.html"))
    stored = pyarrow.parquet.read_table("t.parquet").to_pylist()
    assert [(row["file"], row["name"]) for row in stored] == [
        ("=cmd().csv", "@cmd()"),
        ("=cmd().csv", "<script>"),
    ]
    assert stored[0]["pmax_w"] == pytest.approx(truth()["pmax_w"], rel=3e-4)
    assert stored[0]["efficiency"] is None

    titles, *cells = openpyxl.load_workbook("t.xlsx").active.iter_rows()
    assert "f" not in {cell.data_type for row in cells for cell in row}
    for row, wanted in zip(cells, stored, strict=True):
        found = {title.value: cell.value for title, cell in zip(titles, row, strict=True)}
        assert found == pytest.approx({k: None if v == "" else v for k, v in wanted.items()})
    with Path("t.csv").open(encoding="utf-8", newline="") as stream:
        first = next(csv.DictReader(stream))
    assert (first["file"], first["name"]) == ("'=cmd().csv", "'@cmd()")
    assert float(first["pmax_w"]) == stored[0]["pmax_w"]
    assert "<script" not in Path("t.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("module", "extra", "arguments"),
    [
        ("typst", "pdf", ["rate", "a17.toml", "-o", "a.html", "-o", "a.pdf"]),
        ("pyarrow", "parquet", ["batch", ".", "-o", "a.html", "-o", "a.parquet"]),
        ("distributed", "cluster", ["batch", ".", "--scheduler", "127.0.0.1:1", "-o", "a.html"]),
        ("fastapi", "web", ["serve"]),
        ("uvicorn", "web", ["serve"]),
    ],
)
def test_a_missing_extra_names_its_install_line(
    onesun, demo, monkeypatch, module, extra, arguments
):
    monkeypatch.setitem(sys.modules, module, None)
    message = onesun(*arguments, status=2).stderr
    assert re.search(rf'-m pip install "onesun\[{extra}\]"$', message.strip())
    assert not Path("a.html").exists()
