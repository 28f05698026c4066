"""Has calamine read a workbook's cells, in this process or in one whose memory is capped.

calamine holds the whole rectangle around a sheet's cells, and ends the process if it cannot. This file is
also the capped process's program, so it imports nothing of shiftroute's.
"""

from __future__ import annotations

import io
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import Any, TypeAlias

Sheet: TypeAlias = tuple[int, str, list[list[Any]] | None, list[Any]]
"""Its position and title, its rows from A1 or None if it is hidden, and its merged cells' corners."""


def read_sheets(data: bytes, most_cells: int) -> list[Sheet] | None:
    """None if they span more than `most_cells`."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets: list[Sheet] = []
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if about.visible != SheetVisibleEnum.Visible:
            sheets.append((index, about.name, None, []))
            continue
        sheet, merged = _sheet_and_merged_cells(book, index)
        last_row, last_column = sheet.end or (0, 0)
        most_cells -= (last_row + 1) * (last_column + 1)
        if most_cells < 0:
            return None
        sheets.append((index, about.name, sheet.to_python(skip_empty_area=False), merged))
    return sheets


def _sheet_and_merged_cells(book: Any, index: int) -> tuple[Any, list[Any]]:
    import python_calamine

    if not hasattr(python_calamine, "MergedCellsNotSupported"):  # Before 0.12, which needs Python 3.11.
        sheet = book.get_sheet_by_index(index)
        return sheet, sheet.merged_cell_ranges or []
    try:
        sheet = book.get_sheet_by_index(index, load_merged_cells=True)
    except python_calamine.MergedCellsNotSupported:  # An ods file, whose survey finds them.
        return book.get_sheet_by_index(index, load_merged_cells=False), []
    return sheet, sheet.merged_cell_ranges


def read_sheets_capped(data: bytes, most_cells: int, most_bytes: int) -> list[Sheet] | None:
    """As `read_sheets`, but a workbook that needs more than `most_bytes` is a MemoryError."""
    if not sys.executable or getattr(sys, "frozen", False):  # There is no interpreter to start.
        return read_sheets(data, most_cells)
    command = [sys.executable, "-I", "-S", __file__, str(most_cells), str(most_bytes), *map(str, sys.path)]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip()
        if "memory allocation" in complaint or "MemoryError" in complaint:
            raise MemoryError
        raise ValueError(complaint.rpartition("\n")[2].partition(": ")[2] or "its reader crashed")
    sheets: list[Sheet] | None = pickle.loads(done.stdout)
    return sheets


def _cap_memory(most_bytes: int) -> None:
    if sys.platform == "win32":
        import ctypes

        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only LimitFlags and ProcessMemoryLimit are set.
        limits = (ctypes.c_uint64 * 18)()
        extended_limits, limit_memory, crash_without_a_dialog = 9, 0x100, 0x400
        limits[2], limits[14] = limit_memory | crash_without_a_dialog, most_bytes
        kernel, this_process = ctypes.windll.kernel32, ctypes.c_void_p(-1)
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        kernel.SetInformationJobObject(job, extended_limits, limits, ctypes.sizeof(limits))
        kernel.AssignProcessToJobObject(job, this_process)
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))


def _serve(most_cells: str, most_bytes: str, *module_path: str) -> None:
    sys.path[:] = module_path
    with suppress(ImportError, OSError, ValueError):  # Not every system has these limits.
        _cap_memory(int(most_bytes))
    pickle.dump(read_sheets(sys.stdin.buffer.read(), int(most_cells)), sys.stdout.buffer)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
