"""Where results go. Every destination is checked before the work starts."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ...errors import InputError
from .terminal import Status, remark, say, say_json

if TYPE_CHECKING:
    from ...report.report import Report


def guard_output(output: Path | None, *inputs: Iterable[str | Path | None]) -> None:
    """Refuse a destination that cannot be written, or that is one of the command's other files."""
    if output is None:
        return
    if output.is_dir():
        raise InputError(f"Cannot write {output}: it is a folder. Name a file.")
    if not output.parent.is_dir():
        raise InputError(f"Cannot write {output}: its folder does not exist.")
    for name in (name for group in inputs for name in group if name):
        if _same_file(output, Path(name).expanduser()):
            raise InputError(f"Writing {output} would overwrite {name}. Choose another name.")


def _same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def guard_report(output: Path | None, *inputs: Iterable[str | Path | None]) -> None:
    from ...report.report import check_report_path

    guard_output(output, *inputs)
    if output is not None:
        check_report_path(output)


def save_report(report: "Report", output: Path | None) -> None:
    if output is not None:
        report.save(output)
        remark(f"Report written to {output}")


def show(report: "Report", as_json: bool) -> None:
    if as_json:
        say_json(report.to_dict())
    else:
        say(report.to_text())


def deliver(report: "Report", as_json: bool, output: Path | None) -> None:
    """Show a report, save it, and let its verdict set the exit status."""
    show(report, as_json)
    save_report(report, output)
    if report.verdict == "fail":
        raise typer.Exit(Status.FAILED)
