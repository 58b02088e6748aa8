// A served page hands each edit to ccc at once, and has ccc apply, teach and end.

const POLL_MS = { busy: 150, idle: 1500 };
const link = {
  unsent: new Set(),
  revision: shoot.revision,
  errand: { number: 0, state: "finished" }, // live.py names its fields
  dismissed: 0, // the number of the errand whose report was closed
  isOrdering: false,
  isLost: false,
  turn: Promise.resolve(),
  timer: null,
};

const isWorking = () => link.isOrdering || link.errand.state === "running";
const hasEnded = () => link.errand.order === "done" && link.errand.state !== "running";

// One exchange at a time, so that no answer is older than an edit that was sent.
function inTurn(exchangeWithCcc) {
  link.turn = link.turn.then(async () => {
    try {
      await exchangeWithCcc();
    } catch (error) {
      if (error instanceof NoAnswer) link.isLost = true;
      else if (error instanceof Refusal) notify(`Refused: ${error.message}.`);
      else reportError(error);
      refresh();
    }
  });
  return link.turn;
}

async function sendEdits() {
  const sent = new Map([...link.unsent].map((photo) => [photo, edits.get(photo)]));
  if (!sent.size) return;
  const revision = await request("edits", [...sent].map(([photo, edit]) => [photo.index, edit ?? null]));
  sent.forEach((edit, photo) => edits.get(photo) === edit && link.unsent.delete(photo));
  if (revision === link.revision + 1) link.revision = revision;
}

function adopt(latest) {
  for (const photo of photos) {
    Object.assign(photo, latest.photos[photo.index]);
    if (!link.unsent.has(photo)) setEdit(photo, latest.edits[photo.index]);
  }
  link.revision = latest.revision;
}

async function catchUp() {
  clearTimeout(link.timer);
  await sendEdits();
  const { revision, ...errand } = await request("status");
  const isNews = link.isLost || revision !== link.revision || JSON.stringify(errand) !== JSON.stringify(link.errand);
  Object.assign(link, { errand, isLost: false });
  if (!hasEnded()) {
    if (revision !== link.revision) adopt(await request("shoot"));
    link.timer = setTimeout(() => inTurn(catchUp), isWorking() ? POLL_MS.busy : POLL_MS.idle);
  }
  if (isNews) refresh();
}

async function order(name) {
  link.isOrdering = true;
  await backlog.last;
  await inTurn(async () => {
    await sendEdits();
    await request(name, null);
    await catchUp();
  });
  link.isOrdering = false;
  refresh();
}

function errandTitle({ order, state, stage, done, total }) {
  if (link.isLost) return "ccc is no longer running. Its terminal says what became of your edits, and Save keeps any new ones.";
  if (hasEnded()) return "The review has ended. You can close this page.";
  if (state !== "running") return state === "failed" ? "That did not go as it should:" : "";
  if (order === "teach") return `Teaching ${shoot.model}…`;
  return stage ? `${stage === "pictures" ? "Applying" : "Reading the series"}: ${done} of ${total}` : "Applying…";
}

function refreshErrand() {
  const { order, number, state, done, total, lines = [] } = link.errand;
  const unapplied = photos.filter(isUnapplied).length;
  const isEnding = order === "done" && !link.isLost;
  byId("apply").firstChild.textContent = unapplied ? `Apply ${unapplied} ` : "Apply ";
  byId("apply").disabled = isWorking() || !unapplied;
  byId("teach").disabled = isWorking() || !edits.size;
  byId("done").disabled = isWorking();
  for (const id of ["apply", "teach", "done"]) byId(id).hidden = link.isLost;
  byId("save").hidden = !link.isLost;
  for (const part of document.querySelectorAll("header, main, #panel")) part.inert = isEnding;

  byId("errand").hidden = !link.isLost && number === link.dismissed;
  byId("errand-title").textContent = errandTitle(link.errand);
  const text = link.isLost ? "" : lines.join("\n");
  if (byId("errand-lines").textContent !== text) {
    byId("errand-lines").textContent = text;
    byId("errand-lines").scrollTop = byId("errand-lines").scrollHeight;
  }
  const bar = byId("errand").querySelector("progress");
  bar.hidden = link.isLost || state !== "running";
  if (total) bar.value = done / total;
  else bar.removeAttribute("value");
  byId("dismiss").hidden = link.isLost || isEnding || state === "running";
}

function startServed() {
  adopt(shoot);
  editKeepers.push((changed) => {
    changed.forEach((photo) => link.unsent.add(photo));
    inTurn(link.isLost ? catchUp : sendEdits);
  });
  for (const name of ["apply", "teach", "done"]) onClick(name, () => order(name));
  onClick("dismiss", () => (link.dismissed = link.errand.number));
  onClick("save", () => link.unsent.clear());
  refreshers.unshift(refreshErrand);
  addEventListener("beforeunload", (event) => {
    if (link.unsent.size || backlog.length) event.preventDefault();
  });
  inTurn(catchUp);
}
