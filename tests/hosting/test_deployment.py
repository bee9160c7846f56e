import subprocess
import sys

from tests.support import needs
from tests.support.processes import LSDP, Api, RealSite, free_port, wait_until


def test_behind_a_tls_proxy_the_site_is_secure_healthy_and_logs(tmp_path):
    site, port = RealSite(tmp_path), free_port()
    site.environment |= {"LSDP_PUBLIC_URL": "https://words.example.org", "LSDP_LOG_LEVEL": ""}
    check = [sys.executable, needs.PROJECT / "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    assert "no issues" in site.output_of(check)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with site.start([*LSDP, "serve", "--workers", "0", "--port", port], **pipes) as server:
        try:
            link = wait_until(server.stdout.readline).split()[-1].removeprefix("https://words.example.org")
            api = Api(f"http://127.0.0.1:{port}", "")
            proxied = {"Host": "words.example.org", "X_Forwarded_Proto": "https", "X_Forwarded_For": "192.0.2.7"}
            assert api.ask("GET", "/health").json == {"status": "ok"}
            assert api.ask("GET", link, **proxied).status == 200
            assert api.ask("GET", link, **proxied | {"Host": "other.example.org"}).status == 400
        finally:
            server.terminate()
        log = server.communicate()[1]
    assert "192.0.2.7 - GET /welcome/<str:token>/ 200" in log
