// The state as a picture: threads side by side, each part of storage beneath the threads that it serves, and each
// transition a button at the place where it happens.
import {button, byId, classes, make, reveal, threadClass} from './dom.js';

/** @typedef {(isHere: (transition: Transition) => boolean, subject?: string) => HTMLElement[]} Buttons */

const ZOOMS = [1.2, 1.1, 1, 0.9, 1, 0.9, 0.8, 0.72];
const FIRST_TALL = 4; // From this zoom on, the machine takes room from the panels below.
const FOR_LONG_THREADS = 6; // They scroll whatever the zoom.
const LONG_THREAD = 14;
let zoom = 0;

/**
 * Shrinks the picture until it fits. It grows again only when asked or when it can grow much, or it would jump about.
 * @param {boolean} fromLargest
 */
export function fitMachine(fromLargest) {
  const stage = byId('stage');
  const trees = [...stage.querySelectorAll('.tree')];
  const isLong = trees.some((tree) => tree.querySelectorAll('.instance').length > LONG_THREAD);
  const overflows = (/** @type {Element} */ pane) =>
    pane.scrollHeight > pane.clientHeight + 1 || pane.scrollWidth > pane.clientWidth + 1;
  const fitsAt = (/** @type {number} */ level) => {
    stage.style.setProperty('zoom', String(ZOOMS[level]));
    document.body.classList.toggle('tall', level >= FIRST_TALL);
    return level === ZOOMS.length - 1 || ![stage, ...trees].some(overflows);
  };
  const best = isLong ? FOR_LONG_THREADS : ZOOMS.findIndex((_, level) => fitsAt(level));
  if (fromLargest || best > zoom || ZOOMS[best] - ZOOMS[zoom] > 0.25) zoom = best;
  if (!fitsAt(zoom)) fitsAt(zoom = best);
  for (const tree of trees) {
    const next = tree.querySelector('.transition') || tree.querySelector('.instance:not(.finished)');
    reveal(tree, next || tree.lastElementChild);
  }
}

/**
 * @param {Instance} instance
 * @param {HTMLElement[]} buttons
 */
function drawInstance(instance, buttons) {
  const {finished, speculative, restarts} = instance;
  const facts = instance.accesses.map((access) => {
    const chip = make('span', classes({chip: true, performed: access.performed}), access.text);
    chip.title = access.stage;
    return chip;
  });
  facts.push(...instance.registers.map((text) => make('span', 'register', text)));
  if (restarts > 0) facts.push(make('span', 'restarts', restarts > 1 ? `↺ restarted ${restarts}×` : '↺ restarted'));
  const obstacles = instance.obstacles.map(({transition, clause}) =>
    make('p', 'obstacle', make('b', '', transition), ` waits until: ${clause}`));
  const card = make('div', classes({instance: true, finished, speculative, restarted: restarts > 0}),
    make('div', 'head', make('code', '', instance.text), ...facts), ...obstacles, ...buttons);
  card.title = finished ? 'finished' : speculative ? 'speculative' : 'in flight';
  if (restarts > 0) card.title += ', restarted';
  return card;
}

/**
 * Instances come in preorder. Where a branch has several successors, each starts an indented path.
 * @param {State} state
 * @param {number} thread
 * @param {Buttons} buttons
 * @param {(place: string) => void} onSourceLine
 */
function drawThread(state, thread, buttons, onSourceLine) {
  const {instances, finished} = state.threads[thread];
  const tree = make('div', 'tree');
  /** @type {Map<number | null, number>} */
  const children = new Map();
  for (const {parent} of instances) children.set(parent, (children.get(parent) || 0) + 1);
  /** @type {HTMLElement[]} */
  const paths = [];
  instances.forEach((instance, i) => {
    const {parent, file, line} = instance;
    paths[i] = parent === null ? tree : paths[parent];
    if (children.get(parent) !== 1) paths[i] = paths[i].appendChild(make('div', 'path'));
    if (file && (parent === null || instances[parent].line !== line || instances[parent].file !== file)) {
      const place = `${file.split('/').pop()}:${line}`;
      paths[i].append(button('source-line', () => onSourceLine(place), place));
    }
    if (instance.finished && instance.text.startsWith('(')) return; // A step within ravel's own library.
    paths[i].append(drawInstance(instance, buttons((t) => t.thread === thread && t.instance === i)));
  });
  return make('div', `thread ${threadClass(thread)}`,
    make('h3', '', `Thread ${thread}`, make('span', 'note', finished ? 'finished' : '')),
    tree, ...buttons((t) => t.thread === thread && t.instance === null));
}

/**
 * @param {State} state
 * @param {number} index
 * @param {Buttons} buttons
 */
function drawPart(state, index, buttons) {
  const {kind, name, threads, entries} = state.storage[index];
  const isHere = (/** @type {Transition} */ t) => t.thread === null && t.part === index;
  const owner = threadClass(threads.length === 1 ? threads[0] : null);
  const part = make('div', `part ${kind} ${owner}`, make('h3', '', name),
    make('div', 'entries', ...entries.map((entry, i) =>
      make('div', 'entry', make('code', '', entry), ...buttons((t) => isHere(t) && t.entry === i, entry)))),
    ...buttons((t) => isHere(t) && t.entry === null));
  part.style.gridColumn = threads.length > 0 ? `${Math.min(...threads) + 1} / ${Math.max(...threads) + 2}` : '1 / -1';
  return part;
}

/**
 * @param {State} state
 * @param {(transition: number) => void} onTake
 * @param {(place: string) => void} onSourceLine
 */
export function drawMachine(state, onTake, onSourceLine) {
  /** @type {Buttons} */
  const buttons = (isHere, subject) => state.transitions.flatMap((transition, i) => {
    if (!isHere(transition)) return [];
    const words = subject ? transition.text.replace(` ${subject}`, '').replace(/:$/, '') : transition.text;
    return [button('transition', () => onTake(i), make('kbd', '', String(i)), make('span', '', words))];
  }).concat(state.dead_ends.filter(isHere).map(({text, fate}) =>
    make('p', 'obstacle', make('b', '', text), ` is not offered: ${fate}`)));
  const breadth = (/** @type {number} */ i) => state.storage[i].threads.length || Infinity;
  const parts = state.storage.map((_, i) => i).sort((a, b) => breadth(a) - breadth(b) || a - b);
  const elsewhere = buttons((t) => t.thread === null && t.part === null);

  const stage = byId('stage');
  stage.style.setProperty('--threads', String(state.threads.length));
  stage.replaceChildren(
    make('div', 'threads', ...state.threads.map((_, thread) => drawThread(state, thread, buttons, onSourceLine))),
    make('div', 'storage', ...parts.map((i) => drawPart(state, i, buttons)),
      ...(elsewhere.length > 0 ? [make('div', 'part choices of-storage', ...elsewhere)] : [])));
}

/**
 * @param {State} state
 * @param {Breakpoint[]} breakpoints
 */
export function drawStatus(state, breakpoints) {
  const status = byId('status');
  const hit = state.breakpoint === null ? undefined : breakpoints[state.breakpoint];
  const code = (/** @type {string} */ text) => make('code', '', text);
  const words = {
    running: hit ? ['Stopped at ', code(hit.place)] : [code(state.condition)],
    final: ['Final state ', code(state.message), state.is_target ? ' is the outcome in question.' : ''],
    fault: ['The program goes wrong: ', code(state.message)],
    stuck: ['This trace cannot go on. ', state.message],
  }[state.status];
  status.className = `${state.status} ${classes({target: state.is_target, stopped: Boolean(hit)})}`;
  status.replaceChildren(make('b', '', state.name), make('span', '', ...words));
}
