/** @typedef {Node | string | false | null | undefined} Child */

/** @param {Child[]} children */
const present = (children) => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * An element. Strings only ever become text. Keys with a dash, and `role`, are attributes; others are properties.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string | Record<string, unknown>} [settings] Or just its classes. @param {Child[]} children
 */
export function el(tag, settings = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(typeof settings === 'string' ? {className: settings} : settings)) {
    if (key.includes('-') || key === 'role') element.setAttribute(key, String(value));
    else Object.assign(element, {[key]: value});
  }
  element.append(...present(children));
  return element;
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...present(children));
}

/** @param {Child[]} heads @param {Child[][]} rows @param {string} [className] */
export function table(heads, rows, className = '') {
  return el(
    'table',
    className,
    el('thead', {}, el('tr', {}, ...heads.map((head) => el('th', {scope: 'col'}, head)))),
    el('tbody', {}, ...rows.map((cells) => el('tr', {}, ...cells.map((cell) => el('td', {}, cell))))),
  );
}

/** @param {[string, Child][]} pairs */
export function facts(pairs) {
  return el('dl', 'facts', ...pairs.flatMap(([name, value]) => [el('dt', {}, name), el('dd', {}, value)]));
}

/** @param {string} title @param {Child[]} children */
export function emptyState(title, ...children) {
  return el('div', 'empty', el('h2', {}, title), ...children.map((child) => el('p', {}, child)));
}

/** @param {unknown} error */
export function wasCancelled(error) {
  return error instanceof DOMException && error.name === 'AbortError';
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** A place for one error at a time, which screen readers announce. */
export class ErrorBox {
  element = el('div', {className: 'error', role: 'alert'});

  /** @param {unknown} error */
  show(error) {
    if (!wasCancelled(error)) this.element.textContent = messageOf(error);
  }

  clear() {
    this.element.textContent = '';
  }

  /** @param {() => Promise<unknown>} work */
  async attempt(work) {
    this.clear();
    await work().catch((error) => this.show(error));
  }
}
