// Elements are built from text nodes only, so nothing in a program can become markup.

/**
 * @param {string} tag
 * @param {string} classes
 * @param {...(Node | string)} children
 */
export function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  element.className = classes;
  element.append(...children);
  return element;
}

/**
 * @param {string} classes
 * @param {() => void} action
 * @param {...(Node | string)} children
 */
export function button(classes, action, ...children) {
  const element = make('button', classes, ...children);
  element.setAttribute('type', 'button');
  element.addEventListener('click', action);
  return element;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {Record<string, boolean>} flags */
export const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(' ');

/** @param {number | null} thread */
export const threadClass = (thread) => (thread === null ? 'of-storage' : `of-thread-${thread % 6}`);

/**
 * Scrolls only `pane`, where scrollIntoView would move the page too.
 * @param {Element} pane
 * @param {Element | null} element
 */
export function reveal(pane, element) {
  if (!element) return;
  const outer = pane.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.top >= outer.top && inner.bottom <= outer.bottom) return;
  pane.scrollTop += (inner.top - outer.top - outer.height / 3) * pane.clientHeight / outer.height;
}
