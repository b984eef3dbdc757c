// Building elements. Text only ever goes in as text nodes, so names cannot become markup.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function replaceContent(element, ...children) {
  element.replaceChildren();
  return fill(element, {}, children);
}

function redraw(drawing, width, height, ...children) {
  drawing.setAttribute("viewBox", `0 0 ${width} ${height}`);
  replaceContent(drawing, children);
}

const drawingWidth = (id) => Math.max(Math.floor(byId(id).getBoundingClientRect().width), 240);
const label = (text, x, y, style = "") => svg("text", { x, y, class: style }, String(text));
const box = (x, y, width, height, style) => svg("rect", { x, y, width, height, class: style });
const path = (d, style) => svg("path", { d, class: style });

const CHARACTER_WIDTH = 7; // a generous mean, as measuring every label would be slow

/** The first of the texts that fits, or none. */
function fitting(width, ...texts) {
  return texts.find((text) => text.length * CHARACTER_WIDTH <= width) ?? "";
}

function shortened(text, width) {
  const room = Math.max(2, Math.floor(width / CHARACTER_WIDTH));
  return text.length <= room ? text : `${text.slice(0, room - 1)}…`;
}

async function copyText(text, button) {
  getSelection().selectAllChildren(text);
  try {
    await navigator.clipboard.writeText(text.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}
