"""Computing points on a Dask cluster. Dask is an optional extra, imported only when a scheduler is named."""

import pkgutil
import time
import uuid
import warnings
from concurrent.futures import Future

import engine
from engine.errors import InputError
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.evaluate import MemoryGate, Task, evaluate
from engine.studies.points import Point
from engine.studies.workers import WorkersLost

CONNECT_SECONDS = 5.0
PATIENCE_SECONDS = 30.0  # with no worker at all
_CENSUS_SECONDS = 1.0


class ClusterWorkers:
    """If a worker dies, the scheduler gives its points to another."""

    def __init__(self, scenario: Scenario, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f"scheduler = “{address}” needs Dask, which is not installed. Install RBCom's extra "
                '“cluster”, or run: pip install "dask[distributed]".',
                "scheduler",
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask raises many unrelated types
            raise InputError(
                f"scheduler = “{address}”: no Dask scheduler could be reached there ({error}). "
                "Start one with `dask scheduler`, correct the address, or run without a scheduler.",
                "scheduler",
            ) from None
        try:
            self._check_installations()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                # Sent once, since a track may be large; as a task, so that it outlives any worker.
                self._scenario = self._client.submit(_Parcel(scenario), key=f"scenario-{uuid.uuid4().hex}")
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self._threads = 0
        self._counted = -_CENSUS_SECONDS
        self._last_staffed = time.monotonic()

    def submit(self, task: Task) -> Future[Point]:
        try:
            return self._executor.submit(_evaluate_on_worker, self._scenario, task)
        except Exception as error:
            raise self._disconnected() from error

    def capacity(self) -> int:
        if self._client.status != "running" or self._scenario.status == "cancelled":
            raise self._disconnected()
        now = time.monotonic()
        if now - self._counted >= _CENSUS_SECONDS:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), now
            except Exception as error:
                raise self._disconnected() from error
            if self._threads:
                self._last_staffed = now
            elif now - self._last_staffed > PATIENCE_SECONDS:
                raise WorkersLost(
                    f"The scheduler at {self._address} has had no worker for {PATIENCE_SECONDS:g} s. "
                    f"Start one with `dask worker {self._address}`."
                )
        return self._threads

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that leaves."""
        self._client.close(timeout=CONNECT_SECONDS)

    def _disconnected(self) -> WorkersLost:
        return WorkersLost(f"The connection to the scheduler at {self._address} was lost.")

    def _check_installations(self) -> None:
        """Another version could give other numbers."""
        question = (pkgutil.resolve_name, "engine:__version__")
        try:
            versions = {self._address: self._client.run_on_scheduler(*question)}
        except Exception as error:
            versions = {self._address: error}
        versions |= self._client.run(*question, on_error="return")
        for address, version in versions.items():
            if version != engine.__version__ and not isinstance(version, OSError):  # that worker is gone
                raise InputError(
                    f"scheduler = “{self._address}”: {address} does not have RBCom {engine.__version__} "
                    f"({version}). Install that version on the scheduler and on every worker.",
                    "scheduler",
                )


class _Parcel:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def __call__(self) -> Scenario:
        return self._scenario


class _TaskMonitor(Monitor):
    """Dask cannot interrupt a running task, so the task watches its own state."""

    def __init__(self, state: object) -> None:
        super().__init__()
        self._state = state

    @property
    def cancelled(self) -> bool:
        return getattr(self._state, "state", None) in ("cancelled", "released", "forgotten")


def _evaluate_on_worker(scenario: Scenario, task: Task) -> Point:
    from distributed import get_worker

    worker = get_worker()
    gate = vars(worker).setdefault("rbcom_memory_gate", MemoryGate())  # one for all of its threads
    return evaluate(scenario, task, _TaskMonitor(worker.state.tasks.get(worker.get_current_task())), gate)
