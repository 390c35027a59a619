"""Runs tasks on a Dask cluster, or one after another here."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tieline import _native
from tieline._errors import warn
from tieline._extras import require

#: Gives each item's index and the function's result for it, as they finish.
Each = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[tuple[int, Any]]]


@contextlib.contextmanager
def connected(scheduler: str | None) -> Iterator[Each]:
    if scheduler is None:
        yield lambda function, items: enumerate(map(function, items))
        return
    distributed = require("distributed", "cluster")
    try:
        # A client that fails on its address takes a minute to close, so that is checked first.
        distributed.comm.resolve_address(scheduler)
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, RuntimeError, ValueError) as error:
        raise OSError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            warn(f"{scheduler} has no workers yet, so the job waits for one")
        _check_workers(client)
        yield functools.partial(_each, distributed, client)


def _check_workers(client: Any) -> None:
    def version() -> str:
        """Being local, this travels as code, and so runs where tieline is missing."""
        try:
            return f"tieline {__import__('tieline').__version__}"
        except ImportError:
            return "no tieline"

    for address, found in client.run(version, on_error="ignore").items():
        if found != f"tieline {_native.VERSION}":
            raise ValueError(
                f"the worker {address} has {found}: pip install tieline=={_native.VERSION}"
            )


def _each(
    distributed: Any, client: Any, function: Callable[[Any], Any], items: Sequence[Any]
) -> Iterator[tuple[int, Any]]:
    futures = client.map(function, items, pure=False)
    places = {future.key: k for k, future in enumerate(futures)}
    lost = (distributed.KilledWorker, distributed.client.FutureCancelledError)
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            yield places[future.key], future.result()
    except lost as error:
        raise OSError(f"the cluster gave up: {error} A rerun goes on from here") from None
    except FileNotFoundError as error:
        raise OSError(
            f"{error}. Workers must see the input and the output at the same paths"
        ) from None
