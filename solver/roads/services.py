"""Asks Nominatim and Overpass through OSMnx, with the limits and plain errors that it lacks."""

import os
import socket
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import osmnx
import requests
from osmnx import _nominatim, _overpass

from solver.errors import InputError
from solver.roads.overpass import is_failure

Answer = TypeVar("Answer")
Wait = Callable[[float], None]  # lets so many seconds pass before a busy server is asked again; may raise to stop

_TRIES = 3
_PAUSE = 30  # seconds: what Overpass asks of a client that it has turned away
_LONGEST_PAUSE = 120  # a server that asks for more is not waited for
_MATCHES = 50
_CONNECT_SECONDS = 10.0
_BUSY = (406, 429, 502, 503, 504)
_OTHERWISE = "or load the roads from a file (.osm.pbf)."
_settings_lock = threading.Lock()


def places_named(place: str, wait: Wait) -> list[dict[str, Any]]:
    """Nominatim's matches, with their outlines. OSMnx's public call would take any outline, even a building's."""
    url = os.environ.get("ROADMEND_NOMINATIM_URL") or osmnx.settings.nominatim_url
    search = partial(_nominatim._download_nominatim_element, place, limit=_MATCHES)
    return _ask("the place search", url, search, wait, nominatim_url=url)


def elements_of(query: str, wait: Wait) -> list[dict[str, Any]]:
    """Runs Overpass statements. OSMnx's public calls cannot: they return neither restrictions nor places."""
    url = os.environ.get("ROADMEND_OVERPASS_URL") or osmnx.settings.overpass_url

    def request() -> list[dict[str, Any]]:
        reply = _overpass._overpass_request(
            OrderedDict(data=f"[out:json][timeout:{max(1, round(_timeout()))}];{query}")
        )
        if is_failure(str(reply.get("remark", ""))):
            raise InputError(f"the road server gave up part way. Choose a smaller area, {_OTHERWISE}")
        return list(reply["elements"])

    return _ask("the road server", url, request, wait, overpass_url=url)


def _timeout() -> float:
    return _seconds("ROADMEND_TIMEOUT", 180)


def _seconds(variable: str, default: float) -> float:
    text = os.environ.get(variable) or str(default)
    with suppress(ValueError):
        if 0 < float(text) <= 86400:
            return float(text)
    raise InputError(f"{variable} is {text!r}. Set it to a number of seconds, such as {default}.")


def _ask(service: str, url: str, call: Callable[[], Answer], wait: Wait, **settings: str) -> Answer:
    who = f"{service} at {url}"
    tries = 0
    while True:
        tries += 1
        try:
            with _osmnx_settings(settings):
                return call()
        except requests.HTTPError as error:
            reply = error.response
            assert reply is not None
            wait(pause_after(reply.status_code, reply.headers.get("Retry-After", ""), who, tries))
        except requests.ReadTimeout:
            raise InputError(f"{who} did not answer in {_timeout():g} s. Try a smaller area, {_OTHERWISE}") from None
        except requests.RequestException:
            raise InputError(f"{who} cannot be reached. Check the internet connection, {_OTHERWISE}") from None
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"{who} sent something that is not map data. If this network has a sign-in page, sign in, {_OTHERWISE}"
            ) from None


def pause_after(status: int, asked: str, who: str, tries: int) -> float:
    """The seconds to wait before the next try, if there is to be one. `asked` is the reply's Retry-After."""
    if status not in _BUSY:
        raise InputError(f"{who} refused the request (HTTP {status}). Try again later, {_OTHERWISE}")
    pause = float(asked) if asked.isdecimal() else _seconds("ROADMEND_RETRY_WAIT", _PAUSE)
    if tries == _TRIES or (asked.isdecimal() and pause > _LONGEST_PAUSE):
        raise InputError(f"{who} is too busy (HTTP {status}). Try again in a few minutes, {_OTHERWISE}")
    return pause


@contextmanager
def _osmnx_settings(urls: dict[str, str]) -> Iterator[None]:
    """OSMnx's settings are global: they are set for one request at a time, and put back."""
    settings = urls | {
        "use_cache": False,  # the finished graph is cached; OSMnx would keep failed replies, in the current folder
        "overpass_rate_limit": False,  # its status check can wait for ever
        "doh_url_template": None,
        "http_user_agent": "Roadmend (road repair planning; OSMnx)",
        "requests_timeout": (min(_CONNECT_SECONDS, _timeout()), _timeout()),
        # Raising here keeps OSMnx from retrying without end.
        "requests_kwargs": {"hooks": {"response": lambda response, **_: response.raise_for_status()}},
    }
    with _settings_lock:
        before = {name: getattr(osmnx.settings, name) for name in settings}
        resolver = socket.getaddrinfo
        vars(osmnx.settings).update(settings)
        try:
            yield
        finally:
            vars(osmnx.settings).update(before)
            socket.getaddrinfo = resolver  # OSMnx swaps it, to pin the server's address
