"""Starts the editor, on this computer only."""

import os
import secrets
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from types import FrameType

import uvicorn

from occupancy.editor.actions import Actions
from occupancy.editor.folder import YAML, Folder
from occupancy.editor.guard import Guard
from occupancy.editor.routes import application
from occupancy.errors import InputError, Place
from occupancy.files.bundled import SCENARIOS, bundled
from occupancy.files.scenarios import locate

LOOPBACK = "127.0.0.1"


class _Server(uvicorn.Server):
    def __init__(self, settings: uvicorn.Config, actions: Actions) -> None:
        super().__init__(settings)
        self.actions = actions

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.actions.close()  # Requests that wait for a worker then end at once.
        super().handle_exit(sig, frame)


def serve(file: str | None, port: int, open_browser: bool) -> None:
    """Works in the folder of a scenario or layout, and otherwise in the current one."""
    path = Path(file or "")
    if file and not path.exists():
        locate(file, SCENARIOS)
    is_yaml = path.suffix.lower() in YAML
    with _listening(port) as listener:
        actions = Actions(Folder(path.resolve().parent if is_yaml else Path.cwd()))
        try:
            _open(actions, file, is_yaml)
            port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
            address = f"http://{LOOPBACK}:{port}/{secret}/"
            print(address, flush=True)
            print(f"Files go in {actions.folder.root}. Ctrl+C ends the editor.", file=sys.stderr)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            app = Guard(application(actions, secret), secret, port)
            settings = uvicorn.Config(
                app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=1
            )
            _Server(settings, actions).run([listener])
        finally:
            actions.close()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used: {os.strerror(error.errno or 0)}.",
            "Choose another, or leave the flag out.",
            Place("--port"),
        ) from error


def _open(actions: Actions, file: str | None, is_yaml: bool) -> None:
    """Unsaved work on the same file comes back."""
    path = Path(file or "")
    if is_yaml:
        actions.desk.open(path.resolve().name)
    elif actions.desk.resume(file and path.resolve().name) or not file:
        return
    elif file in bundled(SCENARIOS) and not path.is_file():
        actions.open(bundled=file)
    else:
        # The page asks for it, and so can show progress, or ask for a drawing's scale.
        actions.first_plan = path.resolve()
