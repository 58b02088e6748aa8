// From a stored preview and a light to sRGB pixels, in the order of develop/pipeline.py.

const BLOCK_PIXELS = 4096; // stays in the processor's cache
const TABLE_TOP = 16383;
const SRGB_CODES = Uint8ClampedArray.from({ length: TABLE_TOP + 1 }, (_, i) => {
  const linear = i / TABLE_TOP;
  return 255 * (linear < 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055);
});

// For each channel, the linear value of each stored code, times the gain.
function decodingTables({ stored }, gains) {
  const linear = (code) => stored.knee * Math.expm1((code / 255) * stored.span);
  return gains.map((gain, i) =>
    Float32Array.from({ length: 256 }, (_, code) => gain * Math.min(linear(code) / stored.gains[i], stored.top)),
  );
}

// The factor that takes the brightest 1% to white.
function autoExposure(photo, { data }, light) {
  const { camera } = photo.rendering;
  const pixels = new Uint32Array(data.buffer);
  const stride = 2 * Math.floor(pixels.length / 40000) + 1;
  const sample = Uint32Array.from({ length: Math.floor(pixels.length / stride) }, (_, i) => pixels[i * stride]);
  const colors = new Float32Array(3 * sample.length);
  const tables = decodingTables(photo, camera ? [1, 1, 1] : gainsFor(light));
  decodeBlock(new Uint8ClampedArray(sample.buffer), tables, colors);
  if (camera) byMatrix(balancingMatrix(camera, light))(colors);
  const levels = Float32Array.from(sample, (_, i) => Math.max(colors[3 * i], colors[3 * i + 1], colors[3 * i + 2]));
  return 1 / clamp(levels.sort()[Math.floor(0.99 * levels.length)], 1 / 64, 1);
}

function exposureFor(photo, codes, light, isBrightened) {
  const { exposure, autoBright } = photo.rendering;
  if (isBrightened) return Math.max(exposure, autoExposure(photo, codes, light));
  if (!autoBright) return exposure;
  return (exposure * autoExposure(photo, codes, light)) / autoExposure(photo, codes, photo.estimate);
}

// The gains, and the stages that follow them.
function planFor(rendering, light, exposure) {
  const { path, toSrgb, ceiling, look, dimming, camera, gainTable } = rendering;
  const gains = gainsFor(light);
  const toned = look ? [naturalLook(look, dimming)] : [];
  const mapped = gainTable ? [byGainTable(gainTable)] : [];
  const sensorEnding = [...mapped, byMatrix(toSrgb, exposure), toned[0] ?? limitToWhite()];
  switch (path) {
    case "exact":
      return [light.map((value) => 1 / value), [byMatrix(toSrgb, exposure)]];
    case "developed":
      return [[1, 1, 1], [rebalance(camera, light, exposure), byMatrix(toSrgb)]];
    case "scan":
      return [[1, 1, 1], [balanceScan(rendering.luminance, light), byMatrix(toSrgb, exposure)]];
    case "raster":
      return [gains, [clipAt(ceiling), byMatrix(toSrgb, exposure), ...toned]];
    case "fourColor":
      return [[1, 1, 1], [balanceFourColors(rendering, light), ...sensorEnding]];
    default:
      return [gains, [fadeHighlights(gains, ceiling), ...sensorEnding]];
  }
}

function decodeBlock(codes, [reds, greens, blues], colors) {
  for (let i = 0, j = 0; i < codes.length; i += 4, j += 3) {
    colors[j] = reds[codes[i]];
    colors[j + 1] = greens[codes[i + 1]];
    colors[j + 2] = blues[codes[i + 2]];
  }
}

function encodeBlock(colors, pixels) {
  for (let i = 0, j = 0; i < pixels.length; i += 4, j += 3) {
    for (let c = 0; c < 3; c++) pixels[i + c] = SRGB_CODES[(clamp(colors[j + c], 0, 1) * TABLE_TOP + 0.5) | 0];
    pixels[i + 3] = 255;
  }
}

function develop(photo, codes, light, isBrightened) {
  const [gains, stages] = planFor(photo.rendering, light, exposureFor(photo, codes, light, isBrightened));
  const tables = decodingTables(photo, gains);
  const picture = new ImageData(codes.width, codes.height);
  const colors = new Float32Array(3 * BLOCK_PIXELS);
  for (let start = 0; start < codes.data.length; start += 4 * BLOCK_PIXELS) {
    const block = (image) => image.data.subarray(start, start + 4 * BLOCK_PIXELS);
    decodeBlock(block(codes), tables, colors);
    stages.forEach((stage) => stage(colors, start / 4, codes));
    encodeBlock(colors, block(picture));
  }
  return picture;
}
