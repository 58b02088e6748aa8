// The stages of develop/, for a preview. Each function returns a stage: a function that changes
// linear colors in place, given as a Float32Array of r, g, b, r, g, b and so on. A stage also gets
// the index of their first pixel and the picture that they are part of.

const CURVE_STEPS = 1024;

const gainsFor = (light) => light.map((value) => Math.max(...light) / value);

// A fast function through samples [x, y], which holds its last value.
function curveThrough(samples) {
  const end = samples.at(-1)[0];
  const rows = samples.map(([x, y]) => [x, [y]]);
  const valueAt = (_, i) => interpolate(rows, end * (i / CURVE_STEPS) ** 2)[0];
  const table = Float32Array.from({ length: CURVE_STEPS + 2 }, valueAt);
  return (x) => {
    const place = Math.sqrt(clamp(x / end, 0, 1)) * CURVE_STEPS;
    const i = place | 0;
    return table[i] + (place - i) * (table[i + 1] - table[i]);
  };
}

function byMatrix(matrix, factor = 1) {
  const m = Float64Array.from(matrix.flat(), (value) => value * factor);
  return (colors) => {
    for (let i = 0; i < colors.length; i += 3) {
      const r = colors[i], g = colors[i + 1], b = colors[i + 2];
      colors[i] = m[0] * r + m[1] * g + m[2] * b;
      colors[i + 1] = m[3] * r + m[4] * g + m[5] * b;
      colors[i + 2] = m[6] * r + m[7] * g + m[8] * b;
    }
  };
}

const clipAt = (ceiling) => (colors) => {
  for (let i = 0; i < colors.length; i++) if (colors[i] > ceiling) colors[i] = ceiling;
};

// The curve takes the brightest and darkest channel, and the third keeps its place between them.
function toneKeepingHue(colors, i, curve) {
  const low = Math.min(colors[i], colors[i + 1], colors[i + 2]);
  const high = Math.max(colors[i], colors[i + 1], colors[i + 2]);
  const tonedLow = curve(low);
  const slope = (curve(high) - tonedLow) / (high - low + 1e-12);
  for (let j = i; j < i + 3; j++) colors[j] = tonedLow + (colors[j] - low) * slope;
  return tonedLow;
}

const atMostWhite = (level) => Math.min(level, 1);
const exceeds = (colors, i, level) => colors[i] > level || colors[i + 1] > level || colors[i + 2] > level;

// develop/highlights.py
function fadeHighlights(gains, ceiling) {
  const [knee, doubt] = [0.9, 0.04];
  const headroom = ceiling < 2 ? Math.max(ceiling - 1, 0) : 0; // a far higher one stands for none
  const shoulder = ceiling - 4 * headroom;
  const squeeze = (tone) => tone - Math.max(tone - shoulder, 0) ** 2 / (16 * headroom);
  const bright = Math.min(ceiling * (ceiling < 1 ? knee : 1 - doubt), shoulder);
  const levels = new Float32Array(3);
  return (colors) => {
    for (let i = 0; i < colors.length; i += 3) {
      if (!exceeds(colors, i, bright)) continue;
      for (let c = 0; c < 3; c++) {
        const level = colors[i + c] / ceiling;
        const between = Math.sqrt(colors[i + ((c + 1) % 3)] * colors[i + ((c + 2) % 3)]) / ceiling;
        const isClipped = clamp((level / gains[c] - (1 - doubt)) / doubt, 0, 1);
        levels[c] = level + Math.max(between - level, 0) * isClipped;
      }
      const darkest = toneKeepingHue(levels, 0, atMostWhite);
      const lift = (clamp(darkest - knee, 0, 1) * Math.max(1 - ceiling, 0)) / (1 - knee);
      for (let c = 0; c < 3; c++) colors[i + c] = levels[c] * (ceiling + lift);
      if (headroom) toneKeepingHue(colors, i, squeeze);
    }
  };
}

// A four-color sensor's preview is in sRGB, but it is balanced in the sensor's own colors.
function balanceFourColors({ toSensor, fromBalanced, ceiling }, light) {
  const gains = gainsFor(transform(toSensor, light));
  const into = Float64Array.from(toSensor.flatMap((row, c) => row.map((value) => value * gains[c])));
  const back = Float64Array.from(fromBalanced.flat());
  return (colors) => {
    for (let i = 0; i < colors.length; i += 3) {
      const r = colors[i], g = colors[i + 1], b = colors[i + 2];
      colors.fill(0, i, i + 3);
      for (let c = 0; c < 4; c++) {
        const level = Math.min(into[3 * c] * r + into[3 * c + 1] * g + into[3 * c + 2] * b, ceiling);
        for (let k = 0; k < 3; k++) colors[i + k] += back[4 * k + c] * level;
      }
    }
  };
}

const limitToWhite = () => (colors) => {
  for (let i = 0; i < colors.length; i += 3) {
    if (!exceeds(colors, i, 1)) continue;
    for (let j = i; j < i + 3; j++) colors[j] = Math.max(colors[j], 0);
    toneKeepingHue(colors, i, atMostWhite);
  }
};

// develop/scans.py
function balanceScan(luminance, light) {
  const gains = light.map((value) => dot(luminance, light) / value);
  const knee = Math.min(...gains);
  const squeeze = (1 - knee) / Math.max(Math.max(...gains) - knee, 1e-6);
  const over = (value, c) => Math.max(value * gains[c] - knee, 0) * squeeze;
  return (colors) => {
    for (let i = 0; i < colors.length; i += 3) {
      const highest = Math.max(over(colors[i], 0), over(colors[i + 1], 1), over(colors[i + 2], 2));
      for (let c = 0; c < 3; c++) {
        const value = colors[i + c], own = over(value, c);
        colors[i + c] = Math.min(value * gains[c], knee) + own + (highest - own) * Math.min(value, 1) ** 4;
      }
    }
  };
}

// develop/gain_table.py
function byGainTable({ gains, toProPhoto, weights }) {
  const [side, count] = [gains.length, gains[0][0].length];
  const table = Float32Array.from(gains.flat(2));
  const toWide = byMatrix(toProPhoto);
  const nodeAt = (pixel, length) => clamp(((pixel + 0.5) / length) * side - 0.5, 0, side - 1.001);
  const mix = (a, b, share) => a + (b - a) * share;
  return (colors, first, { width, height }) => {
    const wide = colors.slice();
    toWide(wide);
    for (let i = 0, pixel = first; i < colors.length; i += 3, pixel++) {
      const r = wide[i], g = wide[i + 1], b = wide[i + 2];
      const extremes = weights[3] * Math.min(r, g, b) + weights[4] * Math.max(r, g, b);
      const tone = weights[0] * r + weights[1] * g + weights[2] * b + extremes;
      const z = Math.sqrt(clamp(tone, 0, 1)) * (count - 1.001);
      const y = nodeAt(Math.floor(pixel / width), height), x = nodeAt(pixel % width, width);
      const inTone = (at) => mix(table[at], table[at + 1], z % 1);
      const inRow = (at) => mix(inTone(at), inTone(at + count), x % 1);
      const corner = ((y | 0) * side + (x | 0)) * count + (z | 0);
      const gain = mix(inRow(corner), inRow(corner + side * count), y % 1);
      for (let j = i; j < i + 3; j++) colors[j] *= gain;
    }
  };
}

// develop/look.py
function naturalLook(samples, dimming) {
  const curve = curveThrough(samples);
  const dim = dimming && curveThrough(dimming);
  return (colors) => {
    for (let i = 0; i < colors.length; i += 3) {
      const factor = dim ? dim(Math.max(colors[i], colors[i + 1], colors[i + 2])) : 1;
      for (let j = i; j < i + 3; j++) colors[j] *= factor;
      toneKeepingHue(colors, i, curve);
    }
  };
}
