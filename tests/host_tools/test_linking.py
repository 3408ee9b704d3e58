"""Joining a package's modules changes nothing that the code does."""

from plante_tools.device.linking import link

SOURCES = {
    "top.room.__init__": "from .a import first\nfrom .b import second\nBOTH = first(), second()\n",
    "top.room.a": "_N = 1\n\ndef first():\n    return _N\n",
    "top.room.b": "from .a import first\n_N = 2\n\ndef second():\n    return _N + first()\n",
    "top.room.rare": "from .b import second\n",
}


def test_each_part_keeps_its_own_private_names():
    names = {"__name__": "top.room"}
    exec(link(SOURCES, ("top.room.__init__",)).sources["top.room.__init__"], names)
    assert names["BOTH"] == (1, 3)


def test_a_module_that_is_loaded_on_demand_stays_apart_and_imports_from_the_whole():
    sources = link(SOURCES, ("top.room.__init__",)).sources
    assert sources.keys() == {"top.room.__init__", "top.room.rare"}
    assert sources["top.room.rare"] == "from top.room import second\n"


def test_a_package_that_gives_a_public_name_two_meanings_is_left_alone():
    sources = SOURCES | {
        name: SOURCES[name] + "LIMIT = 1\n" for name in ("top.room.a", "top.room.b")
    }
    assert link(sources, ("top.room.__init__",)) == (sources, [])
