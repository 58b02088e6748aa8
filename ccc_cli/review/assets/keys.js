// The keyboard. One table gives both the bindings and their help.

const PAN_PIXELS = 30;
const NUDGE = { mired: 4, tint: 2 };
const ARROWS = { "←": [-1, 0], "→": [1, 0], "↑": [0, -1], "↓": [0, 1] };
const KEY_NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space", Escape: "Esc" };

function arrow(name, isShifted) {
  const [across, down] = ARROWS[name];
  const stride = isShifted ? 1 : 4;
  if (view.isPicking) moveCrosshair(across * stride, down * stride);
  else if (view.zoom) pan(across * stride * PAN_PIXELS, down * stride * PAN_PIXELS);
  else goTo(down ? cardInNextRow(down) : neighbor(across), isShifted);
}

function enter() {
  if (!view.isPicking) setOpen(!view.isOpen);
  else if (view.crosshair) pickGray(view.crosshair);
  else moveCrosshair(0, 0);
}

function back() {
  if (view.isPicking) view.isPicking = false;
  else if (view.zoom) view.zoom = null;
  else if (view.isOpen) setOpen(false);
  else view.selected.clear();
}

const groupIndex = () => view.groups.findIndex((group) => group.photos.includes(view.current));
const goToGroup = (offset) => goTo(view.groups[groupIndex() + offset]?.photos[0]);
const arrowKeys = (prefix) =>
  Object.fromEntries(Object.keys(ARROWS).map((name) => [prefix + name, () => arrow(name, prefix !== "")]));
const saveOrApply = () => byId(byId("save").hidden ? "apply" : "save").click();
const showHelp = () => byId("help").showModal();

// Each row: what the keys do, their actions, and how the help spells them if not by their names.
const PICTURE_KEYS = [
  ["Go through the shoot, or move a zoomed picture", arrowKeys("")],
  ["Previous and next group", { PageUp: () => goToGroup(-1), PageDown: () => goToGroup(1) }],
  ["First and last picture", { Home: () => goTo(view.listed[0]), End: () => goTo(view.listed.at(-1)) }],
  ["Open or close the picture", { Enter: enter }],
  ["Stop picking, zoom out, close the picture, or select none", { Esc: back }],
  ["Before, and side by side", { B: () => toggleCompare("before"), Y: () => toggleCompare("both") }],
  ["Zoom to real pixels, and back", { 1: () => toggleZoom() }],
  ["Brighten the view; the output stays as it is", { L: toggleBrightened }],
  ["Select the picture", { Space: () => toggleSelected([view.current]) }],
  ["Select as you go", arrowKeys("Shift+"), ["Shift+arrows"]],
  ["Select its group", { "Shift+Space": () => toggleSelected(view.groups[groupIndex()].photos) }],
  ["Select all that are shown", { "Ctrl+A": () => toggleSelected(view.listed) }],
  ["Keep the estimate", { K: keepEstimate }],
  ["Take the as-shot balance", { A: takeAsShot }],
  ["Remove any cast, as --neutralize does", { N: neutralize }],
  ["Pick a gray: arrows aim (finely with Shift), Enter takes it", { G: () => togglePicking(true) }],
  ["Warmer and cooler", { W: () => nudge(NUDGE.mired, 0), "Shift+W": () => nudge(-NUDGE.mired, 0) }],
  ["More magenta and greener", { M: () => nudge(0, NUDGE.tint), "Shift+M": () => nudge(0, -NUDGE.tint) }],
  ["Copy and paste a light", { C: copyLight, V: pasteLight }],
  ["Take the fix back", { X: takeBack }],
];
const PAGE_KEYS = [
  ["Undo", { Z: () => undoOrRedo("undo"), "Ctrl+Z": () => undoOrRedo("undo") }],
  ["Redo", { "Shift+Z": () => undoOrRedo("redo"), "Ctrl+Shift+Z": () => undoOrRedo("redo") }],
  [isServed ? "Apply the fixes" : "Save the fixes", { S: saveOrApply, "Ctrl+S": saveOrApply }],
  ["Find; Tab goes on to the filter and the order", { "/": () => byId("search").select() }],
  ["This help", { "?": showHelp }],
];

function keyName({ key, ctrlKey, metaKey, shiftKey }) {
  const name = KEY_NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  if ("/?1".includes(name) && !ctrlKey && !metaKey) return name; // they need Shift on some keyboards
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${shiftKey ? "Shift+" : ""}${name}`;
}

function belongsToControl(control, name) {
  if (name === "Ctrl+S") return false;
  if (control.matches("select, input[type=search], input[type=number]")) return true;
  if (control.matches("input[type=range]")) return /[←→↑↓]|Home|End|Page/.test(name);
  return control.matches("button, summary") && !view.isPicking && ["Enter", "Space"].includes(name);
}

document.addEventListener("keydown", (event) => {
  if (event.altKey || document.querySelector("dialog[open], main[inert]")) return;
  const name = keyName(event);
  if (belongsToControl(event.target, name)) {
    if (["Esc", "Enter"].includes(name) && !event.target.matches("button, summary")) event.target.blur();
    return;
  }
  const rows = view.current ? [...PICTURE_KEYS, ...PAGE_KEYS] : PAGE_KEYS;
  const action = rows.find(([, actions]) => name in actions)?.[1][name];
  if (!action) return;
  event.preventDefault();
  if (name === "Ctrl+S") event.target.blur(); // so that a number being typed counts
  action();
  refresh();
});

// A clicked button does not keep the focus, or Space and Enter would press it again.
document.addEventListener("click", ({ target, detail }) => {
  if (detail && !target.closest("dialog")) target.closest("button, summary")?.blur();
});

// Nor does a menu that was chosen from by mouse, or the arrow keys would go on choosing.
for (const menu of document.querySelectorAll("select")) {
  let isByMouse = false;
  menu.addEventListener("pointerdown", () => (isByMouse = true));
  menu.addEventListener("keydown", () => (isByMouse = false));
  menu.addEventListener("change", () => isByMouse && menu.blur());
}

for (const [meaning, actions, names = Object.keys(actions)] of [...PICTURE_KEYS, ...PAGE_KEYS]) {
  const keys = names.map((name) => element("kbd", {}, name));
  byId("keys").append(element("dt", {}, ...keys), element("dd", {}, meaning));
}
onClick("show-help", showHelp);
