"""End to end through Prefect: its temporary server, and a served one."""

import contextlib
import errno
import functools
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest
import yaml
from filelock import FileLock

from flows.orchestration.server import _QUICK_TO_RECORD
from flows.running.engine import Progress, Unit
from tests.homes import DAYS, MASTER_FILE, SmallHome, daily_tables
from tests.support import ROOT, write_inbox

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("prefect")]
LOGIN = "analyst:made-up"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(find, seconds=300):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(httpx.HTTPError):
            if found := find():
                return found
        time.sleep(0.5)
    pytest.fail("it did not happen in time")


def test_no_flush_interval_becomes_zero():
    """Prefect takes int() of the recorder's, and then an idle server burns a core."""
    assert int(float(_QUICK_TO_RECORD["PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL"])) > 0


def test_the_demo_on_a_temporary_server(process, tmp_path):
    done = process("demo", "--prefect", env=os.environ | {"HOME": str(tmp_path)})
    assert done.status == 0, done.err
    assert "makewhole explain CEDAR_STEAM" in done.out
    assert [path.name for path in tmp_path.iterdir() if path.name != ".duckdb"] == ["makewhole-home"]
    with contextlib.closing(sqlite3.connect(tmp_path / "makewhole-home/prefect/prefect.db")) as db:
        runs = db.execute("SELECT id, name, state_type FROM flow_run ORDER BY start_time").fetchall()
        tasks = db.execute("SELECT id, flow_run_id, name, state_type, task_inputs FROM task_run").fetchall()
        logged = {each for (each,) in db.execute("SELECT task_run_id FROM log WHERE message NOT LIKE 'Finished%'")}
        pages = [json.loads(data) for (data,) in db.execute("SELECT data FROM artifact ORDER BY created")]
    days = "2016-07-26 to 2026-08-28"
    assert (runs[0][1], {state for *_, state in runs}, {task[3] for task in tasks}) == (days, *[{"COMPLETED"}] * 2)
    assert logged >= {task[0] for task in tasks}
    assert all(title in pages[0] for title in ("### Dollars", "| `total` |", "### Held", "### Findings"))

    names = {uuid.UUID(task[0]): task[2] for task in tasks if task[1] == runs[0][0]}
    follows = {
        name: [names[uuid.UUID(edge["id"])] for edges in json.loads(inputs).values() for edge in edges]
        for _, run_id, name, _, inputs in tasks
        if run_id == runs[0][0]
    }

    @functools.cache
    def before(name):
        return {each for direct in follows[name] for each in (direct, *before(direct))}

    assert all(len(upstream) == len(set(upstream)) for upstream in follows.values())
    assert [name for name, upstream in follows.items() if not upstream] == ["find new files"]
    assert before("publish results") == follows.keys() - {"publish results"}
    for ledger in ("capacity", "penalties"):
        assert follows[f"settle what changed {ledger}"] == ["read for the ledgers"]
    assert f"settle {days}" in before("settle what changed capacity")


def test_a_configured_server_that_is_down_is_named(process, home):
    url = f"http://127.0.0.1:{free_port()}/api"
    done = process("run", home.inbox, "--home", home.root, env=os.environ | {"PREFECT_API_URL": url})
    assert done.status == 1
    assert f"{url} does not answer" in done.err


class Served(SmallHome):
    def post(self, path, **body):
        """The server answers 503 while its database is busy."""
        url, options = f"{self.api_url}/{path}", {"auth": tuple(LOGIN.split(":")), "trust_env": False, "timeout": 60}
        return eventually(lambda: httpx.post(url, json=body, **options).raise_for_status()).json()

    def deployments(self):
        return {
            each["entrypoint"].rpartition(".")[2]: each
            for each in self.post("deployments/filter")
            if each["name"] == "makewhole"
        }

    def state(self, flow_run_id):
        return self.post("flow_runs/filter", flow_runs={"id": {"any_": [flow_run_id]}})[0]["state_type"]

    def trigger(self, deployment, **parameters):
        run = {
            "id": {"any_": [self.post(f"deployments/{deployment['id']}/create_flow_run", parameters=parameters)["id"]]}
        }
        ended = run | {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        (flow_run,) = eventually(lambda: self.post("flow_runs/filter", flow_runs=ended))
        return flow_run["state"], " ".join(each["data"] for each in self.post("artifacts/filter", flow_runs=run))


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    home, port = Served(tmp_path_factory.mktemp("served")), free_port()
    home.api_url, home.inbox = f"http://127.0.0.1:{port}/api", home.root / "inbox"
    write_inbox(home.inbox, **MASTER_FILE, **daily_tables())
    (home.root / "settings.toml").write_text("[nightly]\nfetch = false\nquiet_seconds = 0\n")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment["PREFECT_SERVER_API_AUTH_STRING"] = LOGIN
    with (home.folder / "serve.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "makewhole", "serve", "--home", home.root, "--port", str(port)],
            env=environment | {"PREFECT_PROFILES_PATH": str(home.folder / "none.toml")},
            stderr=log,
        )
    try:
        eventually(lambda: len(home.deployments()) == 2)
        yield home
    finally:
        server.send_signal(signal.SIGTERM)
        assert server.wait(60) == 0
    with pytest.raises(httpx.ConnectError):
        httpx.get(home.api_url, trust_env=False)


def test_serve_runs_both_deployments(served):
    deployments = served.deployments()
    schedule = deployments["nightly"]["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == ("30 3 * * *", "America/Los_Angeles")
    assert "<html" in httpx.get(served.api_url.removesuffix("api"), trust_env=False, follow_redirects=True).text
    assert list(served.root.glob("prefect/ui/*/index.html"))

    write_inbox(served.inbox, meter_bad="resource_id,start\nA,1")
    state, artifact = served.trigger(deployments["nightly"])
    assert (state["type"], state["name"]) == ("FAILED", "Refused")
    assert "meter_bad.csv" in artifact and "3 days settled" in artifact
    assert served.uplifts() == [800] * 3
    of_digests = {"event": {"name": ["makewhole.digest"]}}
    (event,) = eventually(lambda: served.post("events/filter", filter=of_digests)["events"])
    assert event["payload"]["counts"]["refused_file"] == 1

    (failed,) = eventually(lambda: served.post("task_runs/filter", task_runs={"state": {"type": {"any_": ["FAILED"]}}}))
    assert failed["name"].startswith("read files") and "meter_bad.csv" in failed["state"]["message"]
    (served.inbox / "meter_bad.csv").unlink()
    state, artifact = served.trigger(deployments["backfill"], first_day=str(DAYS[0]), last_day=str(DAYS[1]))
    assert state["type"] == "COMPLETED"
    assert "2 days settled" in artifact


def test_tasks_run_side_by_side_are_tried_again_and_show_their_failures(served, home, monkeypatch):
    from prefect import flow
    from prefect.settings import PREFECT_API_AUTH_STRING, temporary_settings

    from flows.fetch import fetch
    from flows.orchestration import reporting, session, tasks

    monkeypatch.setattr(tasks, "RETRY_SECONDS", [0, 0])
    both, faults = threading.Barrier(2, timeout=60), [errno.ENOSPC, errno.ESTALE]
    (home.root / "settings.toml").write_text(
        f'[oasis]\nurl = "http://127.0.0.1:{free_port()}/"\npause_seconds = 0\nattempts = 1\n'
    )

    def meet():
        return both.wait()

    def write():
        raise OSError(faults.pop(), "made up")

    def work(engine):
        with engine.side_by_side([Unit(meet, ()), Unit(meet, ())]) as waits:
            assert {wait() for wait in waits} == {0, 1}
        with pytest.raises(OSError, match=f"Errno {errno.ENOSPC}"):
            engine.run(Unit(write, ()))
        return fetch(home.root, DAYS[0], DAYS[0], engine)

    @flow
    def made_up_units():
        return reporting.reported(str(home.root), work)

    with temporary_settings({PREFECT_API_AUTH_STRING: LOGIN}), session.using(served.api_url, is_own=False):
        assert reporting.call_flow(made_up_units, Progress(), temporary=True).failed
    runs = served.post("task_runs/filter", flows={"name": {"any_": ["made-up-units"]}})
    ends = {each["name"]: (each["state_type"], each["run_count"]) for each in runs}
    assert ends["write"] == ("FAILED", 2)
    assert (ends["download prices"], ends["publish results"]) == (("FAILED", 1), ("COMPLETED", 1))


def test_tasks_hand_their_units_to_dask(served, home, process):
    pytest.importorskip("distributed")
    from benchmarks.dask_hosts import dask_hosts

    environment = os.environ | {"PREFECT_API_URL": served.api_url, "PREFECT_API_AUTH_STRING": LOGIN}
    files = write_inbox(
        home.folder / "more", operating_points="resource_id,mw,avg_btu_per_kwh\nA,50,12000\nA,100,12000"
    )
    with dask_hosts(1, home.folder) as (client, _):
        done = process("run", files, "--home", home.root, "--scheduler", client.scheduler.address, env=environment)
    assert (done.status, home.uplifts()) == (0, [1100] * 3)


def test_serve_answers_only_its_own_pages_and_only_with_the_password(served):
    def get(path, **headers):
        return httpx.get(f"{served.api_url}/{path}", headers=headers, trust_env=False, timeout=60)

    own = served.api_url.removesuffix("/api")
    assert get("health", Origin=own).headers["access-control-allow-origin"] == own
    foreign = get("health", Origin="https://elsewhere.example")
    assert (foreign.status_code, "access-control-allow-origin" in foreign.headers) == (403, False)
    assert (get("health", Host="elsewhere.example").status_code, get("hello").status_code) == (403, 401)
    assert httpx.get(f"{own}/ui-settings", trust_env=False).json()["auth"] == "BASIC"


def test_a_flow_run_whose_process_is_gone_ends_as_crashed_unless_it_was_cancelled(served):
    flow_id = served.post("flows/", name="made up")["id"]
    living, dead, cancelled = (
        served.post("flow_runs/", flow_id=flow_id, state={"type": each})["id"]
        for each in ("RUNNING", "RUNNING", "CANCELLING")
    )
    marks = served.root / "prefect/running"
    marks.mkdir(exist_ok=True)

    with FileLock(marks / f"{living}.lock"):
        for flow_run_id in (living, dead, cancelled):
            (marks / flow_run_id).touch()
        eventually(lambda: served.state(dead) == "CRASHED" and served.state(cancelled) != "CANCELLING")
        assert (served.state(living), served.state(cancelled)) == ("RUNNING", "CANCELLED")


class Notified(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.told.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(200)
        self.end_headers()


@pytest.fixture
def alerts(served):
    """What the shipped automation sends to a webhook on loopback."""
    with HTTPServer(("127.0.0.1", 0), Notified) as server:
        server.told = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        (kind,) = served.post("block_types/filter", block_types={"slug": {"any_": ["custom-webhook"]}})
        (schema,) = served.post("block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind["id"]]}})
        hook = {"name": "made up", "url": f"http://127.0.0.1:{server.server_port}/"}
        block = served.post(
            "block_documents/",
            name="made-up",
            block_schema_id=schema["id"],
            block_type_id=kind["id"],
            data=hook | {"json_data": {"subject": "{{subject}}", "body": "{{body}}"}},
        )
        shipped = (ROOT / "deployments/alert.yaml").read_text().replace("BLOCK_ID", block["id"])
        automation = served.post("automations/", **yaml.safe_load(shipped))
        yield server.told
        httpx.delete(f"{served.api_url}/automations/{automation['id']}", auth=tuple(LOGIN.split(":")), trust_env=False)
        server.shutdown()


def test_the_shipped_alert_tells_of_every_bad_end_and_not_of_cancelling(served, alerts):
    nightly = served.deployments()["nightly"]
    settings = served.root / "settings.toml"
    usual = settings.read_text()
    settings.write_text(usual.replace("quiet_seconds = 0", "quiet_seconds = 600"))  # so that a task is under way
    (served.inbox / "meter.csv").touch()
    cancelled = served.post(f"deployments/{nightly['id']}/create_flow_run")["id"]
    eventually(lambda: served.post("task_runs/filter", flow_runs={"id": {"any_": [cancelled]}}))
    settings.write_text(usual)
    served.post(f"flow_runs/{cancelled}/set_state", state={"type": "CANCELLING"})
    eventually(lambda: served.state(cancelled) == "CANCELLED")

    bad = {"Refused": "FAILED", "Held": "FAILED", "Errors": "FAILED", "Failed": "FAILED", "Crashed": "CRASHED"}
    ends = [(served.post("flows/", name="made up")["id"], "Failed", "FAILED")]
    ends += [(nightly["flow_id"], *each) for each in {"Completed": "COMPLETED", **bad}.items()]
    for flow_id, name, kind in ends:
        served.post("flow_runs/", flow_id=flow_id, state={"type": kind, "name": name, "message": f"Why {name}."})
    eventually(lambda: len(alerts) >= len(bad))
    told = sorted((each["subject"], each["body"].splitlines()[0]) for each in alerts)
    assert told == [(f"makewhole nightly: {name}", f"Why {name}.") for name in sorted(bad)]


def test_a_command_uses_the_server_that_serve_runs(served, process, tmp_path):
    awards = write_inbox(
        tmp_path / "more", awards="resource_id,market,start,end,mw\nB,IFM,2016-08-01 00:00,2016-08-01 01:00,5"
    )
    done = process("run", awards, "--home", served.root, env=os.environ | {"PREFECT_SERVER_API_AUTH_STRING": LOGIN})
    assert (done.status, "temporary" in done.err) == (1, False)
    assert served.post("flow_runs/filter", flow_runs={"state": {"name": {"any_": ["Held"]}}})


def test_the_definitions_deploy_to_a_work_pool(served, home):
    environment = os.environ | {
        "PREFECT_API_URL": served.api_url,
        "PREFECT_API_AUTH_STRING": LOGIN,
        "MAKEWHOLE_HOME": str(home.root),
        "DO_NOT_TRACK": "1",
    }
    environment["PREFECT_HOME"] = str(home.folder / "prefect")
    definitions = (ROOT / "deployments/prefect.yaml").read_text().replace("- name: makewhole", "- name: pooled")
    (home.folder / "prefect.yaml").write_text(definitions)

    def prefect(*arguments):
        subprocess.run(
            [sys.executable, "-m", "prefect", "--no-prompt", *arguments],
            env=environment,
            cwd=home.folder,
            check=True,
            timeout=300,
        )

    prefect("work-pool", "create", "makewhole", "--type", "process")
    prefect("deploy", "--all")
    (pooled,) = (
        each for each in served.post("deployments/filter") if each["name"] == "pooled" and not each["schedules"]
    )
    served.post(f"deployments/{pooled['id']}/create_flow_run", parameters={"first_day": str(DAYS[0])})
    prefect("worker", "start", "--pool", "makewhole", "--run-once")
    assert home.sql("SELECT command, outcome FROM runs ORDER BY run_id")[-1] == (
        f"backfill {DAYS[0]} {DAYS[0]}",
        "done",
    )
