// Show the shoot with the edits that this browser kept.

loadEdits();
arrange();
filterLeftOut();
refresh();
if (edits.size) notify(`Restored your edits of ${count(edits.size, "picture")}.`);

addEventListener("resize", refresh);
onAction(window, "storage", loadEdits); // the same shoot in another tab
addEventListener("beforeunload", (event) => {
  if (!isStored && edits.size) event.preventDefault();
});
