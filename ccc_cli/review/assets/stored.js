// A stand-alone page keeps its edits in the browser's storage.

const storageKey = (photo) => `ccc-review:${photo.key}`;
const isLight = (light) => light?.length === 3 && light.every((value) => value > 0);

// A saved edit yields to whatever fix a later page shows: it was applied, or overruled since.
function storeEdits(some, isSaved = false) {
  for (const photo of some) {
    const stored = { edit: edits.get(photo), savedOver: isSaved ? JSON.stringify(photo.fix) : undefined };
    remember(storageKey(photo), isUnapplied(photo) ? stored : undefined);
  }
}

function loadEdits() {
  for (const photo of photos) {
    const stored = recall(storageKey(photo));
    const isCurrent = stored && [undefined, JSON.stringify(photo.fix)].includes(stored.savedOver);
    setEdit(photo, isCurrent && (!stored.edit || isLight(stored.edit.light)) ? stored.edit : photo.fix);
  }
}

function startStandingAlone() {
  loadEdits();
  editKeepers.push(storeEdits);
  const restored = photos.filter(isUnapplied).length;
  if (restored) notify(`Restored your edits of ${count(restored, "picture")}.`);
  byId("save").hidden = false;
  onClick("save", () => storeEdits(photos.filter(isUnapplied), true));
  // Another tab may show the same photos. It sends an event for each one that it edits.
  let timer;
  addEventListener("storage", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      loadEdits();
      refresh();
    }, 100);
  });
  addEventListener("beforeunload", (event) => {
    if (!isStored && photos.some(isUnapplied)) event.preventDefault();
  });
}
