// The sheet of small pictures, which is also the filmstrip under an open one.

const THUMBNAIL_SIDE = clamp(260 * devicePixelRatio, 260, 440);
const cards = photos.map(makeCard);
const cardsByNode = new Map(cards.map((card) => [card.node, card]));
const drawn = { groups: null, headings: [], current: null, isOpen: null };

const nearScreen = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      const card = cardsByNode.get(target);
      card.isNear = isIntersecting;
      if (isIntersecting) refreshCard(card);
      else card.picture.clear();
    }
  },
  { root: byId("browser"), rootMargin: "250px" },
);

function makeCard(photo) {
  const picture = new Picture(element("canvas", {}), THUMBNAIL_SIDE);
  const box = element("input", { type: "checkbox", tabIndex: -1, ariaLabel: `Select ${photo.name}` });
  const [badges, light] = [element("div", { className: "badges" }), element("span", {})];
  const confidence = element("span", { title: "confidence" }, photo.confidence?.toFixed(2) ?? "");
  const node = element(
    "figure",
    { className: "card", title: photo.file, tabIndex: -1 },
    element("div", { className: "frame" }, picture.canvas, badges),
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
  return { photo, node, picture, box, badges, light, edit: null, isNear: false };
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

function refreshCard(card) {
  const { photo, node } = card;
  const edit = edits.get(photo);
  card.box.checked = node.classList.toggle("selected", view.selected.has(photo));
  if (card.isNear) card.picture.show(photo, lightOf(photo), view.isBrightened);
  if (card.edit === edit) return;
  card.edit = edit;
  card.light.textContent = describeLight(photo, lightOf(photo));
  const badges = [
    photo.isWeak && !edit && badge("weak", "warning"),
    photo.hasTwoLights && badge("two lights", "warning"),
    edit && badge(`✓ ${edit.how}`),
  ];
  card.badges.replaceChildren(...badges.filter(Boolean));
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
    byId("empty").hidden = view.listed.length > 0;
  }
  cards.forEach(refreshCard);
  for (const { group, box } of drawn.headings) {
    box.checked = group.photos.every((photo) => view.selected.has(photo));
  }
  if (drawn.current !== view.current || drawn.isOpen !== view.isOpen) followCurrent();
  Object.assign(drawn, { groups: view.groups, current: view.current, isOpen: view.isOpen });
}

cards.forEach((card) => nearScreen.observe(card.node));
refreshers.push(refreshSheet);
