"""The typologies and the vocabulary that a study can draw on."""

from dataclasses import dataclass
from pathlib import Path

from georisk.errors import InputError
from georisk.exposure.mapping import mapping_rows
from georisk.exposure.vocabulary import Vocabulary
from georisk.inputs.layer import open_layer
from georisk.inputs.source import Source
from georisk.messages import Note
from georisk.structure.typology_file import load_typology
from georisk.study.model import Model
from georisk.vulnerability.hazus import hazus_typology
from georisk.vulnerability.typology import Typology


@dataclass(frozen=True)
class Library:
    edition: str
    local: dict[str, Typology]
    vocabulary: Vocabulary
    files: list[Path]
    notes: list[Note]

    def typology(self, name: str, design_level: str) -> Typology:
        """A local typology has one level of its own, whatever is asked for."""
        return self.local.get(name) or hazus_typology(name, design_level, self.edition)


def open_library(model: Model) -> Library:
    local: dict[str, Typology] = {}
    files, notes = [], []
    for path in Source(path=model.typologies).paths() if model.typologies else []:
        loaded = load_typology(path, model.edition)
        if loaded.typology.name.casefold() in map(str.casefold, local):
            raise InputError(
                f"{path}: another typology is named '{loaded.typology.name}'. Rename one."
            )
        local[loaded.typology.name] = loaded.typology
        files += loaded.files
        notes += loaded.notes
    vocabulary = Vocabulary(local)
    for path in model.mapping:
        table = open_layer(Source(path=path), role="mapping", geometry="none")
        vocabulary.extend(mapping_rows(table))
        files += table.files
        notes += table.notes
    return Library(model.edition, local, vocabulary, files, notes)
