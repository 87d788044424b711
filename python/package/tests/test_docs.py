import doctest
import re
import shutil

import pytest
from conftest import PROJECT


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_work(page, tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "test" / "fixtures", tmp_path / "test" / "fixtures")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```pycon\n(.*?)^```$", (PROJECT / page).read_text(encoding="utf-8"), re.M | re.S)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {"__name__": "example"}, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert results.attempted > 0 and results.failed == 0
