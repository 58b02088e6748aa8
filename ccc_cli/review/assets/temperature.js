// Temperature, in mired, and tint: color/temperature.py and color/camera.py, step for step.

const TINT_PER_UV = 3000;
const LOCUS = shoot.isotherms.map(([mired, u, v]) => [mired, [u, v]]);
const GREENWARD = shoot.isotherms.map(([mired, , , slope]) => [mired, unit([-1, -slope])]);

const isothermAt = (mired) => [interpolate(LOCUS, mired), unit(interpolate(GREENWARD, mired))];

function xyzToWhite(xyz) {
  const [u, v] = [4 * xyz[0], 6 * xyz[1]].map((value) => value / dot(xyz, [1, 15, 3]));
  const warmerBy = LOCUS.map(([, point], i) => {
    const [du, dv] = GREENWARD[i][1];
    return (u - point[0]) * dv - (v - point[1]) * du;
  });
  const crossed = warmerBy.findIndex((distance, i) => i > 0 && distance <= 0);
  let mired = shoot.miredRange[1];
  if (crossed > 0) {
    const pair = [crossed, crossed - 1].map((i) => [warmerBy[i], [LOCUS[i][0]]]);
    mired = Math.max(interpolate(pair, 0)[0], shoot.miredRange[0]);
  }
  const [point, direction] = isothermAt(mired);
  return { mired, tint: dot([u - point[0], v - point[1]], direction) * TINT_PER_UV };
}

function whiteToXyz({ mired, tint }) {
  const [point, direction] = isothermAt(mired);
  const [u, v] = point.map((value, i) => value + (direction[i] * tint) / TINT_PER_UV);
  return [(1.5 * u) / v, 1, (2 - u / 2 - 5 * v) / v];
}

function matrixAt(photo, mired) {
  const rowAt = (row) => photo.calibrations.map(([at, matrix]) => [at, matrix[row]]);
  return [0, 1, 2].map((row) => interpolate(rowAt(row), mired));
}

// The {mired, tint} of a light in the photo's RGB, or null if no real light has that color.
function lightToWhite(photo, light) {
  let white = { mired: 200 };
  for (let round = 0; round < 30; round++) {
    const xyz = solve(matrixAt(photo, white.mired), light); // the matrix depends on the answer
    if (xyz[1] <= 0 || dot(xyz, [1, 15, 3]) <= 0) return null;
    const previous = white;
    white = xyzToWhite(xyz);
    if (Math.abs(1e6 / white.mired - 1e6 / previous.mired) < 0.01) break;
  }
  return white;
}

const whiteToLight = (photo, white) => unit(transform(matrixAt(photo, white.mired), whiteToXyz(white)));
