// The edits, their history, and their copy in the browser's storage.
// An edit is {light, how}; a step of history maps each photo to the edit that it had before.

const edits = new Map();
const steps = { undo: [], redo: [] };

const lightOf = (photo) => edits.get(photo)?.light ?? photo.estimate;
const storageKey = (photo) => `ccc-review:${photo.key}`;

function loadEdits() {
  for (const photo of photos) {
    const edit = recall(storageKey(photo));
    if (edit?.light?.length === 3 && edit.light.every((value) => value > 0)) edits.set(photo, edit);
    else edits.delete(photo);
  }
}

function setEdit(photo, edit) {
  if (edit) edits.set(photo, edit);
  else edits.delete(photo);
  remember(storageKey(photo), edit);
}

// Makes the changes, and returns the changes that take them back.
function exchange(changes) {
  const previous = new Map([...changes.keys()].map((photo) => [photo, edits.get(photo)]));
  changes.forEach((edit, photo) => setEdit(photo, edit));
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
