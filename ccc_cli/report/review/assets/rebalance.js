// The stage for a picture that a camera rendered: core/development.py and develop/rebalance.py.
// Its preview is stored with the camera's curve already undone.

const LEAST_RATIO = 0.02;
const MOST_BRIGHTENING = 2 ** 0.25;

function balancingMatrix({ curve, toSensor, luminance, middleGray }, light) {
  const undoing = curve.map(([scene, shown]) => [shown, [scene]]);
  const [[nearlyWhite, [nearlyOne]], [white, [one]]] = undoing.slice(-2);
  const beyondWhite = (shown) => (Math.max(shown - white, 0) * (one - nearlyOne)) / (white - nearlyWhite);
  const undo = (shown) => interpolate(undoing, shown)[0] + beyondWhite(shown);
  const seen = transform(toSensor, light.map((value) => undo((value * middleGray) / light[1])));
  const sensorLight = seen.map((value) => Math.max(value, LEAST_RATIO * Math.max(...seen)));
  const brightness = dot(luminance, solve(toSensor, sensorLight));
  const level = clamp(sensorLight[1], brightness / MOST_BRIGHTENING, brightness * MOST_BRIGHTENING);
  const column = (j) => solve(toSensor, toSensor.map((row, i) => (level * row[j]) / sensorLight[i]));
  const columns = [0, 1, 2].map(column);
  return [0, 1, 2].map((i) => columns.map((each) => each[i]));
}

function rebalance(camera, light, exposure) {
  const balance = byMatrix(balancingMatrix(camera, light));
  const [sound, blown] = camera.blown;
  const redo = curveThrough(camera.curve);
  return (colors) => {
    const before = colors.slice();
    balance(colors);
    for (let i = 0; i < colors.length; i += 3) {
      const top = Math.max(colors[i], colors[i + 1], colors[i + 2]);
      for (let j = i; j < i + 3; j++) {
        const isBlown = clamp((before[j] - sound) / (blown - sound), 0, 1);
        const kept = colors[j] + isBlown * Math.max(Math.min(before[j], top) - colors[j], 0);
        colors[j] = redo(kept * exposure);
      }
    }
  };
}
