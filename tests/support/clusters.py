"""A real Dask cluster on 127.0.0.1."""

import contextlib

import distributed


@contextlib.contextmanager
def local_cluster(workers, **others):
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    # Without a dashboard, the scheduler still serves its health on a port, by default a fixed one.
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=workers, **settings, **others) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
