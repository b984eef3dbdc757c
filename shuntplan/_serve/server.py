"""The web server. It answers only this machine's browser, and only about results/."""

import asyncio
import json
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    Response,
)
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from shuntplan._serve.pages import LivePages, is_inside
from shuntplan._serve.steering import Steering
from shuntplan._workflow.live import Replanner
from shuntplan._workflow.paths import RESULTS, SUMMARY
from shuntplan.model.problems import InputError

HOST = "127.0.0.1"
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
_PAGE_HEADERS = _HEADERS | {"Content-Security-Policy": "frame-ancestors 'none'"}
# Any other page in results/ may be the user's, and must not be able to steer.
_FILE_HEADERS = _HEADERS | {"Content-Security-Policy": "sandbox allow-scripts allow-downloads"}


def listen(port: int) -> socket.socket:
    return socket.create_server((HOST, port))


@contextmanager
def serving(listener: socket.socket, replanner: Replanner) -> Iterator[None]:
    """On a thread of its own, so that pages are served during a search."""
    app = _app(replanner, listener.getsockname()[1])
    options = uvicorn.Config(app, log_level="error", lifespan="off", timeout_graceful_shutdown=1)
    server = uvicorn.Server(options)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()


def _app(replanner: Replanner, port: int) -> Starlette:
    steering = Steering(replanner)
    pages = LivePages(replanner, steering.undoable)

    def case_of(request: Request) -> str:
        if (name := request.query_params.get("case", "")) not in replanner.cases:
            raise HTTPException(404, "There is no such case.")
        return name

    def index(_request: Request) -> Response:
        return HTMLResponse(pages.html(""), headers=_PAGE_HEADERS)

    def file(request: Request) -> Response:
        path = Path(request.path_params["path"])
        if path.name == "plan.html" and (name := path.parent.as_posix()) in replanner.cases:
            replanner.focus = name
            return HTMLResponse(pages.html(name), headers=_PAGE_HEADERS)
        hidden = any(part.startswith(".") or "\0" in part for part in path.parts)
        found = RESULTS / path
        if hidden or path.is_absolute() or not (is_inside(found) and found.is_file()):
            raise HTTPException(404)
        return FileResponse(found, headers=_FILE_HEADERS)

    def state(request: Request) -> Response:
        return JSONResponse(pages.state(request.query_params.get("case", "")), headers=_HEADERS)

    def forms(request: Request) -> Response:
        minute = request.query_params.get("minute", "")
        return JSONResponse(steering.forms(case_of(request), minute), headers=_HEADERS)

    async def act(request: Request) -> Response:
        name = replanner.focus = case_of(request)
        try:
            action = await request.json()
            json.dumps(action, ensure_ascii=False).encode()  # JSON can spell half a character
        except ValueError:
            action = None
        if not isinstance(action, dict) or not all(isinstance(x, str) for x in action.values()):
            raise HTTPException(400, "An action is a JSON object of texts.")
        errand = partial(steering.act, name, action, partial(pages.version, name))
        return JSONResponse({"done": await asyncio.wrap_future(replanner.submit(errand))})

    routes = [
        *(Route(path, index) for path in ("/", f"/{SUMMARY[1].name}")),
        Route("/.workbench/state", state),
        Route("/.workbench/forms", forms),
        Route("/.workbench/act", act, methods=["POST"]),
        Route("/{path:path}", file),
    ]
    return Starlette(
        routes=routes,
        middleware=[Middleware(_OwnPagesOnly, port=port)],
        exception_handlers={InputError: _refusal, OSError: _refusal},
    )


def _refusal(_request: Request, error: Exception) -> Response:
    reasons = [f"{error}."]
    if isinstance(error, InputError):  # without the lines, which are of a file that was not written
        errors = (problem for problem in error.problems if problem.severity == "error")
        reasons = [f"{problem.message} {problem.hint}".strip() for problem in errors]
    return JSONResponse({"refused": reasons}, 409)


class _OwnPagesOnly:
    """Another site's page can send requests here, or have its own name point to this machine."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {name + f":{port}" * (port != 80) for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        own = f"http://{headers.get('host')}"
        # No form can send JSON, so an old browser that names no origin is covered too.
        reads = scope.get("method") in ("GET", "HEAD")
        harmless = reads or headers.get("content-type", "").startswith("application/json")
        if headers.get("host") in self._hosts and headers.get("origin", own) == own and harmless:
            await self._app(scope, receive, send)
        else:
            refusal = PlainTextResponse("The workbench answers only its own pages.", 403)
            await refusal(scope, receive, send)
