// Connects the page's controls and keys to an Explorer, and opens the first program.
import {byId, field} from './dom.js';
import {Explorer} from './explorer.js';
import {fromFragment, toBase64} from './link.js';
import {fitMachine} from './machine.js';

const FIRST_EXAMPLE = 'aarch64/MP.litmus';
const MAX_FILE_BYTES = 10 << 20;

const explorer = new Explorer();

/** @param {Uint8Array} bytes */
function decodeText(bytes) {
  const isWide = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isWideBig = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  try {
    return new TextDecoder(isWide ? 'utf-16le' : isWideBig ? 'utf-16be' : 'utf-8', {fatal: true}).decode(bytes);
  } catch (error) {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/**
 * A source file that comes with an ELF file, or after one, is shown beside it.
 * @param {File[]} files
 */
async function openFiles(files) {
  const large = files.find((file) => file.size > MAX_FILE_BYTES);
  if (large) return explorer.report({message: `${large.name} is larger than the limit of 10 MiB.`});
  const contents = await Promise.all(files.map(async (file) => {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const isElf = String.fromCharCode(...bytes.subarray(0, 4)) === '\x7fELF';
    return {name: file.name, text: isElf ? '' : decodeText(bytes), elf: isElf ? toBase64(bytes) : undefined};
  }));
  const source = contents.find((file) => !file.elf);
  const binary = contents.find((file) => file.elf);
  const withSource = source ? {text: source.text, source_name: source.name} : {};
  if (binary) {
    explorer.open({program: {...binary, ...withSource}});
  } else if (source && explorer.place.program.elf && /\.(c|cc|cpp|h|hpp|rs|s)$/i.test(source.name)) {
    explorer.open({...explorer.place, program: {...explorer.place.program, ...withSource}});
  } else if (source) {
    explorer.open({program: source});
  }
  field('examples').value = '';
}

/** @param {Start['examples']} examples */
function listExamples(examples) {
  const list = field('examples');
  list.append(new Option('Examples…', ''));
  for (const folder of new Set(examples.map(({path}) => path.split('/')[0]))) {
    const group = list.appendChild(document.createElement('optgroup'));
    group.label = folder;
    group.append(...examples.filter(({path}) => path.startsWith(`${folder}/`))
      .map(({path}) => new Option(path.replace(/\.\w+$/, ''), path)));
  }
  list.addEventListener('change', () => {
    const example = examples.find(({path}) => path === list.value);
    if (example) explorer.open({program: {name: example.path, text: example.text}});
  });
}

/** @param {string | null} theme */
function setTheme(theme) {
  const isDark = theme ? theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
  if (theme) localStorage.setItem('theme', theme);
}

/** @param {string} id */
function grow(id) {
  for (const panel of document.querySelectorAll('.panel')) {
    panel.classList.toggle('grown', panel.id === id && !panel.classList.contains('grown'));
  }
  fitMachine(true);
}

/** @param {number} direction */
function focusTransition(direction) {
  const buttons = /** @type {HTMLElement[]} */ ([...document.querySelectorAll('.transition')]);
  const at = buttons.findIndex((element) => element === document.activeElement);
  const next = (Math.max(at, direction < 0 ? 0 : -1) + direction + buttons.length) % buttons.length;
  if (buttons[next]) buttons[next].focus();
}

/** @type {Record<string, () => unknown>} */
const CLICKS = {
  'open': () => byId('file').click(),
  'restart': () => explorer.seek(() => 0),
  'undo': () => explorer.seek((at) => at - 1),
  'redo': () => explorer.seek((at) => at + 1),
  'random': () => explorer.take((state) => Math.floor(Math.random() * state.transitions.length)),
  'run': () => explorer.run(),
  'eager': () => explorer.move((state) => state && {eager: !state.is_eager}),
  'blocked': () => {
    document.body.classList.toggle('show-obstacles', field('blocked').checked);
    fitMachine(true);
  },
  'search': () => explorer.inquire('search'),
  'sample': () => explorer.inquire('sample'),
  'why': () => explorer.inquire('why'),
  'fences': () => explorer.inquire('fences'),
  'cancel': () => explorer.cancel(),
  'toggle-side': () => {
    document.body.classList.toggle('no-side');
    fitMachine(true);
  },
  'grow-machine': () => grow('machine'),
  'grow-graph': () => grow('execution'),
  'theme': () => setTheme(document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark'),
  'show-help': () => /** @type {HTMLDialogElement} */ (byId('help')).showModal(),
  'copy': async () => {
    await navigator.clipboard.writeText(location.href);
    byId('copy').textContent = 'Copied';
    setTimeout(() => byId('copy').replaceChildren('Copy link'), 1500);
  },
};

/** @type {Record<string, string | (() => void)>} A key clicks a control, or has its own action. */
const KEYS = {
  'ArrowLeft': CLICKS.undo, 'ArrowRight': CLICKS.redo, 'Home': CLICKS.restart,
  'End': () => explorer.seek(() => Infinity),
  'ArrowDown': () => focusTransition(1), 'ArrowUp': () => focusTransition(-1), 'Escape': CLICKS.cancel,
  'r': 'random', 'c': 'run', 'e': 'eager', 'b': 'blocked', 's': 'search', 'w': 'why', 'f': 'fences',
  'm': 'grow-machine', 'g': 'grow-graph', 'p': 'toggle-side', 't': 'theme', '?': 'show-help',
};

/** @param {KeyboardEvent} event */
function onKey(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  if (event.ctrlKey || event.metaKey || event.altKey || target.closest('dialog[open]')) return;
  if (target.matches('textarea, select, input:not([type=checkbox])')) {
    if (event.key === 'Escape') target.blur();
    return;
  }
  const action = /^\d$/.test(event.key) ? () => explorer.take(() => Number(event.key))
    : KEYS[event.key] || KEYS[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  if (typeof action === 'string') byId(action).click();
  else action();
}

/**
 * @param {string} id
 * @param {string} type
 * @param {(event: Event) => unknown} action
 */
function on(id, type, action) {
  byId(id).addEventListener(type, (event) => {
    if (type === 'submit') event.preventDefault();
    action(event);
  });
}

function connectControls() {
  for (const [id, action] of Object.entries(CLICKS)) on(id, 'click', action);
  on('model', 'change', () => explorer.change({model: field('model').value, topology: ''}));
  on('topology', 'change', () => explorer.change({topology: field('topology').value.trim()}));
  on('file', 'change', () => {
    openFiles([...(field('file').files || [])]);
    field('file').value = '';
  });
  on('condition-form', 'submit', () =>
    explorer.change({program: {...explorer.place.program, condition: field('condition').value}}));
  on('break-form', 'submit', () => {
    const place = field('break-place').value.trim();
    if (place) explorer.toggleBreakpoint(field('break-kind').value, place);
    field('break-place').value = '';
  });
  document.addEventListener('keydown', onKey);
  // After a choice with the mouse, keys should step the program and not the list.
  for (const list of document.querySelectorAll('header select')) {
    const release = () => /** @type {HTMLElement} */ (list).blur();
    list.addEventListener('pointerdown', () => list.addEventListener('change', release, {once: true}));
  }
  document.addEventListener('dragover', (event) => event.preventDefault());
  document.addEventListener('drop', (event) => {
    if (!event.dataTransfer || event.dataTransfer.files.length === 0) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  });
  addEventListener('resize', () => fitMachine(true));
  addEventListener('hashchange', openLink);
}

function openLink() {
  return fromFragment(location.hash.slice(1)).then((place) => explorer.open(place), (error) => {
    explorer.report({message: error.message});
    document.body.setAttribute('aria-busy', 'false');
  });
}

async function begin() {
  setTheme(localStorage.getItem('theme'));
  connectControls();
  /** @type {Start} */
  const {examples, program, model, topology} = await (await fetch('start.json')).json();
  listExamples(examples);
  if (location.hash) return openLink();
  const first = examples.find(({path}) => path === FIRST_EXAMPLE) || examples[0];
  if (!program) field('examples').value = first.path;
  explorer.open({program: program || {name: first.path, text: first.text}, model, topology});
}

begin();
