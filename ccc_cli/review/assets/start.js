// Show the shoot with the edits that this browser kept.

loadEdits();
arrange();
filterLeftOut();
refresh();
if (edits.size) notify(`Restored your edits of ${count(edits.size, "picture")}.`);

addEventListener("resize", refresh);
// Another tab may show the same photos. It sends an event for each one that it edits.
let reloadTimer;
addEventListener("storage", () => {
  clearTimeout(reloadTimer);
  reloadTimer = setTimeout(() => {
    loadEdits();
    refresh();
  }, 100);
});
addEventListener("beforeunload", (event) => {
  if (!isStored && edits.size) event.preventDefault();
});
