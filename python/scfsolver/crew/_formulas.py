"""Keeping a spreadsheet from taking a name for a formula, in a way that reading undoes exactly."""

import re

# With the full-width and small forms, which some spreadsheets convert, and the true minus.
_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20\ufe66\ufe62\ufe63\ufe6b\u2212")
# Where a spreadsheet splits at these, one inside a name begins a cell too, whatever the quotes.
_SEPARATOR = r"[;\t\r\n]"
# A cell's start, and what a spreadsheet may skip there.
_LEAD = re.compile(rf"""(?:(?P<start>^)|{_SEPARATOR})['"\s\x00-\x1f\u200b-\u200f\ufeff]*""")


def _is_before_sign(lead: re.Match[str]) -> bool:
    return lead.string.startswith(_SIGNS, lead.end())


def protected(text: str, mark: str = "'") -> str:
    """Put a mark wherever a formula could begin."""

    def marked(lead: re.Match[str]) -> str:
        if not _is_before_sign(lead):
            return lead[0]
        return mark * (lead["start"] is not None) + re.sub(_SEPARATOR, rf"\g<0>{mark}", lead[0])

    return _LEAD.sub(marked, text)


def unprotected(text: str) -> str:
    def bare(lead: re.Match[str]) -> str:
        return re.sub(f"(^|{_SEPARATOR})'", r"\1", lead[0]) if _is_before_sign(lead) else lead[0]

    return _LEAD.sub(bare, text) if "'" in text else text
