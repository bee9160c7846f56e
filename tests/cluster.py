"""Twenty clients on two web processes and three Galera nodes, while the node in use is killed and rejoins."""

import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from tests.support.crowd import EDITS, RECORDS, Crowd
from tests.support.mariadb import Server
from tests.support.processes import RealSite, free_port, numbered, wait_until

PROVIDER = "/usr/lib/galera/libgalera_smm.so"
TABLES = ", ".join(f"site_s.{name}" for name in ("sense", "lsdp_revision", "lsdp_record"))


def galera_options(own, ports):
    provider = f"gmcast.listen_addr=tcp://127.0.0.1:{own};ist.recv_addr=127.0.0.1:{free_port()};gcache.size=256M"
    return [
        "--wsrep-on=ON",
        f"--wsrep-provider={PROVIDER}",
        f"--wsrep-provider-options={provider};pc.recovery=false",
        f"--wsrep-cluster-address=gcomm://{','.join(f'127.0.0.1:{each}' for each in ports)}",
        f"--wsrep-node-address=127.0.0.1:{own}",
        f"--wsrep-sst-receive-address=127.0.0.1:{free_port()}",
        "--wsrep-sst-method=rsync",
        "--binlog-format=ROW",
        "--innodb-autoinc-lock-mode=2",
    ]


def is_whole(nodes):
    status = "SHOW STATUS WHERE variable_name IN ('wsrep_cluster_size', 'wsrep_local_state_comment')"
    return all({"3", "Synced"} <= set(node.ask(status)) for node in nodes)


def start_cluster(folder, closing):
    ports = [free_port() for _ in range(3)]
    nodes = {
        Server(folder / f"node{number}", for_galera=True): galera_options(port, ports)
        for number, port in enumerate(ports)
    }
    for number, (node, options) in enumerate(nodes.items()):
        closing.callback(node.kill)
        node.install()
        node.start(*options, *["--wsrep-new-cluster"] * (number == 0))
    wait_until(lambda: is_whole(nodes))
    return nodes


def site_on(nodes, home):
    site = RealSite(home, f"mysql://root@{','.join(f'127.0.0.1:{node.port}' for node in nodes)}/site")
    site.environment["LSDP_SECRET_KEY"] = "the same on every machine, and long enough for Django to be content with it"
    return site


def main():
    with tempfile.TemporaryDirectory() as name, ExitStack() as closing:
        Path(name).chmod(0o755)
        options = start_cluster(Path(name), closing)
        nodes = list(options)
        # Each web process prefers another node, so that their writes do conflict. They share no folder.
        sites = [site_on(nodes[at:] + nodes[:at], Path(name, f"home{at}")) for at in range(2)]
        token = sites[0].create(numbered(RECORDS))
        apis = [closing.enter_context(site.serving(token, workers=at)) for at, site in enumerate(sites)]
        crowd, start = Crowd(apis), time.monotonic()
        with ThreadPoolExecutor() as pool:
            editing = pool.submit(crowd.edit)
            wait_until(lambda: editing.done() or len(crowd.acknowledged) > EDITS // 5, 900)
            nodes[0].kill()
            print(f"Killed a node after {len(crowd.acknowledged)} edits.", flush=True)
            wait_until(lambda: editing.done() or len(crowd.acknowledged) > 2 * EDITS // 5, 900)
            nodes[0].start(*options[nodes[0]])
            wait_until(lambda: is_whole(nodes))
            print(f"It had rejoined after {len(crowd.acknowledged)} edits.", flush=True)
            editing.result()
        print(f"{len(crowd.acknowledged)} edits in {time.monotonic() - start:.0f} s; {dict(Counter(crowd.statuses))}.")
        faults = crowd.faults()
        # Only the second machine has a worker, so the upload must reach it through the database.
        job = apis[0].load(numbered(5, RECORDS))
        wait_until(lambda: apis[0].job(job)["state"] not in ("waiting", "running"))
        faults += ["The upload was not loaded"] * (apis[0].ask("GET", f"records/e{RECORDS}").status != 200)
        sums = {tuple(node.ask(f"SET wsrep_sync_wait = 15; SELECT 1; CHECKSUM TABLE {TABLES}")) for node in nodes}
        faults += [f"The nodes differ: {sums}"] * (len(sums) > 1 or "NULL" in min(sums))
        conflicts = "SHOW STATUS WHERE variable_name IN ('wsrep_local_cert_failures', 'wsrep_local_bf_aborts')"
        print("Conflicts, since each node started:", [sum(map(int, node.ask(conflicts)[1::2])) for node in nodes])
    print("\n".join(faults) or "Every acknowledged edit is in the history once, and the nodes agree.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
