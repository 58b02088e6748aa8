// The edits that the buttons, sliders and keys make.

let copied = null; // {photo, light}

// Edits that wait, in order, for their photos to be read.
const backlog = { length: 0, last: Promise.resolve(), callOffs: 0 };

async function readAll(unread, need, isWanted) {
  let done = 0;
  const rest = unread.values();
  const readOn = async () => {
    for (const photo of rest) {
      if (!isWanted()) return;
      notify(`Reading picture ${++done} of ${unread.length} for this edit. Undo calls it off.`);
      await need.meet(photo).catch((error) => {
        if (!(error instanceof Refusal)) throw error;
      });
    }
  };
  await Promise.all(Array.from({ length: shoot.lanes }, readOn));
  if (isWanted() && done) notify("");
}

function whenRead(among, need, act) {
  if (!backlog.length && among.every(need.isMet)) return act();
  const { callOffs } = backlog;
  const isWanted = () => backlog.callOffs === callOffs;
  backlog.length++;
  backlog.last = backlog.last.then(async () => {
    await readAll(among.filter((photo) => !need.isMet(photo)), need, isWanted);
    if (isWanted()) act();
  }).catch(reportError).finally(() => {
    backlog.length--;
    refresh();
  });
}

function callOffBacklog() {
  backlog.callOffs++;
  notify("The edit was called off.");
}

// Gives each target the light that `lightFor` finds, and says which ones it refused.
function editTargets(how, lightFor, { gesture, among = targets(), need = NEEDS.colors } = {}) {
  whenRead(among, need, () => {
    const changes = new Map();
    const refusals = [];
    for (const photo of among) {
      try {
        if (!need.isMet(photo)) throw new Refusal("it cannot be read");
        changes.set(photo, how && { light: lightFor(photo), how });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refusals.push(`${photo.name}: ${error.message}.`);
      }
    }
    commit(changes, gesture);
    if (refusals.length) notify(`${count(refusals.length, "picture")} not changed. ${refusals[0]}`);
    if (changes.size && view.compare === "before") view.compare = "after";
  });
}

function keepEstimate() {
  const lightFor = (photo) => {
    if (photo.isMapped) throw new Refusal("keeping one light would replace the two that --mixed-light gave it");
    if (!photo.hasEstimate) throw new Refusal("its estimate is not known until its fix is taken back and that is applied");
    return photo.estimate;
  };
  editTargets("kept", lightFor, { need: NEEDS.nothing });
}

function takeBack() {
  const among = targets().filter((photo) => edits.has(photo));
  if (among.some((photo) => !photo.hasEstimate)) notify("ccc will estimate it again when this is applied.");
  editTargets(undefined, null, { among, need: NEEDS.nothing });
}

function takeAsShot() {
  editTargets("as-shot", (photo) => {
    if (!photo.asShot) throw new Refusal("it has no as-shot balance");
    return photo.asShot;
  });
}

const neutralize = () => editTargets("neutralized", (photo) => checked(photo.neutral), { need: NEEDS.neutral });

function nudge(warmer, pinker) {
  editTargets("adjusted", (photo) => moved(photo, lightOf(photo), warmer, pinker));
}

// Returns a function that moves the targets from where they were before its first call.
function startDrag() {
  const [among, gesture] = [targets(), new Map()];
  const startOf = (photo) => gesture.get(photo) ?? gesture.set(photo, lightOf(photo)).get(photo);
  return (warmer, pinker) => {
    editTargets("adjusted", (photo) => moved(photo, startOf(photo), warmer, pinker), { gesture, among });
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
  const photo = view.current;
  whenRead([photo], NEEDS.colors, () => {
    copied = { photo, light: lightOf(photo) };
    notify(`Copied the light of ${photo.name}.`);
  });
}

function pasteLight() {
  editTargets("copied", (photo) => {
    if (!copied) throw new Refusal("copy a picture's light first");
    return carried(copied.photo, copied.light, photo);
  });
}

function togglePicking(byKeyboard) {
  const isPicking = !view.isPicking;
  setOpen(true);
  Object.assign(view, { isPicking, crosshair: byKeyboard ? (view.zoom ?? { x: 0.5, y: 0.5 }) : null });
  if (view.compare === "before") view.compare = "after";
  if (isPicking) notify("Click something gray or white, or aim with the arrow keys and press Enter.");
}

async function pickGray({ x, y }) {
  const [source, among] = [view.current, targets()];
  try {
    const light = checked(await grayAt(source, x, y, view.zoom !== null));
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
  if (backlog.length && direction === "undo") return callOffBacklog();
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
