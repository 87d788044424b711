import importlib.metadata
import json
import platform
import shutil
import subprocess
import sys
import urllib.request

import pyckit


def test_there_is_no_other_node():
    assert shutil.which("node") is None


def test_the_command_and_the_module_are_the_same(python):
    printed = subprocess.run([shutil.which("pyckit"), "--version"], capture_output=True, text=True).stdout
    assert printed == python("-m", "pyckit", "--version").stdout == f"{pyckit.__version__}\n"
    assert importlib.metadata.version("pyckit")[:5] == pyckit.__version__[:5]


def test_the_status_is_passed_on(python):
    assert python("-m", "pyckit", "diff", "-c", "a", "-c", "b").returncode == 1
    assert python("-m", "pyckit", "run", "-c", "raise SystemExit(7)").returncode == 7


def test_this_interpreter_checks_its_own_bytecode_with_no_path(python, shop):
    record = json.loads(python("-m", "pyckit", "decompile", "--json", "shop.pyc", PATH="").stdout)
    assert (record["verdict"], record["checkedWith"]) == ("verified", platform.python_version())


def test_the_embedded_python_is_carried(python):
    assert "LOAD_SMALL_INT" in python("-m", "pyckit", "dis", "-c", "x = 1", "--python", "3.14", PATH="").stdout


def test_options_for_another_node_do_no_harm(python):
    assert python("-m", "pyckit", "--version", NODE_OPTIONS="--require missing").returncode == 0


def test_the_explorer_is_carried():
    with subprocess.Popen([sys.executable, "-m", "pyckit", "ui", "--no-open"], stdout=subprocess.PIPE) as server:
        try:
            address = server.stdout.readline().decode().strip()
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
                assert b"<script" in page.read()
        finally:
            server.terminate()
