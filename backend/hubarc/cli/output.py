"""Where a command's result goes: the terminal, JSON on stdout, and files."""

import json
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hubarc.cli.options import Json, option
from hubarc.cli.terminal import notice
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.problem import Instance
    from hubarc.reports.record import Record

Document = Annotated[
    Path | None,
    option("Output", "Where to write it.", "--output", "-o", metavar="FILE", show_default="stdout"),
]


@dataclass(frozen=True, kw_only=True)
class OutputFlags:
    """How to show a result, and the files to save it in."""

    as_json: Json = False
    outputs: Annotated[
        list[Path] | None,
        option(
            "Output",
            "Also save it as .xlsx, .csv, .geojson, .html or .json. Repeat for more.",
            "--output",
            "-o",
            metavar="FILE",
        ),
    ] = None

    def check(self, instance: "Instance", kind: str, sources: Iterable[Path]) -> None:
        """Refuse, before the work is done, a file that could not be written after it."""
        for path in self.outputs or ():
            check_writable(path, sources)
            if not _is_json(path):
                from hubarc.reports.export import check_export

                check_export(path, instance, kind)

    def completed(self, record: "Record") -> "Record":
        """Return the record with what further flags add to its report and workbook, and say it."""
        return record

    def deliver(self, record: "Record") -> None:
        """Show the result first, so that it is not lost if a file fails."""
        from hubarc.cli.summaries import summarise

        if self.as_json:
            from hubarc.reports.wording import caveats

            write_json(record.result.to_dict(), None)
            for caveat in caveats(record.instance):
                notice(f"About the data: {caveat}")
        else:
            summarise(record.view, record.working.columns() if record.working else [])
        whole = self.completed(record)
        for path in self.outputs or ():
            if _is_json(path):
                write_json(record.result.to_dict(), path)
            else:
                from hubarc.reports.export import export

                export(path, whole if path.suffix.lower() in (".html", ".xlsx") else record)
                notice(f"Wrote {path}.")


def check_writable(path: Path | None, sources: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the files being read."""
    if path is None:
        return
    # These give False where Path's methods would raise, as for a name that is too long.
    exists, is_folder = os.path.exists, os.path.isdir
    if is_folder(path):
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not is_folder(path.parent):
        raise InputError(f"There is no folder {path.parent}. Create it, or write elsewhere.")
    if not os.access(path if exists(path) else path.parent, os.W_OK):
        raise InputError(f"{path} may not be written. Write elsewhere.")
    if exists(path) and any(exists(source) and path.samefile(source) for source in sources):
        raise InputError(f"{path} is one of the files to read. Write to another file.")


def write_json(values: dict[str, Any], path: Path | None) -> None:
    """Write JSON to a file, or without one to stdout."""
    write_text([json.dumps(values, allow_nan=False), "\n"], path)


def write_text(pieces: Iterable[str], path: Path | None) -> None:
    """Write text to a file, or without one to stdout."""
    if path is None:
        sys.stdout.writelines(pieces)
        return
    from hubarc.reports.writing import replacing

    with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(pieces)
    notice(f"Wrote {path}.")


def read_json(path: Path) -> Any:
    """Read a small JSON file that an option names."""
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}.") from None


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"
