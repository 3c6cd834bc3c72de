"""How one running service is set up."""

from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from data_contracts.errors import InputError, Problem

MIN_TOKEN_LENGTH = 16
DEFAULT_UPLOAD_MEMORY_BYTES = 2_000_000_000
_MAKE_TOKEN = (
    'Make one with: python -c "import secrets; print(secrets.token_urlsafe())" '
    "and put it in SURVEYLOAD_TOKEN."
)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Config:
    workspace: Path
    host: str = "127.0.0.1"
    token: str | None = field(default=None, repr=False)
    allowed_hosts: tuple[str, ...] = ()
    database: str | None = field(default=None, repr=False)
    scheduler: str | None = None
    jobs: int = 2
    max_waiting_jobs: int = 20
    max_job_hours: float = 6.0
    max_upload_bytes: int = 200_000_000
    upload_memory_bytes: int | None = None
    """For all uploads together: a quarter as they arrive, an eighth to await a mapping, the rest to read."""

    @property
    def _upload_memory_bytes(self) -> int:
        return self.upload_memory_bytes or max(DEFAULT_UPLOAD_MEMORY_BYTES, 10 * self.max_upload_bytes)

    @property
    def arriving_bytes(self) -> int:
        return self._upload_memory_bytes // 4

    @property
    def held_bytes(self) -> int:
        return self._upload_memory_bytes // 8

    @property
    def reading_bytes(self) -> int:
        return self._upload_memory_bytes - self.arriving_bytes - self.held_bytes

    @property
    def largest_upload_bytes(self) -> int:
        return min(self.max_upload_bytes, self.held_bytes)

    def __post_init__(self) -> None:
        if self.token is not None:
            if len(self.token) < MIN_TOKEN_LENGTH or not (self.token.isascii() and self.token.isprintable()):
                message = f"The access token needs at least {MIN_TOKEN_LENGTH} plain (ASCII) characters"
                raise InputError(Problem(message, _MAKE_TOKEN))
        elif not is_loopback(self.host) or self.allowed_hosts:
            key = "--allow-host" if is_loopback(self.host) else "--host"
            message = "Other computers could reach the service, so it needs an access token"
            raise InputError(Problem(message, _MAKE_TOKEN, key=key))
