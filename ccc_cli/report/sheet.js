const sheet = document.querySelector(".sheet");
const cards = [...sheet.children];
const [order, flagged, search] = ["order", "flagged", "search"].map((id) => document.getElementById(id));

function arrange() {
  const key = (card) => Number(card.dataset[order.value] ?? Number.MAX_VALUE);
  const wanted = search.value.toLowerCase();
  for (const card of cards) {
    const isFlagged = card.matches(".weak, .failed");
    card.hidden = (flagged.checked && !isFlagged) || !card.textContent.toLowerCase().includes(wanted);
  }
  sheet.append(...[...cards].sort((a, b) => key(a) - key(b)));
}

for (const control of [order, flagged, search]) control.addEventListener("input", arrange);
