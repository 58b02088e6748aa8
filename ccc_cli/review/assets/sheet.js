// The sheet of small pictures, which is also the filmstrip under an open one.

const THUMBNAIL_SIDE = clamp(260 * devicePixelRatio, 260, 440);
const FIRST_SCREEN = 48;
// A card stays an empty box until it comes near the screen, so that thousands are laid out at once.
const cards = photos.map((photo) => ({ photo, node: element("figure", { className: "card", tabIndex: -1 }) }));
const cardsByNode = new Map(cards.map((card) => [card.node, card]));
const liveCards = new Set(); // those that are kept in line with the state
const drawn = { groups: null, headings: [], current: null, isOpen: null };

function setNear(card, isNear) {
  card.isNear = isNear;
  if (isNear) return refreshCard(card);
  card.picture?.clear();
  if (photos.length > FIRST_SCREEN) liveCards.delete(card);
}

function fillCard(card) {
  const { photo, node } = card;
  const [canvas, chart, badges] = [element("canvas", {}), svg("svg", { class: "chart" }), element("div", { className: "badges" })];
  const box = element("input", { type: "checkbox", tabIndex: -1, ariaLabel: `Select ${photo.name}` });
  const [light, confidence] = [element("span", {}), element("span", { title: "confidence" })];
  node.title = photo.file;
  node.append(
    element("div", { className: "frame" }, canvas, chart, badges),
    box,
    element("figcaption", {}, element("b", {}, photo.name), light, confidence),
  );
  onAction(node, "click", (event) => {
    if (event.shiftKey) goTo(photo, true);
    else if (event.target === box || event.ctrlKey || event.metaKey) clickToSelect(photo);
    else {
      goTo(photo);
      setOpen(true);
    }
  });
  Object.assign(card, { picture: new Picture(canvas, THUMBNAIL_SIDE), chart, box, badges, light, confidence });
}

function clickToSelect(photo) {
  toggleSelected([photo]);
  if (!view.selected.has(view.current)) goTo([...view.selected].at(-1));
}

function makeHeading(group) {
  const box = element("input", { type: "checkbox", tabIndex: -1, ariaLabel: `Select ${group.title}` });
  onAction(box, "click", () => toggleSelected(group.photos));
  const cameras = new Set(group.photos.map((photo) => photo.camera));
  const facts = [count(group.photos.length, "picture"), cameras.size === 1 && group.photos[0].camera];
  const about = element("span", {}, facts.filter(Boolean).join(" · "));
  const node = element("div", { className: "group" }, box, element("h2", {}, group.title), about);
  return { group, node, box };
}

function badgesOf(photo) {
  const edit = edits.get(photo);
  return [
    isWeak(photo) && badge("weak", "warning"),
    photo.hasTwoLights && badge("two lights", "warning"),
    photo.isLeftAlone && !edit && badge("left alone"),
    photo.chart && badge("chart"),
    isUnapplied(photo) && badge(edit ? `✓ ${edit.how}` : "taken back", "unapplied"),
    !isUnapplied(photo) && edit && badge(`fixed: ${edit.how}`),
  ].filter(Boolean);
}

function refreshCard(card) {
  if (!card.picture) fillCard(card);
  liveCards.add(card);
  const { photo, node } = card;
  card.box.checked = node.classList.toggle("selected", view.selected.has(photo));
  if (card.isNear) card.picture.show(photo, lightOf(photo), view.isBrightened);
  const state = [edits.get(photo), photo.fix, photo.estimate, photo.shape];
  if (card.state?.every((part, i) => part === state[i])) return;
  card.state = state;
  card.light.textContent = describeLight(photo, lightOf(photo));
  card.confidence.textContent = confidenceOf(photo);
  card.badges.replaceChildren(...badgesOf(photo));
  outlineChart(card.chart, photo);
}

// The nearest card in the row above (-1) or below (1).
function cardInNextRow(direction) {
  if (view.isOpen) return neighbor(direction);
  const place = (photo) => cards[photo.index].node.getBoundingClientRect();
  const here = place(view.current);
  const onward = direction > 0 ? view.listed : [...view.listed].reverse();
  const beyond = onward.slice(onward.indexOf(view.current)).filter((photo) => place(photo).top !== here.top);
  const row = beyond.filter((photo) => place(photo).top === place(beyond[0]).top);
  const distance = (photo) => Math.abs(place(photo).left - here.left);
  return row.sort((a, b) => distance(a) - distance(b))[0];
}

function followCurrent() {
  const node = cards[view.current?.index]?.node;
  cards[drawn.current?.index]?.node.removeAttribute("aria-current");
  if (!node) return;
  node.ariaCurrent = "true";
  if (drawn.current) node.scrollIntoView({ block: "nearest", inline: "center" });
  if (!document.activeElement.matches("header input, select")) node.focus({ preventScroll: true });
}

function refreshSheet() {
  if (drawn.groups !== view.groups) {
    drawn.headings = view.groups.map(makeHeading);
    const nodesOf = ({ node, group }) => [node, ...group.photos.map((photo) => cards[photo.index].node)];
    byId("sheet").replaceChildren(...drawn.headings.flatMap(nodesOf));
    view.listed.slice(0, FIRST_SCREEN).forEach((photo) => liveCards.add(cards[photo.index]));
    byId("empty").hidden = view.listed.length > 0;
  }
  liveCards.forEach(refreshCard);
  for (const { group, box } of drawn.headings) {
    box.checked = group.photos.every((photo) => view.selected.has(photo));
  }
  if (drawn.current !== view.current || drawn.isOpen !== view.isOpen) followCurrent();
  Object.assign(drawn, { groups: view.groups, current: view.current, isOpen: view.isOpen });
}

const nearScreen = new IntersectionObserver(
  (entries) => entries.forEach((entry) => setNear(cardsByNode.get(entry.target), entry.isIntersecting)),
  { root: byId("browser"), rootMargin: "250px" },
);
cards.forEach((card) => nearScreen.observe(card.node));
refreshers.push(refreshSheet);
