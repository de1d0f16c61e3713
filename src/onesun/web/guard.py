"""Keep out other sites' pages, which a browser will let call a port on this machine."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_FILE_BYTES = 24_000_000  # of all the files in one request
_MOST_BODY_BYTES = MOST_FILE_BYTES * 4 // 3 + 500_000  # they travel in base 64
TOO_LARGE = (
    f"The page takes {MOST_FILE_BYTES // 1_000_000} MB of files at a time. "
    "Use the command line for more."
)
# Any port will do, since a tunnel may give the page another. A name would allow DNS rebinding.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.I)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class TooLarge(Exception):
    """A body that did not state its length has passed the limit."""


class Guard:
    """Checks Host, Origin and the body's size, and marks every answer as this page's alone."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > _MOST_BODY_BYTES:
                raise TooLarge
            return message

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(Headers(scope=scope))
        app = JSONResponse({"error": refusal[1]}, refusal[0]) if refusal else self.app
        await app(scope, counted, marked)


def _refusal(headers: Headers) -> tuple[int, str] | None:
    hosts = headers.getlist("host")
    if len(hosts) != 1 or not _OWN_HOST.fullmatch(hosts[0]):
        return 403, "This page answers only as 127.0.0.1 or localhost."
    if any(origin.lower() != f"http://{hosts[0].lower()}" for origin in headers.getlist("origin")):
        return 403, "Another site may not use this page."
    length = headers.get("content-length", "0")
    if not length.isdecimal() or len(length) > 12 or int(length) > _MOST_BODY_BYTES:
        return 413, TOO_LARGE
    return None
