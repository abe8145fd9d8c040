// Paint the map from the state.

const TEXTURE = { palette: ["#2b1a2238"] }; // footprints as a backdrop, in place of a street map
const TEXTURE_ZOOM = 12;

const scene = {};

let jobs = 0;
/** The page is marked busy until everything that it is unpacking has been shown. */
function whileBusy(promise) {
  const mark = (change) => document.body.setAttribute("aria-busy", (jobs += change) > 0);
  mark(1);
  return promise.finally(() => mark(-1));
}

function footprintPaint(zoom) {
  if (shown.view === "buildings") return { ...shown.scale, column: shown.column };
  return zoom >= TEXTURE_ZOOM ? TEXTURE : null;
}

function paint() {
  const { base } = scene;
  if (!shown.scale) return;
  base.reset();
  const footprints = footprintPaint(base.zoom);
  base.context.globalAlpha = state.street ? 0.6 : 1;
  paintGround(base);
  base.context.globalAlpha = 1;
  if (footprints) drawFootprints(base, footprints);
  paintBorders(base);
  if (!state.level.grid) labelAreas(base, [...shown.rated, ...shown.others]);
  highlight(null);
  if (footprints) unpackThenPaint(["outlines", footprints.column].filter(Boolean));
}

function unpackThenPaint(columns) {
  const missing = blocksIn(scene.base.box).filter((block) => !block.has(columns));
  if (!missing.length || scene.unpacking) return;
  scene.unpacking = true;
  const unpack = async () => {
    for (const block of missing) await block.load(columns);
    scene.unpacking = false;
    paint();
  };
  whileBusy(unpack());
}

function paintGround(surface) {
  const { level, metric, hazard } = state;
  if (shown.view === "areas") {
    fillAreas(surface, level, (area) => shown.scale.colourOf(area.figure(metric, hazard)));
  } else if (!state.street && !level.grid) fillAreas(surface, level, () => LAND);
  if (shown.view === "shaking") drawShaking(surface, currentLattice(), shown.scale);
}

/** The level's own borders, under those of the districts that hold it. */
function paintBorders(surface) {
  const { level } = state;
  const parent = levels[levels.indexOf(level) - 1];
  if (!level.grid) strokeAreas(surface, level, "#3c465266", 0.7);
  else if (shown.view === "areas") strokeAreas(surface, level, "#3c465226", 0.5);
  if (parent) strokeAreas(surface, parent, level.grid ? "#3c465266" : "#2b3440b0", level.grid ? 0.7 : 1.4);
}

/** Outline the selection, and whatever the pointer is over. */
function highlight(hovered) {
  const { marks } = scene;
  marks.reset();
  for (const [thing, width] of [[hovered, 1.5], [state.selected, 2.5]]) {
    if (!thing?.rings) continue;
    marks.trace(thing.rings, dotRadius(marks.zoom) + 2);
    marks.stroke("#ffffff", width + 3);
    marks.stroke(INK, width);
  }
}
