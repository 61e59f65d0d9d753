/** Makes elements, and brings the page up to date with them. Text never becomes markup. */
/** @import { Child } from "./types" */

const SVG = "http://www.w3.org/2000/svg";
const HANDLERS = /** @type {const} */ (["onclick", "onchange", "onsubmit", "ondrop", "onload", "onkeydown"]);

/**
 * @template {Element} E
 * @param {E} element @param {Record<string, any>} attributes @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === undefined || value === null) continue;
    if (name.startsWith("on")) Object.assign(element, { [name]: value });
    // The content security policy allows no style attribute, only this.
    else if (name === "style") /** @type {any} */ (element).style.cssText = value;
    else element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of flat(children)) element.append(child);
  return element;
}

/** @param {Child} child @returns {(Node | string)[]} */
function flat(child) {
  return Array.isArray(child) ? child.flatMap(flat) : child ? [child] : [];
}

/** @param {string} tag @param {Record<string, any>} attributes @param {Child[]} children */
export function h(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Record<string, any>} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Elements that stay are kept, and with them the focus, half-typed text and a click under way.
 * @param {Element} parent @param {Child} content
 */
export function show(parent, content) {
  const wanted = flat(content).map((each) => (typeof each === "string" ? new Text(each) : each));
  const kinds = new Set(wanted.map(kindOf));
  for (const old of [...parent.childNodes]) if (!kinds.has(kindOf(old))) old.remove();
  /** @type {ChildNode | null} */
  let next = parent.firstChild;
  for (const node of wanted) {
    if (next && kindOf(next) === kindOf(node)) {
      renew(next, node);
      next = next.nextSibling;
    } else parent.insertBefore(node, next);
  }
  while (next) {
    const old = next;
    next = next.nextSibling;
    old.remove();
  }
}

/** @param {Node} node */
function kindOf(node) {
  return node instanceof Element ? `${node.nodeName} ${node.getAttribute("data-key")}` : "text";
}

/** @param {any} old @param {any} node */
function renew(old, node) {
  if (!(node instanceof Element)) {
    if (old.data !== node.data) old.data = node.data;
    return;
  }
  const fresh = /** @type {any} */ (node);
  const { value, checked } = fresh;
  const isBeingTyped = old === document.activeElement && old.value !== old.dataset.sent && old.value !== old.defaultValue;
  // The user opens details, and a frame takes its height from its page.
  const own = ["open", "data-sent", ...(old.nodeName === "IFRAME" ? ["style"] : [])];
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name) && !own.includes(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (name === "style") old.style.cssText = value;
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const handler of HANDLERS) old[handler] = fresh[handler];
  show(old, [...node.childNodes]);
  if (old.nodeName === "SELECT") old.value = value;
  else if (old.type === "checkbox") old.checked = checked;
  else if (old.type === "text" && old.onchange && !isBeingTyped && old.value !== value) old.value = value;
}
