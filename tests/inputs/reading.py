def numbers(layer, field, kind="number"):
    return layer.numbers(layer.read(), layer.column(field), kind).values.tolist()


def notes(layer):
    assert all(note.text("en") != note.text("id") for note in layer.notes)
    return {note.key.removeprefix("inputs.") for note in layer.notes}
