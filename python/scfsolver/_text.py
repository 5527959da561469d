"""Turning the bytes of a user's file into text."""

# Among more encodings, a short file with Genève in it passes for Czech.
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "cp1252")


def encoding_of(raw: bytes) -> str:
    """Name the encoding. It may not fit what is no text, so decode strictly."""
    if raw.isascii():  # spares loading the library's models
        return "utf-8"
    import chardet

    return chardet.detect(raw, max_bytes=len(raw), include_encodings=_ENCODINGS)["encoding"] or "utf-8"
