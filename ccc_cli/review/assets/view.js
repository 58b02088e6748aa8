// What is listed, selected and open.

const view = {
  groups: [], // each {title, photos}, after filtering and sorting
  listed: [], // their photos in one row
  current: null,
  selected: new Set(),
  isOpen: false,
  compare: "after", // or "before", or "both"
  isBrightened: false,
  zoom: null, // {x, y} in fractions: the point in the middle, when real pixels are shown
  isPicking: false,
  crosshair: null, // {x, y} in fractions, when a gray is picked by keyboard
};

const FILTERS = {
  all: () => true,
  weak: (photo) => photo.isWeak,
  twoLights: (photo) => photo.hasTwoLights,
  reviewed: (photo) => edits.has(photo),
  unreviewed: (photo) => !edits.has(photo),
  unapplied: isUnapplied,
  fixed: (photo) => photo.fix,
};
const SORT_KEYS = {
  confidence: (photo) => photo.confidence ?? 1,
  kelvin: (photo) => kelvinAndTint(photo, lightOf(photo))?.temperature ?? 1e9,
};

function matchesSearch(...texts) {
  const plain = (text) => text.normalize("NFC").toLowerCase();
  return plain(texts.join("\n")).includes(plain(byId("search").value.trim()));
}

function groupByFolderAndRun(listed) {
  const runs = [...new Set(photos.map((photo) => photo.run))].filter((run) => run !== null);
  const folders = new Map([...new Set(photos.map((photo) => photo.folder))].map((folder, i) => [folder, i]));
  runs.sort((a, b) => a - b);
  const groups = new Map();
  const byPlace = (a, b) => folders.get(a.folder) - folders.get(b.folder) || a.run - b.run;
  for (const photo of [...listed].sort(byPlace)) {
    const isInRun = runs.length > 1 && photo.run !== null;
    const title = isInRun ? `${photo.folder} · run ${runs.indexOf(photo.run) + 1}` : photo.folder;
    if (!groups.has(title)) groups.set(title, { title, photos: [] });
    groups.get(title).photos.push(photo);
  }
  return [...groups.values()];
}

function sortedAsOneGroup(listed, order) {
  const keys = new Map(listed.map((photo) => [photo, SORT_KEYS[order](photo)]));
  listed.sort((a, b) => keys.get(a) - keys.get(b));
  return listed.length ? [{ title: byId("order").selectedOptions[0].text, photos: listed }] : [];
}

// Edits do not call this, so that a picture stays in its place while it is worked on.
function arrange() {
  const order = byId("order").value;
  const listed = photos
    .filter(FILTERS[byId("filter").value])
    .filter((photo) => matchesSearch(`${photo.folder}/${photo.name}`, photo.camera, photo.message));
  view.groups = order in SORT_KEYS ? sortedAsOneGroup(listed, order) : groupByFolderAndRun(listed);
  view.listed = view.groups.flatMap((group) => group.photos);
  view.selected = new Set(view.listed.filter((photo) => view.selected.has(photo)));
  if (!view.listed.includes(view.current)) view.current = view.listed[0] ?? null;
  if (!view.current) setOpen(false);
}

// An edit always reaches the picture in view, and with it the selection that it belongs to.
function targets() {
  if (view.selected.has(view.current)) return [...view.selected];
  return view.current ? [view.current] : [];
}

function setOpen(isOpen) {
  view.isOpen = isOpen && view.current !== null;
  view.isPicking = false;
  if (!view.isOpen) view.zoom = null;
}

function goTo(photo, isExtending = false) {
  if (!photo) return;
  if (isExtending) {
    const ends = [view.current, photo].map((end) => view.listed.indexOf(end));
    view.listed.slice(Math.min(...ends), Math.max(...ends) + 1).forEach((each) => view.selected.add(each));
  }
  view.current = photo;
}

const neighbor = (offset) => view.listed[view.listed.indexOf(view.current) + offset];

// Selects these photos or, if they all are selected, none of them.
function toggleSelected(some) {
  const areSelected = some.every((photo) => view.selected.has(photo));
  some.forEach((photo) => view.selected[areSelected ? "delete" : "add"](photo));
  if (!areSelected && !some.includes(view.current)) goTo(some[0]);
}
