// The light at a clicked point, from the grid that gray_grid.py describes.

// In log-chroma. A neighboring cell within this is the same surface, and outvotes noise.
const SAME_SURFACE = 0.05;
const NEIGHBORS = [-2, -1, 0, 1, 2];

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

async function readGrayGrid(grays) {
  const stream = blobOf(grays).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const length = bytes.length / 2;
  const values = Int16Array.from({ length }, (_, i) => bytes[i] | (bytes[length + i] << 8));
  for (let i = 2; i < values.length; i++) values[i] += values[i - 2];
  return values;
}

// `x` and `y` are fractions of the picture. A zoomed one is read more finely, if ccc is there.
async function grayAt(photo, x, y, isZoomed) {
  if (isServed && isZoomed) return grayIn(await request(`spot/${photo.index}?x=${x}&y=${y}`), 0.5, 0.5);
  return grayIn(await previewOf(photo, "large"), x, y);
}

async function grayIn({ grays, facts }, x, y) {
  const { step, clipped, black } = shoot.grayGrid;
  const [height, width] = facts.gridShape;
  const values = await readGrayGrid(grays);
  const cellAt = (down, across) => {
    const row = clamp(Math.floor(y * height) + down, 0, height - 1);
    const start = 2 * (row * width + clamp(Math.floor(x * width) + across, 0, width - 1));
    return [values[start], values[start + 1]];
  };
  const center = cellAt(0, 0);
  if (center[0] === clipped) throw new Refusal("That spot is clipped. Choose a darker gray.");
  if (center[0] === black) throw new Refusal("That spot is too dark. Choose a lighter gray.");
  const around = NEIGHBORS.flatMap((down) => NEIGHBORS.map((across) => cellAt(down, across)));
  const alike = around.filter(([u, v]) => Math.hypot(u - center[0], v - center[1]) * step < SAME_SURFACE);
  const [u, v] = [0, 1].map((i) => step * median(alike.map((cell) => cell[i])));
  const [red, green, blue] = facts.light;
  return unit([red * Math.exp(-u), green, blue * Math.exp(-v)]);
}
