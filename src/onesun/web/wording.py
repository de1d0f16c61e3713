"""Messages name flags and the keys of jobs. On the page, the same things are labelled fields."""

import re
from dataclasses import replace

from onesun.core import InputError, Notice
from onesun.report.model import Report, Warnings
from onesun.web.forms import SETTINGS, TASKS, fields_of

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_KEY = re.compile(r"\b([a-z_]+) in \[([a-z]+)\]")
_SAME = {"day_first": "date_order", "month_first": "date_order", "cell.area": "area"}
_BESIDE_A_FILE = {
    key: one for groups in SETTINGS.values() for key, one in fields_of(groups).items()
}


_BY_LAST_PART = {
    key.rpartition(".")[2]: one.label for key, one in fields_of(TASKS["rate"].groups).items()
}
_NEEDED = re.compile(
    r"(?<=[ (])(calibrated_isc|measured_isc|alpha_isc|beta_voc|series_resistance)(?=[ );,.])"
)


def field_key(task: str, name: str) -> str | None:
    """Return the field that a flag or a job's key stands for, if the page has it."""
    key = name.removeprefix("--").replace("-", "_")
    key = _SAME.get(key, key)
    if key in fields_of(TASKS[task].groups):
        return key
    return own if (own := key.rpartition(".")[2]) in _BESIDE_A_FILE else None


def _label(task: str, name: str) -> str | None:
    key = field_key(task, name)
    return key and (_BESIDE_A_FILE | fields_of(TASKS[task].groups))[key].label


def reworded(task: str, text: str) -> str:
    def quoted(match: re.Match[str]) -> str:
        label = _label(task, match[1] if match.re is _FLAG else f"{match[2]}.{match[1]}")
        return f"“{label}”" if label else match[0]

    text = _KEY.sub(quoted, _FLAG.sub(quoted, text))
    return _NEEDED.sub(lambda match: f"“{_BY_LAST_PART[match[0]]}”", text)


def refusal(task: str, error: InputError, own_job: str = "") -> dict[str, str | None]:
    """Return a refusal's message and its field. The page's `own_job` is no file to the user."""
    file = "" if error.file == own_job else error.file
    label = None if file and not error.place.startswith("--") else _label(task, error.place)
    place = label or ("" if own_job and error.place.isalpha() else error.place)
    text = reworded(task, str(InputError(error.cause, file=file, place=place, fix=error.fix)))
    text = text if file or place else text[:1].upper() + text[1:]
    return {"error": f"{text.rstrip('.')}.", "field": label and field_key(task, error.place)}


def with_labels(task: str, report: Report) -> Report:
    blocks = [
        replace(block, notices=[Notice(n.code, reworded(task, n.message)) for n in block.notices])
        if isinstance(block, Warnings)
        else block
        for block in report.blocks
    ]
    return replace(report, blocks=blocks)
