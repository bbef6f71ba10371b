"""Who may use the server: the tokens, the cookies that stand for them, and the names that it answers to."""

import hmac
import ipaddress
import re
import socket
from collections.abc import Collection, Iterable
from typing import Literal

from solver.errors import InputError

Role = Literal["planner", "wall"]
ROLES: tuple[Role, ...] = ("planner", "wall")
ROLE_HEADER = "x-roadmend-role"  # how the guard tells a page; whatever a client sends under it is dropped
ENTRANCE = "/enter"
WALL = "/wall"
API = "/api"
SHORTEST_TOKEN = 16

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::\d{1,5})?")
_MAKE_TOKEN = 'python -c "import secrets; print(secrets.token_urlsafe())"'


class Access:
    """Decides from a token or a cookie whether a browser is a planner's or a wall, and which hosts it may name."""

    def __init__(self, host: str, token: str | None = None, allowed_hosts: Collection[str] = ()) -> None:
        """Refuses a server that other machines could use without a token. `host` is the address to listen on."""
        if token is None and (allowed_hosts or not is_loopback(host)):
            option = "--allow-host" if is_loopback(host) else f"--host {host}"
            raise InputError(
                f"{option} lets other machines in, so it needs an access token. "
                f"Put one in ROADMEND_TOKEN, or give --token. This makes one: {_MAKE_TOKEN}"
            )
        if token is not None and not re.fullmatch(rf"[!-~]{{{SHORTEST_TOKEN},256}}", token):
            raise InputError(
                f"--token: it needs {SHORTEST_TOKEN} to 256 ASCII characters, with no spaces. "
                f"This makes one: {_MAKE_TOKEN}"
            )
        self._token = token
        self._names = {"localhost", *map(_allowed_name, allowed_hosts)}
        if not is_loopback(host):
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine.partition('.')[0]}.local", host.lower()}

    @property
    def is_open(self) -> bool:
        """Whether browsers get in without a token."""
        return self._token is None

    def token(self, role: Role) -> str:
        """What a browser offers to get this role. The wall's follows from the planners', and tells nothing of it."""
        return (self._token or "") if role == "planner" else self._derived("wall token")

    def cookie(self, role: Role) -> str:
        """What a browser keeps in place of the role's token."""
        return self._derived(f"{role} cookie")

    def role_of_token(self, offered: str) -> Role | None:
        """The role that a token grants, or None for a wrong one."""
        return _matching(offered, ((role, self.token(role)) for role in ROLES))

    def role_of_cookie(self, offered: str) -> Role | None:
        """The role that a cookie grants, or None. On an open server everybody is a planner."""
        return "planner" if self.is_open else _matching(offered, ((role, self.cookie(role)) for role in ROLES))

    def wall_link(self, origin: str, scenario_id: str) -> str:
        """The address that opens a scenario on the wall display.

        Browsers send what follows # to nobody, so the token reaches no log and no Referer.
        """
        if self.is_open:
            return f"{origin}{WALL}?scenario={scenario_id}"
        return f"{origin}{ENTRANCE}?scenario={scenario_id}#{self.token('wall')}"

    def answers_to(self, authority: str, own_address: str) -> bool:
        """Whether a request names this server.

        `authority` is a Host header, and `own_address` the one that the request came in on.
        """
        name = _name_in(authority)
        return name is not None and (name in self._names or name == own_address or is_loopback(name))

    def _derived(self, purpose: str) -> str:
        return hmac.new((self._token or "").encode(), purpose.encode(), "sha256").hexdigest()[:32]


def is_loopback(host: str) -> bool:
    """Whether a name or address can only mean this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _matching(offered: str, secrets: Iterable[tuple[Role, str]]) -> Role | None:
    content = offered.encode(errors="replace")
    matches = [role for role, secret in secrets if hmac.compare_digest(content, secret.encode())]
    return matches[0] if matches else None


def _name_in(authority: str) -> str | None:
    match = _AUTHORITY.fullmatch(authority.lower())
    return (match[1] or match[2]).removesuffix(".") if match else None


def _allowed_name(given: str) -> str:
    if name := _name_in(given) or _name_in(f"[{given}]"):
        return name
    raise InputError(f"--allow-host: {given!r} is not a host's name. Give it bare, such as roads.example.org.")
