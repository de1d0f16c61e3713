"""Messages name flags and the keys of jobs. On the page, the same things are labelled fields."""

import re
from dataclasses import replace

from onesun.core import InputError, Notice
from onesun.report.model import Block, Report, Table, Warnings
from onesun.web.forms import SETTINGS, TASKS, fields_of

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_KEY = re.compile(r"\b([a-z_]+) in \[([a-z]+)\]")
_SAME = {
    **dict.fromkeys(("day_first", "month_first"), "date_order"),
    "spectrum_curve": "curve",
    "narrow_band": "response",
}
_BESIDE_A_FILE = {
    key: one for groups in SETTINGS.values() for key, one in fields_of(groups).items()
}
# Keys that stand alone in a message. Those that are plain words too are left as they are.
_BARE = {
    last: one.label
    for key, one in (_BESIDE_A_FILE | fields_of(TASKS["rate"].groups)).items()
    if "_" in (last := key.rpartition(".")[2]) or last == "kappa"
}
_BARE_KEY = re.compile(rf"(?<![^ (])({'|'.join(_BARE)})(?=[ );,]|\.?$|\. )")
_ADVICE = re.compile(r" (Give|Use) --[a-z-]+\.")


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
    text = _ADVICE.sub("", text.replace("“Response”, or “Response”", "“Response”"))
    return _BARE_KEY.sub(lambda match: f"“{_BARE[match[0]]}”", text)


def refusal(task: str, error: InputError, own_job: str = "") -> dict[str, str | None]:
    """Return a refusal's message and its field. The page's `own_job` is no file to the user."""
    file = "" if error.file == own_job else error.file
    label = None if file and not error.place.startswith("--") else _label(task, error.place)
    place = label or ("" if own_job and error.place.isalpha() else error.place)
    text = reworded(task, str(InputError(error.cause, file=file, place=place, fix=error.fix)))
    text = text if file or place else text[:1].upper() + text[1:]
    return {
        "error": text + "." * (text[-1] not in ".?"),
        "field": label and field_key(task, error.place),
    }


def with_labels(task: str, report: Report) -> Report:
    def labelled(block: Block) -> Block:
        if isinstance(block, Warnings):
            notices = [Notice(n.code, reworded(task, n.message)) for n in block.notices]
            return replace(block, notices=notices)
        if isinstance(block, Table) and block.title == "Corrections":
            return replace(block, rows=[[reworded(task, text) for text in r] for r in block.rows])
        return block

    return replace(report, blocks=list(map(labelled, report.blocks)))
