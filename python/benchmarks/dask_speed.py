"""Times one run on two threads and on two Dask workers of one thread each.

Exits with 1 if the workers reach under 80% of the threads' speed. Use a release build on an idle
machine. Each timing is of the whole call; starting the cluster is not part of it.
"""

import argparse
import statistics
import sys
import time

from distributed import Client, LocalCluster

import kinsim

TARGET = 0.8


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--agents", default="100M")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()

    def timed(client: Client | None) -> tuple[float, kinsim.Results]:
        began = time.perf_counter()
        results = kinsim.run(agents=arguments.agents, threads=2, client=client)
        return time.perf_counter() - began, results

    ratios = []
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        # The two alternate, so that a change in the machine's load falls on both.
        for _ in range(arguments.rounds):
            (threads, here), (workers, there) = timed(None), timed(client)
            if here.totals != there.totals:
                sys.exit("the cluster's totals differ from the threads'")
            ratios.append(threads / workers)
            print(f"two threads {threads:.2f} s, two workers {workers:.2f} s: {ratios[-1]:.0%}")
    ratio = statistics.median(ratios)
    print(f"two workers reach {ratio:.0%} of the speed of two threads (target {TARGET:.0%})")
    return 0 if ratio >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
