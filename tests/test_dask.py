import datetime as dt

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
import pytest
from distributed import Client, LocalCluster

from trunking import erlang_b, erlang_c, jobs


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        yield client


def test_the_functions_run_over_partitions_on_a_cluster(client):
    load = np.linspace(0, 5000, 80_000)
    servers = dask.array.from_array(load, chunks=20_000).map_blocks(erlang_b.min_servers, 0.01).compute()
    frame = dask.dataframe.from_pandas(pd.DataFrame({"load": load}), npartitions=4)
    waits = frame.map_partitions(
        lambda part: part.assign(p=erlang_c.wait_probability(4000, part["load"]))
    ).compute()
    assert (servers == erlang_b.min_servers(load, 0.01)).all()
    assert (waits["p"] == erlang_c.wait_probability(4000, load)).all()


def write_month(folder):
    """A file for each day's calls, by their start."""
    rng, files = np.random.default_rng(5), {}
    for number in range(30):
        day = dt.datetime(2026, 6, 1) + dt.timedelta(number)
        count = int(3000 * rng.uniform(0.7, 1.3))
        seconds = np.sort(np.r_[rng.normal(13, 3, count).clip(0, 23.9), rng.uniform(0, 24, 500)] * 3600)
        calls = {
            "start": [day + dt.timedelta(seconds=int(second)) for second in seconds],
            "duration (s)": rng.exponential(240, len(seconds)).astype(int) + 1,
        }
        files[day.date()] = folder / f"{day:%F}.csv"
        pl.DataFrame(calls).write_csv(files[day.date()], datetime_format="%F %T")
    return files


def test_a_month_of_daily_files_gives_the_order_of_one_process(client, tmp_path):
    files = write_month(tmp_path)
    whole = jobs.history(list(files.values()), every="15min")
    order = jobs.plan(list(files.values()), gos="1%").rows[0]

    # Read alone, a day's file loses the part of a call that runs past midnight, and nothing else.
    alone = pl.concat(client.gather(client.map(jobs.history, list(files.values()), every="15min")))
    is_short = alone["load"] < whole["load"] - 1e-9
    assert is_short.any()
    assert alone.filter(is_short)["start"].dt.hour().max() == 0
    assert jobs.plan(alone, gos="1%").rows[0]["required_servers"] == order["required_servers"]

    # With the day before beside it, nothing is lost.
    def one_day(day):
        both = [files[each] for each in (day - dt.timedelta(1), day) if each in files]
        return jobs.history(both, every="15min", first_day=day, last_day=day)

    joined = pl.concat(client.gather(client.map(one_day, list(files))))
    assert joined["load"].to_numpy() == pytest.approx(whole["load"].to_numpy())
    assert jobs.plan(joined, gos="1%").rows[0]["achieved_gos"] == pytest.approx(order["achieved_gos"])
