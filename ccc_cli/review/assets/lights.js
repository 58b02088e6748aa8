// Name, move and copy lights. A light is a unit vector in one photo's own RGB.

const DAYLIGHT = { mired: 1e6 / 5500, tint: 10 };
const MOST_TINT = 150;
const WIDEST_RATIO = 500; // between channels; well inside what ccc accepts

function checked(light) {
  if (Math.min(...light) > Math.max(...light) / WIDEST_RATIO) return unit(light);
  throw new Refusal("that is not a light that its camera can see");
}

function whiteOf(photo, light) {
  const white = lightToWhite(photo, light);
  if (!white) throw new Refusal("its light has no temperature; start from a gray point or as shot");
  return white;
}

// What the controls show: kelvin and tint or, without a color matrix, the change from the estimate.
function reading(photo, light) {
  const white = lightToWhite(photo, light);
  if (!white) return null;
  if (photo.hasKelvin) return { temperature: 1e6 / white.mired, tint: white.tint };
  const start = whiteOf(photo, photo.estimate);
  return { temperature: start.mired - white.mired, tint: white.tint - start.tint };
}

// The record knows them for the applied light, even of a photo that is not read yet.
function kelvinAndTint(photo, light) {
  if (photo.white && light.join() === (photo.fix?.light ?? photo.estimate).join()) return photo.white;
  return photo.hasKelvin ? reading(photo, light) : null;
}

function describeLight(photo, light) {
  const shown = kelvinAndTint(photo, light);
  if (!shown) return "";
  const tint = Math.round(shown.tint);
  return `${Math.round(shown.temperature)} K ${tint < 0 ? "−" : "+"}${Math.abs(tint)}`;
}

// The light that makes the picture `warmer` mired warmer and `pinker` steps more magenta.
function moved(photo, light, warmer, pinker) {
  const from = whiteOf(photo, light);
  const mostTint = Math.max(MOST_TINT, Math.abs(from.tint));
  const to = {
    mired: clamp(from.mired - warmer, ...shoot.miredRange),
    tint: clamp(from.tint + pinker, -mostTint, mostTint),
  };
  // By ratio, so that a light beyond the ends of the kelvin scale does not jump to them.
  const [before, after] = [from, to].map((white) => whiteToLight(photo, white));
  return checked(light.map((value, i) => (value * after[i]) / before[i]));
}

// The light with a typed temperature or tint, in the units of `reading`.
function withReading(photo, light, typed) {
  const { temperature, tint } = { ...reading(photo, light), ...typed };
  const start = whiteOf(photo, photo.hasKelvin ? light : photo.estimate);
  const white = photo.hasKelvin
    ? { mired: 1e6 / temperature, tint }
    : { mired: start.mired - temperature, tint: start.tint + tint };
  if (clamp(white.mired, ...shoot.miredRange) !== white.mired || Math.abs(tint) > 2 * MOST_TINT) {
    throw new Refusal("that is off the scale");
  }
  return checked(whiteToLight(photo, white));
}

// One photo's light in another's RGB. Between cameras it travels as XYZ.
function carried(source, light, target) {
  if (source.rgbSpace === target.rgbSpace) return light;
  if (!source.hasKelvin || !target.hasKelvin) {
    throw new Refusal("a light passes between cameras or color spaces only if both have a color matrix");
  }
  const { mired } = whiteOf(source, light);
  return checked(transform(matrixAt(target, mired), solve(matrixAt(source, mired), light)));
}

function lightBefore(photo) {
  if (photo.asShot) return { light: photo.asShot, name: "as shot" };
  if (photo.hasKelvin) return { light: whiteToLight(photo, DAYLIGHT), name: "daylight" };
  return { light: unit([1, 1, 1]), name: "unbalanced" };
}
