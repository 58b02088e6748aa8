// Download a review file, and show the commands that use it. edits.py writes the same.

const IS_POSIX = shoot.commands.shell === "posix";
const FOLDER_KEY = "ccc-review:folder";

function csvCell(value) {
  // The apostrophe keeps a spreadsheet from running the text as a formula; ccc removes it.
  const text = String(value ?? "").replace(/^'*[=+\-@\t\r]/, "'$&");
  return /[^\w./-]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// Python spells the bytes of a name that is not UTF-8 as lone surrogates. They become bytes again.
function withOriginalBytes(text) {
  const parts = text.split(/([\udc80-\udcff])/u);
  return parts.map((part, i) => (i % 2 ? Uint8Array.of(part.charCodeAt(0) & 0xff) : part));
}

function reviewFile() {
  const rows = photos.map((photo) => {
    const edit = edits.get(photo);
    return [photo.file, photo.camera, ...lightOf(photo), edit ? 1 : photo.confidence, edit?.how ?? (photo.fix && "dropped")];
  });
  const header = ["file", "camera", "r", "g", "b", "confidence", "review"];
  const lines = [header, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`);
  return new Blob(withOriginalBytes(`\ufeff${lines.join("")}`), { type: "text/csv" });
}

// A browser renames a second download of one name, and the command would apply the first.
function uniqueFileName() {
  const now = new Date();
  const local = new Date(now - 60000 * now.getTimezoneOffset()).toISOString();
  return `ccc-review-${local.replace(/[-:Z]/g, "").replace(/[T.]/g, "-")}.csv`;
}

function shellPath(folder, name) {
  const path = folder ? `${folder.replace(/[/\\]$/, "")}/${name}` : name;
  if (!IS_POSIX) return `"${path.replace(/[`$"\u201c-\u201e]/g, "`$&").replace(/^~/, "$HOME")}"`;
  const [, home, rest] = path.replace(/^-/, "./-").match(/^(~\/)?(.*)$/s);
  return (home ?? "") + (/^[\w./-]+$/.test(rest) ? rest : `'${rest.replaceAll("'", "'\\''")}'`);
}

function showCommands() {
  const path = shellPath(byId("folder").value.trim(), byId("saved-name").textContent);
  for (const name of ["correct", "train"]) {
    byId(`${name}-command`).textContent = `${shoot.commands[name]} ${path}`;
    byId(`copy-${name}`).textContent = "Copy";
  }
}

function save() {
  const link = element("a", { href: URL.createObjectURL(reviewFile()), download: uniqueFileName() });
  link.click();
  byId("saved-name").textContent = link.download;
  byId("saved-counts").textContent = `It holds ${count(photos.length, "picture")}, ${edits.size} of them reviewed.`;
  const mapped = photos.filter((photo) => photo.isMapped && edits.has(photo)).length;
  byId("mapped").hidden = !mapped;
  byId("mapped").textContent = `A fix is one light, so it replaces the two that --mixed-light gave ${count(mapped, "picture")}.`;
  showCommands();
  byId("saved").showModal();
}

async function copyCommand(name) {
  const command = byId(`${name}-command`);
  getSelection().selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent);
    byId(`copy-${name}`).textContent = "Copied";
  } catch {
    byId(`copy-${name}`).textContent = "Press Ctrl+C";
  }
}

byId("folder").value = recall(FOLDER_KEY) ?? "~/Downloads";
byId("folder").addEventListener("input", () => {
  remember(FOLDER_KEY, byId("folder").value);
  showCommands();
});
onClick("save", save);
onClick("copy-correct", () => copyCommand("correct"));
onClick("copy-train", () => copyCommand("train"));
