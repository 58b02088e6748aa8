// The edits that the buttons, sliders and keys make.

let copied = null; // {photo, light}

// Gives each target the light that `lightFor` finds, and says which ones it refused.
function editTargets(how, lightFor, { gesture, among = targets() } = {}) {
  const changes = new Map();
  const refusals = [];
  for (const photo of among) {
    try {
      changes.set(photo, { light: lightFor(photo), how });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.push(`${photo.name}: ${error.message}.`);
    }
  }
  commit(changes, gesture);
  if (refusals.length) notify(`${count(refusals.length, "picture")} not changed. ${refusals[0]}`);
  if (changes.size && view.compare === "before") view.compare = "after";
}

const keepEstimate = () => editTargets("kept", (photo) => photo.estimate);

function takeAsShot() {
  editTargets("as-shot", (photo) => {
    if (!photo.asShot) throw new Refusal("it has no as-shot balance");
    return photo.asShot;
  });
}

function nudge(warmer, pinker) {
  editTargets("adjusted", (photo) => moved(photo, lightOf(photo), warmer, pinker));
}

// Returns a function that moves the targets from where they are at this moment.
function startDrag() {
  const gesture = new Map(targets().map((photo) => [photo, lightOf(photo)]));
  return (warmer, pinker) => {
    const lightFor = (photo) => moved(photo, gesture.get(photo), warmer, pinker);
    editTargets("adjusted", lightFor, { gesture, among: [...gesture.keys()] });
  };
}

function setReading(typed, source, among) {
  const lightFor = (photo) => {
    if (photo.hasKelvin === source.hasKelvin) return withReading(photo, lightOf(photo), typed);
    throw new Refusal("kelvin and relative values do not mix");
  };
  editTargets("adjusted", lightFor, { among });
}

function copyLight() {
  copied = { photo: view.current, light: lightOf(view.current) };
  notify(`Copied the light of ${view.current.name}.`);
}

function pasteLight() {
  if (copied) editTargets("copied", (photo) => carried(copied.photo, copied.light, photo));
  else notify("Copy a picture's light first.");
}

function togglePicking(byKeyboard) {
  const isPicking = !view.isPicking;
  setOpen(true);
  Object.assign(view, { isPicking, crosshair: byKeyboard ? { x: 0.5, y: 0.5 } : null });
  if (view.compare === "before") view.compare = "after";
  if (isPicking) notify("Click something gray or white, or aim with the arrow keys and press Enter.");
}

async function pickGray({ x, y }) {
  const [source, among] = [view.current, targets()];
  try {
    const light = checked(await grayAt(source, x, y));
    notify("");
    editTargets("gray", (photo) => carried(source, light, photo), { among });
    view.isPicking = false;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    notify(error.message);
  }
  refresh();
}

function undoOrRedo(direction) {
  const changed = travel(direction);
  if (!changed.length) return notify(`Nothing to ${direction}.`);
  if (!changed.includes(view.current)) goTo(changed.find((photo) => view.listed.includes(photo)));
  const what = changed.length === 1 ? changed[0].name : count(changed.length, "picture");
  notify(`${direction === "undo" ? "Undid" : "Redid"} the edit of ${what}.`);
}

// Runs an action of the user's, and shows what came of it.
function onAction(target, type, action) {
  target.addEventListener(type, (event) => {
    action(event);
    refresh();
  });
}

const onClick = (id, action) => onAction(byId(id), "click", action);
