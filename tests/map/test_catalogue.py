"""The page looks its text up as it runs, so a missing entry would only show in a browser."""

import re
from importlib import resources
from string import Formatter

from georisk.messages import topic
from georisk.outputs.map.figures import UNITS
from georisk.study.model import People


def test_every_text_that_the_page_asks_for_exists():
    scripts = (resources.files("georisk.outputs.map") / "static").iterdir()
    source = "".join(script.read_text("utf-8") for script in scripts)
    time = People.model_json_schema()["properties"]["time"]["anyOf"][0]["enum"]
    asked = {*re.findall(r'say\("(\w+)"[,)]', source), *UNITS, *(f"time_{word}" for word in time)}
    assert len(asked) > 50
    assert asked - set(topic("map")) == set()


def test_both_languages_take_the_same_plain_fields():
    for key, entry in topic("map").items():
        english, indonesian = (
            {(name, spec) for _, name, spec, _ in Formatter().parse(entry[language]) if name}
            for language in ("en", "id")
        )
        assert english == indonesian, key
        assert not any(spec for _, spec in english), key
