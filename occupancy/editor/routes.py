"""The editor over HTTP."""

import base64
import hashlib
import json
import re
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from occupancy.editor.actions import MESSAGES, UPLOADS, Actions
from occupancy.editor.folder import OWN
from occupancy.editor.problems import problem_of
from occupancy.editor.uploads import TooLarge, message, uploaded
from occupancy.editor.worker import Stopped
from occupancy.errors import InputError
from occupancy.report.shared.summary import PAGE_FILE

PAGE = Path(__file__).with_name("page")
# The system's own list of types is not always right about scripts.
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
PAGE_FILES = {p.relative_to(PAGE).as_posix(): p for p in PAGE.rglob("*") if p.suffix in TYPES}


def application(actions: Actions, secret: str) -> Starlette:
    async def act(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in (*MESSAGES, *UPLOADS):
            raise HTTPException(404)
        action = getattr(actions, name)
        try:
            if name in MESSAGES:
                return _json(await run_in_threadpool(action, **await message(request)))
            details = json.loads(request.query_params.get("details", "{}"))
            async with uploaded(request, actions.folder) as paths:
                return _json(await run_in_threadpool(action, paths, **details))
        except InputError as error:
            return _refusal(error, 413 if isinstance(error, TooLarge) else 422)
        except Stopped:
            return _refusal(InputError("stopped, as you asked."), 409)
        except OSError as error:
            fix = "Free some space, or start the editor in a folder where you may write."
            return _refusal(InputError(f"the folder cannot be used: {error.strerror}.", fix), 422)
        except Exception as error:  # Edits work on a copy, so none is left half done.
            cause = f"that could not be done ({type(error).__name__}: {error})."
            return _refusal(InputError(cause, "Nothing was changed."), 400)

    def picture(request: Request) -> Response:
        name = request.path_params["name"]
        path = actions.folder.root / OWN / name
        if not re.fullmatch(r"\w+\.png", name) or path.resolve() != path or not path.is_file():
            raise HTTPException(404)
        return FileResponse(path, headers={"Cache-Control": "private, max-age=86400"})

    def report(request: Request) -> Response:
        job, name = actions.jobs.latest.get("run"), request.path_params["name"]
        if not job or job.number != request.path_params["number"] or name not in job.files:
            raise HTTPException(404, "This report has been replaced by a later run.")
        if name == PAGE_FILE:
            policy = {"Content-Security-Policy": _report_policy(str(job.files[name]))}
            return Response(job.files[name], headers=policy, media_type="text/html")
        saved = {"Content-Disposition": "attachment"}
        return Response(job.files[name], headers=saved, media_type="application/octet-stream")

    def page(request: Request) -> Response:
        if not (path := PAGE_FILES.get(request.path_params["name"] or "index.html")):
            raise HTTPException(404)
        return FileResponse(path, media_type=TYPES[path.suffix])

    routes = [
        Route("/do/{name}", act, methods=["POST"]),
        Route("/pictures/{name}", picture),
        Route("/reports/{number:int}/{name}", report),
        Route("/{name:path}", page),
    ]
    return Starlette(routes=[Mount(f"/{secret}", routes=routes)])


def _json(data: object, status: int = 200) -> Response:
    # Escaped, as a name may hold half of a surrogate pair.
    return Response(json.dumps(data, allow_nan=False), status, media_type=JSONResponse.media_type)


def _refusal(error: InputError, status: int) -> Response:
    return _json(problem_of(error, None), status)


def _report_policy(html: str) -> str:
    """The report holds its own style and one script."""
    script = html.rpartition("<script>")[2].partition("</script>")[0]
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "img-src data:; frame-ancestors 'self'; base-uri 'none'; form-action 'none'"
    )
