// The bar on top, and the list of files that have no picture.

const leftOutRows = shoot.leftOut.map(({ file, status, message }) =>
  element("li", {}, badge(status, status === "failed" ? "warning" : ""), element("b", {}, file), message ?? ""),
);

const counted = (counts) => Object.entries(counts).filter(([, n]) => n).map(([name, n]) => `${n} ${name}`);

function leftOutCounts() {
  const withStatus = (status) => shoot.leftOut.filter((each) => each.status === status).length;
  return counted({ failed: withStatus("failed"), skipped: withStatus("skipped") });
}

function filterLeftOut() {
  const filter = byId("filter").value;
  shoot.leftOut.forEach(({ file, status, message }, i) => {
    const passes = filter === "all" || (filter === "weak" && status === "failed");
    leftOutRows[i].hidden = !(passes && matchesSearch(file, message));
  });
  byId("left-out").hidden = leftOutRows.every((row) => row.hidden);
}

function refreshHeader() {
  const total = count(photos.length, "picture");
  const listed = view.listed.length < photos.length ? `${view.listed.length} of ${total}` : total;
  const weak = photos.filter(isWeak).length;
  const parts = [listed, ...counted({ weak, reviewed: edits.size }), ...leftOutCounts()];
  byId("summary").textContent = parts.join(" · ");
  byId("undo").disabled = !steps.undo.length && !backlog.length;
  byId("redo").disabled = !steps.redo.length;
  byId("save").disabled = !photos.length;
}

if (shoot.title) {
  byId("title").textContent = shoot.title;
  document.title = `${shoot.title}: white balance`;
}
byId("left-out").querySelector("summary").textContent = `Not shown: ${leftOutCounts().join(", ")}`;
byId("left-out").querySelector("ul").append(...leftOutRows);
byId("left-out").open = shoot.leftOut.some(({ status }) => status === "failed") || !photos.length;
for (const id of ["search", "filter", "order"]) {
  onAction(byId(id), id === "search" ? "input" : "change", () => {
    arrange();
    filterLeftOut();
  });
}
onClick("undo", () => undoOrRedo("undo"));
onClick("redo", () => undoOrRedo("redo"));
refreshers.push(refreshHeader);
