"""Loading a workbook with openpyxl, but only the parts that say what its cells hold.

`load_workbook` refuses a workbook for any detail of its styles or properties that it does not know, and
garbles escaped text. So its steps are taken here one by one.
"""

import io
import zipfile
from types import SimpleNamespace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import ARC_ROOT_RELS, ARC_STYLE, ARC_WORKBOOK, SHARED_STRINGS

from scfsolver._errors import InputError
from scfsolver._zips import open_zip

MAX_UNPACKED_BYTES = 128 << 20
_STRICT = b"http://purl.oclc.org/ooxml/"


def load(packed: bytes) -> tuple[Any, bool]:
    """Return the workbook, and whether its formulas were never calculated."""
    with open_zip(packed, max_bytes=MAX_UNPACKED_BYTES) as archive:
        if _STRICT in _part(archive, ARC_ROOT_RELS):
            raise InputError('it is a Strict Open XML workbook: save it as an ordinary .xlsx, an "Excel Workbook"')
        reader: Any = ExcelReader(io.BytesIO(packed), read_only=True, data_only=True, keep_links=False)
        reader.read_manifest()
        if (strings := reader.package.find(SHARED_STRINGS)) is not None:
            reader.shared_strings = _shared_strings(archive, strings.PartName[1:])
        reader.read_workbook()
        if styles := _part(archive, ARC_STYLE):
            plain: Any = SimpleNamespace(read=lambda _: _plain_styles(styles))
            apply_stylesheet(plain, reader.wb)
        reader.read_worksheets()
        return reader.wb, b'fullCalcOnLoad="1"' in _part(archive, ARC_WORKBOOK)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _shared_strings(archive: zipfile.ZipFile, name: str) -> list[str]:
    """Each run is escaped on its own. Return them escaped as a whole, like the text that a cell holds itself."""
    strings = []
    with archive.open(name) as source:
        for _, element in iterparse(source):
            if element.tag.rpartition("}")[2] == "si":
                runs = (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t"))
                strings.append("".join(unescape(run.text or "") for run in runs).replace("_x", "_x005F_x"))
                element.clear()
    return strings


def _plain_styles(styles: bytes) -> bytes:
    """Keep of each style its number format, and whether it is struck out."""
    source, plain = fromstring(styles), Element("styleSheet")
    formats, fonts, cells = (SubElement(plain, name) for name in ("numFmts", "fonts", "cellXfs"))
    for entry in source.iterfind("{*}numFmts/{*}numFmt"):
        SubElement(formats, "numFmt", {name: entry.get(name, "") for name in ("numFmtId", "formatCode")})
    SubElement(fonts, "font")
    SubElement(SubElement(fonts, "font"), "strike")
    SubElement(SubElement(SubElement(plain, "fills"), "fill"), "patternFill")
    SubElement(SubElement(plain, "borders"), "border")
    strikes = [font.find(".//{*}strike") for font in source.iterfind("{*}fonts/*")]
    struck = {str(at) for at, mark in enumerate(strikes) if mark is not None and mark.get("val") not in ("0", "false")}
    for entry in source.iterfind("{*}cellXfs/{*}xf"):
        font = "1" if entry.get("fontId", "0") in struck else "0"
        SubElement(cells, "xf", numFmtId=entry.get("numFmtId", "0"), fontId=font)
    return tostring(plain)
