"""Listening on an address until told to stop."""

import errno
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project
from data_contracts.survey import survey_from_records
from serving.http.app import create_app
from serving.http.config import Config
from serving.jobs.logs import log_to_stderr
from serving.usecases.demand import predict_survey
from serving.usecases.models import load_model

_SHUTDOWN_WAIT_S = 10


def serve(config: Config, port: int, announce: Callable[[str], None]) -> None:
    """`announce` gets the address, once connections to it will be answered. Port 0 picks a free one."""
    # The port comes first, so that a second start by mistake leaves the first one's jobs alone.
    with _listen(config.host, port) as listener:
        app = create_app(config)
        # The first forecast loads its libraries; no request should wait for that.
        predict_survey(survey_from_records([{}]), load_model(config.workspace, None), Project())
        log_to_stderr()
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(config.host, config.host)
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
        settings = uvicorn.Config(
            app,
            access_log=False,  # It would hold addresses, with the names in them.
            log_level="warning",
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=_SHUTDOWN_WAIT_S,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])
        app.state.service.runner.stop()  # A second Ctrl-C skips the application's own shutdown.


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        in_use = error.errno == errno.EADDRINUSE
        message = f"Port {port} is in use" if in_use else f"Cannot listen there: {error.strerror}"
        fix = "Stop the other program, or choose another --port." if in_use else "Check --host and --port."
        raise InputError(Problem(message, fix)) from error
    # Connections inherit this. Without it, each answer waits 40 ms for the client to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
