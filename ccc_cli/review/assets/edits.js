// The edits and their history. An edit is {light, how}: the light by hand that a photo is to have.
// `photo.fix` is the one that its output has now. A step of history maps each photo to the edit
// that it had before.

const edits = new Map();
const steps = { undo: [], redo: [] };
const editKeepers = []; // each is told of every photo whose edit has changed

const lightOf = (photo) => edits.get(photo)?.light ?? photo.estimate;

function isUnapplied(photo) {
  const edit = edits.get(photo);
  if (!edit || !photo.fix) return Boolean(edit || photo.fix);
  return edit.light.some((value, i) => Math.abs(value - photo.fix.light[i]) > 1e-4);
}

const isWeak = (photo) => photo.isWeak && !edits.has(photo);

function setEdit(photo, edit) {
  if (edit) edits.set(photo, edit);
  else edits.delete(photo);
}

// Makes the changes, and returns the changes that take them back.
function exchange(changes) {
  const previous = new Map([...changes.keys()].map((photo) => [photo, edits.get(photo)]));
  changes.forEach((edit, photo) => setEdit(photo, edit));
  editKeepers.forEach((keep) => keep([...changes.keys()]));
  return previous;
}

// Changes with the same `gesture`, such as one drag of a slider, are undone together.
function commit(changes, gesture) {
  if (!changes.size) return;
  const previous = exchange(changes);
  const earlier = gesture && steps.undo.at(-1)?.gesture === gesture ? steps.undo.pop().previous : [];
  steps.undo.push({ gesture, previous: new Map([...previous, ...earlier]) });
  steps.redo = [];
}

// Takes one step of history, and returns the photos that it changed.
function travel(direction) {
  const step = steps[direction].pop();
  if (!step) return [];
  steps[direction === "undo" ? "redo" : "undo"].push({ previous: exchange(step.previous) });
  return [...step.previous.keys()];
}
