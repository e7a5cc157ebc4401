"""Host names and addresses."""

import re
from ipaddress import ip_address

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._*-]+))(?::[0-9]{1,5})?")


def host_name(authority: str) -> str | None:
    """Return the name or address in `host:port`, in small letters, or None if it is malformed."""
    match = _HOST.fullmatch(authority.lower())
    return (match[1] or match[2]) if match else None


def is_loopback(name: str) -> bool:
    """Tell whether a name or an address can only ever mean this machine."""
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name.lower() == "localhost"
