"""A MariaDB server of one's own, on loopback."""

import getpass
import os
import shutil
import subprocess

from tests.support import needs
from tests.support.processes import free_port, wait_until


class Server:
    def __init__(self, folder, *options, for_galera=False):
        self.folder, self.port, self._process = folder, free_port(), None
        # Under root, the rsync that fills a new Galera node would run as nobody.
        user = "mysql" if for_galera and os.geteuid() == 0 else getpass.getuser()
        self._options = ["--no-defaults", f"--user={user}", f"--datadir={folder}/data", *options]
        folder.mkdir(parents=True)
        shutil.chown(folder, user)

    def install(self):
        own = ["--auth-root-authentication-method=normal", "--skip-test-db"]
        subprocess.run([needs.program("mariadb-install-db"), *self._options, *own], check=True, capture_output=True)

    def start(self, *more):
        place = [f"--socket={self.folder}/socket", "--bind-address=127.0.0.1", f"--port={self.port}"]
        with (self.folder / "log").open("a") as log:
            command = [needs.program("mariadbd"), *self._options, *place, *more]
            self._process = subprocess.Popen(command, stdout=log, stderr=log)
        wait_until(lambda: self._process.poll() is not None or self.ask("SELECT 1"), 300)
        assert self._process.poll() is None, (self.folder / "log").read_text()[-3_000:]

    def ask(self, statement):
        client = [needs.program("mariadb"), "--no-defaults", f"--socket={self.folder}/socket", "-uroot", "-Ne"]
        return subprocess.run([*client, statement], capture_output=True, text=True).stdout.split()

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()
