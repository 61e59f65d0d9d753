/** Makes elements, and brings the page up to date with them. Text never becomes markup. */
/** @import { Child } from "./types" */

const SVG = "http://www.w3.org/2000/svg";
const HANDLERS = /** @type {const} */ ([
  "onclick",
  "onchange",
  "onsubmit",
  "ondrop",
  "onload",
  "onkeydown",
]);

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

/** What each list was last given. It is filled only when that changes, as it may be long. */
const lists = new WeakMap();

/**
 * @param {Record<string, any>} attributes
 * @param {[value: string, label: string][]} choices
 * @param {string} value
 */
export function select(attributes, choices, value) {
  const element = h("select", attributes);
  lists.set(element, { choices, value, signature: JSON.stringify(choices) });
  return element;
}

/** @param {HTMLSelectElement} element @param {Element} source */
function fill(element, source = element) {
  const { choices, value, signature } = lists.get(source);
  const isSame = element.length > 0 && lists.get(element).signature === signature;
  if (!isSame)
    element.replaceChildren(
      ...choices.map((/** @type {string[]} */ [each, label]) => new Option(label, each)),
    );
  // A list that acts only when its form is sent keeps what was chosen.
  if (!isSame || element.onchange) element.value = value;
  lists.set(element, lists.get(source));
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
    } else {
      parent.insertBefore(node, next);
      if (node instanceof Element)
        for (const list of parent.querySelectorAll("select:empty"))
          fill(/** @type {HTMLSelectElement} */ (list));
    }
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
  const { value } = fresh;
  const isBeingTyped =
    old === document.activeElement &&
    old.value !== old.dataset.sent &&
    old.value !== old.defaultValue;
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
  if (old.nodeName === "SELECT") fill(old, node);
  else show(old, [...node.childNodes]);
  if (old.type === "text" && old.onchange && !isBeingTyped && old.value !== value)
    old.value = value;
}
