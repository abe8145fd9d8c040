// Districts and grid cells: their figures, their outlines and their names on the map.

const INK = "#1d2733";
const LAND = "#fafaf7";
const MOST_LABELS = 60;
// These are the same under every hazard, and kept only with the first.
const TIMELESS = /^(aal|share_surveyed|retrofit_.*)$/;

const hazardOf = (key, hazard) => (TIMELESS.test(key) ? 0 : hazard);
const totalOf = (key, hazard) => data.hazards[hazardOf(key, hazard)].totals[key];

const levels = data.levels.map((level) => {
  level.column = (key, hazard) => level.figures[hazardOf(key, hazard)][key];
  level.areas = level.names.map((name, index) => {
    const rings = level.outlines[index].map((steps) => {
      const ring = Float64Array.from(steps, (step) => step * level.unit);
      for (let at = 2; at < ring.length; at++) ring[at] += ring[at - 2];
      return ring;
    });
    return {
      kind: "area",
      level,
      index,
      name,
      rings,
      within: level.within[index],
      box: rings.length ? boxOf(rings) : null,
      figure: (key, hazard) => level.column(key, hazard)?.[index],
    };
  });
  for (const index of level.withheld) level.areas[index].withheld = true;
  level.drawn = level.areas.filter((area) => area.box);
  level.peopled = level.drawn.filter(
    (area) => area.withheld || area.figure("buildings", 0) !== 0,
  );
  return level;
});

const areasIn = (level, box) => level.drawn.filter((area) => overlap(area.box, box));
const areaAt = (level, x, y) =>
  areasIn(level, around(x, y, 0)).find((area) => contains(area.rings, x, y));

/** Where the buildings are. A stray one, far from the rest, does not widen the view. */
function homeBox() {
  const level = levels.filter((level) => level.drawn.length).pop();
  if (!level) return null;
  const areas = level.peopled.length ? level.peopled : level.drawn;
  const weight = (area) => area.figure("buildings", 0) ?? 1;
  const total = areas.reduce((sum, area) => sum + weight(area), 0);
  const core = [0, 1, 2, 3].map((side) => {
    const inward = [...areas].sort((a, b) => (a.box[side] - b.box[side]) * (side < 2 ? 1 : -1));
    let passed = 0;
    return inward.find((area) => (passed += weight(area)) >= total / 100).box[side];
  });
  const reach = Math.max(core[2] - core[0], core[3] - core[1]) / 3;
  const near = core.map((edge, side) => edge + (side < 2 ? -reach : reach));
  return boxOf(areas.map((area) => area.box).filter((box) => overlap(box, near)));
}

function hatching(context) {
  const tile = element("canvas", { width: 6, height: 6 });
  const pen = tile.getContext("2d");
  pen.fillStyle = "#f1f2f2";
  pen.fillRect(0, 0, 6, 6);
  pen.fillStyle = "#c3c9cf";
  for (let at = 0; at < 6; at++) pen.fillRect(at, 5 - at, 1, 1);
  return context.createPattern(tile, "repeat");
}

/** `colourOf` gives NO_DATA_COLOUR for an area that is to be hatched. */
function fillAreas(surface, level, colourOf) {
  const hatch = hatching(surface.context);
  for (const area of areasIn(level, surface.box)) {
    const colour = colourOf(area);
    surface.trace(area.rings);
    surface.fill(colour === NO_DATA_COLOUR ? hatch : colour);
  }
}

function strokeAreas(surface, level, colour, width) {
  for (const area of areasIn(level, surface.box)) {
    surface.trace(area.rings);
    surface.stroke(colour, width);
  }
}

/** Name the areas that have room for it, in the order given. */
function labelAreas(surface, areas) {
  const { context } = surface;
  const taken = [];
  context.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3.5 });
  Object.assign(context, { strokeStyle: "#ffffffe6", fillStyle: INK });
  for (const { name, box, level, index } of areas) {
    if (!box || !overlap(box, surface.box) || taken.length === MOST_LABELS) continue;
    const room = (box[2] - box[0]) * surface.scale;
    if (room < 36) continue;
    const middle = name.indexOf(" ", name.length / 2 - 3);
    const wrap = middle > 0 && context.measureText(name).width > room * 0.9;
    const lines = wrap ? [name.slice(0, middle), name.slice(middle + 1)] : [name];
    const half = Math.max(...lines.map((line) => context.measureText(line).width)) / 2;
    const [x, y] = [surface.x(level.centres[index][0]), surface.y(level.centres[index][1])];
    const place = [x - half - 5, y - 7 * lines.length - 4, x + half + 5, y + 7 * lines.length + 4];
    if (half > room * 0.6 || taken.some((other) => overlap(other, place))) continue;
    taken.push(place);
    lines.forEach((line, n) => {
      const at = y + 13 * (n - (lines.length - 1) / 2);
      context.strokeText(line, x, at);
      context.fillText(line, x, at);
    });
  }
}
