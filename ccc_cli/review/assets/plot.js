// A series' kelvin over time. It follows the edits, and a click on it goes to that picture.

const plotted = shoot.isSeries ? photos.filter((photo) => photo.white || photo.hasKelvin) : [];
const PLOT_MARGIN = { left: 56, right: 12, top: 12, bottom: 24 };
let plotPoints = [];

// Maps the range of `values`, widened to at least `least`, onto pixels.
function axis(values, least, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(high - low, least);
  const start = (low + high - span) / 2;
  return { start, span, place: (value) => from + ((value - start) / span) * (to - from) };
}

function seriesPoints() {
  const times = plotted.map((photo) => photo.taken);
  const first = Math.min(...times);
  const isTimed = !times.includes(null) && Math.max(...times) > first;
  const points = plotted.map((photo, i) => ({
    photo,
    time: isTimed ? (photo.taken - first) / 60 : i + 1,
    kelvin: kelvinAndTint(photo, lightOf(photo))?.temperature,
  }));
  return { isTimed, points: points.filter((point) => point.kelvin).sort((a, b) => a.time - b.time) };
}

function refreshPlot() {
  byId("series").hidden = plotted.length < 2;
  const { width, height } = byId("plot").getBoundingClientRect();
  if (!width) return;
  const { isTimed, points } = seriesPoints();
  const kelvins = points.flatMap(({ photo, kelvin }) => [kelvin, photo.ownKelvin ?? kelvin]);
  const { left, right, top, bottom } = PLOT_MARGIN;
  const x = axis(points.map((point) => point.time), 1e-6, left, width - right);
  const hundreds = kelvins.flatMap((kelvin) => [Math.floor, Math.ceil].map((round) => 100 * round(kelvin / 100)));
  const y = axis(hundreds, 200, height - bottom, top);
  plotPoints = points.map((point) => ({ ...point, x: x.place(point.time), y: y.place(point.kelvin) }));

  const dotAt = (across, down) => `M${across},${down}h0`;
  const rules = [0, 0.5, 1].map((share) => y.start + share * y.span);
  const runs = [...new Set(plotted.map((photo) => photo.run))];
  const lineOf = (run) => plotPoints.filter(({ photo }) => photo.run === run).map((p) => `${p.x},${p.y}`);
  const paths = {
    rule: rules.map((kelvin) => `M${left},${y.place(kelvin)}H${width - right}`),
    own: plotPoints.filter((p) => p.photo.ownKelvin).map((p) => dotAt(p.x, y.place(p.photo.ownKelvin))),
    applied: runs.map(lineOf).filter((line) => line.length).map((line) => `M${line.join("L")}h0`),
    shots: plotPoints.map((p) => dotAt(p.x, p.y)),
    current: plotPoints.filter((p) => p.photo === view.current).map((p) => dotAt(p.x, p.y)),
  };
  const end = x.start + x.span;
  const extent = isTimed ? `${end.toFixed(end < 10 ? 1 : 0)} minutes` : `picture ${Math.round(end)}`;
  byId("plot").replaceChildren(
    ...Object.entries(paths).map(([kind, parts]) => svg("path", { class: kind, d: parts.join("") })),
    ...rules.map((kelvin) => svg("text", { x: 0, y: y.place(kelvin) + 4 }, `${Math.round(kelvin)} K`)),
    svg("text", { x: left, y: height - 4 }, "first shot"),
    svg("text", { x: width - right, y: height - 4, "text-anchor": "end" }, extent),
  );
}

onClick("plot", ({ clientX, clientY }) => {
  const { left, top } = byId("plot").getBoundingClientRect();
  const distance = ({ x, y }) => Math.hypot(left + x - clientX, top + y - clientY);
  const listed = plotPoints.filter(({ photo }) => view.listed.includes(photo));
  goTo(listed.sort((a, b) => distance(a) - distance(b))[0]?.photo);
});
byId("series").addEventListener("toggle", refreshPlot);
refreshers.push(refreshPlot);
