import sys

import numpy as np
import psutil
import pytest

import engine
from engine import InputError, Monitor, Scenario
from engine.cli.main import main
from engine.studies.runner import run_study
from engine.studies.running import cluster as cluster_module
from engine.studies.study_kinds import Seek, Sweep, Tolerance
from engine.tracks.track import Track
from tests.local_cluster import Cluster, unused_address, wait_until
from tests.slow_links import slowed

ENDLESS = Sweep(vary="speed=0.08,0.09,0.1,0.11")
LONG = Sweep(vary="speed=20:40:16")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as running:
        running.add_workers(2)
        yield running


@pytest.fixture(scope="module")
def spare_scheduler(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("spare")) as running:
        yield running


@pytest.fixture
def unstaffed(spare_scheduler, monkeypatch):
    """A cluster without workers, whose census is frequent."""
    monkeypatch.setattr(cluster_module, "_CENSUS_SECONDS", 0.0)
    yield spare_scheduler
    spare_scheduler.remove_workers()


def slow_down(cluster):
    def patch(slowly):
        from engine.studies.running import evaluate

        evaluate.link_within = slowly

    cluster.client.run(patch, slowed())


def executing(cluster):
    """By process id, how many points each worker is computing."""

    def census(dask_worker):
        import os

        return os.getpid(), sum("evaluate" in str(key) for key in dask_worker.active_threads.values())

    return dict(cluster.client.run(census).values())


def test_the_cluster_listens_only_on_loopback(cluster):
    sockets = [
        each for process in cluster.processes for each in psutil.Process(process.pid).net_connections()
    ]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_point_on_the_cluster_equals_the_single_run(cluster):
    sweep = Sweep(vary=["initial_range=0.01,1000,5000", "speed=0,50"], result="throughput_bits")
    result = run_study(sweep, scheduler=cluster.address)
    assert result.points == run_study(sweep).points
    single = engine.run(Scenario(speed=50)).summary()
    assert {**result.points[3].summary, "history_bits": single["history_bits"]} == single
    assert "min_range" in result.points[0].error


def test_the_command_writes_the_same_file_by_a_cluster(cluster, tmp_path, monkeypatch):
    line, far, near = ["sweep", "--vary", "speed=50:200:5"], tmp_path / "far.csv", tmp_path / "near.csv"
    assert main([*line, "--scheduler", cluster.address, "--csv", str(far)]) == 0
    assert main([*line, "--workers", "1", "--csv", str(near)]) == 0
    assert far.read_bytes() == near.read_bytes()
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.1)
    with unused_address() as address:
        assert main([*line, "--scheduler", address]) == 2


def test_a_goal_seek_along_a_track_runs_on_the_cluster(cluster):
    track = Track(np.array([0, 0.05, 0.1]), np.array([[1000, 0, 0], [1000.3, 0, 0], [1000, 0, 0]]))
    seek, scenario = Seek(key="pump_power", low=10, high=500, goal="survive"), Scenario(track=track)
    answer = run_study(seek, scenario, scheduler=cluster.address.removeprefix("tcp://")).answer
    assert answer is not None and answer == run_study(seek, scenario).answer


def test_stop_ends_the_points_that_are_running_on_workers(cluster):
    slow_down(cluster)
    monitor = Monitor(lambda _: sum(executing(cluster).values()) == 2 and monitor.cancel())
    result = run_study(ENDLESS, scheduler=cluster.address, monitor=monitor)
    assert (result.status, result.points) == ("stopped", ())
    wait_until(lambda: not any(executing(cluster).values()), seconds=8)


def test_another_version_on_the_cluster_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(engine, "__version__", "0.0.1")
    with pytest.raises(InputError, match=r"does not have RBCom 0\.0\.1"):
        run_study(LONG, scheduler=cluster.address)


@pytest.mark.parametrize(
    ("source", "found"), [("__version__ = '0.9'", "it has 0.9"), (None, "No module named")]
)
def test_a_worker_that_joins_late_is_checked_too(unstaffed, tmp_path, source, found):
    installed = tmp_path / "installed"
    installed.mkdir()
    (installed / "engine.py").write_text(source or "raise ModuleNotFoundError('No module named engine')")

    def join(progress):
        if progress.text.startswith("Waiting for a worker") and len(unstaffed.processes) == 1:
            unstaffed.add_workers(1, installed)

    result = run_study(LONG, scheduler=unstaffed.address, monitor=Monitor(join))
    assert unstaffed.processes[1].poll() is None
    assert (result.status, result.points) == ("failed", ())
    assert f"does not have RBCom {engine.__version__} ({found}" in result.message


def test_a_stray_worker_gets_no_points_while_the_others_go_on(unstaffed, tmp_path):
    (tmp_path / "engine.py").write_text("__version__ = '0.9'")
    study = Tolerance(spread=["speed=200:300", "pump_power=10%"], samples=16)

    def join(progress):
        if progress.partial and len(unstaffed.processes) == 2:
            unstaffed.add_workers(1, tmp_path)

    unstaffed.add_workers(1)
    result = run_study(study, scheduler=unstaffed.address, monitor=Monitor(join))
    counts = unstaffed.client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(counts.values()) == 0 and "A worker was left out" in result.message
    assert result.findings == run_study(study).findings


def test_the_sweep_survives_the_loss_of_a_worker(unstaffed):
    def die_in_the_third_point():
        import itertools
        import os

        from engine.studies.running import evaluate

        count, link_within = itertools.count(1), evaluate.link_within
        evaluate.link_within = lambda *arguments, limit: (
            os._exit(9) if next(count) == 3 else link_within(*arguments)
        )

    def replace_the_dead(progress):
        if progress.text.startswith("Waiting for a worker") and not unstaffed.client.nthreads():
            unstaffed.add_workers(1)

    (victim,) = unstaffed.add_workers(1)  # alone, so that it is sure to be given three points
    unstaffed.client.run(die_in_the_third_point)
    result = run_study(LONG, scheduler=unstaffed.address, monitor=Monitor(replace_the_dead))
    assert victim.poll() == 9
    assert result.status == "complete"
    assert result.points == run_study(LONG).points


def test_a_cluster_without_workers_and_then_without_a_scheduler_says_so(tmp_path, monkeypatch):
    with Cluster(tmp_path) as cluster:
        texts = []
        with monkeypatch.context() as patch:
            patch.setattr(cluster_module, "PATIENCE_SECONDS", 0.1)
            patch.setattr(cluster_module, "_CENSUS_SECONDS", 0.0)
            result = run_study(
                LONG, scheduler=cluster.address, monitor=Monitor(lambda p: texts.append(p.text))
            )
        assert "Waiting for a worker to join the cluster" in texts
        assert (
            result.status == "failed" and f"dask worker {cluster.address} --host 127.0.0.1" in result.message
        )

        cluster.add_workers(1)
        slow_down(cluster)
        cluster.client.close()
        monitor = Monitor(lambda progress: progress.partial and cluster.scheduler.kill())
        result = run_study(LONG, scheduler=cluster.address, monitor=monitor)
    assert result.status == "failed" and "was lost" in result.message
    assert 0 < len(result.points) < LONG.point_count
    assert not any(point.error for point in result.points)


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with (
        unused_address() as address,
        pytest.raises(InputError, match=f"{address}.*dask scheduler --host 127.0.0.1"),
    ):
        run_study(LONG, scheduler=address)


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with unused_address() as address, pytest.raises(InputError, match=r"not installed.*cluster"):
        run_study(LONG, scheduler=address)


@pytest.mark.parametrize("text", ["", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:70000", "two words:1"])
def test_what_is_no_address_is_refused(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        run_study(LONG, scheduler=text)
