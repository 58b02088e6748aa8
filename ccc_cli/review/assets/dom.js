// Small helpers for the document. Text only ever enters it as text nodes.

const byId = (id) => document.getElementById(id);

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function svg(name, attributes, text = "") {
  const made = document.createElementNS(byId("plot").namespaceURI, name);
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
  made.textContent = text;
  return made;
}

const badge = (text, kind = "") => element("span", { className: `badge ${kind}` }, text);

const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

let noticeTimer;

function notify(text) {
  byId("notice").textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => byId("notice").replaceChildren(), 2500 + 40 * text.length);
}

// Why an edit cannot be made, in words for the user.
class Refusal extends Error {}

// Each part of the page adds a function that brings it in line with the state.
const refreshers = [];
const refresh = () => refreshers.forEach((refresher) => refresher());

let refreshFrame;

function refreshSoon() {
  cancelAnimationFrame(refreshFrame);
  refreshFrame = requestAnimationFrame(refresh);
}
