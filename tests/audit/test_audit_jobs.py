"""However the work is cut up and wherever it runs, the result is the same."""

import csv
import os
import signal
from pathlib import Path

import pytest

from alpcheck.audit import Options, audit, plan, spill
from alpcheck.audit import run as running
from alpcheck.audit.results import outcome
from alpcheck.audit.sample import FOLDER, FORMS
from alpcheck.errors import AlpcheckError
from alpcheck.tables import blocks
from audit.audit_exports import DAY, export, run


@pytest.fixture
def many_books(tmp_path, monkeypatch):
    """Twelve stocks. Only 0001 shows a reading: it crosses in a cooling-off, and 0009 does not."""
    monkeypatch.setattr(plan, "JOB_EVENTS", 1)
    monkeypatch.setattr(blocks, "_READ_BYTES", 200)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 400)
    monkeypatch.setattr(spill, "PAGE_EVENTS", 2)
    stocks = [f"{n:04d}" for n in range(1, 13)]

    def table(header, *rows, of=stocks):
        return header + "\n" + "".join(row.format(s) + "\n" for row in rows for s in of)

    return export(
        tmp_path / "day",
        instruments=table("symbol,lot", "{0},100"),
        quotes=table("time,symbol,bid,ask", DAY + " 10:00:00,{0},60.00,60.10"),
        states=table("time,symbol,state", DAY + " 10:00:05,{0},vcm", of=("0001", "0009")),
        orders=table(
            "time,action,order_id,client,symbol,side,qty,peg",
            DAY + " 10:00:01,new,b{0},A,{0},buy,100,mid",
            DAY + " 10:00:01,accepted,b{0},,,,,",
            DAY + " 10:00:10,new,s{0},C,{0},sell,100,mid",
            DAY + " 10:00:10,accepted,s{0},,,,,",
            DAY + " 10:00:20,new,x{0},A,{0},buy,100,near",
            DAY + " 10:00:20,accepted,x{0},,,,,",
            DAY + " 10:00:21,cancelled,x{0},,,,,",
        ),
        trades=table(
            "time,symbol,buy,sell,qty,price",
            DAY + " 10:00:10,{0},b{0},s{0},100,60.05",
            of=[stock for stock in stocks if stock != "0009"],
        ),
    )


def test_one_reading_holds_across_stocks_for_any_number_of_jobs(many_books):
    one = run(many_books, jobs=1)
    assert [(v.rule, v.symbol) for v in one.violations] == [("JPMX-a-cooling-off", "0009")]
    assert run(many_books, jobs=3) == one


def test_the_order_of_the_files_does_not_matter(many_books):
    files = sorted(many_books.iterdir())
    assert audit("jpmx", files) == audit("jpmx", files[::-1])


def test_dask_gives_the_same_result_with_a_worker_killed_mid_run(many_books, monkeypatch):
    distributed = pytest.importorskip("distributed")
    expected = run(many_books)
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:  # fmt: skip
        victim, jobs, job = next(iter(cluster.workers.values())).pid, [], running.Job

        def make_job(*parts):
            jobs.append(parts)
            if len(jobs) == 5:
                os.kill(victim, signal.SIGKILL)
            return job(*parts)

        monkeypatch.setattr(running, "Job", make_job)
        report = run(many_books, scheduler=cluster.scheduler_address)
    assert len(jobs) > 12
    assert report == expected


def test_many_violations_are_all_counted_and_all_in_the_spreadsheet(tmp_path):
    count = outcome.LISTED + 200
    trades = "time,symbol,qty,price\n" + f"{DAY} 10:00:10,0005,100,61\n" * count
    report = audit(
        "jpmx", [export(tmp_path / "day", orders=None, trades=trades)], Options(), tmp_path
    )
    assert len(report.violations) == outcome.LISTED
    assert sum(result.violations for result in report.rules) == count
    with (tmp_path / "violations.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [int(row["line"]) for row in csv.DictReader(file)] == list(range(2, count + 2))


@pytest.mark.parametrize("form", FORMS)
def test_the_size_of_blocks_and_jobs_changes_no_finding(form, monkeypatch):
    def findings():
        report = audit("jpmx", [FOLDER / name for name in FORMS[form]])
        return (
            report.events,
            report.tables,
            [(v.rule, v.line, v.message) for v in report.violations],
        )

    whole = findings()
    monkeypatch.setattr(plan, "JOB_EVENTS", 1)
    monkeypatch.setattr(blocks, "_READ_BYTES", 50)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 150)
    assert findings() == whole


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gets_a_clear_message(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "Spill", lambda _: spill.Spill(Path("/dev/full")))
    with pytest.raises(AlpcheckError, match=r"No space left on device; .* set TMPDIR"):
        run(export(tmp_path))
