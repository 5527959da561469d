"""Tokens, and addresses that may hold a password. No message here repeats what it was given."""

import re
from typing import TYPE_CHECKING

from scfsolver._errors import InputError

if TYPE_CHECKING:
    import httpx

TOKEN_VARIABLE = "SCFSOLVER_TOKEN"
_NEEDED = "an address such as http://127.0.0.1:8000 is needed"


def checked_token(text: object, source: object) -> str:
    """Return the token without the space around it. Anything else would come back in an HTTP library's error."""
    if not isinstance(text, str):
        raise InputError(f"{source}: a token is a str, and this is a {type(text).__name__}")
    token = text.strip()
    if not re.fullmatch("[!-~]+", token):
        fault = "is empty" if not token else "has several lines" if len(token.splitlines()) > 1 else "has others"
        raise InputError(f"{source}: a token is one word of ASCII letters, digits and punctuation, and this {fault}")
    return token


def split_address(url: "str | httpx.URL") -> tuple["httpx.URL", tuple[str, str] | None]:
    """Return the address as it may be shown and logged, and the user and password that it held."""
    import httpx

    try:
        address = httpx.URL(url)
    except (TypeError, UnicodeError, httpx.InvalidURL):
        address = httpx.URL()
    shown = address.copy_with(userinfo=b"")
    # A bare /, ? or # ends the host early, and the rest of the password passes for a path.
    if re.search("://.*:.*@", str(shown)) or ("@" in str(url) and "://" in str(url) and not address.host):
        raise InputError(f"{_NEEDED}. In a password write / ? # as %2F %3F %23, and in a path write @ as %40")
    if address.scheme not in ("http", "https") or not address.host:
        raise InputError(f"{_NEEDED}, with http:// or https://, a host, and any port as a number")
    if address.query or address.fragment:
        raise InputError(f"{_NEEDED}, without ? or #. A token goes in token= or {TOKEN_VARIABLE}")
    return shown, (address.username, address.password) if address.userinfo else None
