"""Write the simulated files of examples/ again: python tools/make_examples.py"""

import io
from contextlib import redirect_stdout
from pathlib import Path

from simulated import calibrations, curves, record, responses, simulator, space, weather

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def data_files() -> dict[str, str]:
    files: dict[str, str] = {}
    for subject in (curves, responses, simulator, calibrations, weather, space):
        files |= subject.files()
    return files


def main() -> None:
    files = data_files()
    with redirect_stdout(io.StringIO()):
        files |= record.files(files)
    for name, text in files.items():
        (EXAMPLES / name).parent.mkdir(parents=True, exist_ok=True)
        (EXAMPLES / name).write_bytes(text.encode())
    print(f"Wrote {len(files)} files, {sum(map(len, files.values())) / 1000:.0f} kB")


if __name__ == "__main__":
    main()
