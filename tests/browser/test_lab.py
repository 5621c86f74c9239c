import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from alm_helpers.report.locations import NOTEBOOKS

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address and token of a JupyterLab of our own, on copies of the notebooks."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(NOTEBOOKS, home / "notebooks")
    folders = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    no_network = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    no_network += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command = [sys.executable, "-m", "jupyterlab", *options, *no_network, home / "notebooks"]
    with subprocess.Popen(command, env=os.environ | folders) as server:
        try:
            for _ in range(600):
                if found := [
                    path.read_text() for path in home.glob("RUNTIME/jpserver-*.json") if path.stat().st_size
                ]:
                    break
                time.sleep(0.1)
            yield json.loads(found[0])
        finally:
            server.terminate()


@pytest.mark.parametrize("name", sorted(path.name for path in NOTEBOOKS.glob("0[1-4]*.ipynb")))
def test_moving_a_slider_changes_the_picture(page, lab, name):
    page.goto(f"{lab['url']}lab/workspaces/{name[:3]}/tree/{name}?token={lab['token']}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate(
        """async () => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const index = notebook.widgets.findIndex(cell => /^explore\\(/m.test(cell.model.sharedModel.source));
            notebook.activeCellIndex = index + 1;
            await jupyterapp.commands.execute("notebook:run-all-above");
            await notebook.scrollToItem(index + 1, "end");
        }"""
    )
    picture = page.locator("img.widget-image")
    expect(picture).to_be_visible()
    content = "async img => new Uint8Array(await (await fetch(img.src)).arrayBuffer()).join()"
    before, address = picture.evaluate(content), picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", address)
    assert picture.evaluate(content) != before
