import json
import os
import socket
import subprocess
import sys
import urllib.request

from riskrepro.harness import shipped
from tests.harness.specimens import COMMAND, contents, invoke, until


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_an_edited_file_is_kept_and_a_missing_one_comes_back(tmp_path, capsys):
    assert invoke("lab", tmp_path, "--copy-only") == 0
    fresh = contents(tmp_path)
    assert fresh["notebooks/kuon.ipynb"] == shipped.notebooks()["kuon"].read_bytes()
    (tmp_path / "notebooks" / "kuon.ipynb").write_text("edited")
    (tmp_path / "params" / "sundt.yaml").unlink()
    assert invoke("lab", tmp_path, "--copy-only") == 0
    assert contents(tmp_path) == {**fresh, "notebooks/kuon.ipynb": b"edited"}
    assert "kuon.ipynb, which differs" in capsys.readouterr().out


def test_a_folder_that_cannot_be_made(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert invoke("lab", tmp_path / "file", "--copy-only") == 2
    assert "cannot be written" in capsys.readouterr().err


def test_jupyterlab_serves_the_copies_with_this_interpreter(tmp_path):
    decoy = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    decoy.parent.mkdir(parents=True)
    decoy.write_text(json.dumps({"argv": ["absent"], "display_name": "", "language": "python"}))
    variables = {
        **os.environ,
        "JUPYTER_PATH": str(tmp_path / "jupyter"),
        "JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime"),
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
    }
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    options.append("--LabApp.extension_manager=readonly")
    command = [*COMMAND, "lab", "my lab", "--", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=variables) as lab:
        try:
            until(lambda: lab.poll() is not None or any(tmp_path.glob("runtime/*-open.html")))
            (info,) = tmp_path.glob("runtime/jpserver-*.json")
            server = json.loads(info.read_text())
            # Jupyter writes its files before it opens the port.
            until(lambda: lab.poll() is not None or listening(server["port"]))
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

            def ask(what):
                with direct.open(f"{server['url']}api/{what}?token={server['token']}") as reply:
                    return json.load(reply)

            names = {item["name"] for item in ask("contents/notebooks")["content"]}
            assert names == {f"{name}.ipynb" for name in shipped.notebooks()}
            assert ask("kernelspecs")["kernelspecs"]["python3"]["spec"]["argv"][0] == sys.executable
        finally:
            lab.terminate()
