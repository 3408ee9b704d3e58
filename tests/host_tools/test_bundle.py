"""What goes into a bundle, and the room that it takes on the flash."""

import shutil

import pytest
from littlefs import LittleFS

from plante.runtime.storage.updater import Updater
from plante_tools.device import bundle as bundling
from plante_tools.device import install
from plante_tools.device.boards import load_board
from tests.support import ROOT

PICO_BLOCKS, BLOCK_BYTES = 352, 4096


@pytest.fixture(scope="module")
def solar_bundle():
    return bundling.build_bundle(load_board("pico-solar"))


def test_text_files_reach_the_slot_but_for_the_settings_help(monkeypatch, tmp_path):
    source = tmp_path / "plante"
    for folder in ("runtime", "control/deep/deeper"):
        (source / folder).mkdir(parents=True)
    shutil.copy(ROOT / "firmware/plante/runtime/launcher.py", source / "runtime")
    (source / "control/deep/deeper/words.txt").write_bytes(b"full Full\r\n")
    (source / "control/empty.txt").touch()
    (source / "control/settings_help.txt").write_text("For the desktop.")
    monkeypatch.setattr(bundling, "_SOURCE", source)
    bundle = bundling.build_bundle(load_board("pico-ups"))

    updater = Updater(f"{tmp_path}/")
    for piece in install._pieces(bundle, lambda done: None):
        updater.put(piece["name"], piece["offset"], piece["data"])
    arrived = {path.name: path.read_bytes() for path in (tmp_path / "plante_a").rglob("*.txt")}
    assert arrived == {"words.txt": b"full Full\n", "empty.txt": b""}


def test_each_module_is_named_by_its_path(solar_bundle):
    for name, content in solar_bundle.files.items():
        if name.endswith(".mpy"):
            assert name.removesuffix(".mpy").replace("/", ".").encode() in content


def test_no_clash_of_names_keeps_modules_from_being_joined(solar_bundle):
    wholes = {
        line.split()[0] for line in solar_bundle.files[bundling._PLACES].decode().splitlines()
    }
    assert wholes == set(bundling._JOINED)


def test_two_slots_and_a_full_history_leave_a_tenth_of_a_picos_flash_free(solar_bundle):
    data = [f"history.{number}" for number in range(14)]
    data += [f"{name}.{copy}" for name in ("settings", "state", "plan") for copy in (0, 1)]
    files = {f"plante_data/{name}": bytes(BLOCK_BYTES) for name in data}
    for name, content in solar_bundle.as_flash().items():
        files[name] = files[name.replace("plante_a/", "plante_b/")] = content
    flash = LittleFS(
        block_size=BLOCK_BYTES,
        block_count=PICO_BLOCKS,
        read_size=32,
        prog_size=256,
        cache_size=1024,
    )
    for name, content in files.items():
        flash.makedirs("/" + name.rpartition("/")[0], exist_ok=True)
        with flash.open(name, "wb") as file:
            file.write(content)
    assert flash.used_block_count <= 0.9 * PICO_BLOCKS
