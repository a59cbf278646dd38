"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

// Strings among the children become text nodes, so nothing from a grammar is ever read as markup.
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const faint = (text) => html("i", { class: "faint" }, text);
const digits = (number) => number.toLocaleString("en", { maximumSignificantDigits: number < 100 ? 3 : 21 });
// A count of trees is a string, since it may be too large for a number.
const grouped = (count) => (/^\d+$/.test(count) ? BigInt(count).toLocaleString("en") : count);
const plural = (count, noun) => `${grouped(count)} ${noun}${String(count) === "1" ? "" : "s"}`;
