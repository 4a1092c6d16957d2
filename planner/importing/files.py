"""Any file to sheets. Its kind is told from its content, never from its name."""

import io
import zipfile
from collections.abc import Callable

from planner.importing import Unreadable, delimited, encodings
from planner.importing.cells import MAX_BYTES, MAX_UNPACKED_BYTES, Cell, Sheet
from planner.importing.opendocument import read_ods
from planner.importing.workbooks import read_xls, read_xlsx

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Unreadable(
            f"The file is larger than {MAX_BYTES >> 20} MB, which is the limit. Split it."
        )


def read_sheets(
    content: bytes, encoding: str, recognised: Callable[[list[Cell]], int]
) -> tuple[list[Sheet], str]:
    """The sheets that have rows, and a notice if a code page was guessed."""
    check_size(len(content))
    notice = ""
    if content.startswith((ZIP, COMPOUND)):
        sheets = _workbook(content)
    else:
        text, guessed = encodings.decode(content, encoding)
        sheets = [delimited.read(text, recognised)]
        if guessed:
            name = encodings.CODE_PAGES.get(guessed, guessed)
            notice = (
                f"The file is not Unicode. It was read as {name} ({guessed}), "
                f"which gives “{encodings.odd_word(text)}”."
            )
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise Unreadable("The file is empty.")
    return sheets, notice


def _workbook(content: bytes) -> list[Sheet]:
    try:
        if content.startswith(COMPOUND):
            return list(read_xls(content))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile reads no more of a member than it declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise Unreadable(
                    f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, "
                    "which is the limit. Save the one sheet as CSV."
                )
            is_open_document = "content.xml" in archive.namelist()
            return list(read_ods(archive) if is_open_document else read_xlsx(content, archive))
    except Unreadable:
        raise
    except Exception:
        # The readers raise nearly every kind of error on a damaged file.
        raise Unreadable(
            "The file is damaged, has a password, or is not an XLSX, XLS or ODS workbook."
        ) from None
