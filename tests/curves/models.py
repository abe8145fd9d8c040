"""Small synthetic OpenQuake files, with figures that are easy to follow by hand."""

import georisk

STATES = "slight moderate extensive complete"


def nrml(body, version="0.5"):
    namespace = f"http://openquake.org/xmlns/nrml/{version}"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<nrml xmlns="{namespace}">\n{body}\n</nrml>\n'


def exposure(assets="assets.csv", head="", **costs):
    types = "".join(f'<costType name="{n}" type="{t}" unit="IDR"/>' for n, t in costs.items())
    conversions = f'<conversions><area type="per_asset" unit="SQM"/><costTypes>{types}</costTypes>'
    body = f"{conversions}</conversions>{head}<assets>{assets}</assets>"
    return nrml(f'<exposureModel id="e" category="buildings">{body}</exposureModel>', "0.4")


def vulnerability(category, imt="PGA", levels="0.1 1.1", **means):
    functions = "".join(
        f'<vulnerabilityFunction id="{name}" dist="BT"><imls imt="{imt}">{levels}</imls>'
        f"<meanLRs>{ratios}</meanLRs><covLRs>0 0</covLRs></vulnerabilityFunction>"
        for name, ratios in means.items()
    )
    return nrml(f'<vulnerabilityModel lossCategory="{category}">{functions}</vulnerabilityModel>')


def fragility(*functions, states=STATES):
    body = f"<limitStates>{states}</limitStates>{''.join(functions)}"
    return nrml(f'<fragilityModel id="f" lossCategory="structural">{body}</fragilityModel>')


def discrete(name, levels, limit=0, imt="PGA", **poes):
    rows = "".join(f'<poes ls="{state}">{values}</poes>' for state, values in poes.items())
    imls = f'<imls imt="{imt}" noDamageLimit="{limit}">{levels}</imls>'
    return f'<fragilityFunction id="{name}" format="discrete">{imls}{rows}</fragilityFunction>'


def continuous(name, limits, **moments):
    rows = "".join(f'<params ls="{s}" mean="{m}" stddev="{d}"/>' for s, (m, d) in moments.items())
    start = f'<fragilityFunction id="{name}" format="continuous" shape="logncdf">'
    return f'{start}<imls imt="PGA" {limits}/>{rows}</fragilityFunction>'


def write(folder, **files):
    """``assets_csv=text`` becomes the file ``assets.csv``."""
    paths = {}
    for name, text in files.items():
        paths[name] = folder / ".".join(name.rsplit("_", 1))
        paths[name].write_text(text, encoding="utf-8")
    return paths


def run(buildings, hazard, typologies=(), mapping=(), **model):
    model |= {"typologies": list(typologies), "mapping": list(mapping)}
    return georisk.run(georisk.Study(buildings=buildings, hazard=hazard, model=model))


def warnings(result):
    return " ".join(result.summary["warnings"])
