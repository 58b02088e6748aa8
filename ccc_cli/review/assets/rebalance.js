// The stage for a picture that a camera rendered: color/processing.py and develop/rebalance.py.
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

// How far green lies under both red and blue.
const pinkness = (colors, i) => Math.max(Math.min(colors[i], colors[i + 2]) - colors[i + 1], 0);

function rebalance(camera, light, exposure) {
  const balance = byMatrix(balancingMatrix(camera, light));
  const [sound, blown] = camera.blown;
  const redo = curveThrough(camera.curve);
  const blownShare = (value) => clamp((value - sound) / (blown - sound), 0, 1);
  return (colors) => {
    const before = colors.slice();
    balance(colors);
    for (let i = 0; i < colors.length; i += 3) {
      const top = Math.max(colors[i], colors[i + 1], colors[i + 2]);
      for (let j = i; j < i + 3; j++) {
        colors[j] += blownShare(before[j]) * Math.max(Math.min(before[j], top) - colors[j], 0);
      }
      const pinker = Math.max(pinkness(colors, i) - pinkness(before, i), 0);
      colors[i + 1] += pinker * blownShare(Math.max(before[i], before[i + 2]));
      for (let j = i; j < i + 3; j++) colors[j] = redo(colors[j] * exposure);
    }
  };
}
