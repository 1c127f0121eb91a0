// The execution graph, the trace, and the answers to questions.
import {button, byId, classes, make, reveal, threadClass} from './dom.js';

/**
 * @param {string} id
 * @param {string} text
 */
function offerDownload(id, text) {
  const link = /** @type {HTMLAnchorElement} */ (byId(id));
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([text], {type: 'application/octet-stream'}));
}

const TITLE_HEIGHT = 40; // The panel's heading takes the place of the graph's own.

/**
 * @param {string} svg Drawn by the server, which escapes the program's text.
 * @param {boolean} isExplanation Whether it is of something other than the trace on show.
 */
export function drawGraph(svg, isExplanation = false) {
  offerDownload('save-graph', svg);
  const graph = new DOMParser().parseFromString(svg, 'image/svg+xml').documentElement;
  const title = graph.querySelector('.title');
  byId('graph-title').textContent = isExplanation && title ? title.textContent : '';
  if (!graph.querySelector('.event')) {
    const hint = svg ? 'Accesses appear here as they happen.' : 'This execution is too large to draw here.';
    byId('graph').replaceChildren(make('p', 'hint', hint));
    return;
  }
  // A large graph scrolls, rather than shrink until it cannot be read.
  const width = Number(graph.getAttribute('width'));
  const height = Number(graph.getAttribute('height')) - TITLE_HEIGHT;
  graph.setAttribute('viewBox', `0 ${TITLE_HEIGHT} ${width} ${height}`);
  graph.style.minWidth = `${width * 0.5}px`;
  graph.style.minHeight = `${height * 0.5}px`;
  graph.style.setProperty('--width', String(width));
  byId('graph').replaceChildren(graph);
}

/**
 * @param {State} state
 * @param {(at: number) => void} onSeek
 */
export function drawTrace(state, onSeek) {
  offerDownload('save-trace', state.trace);
  const rows = state.history.map(({thread, text, overtaken}, i) =>
    make('li', `${threadClass(thread)} ${classes({current: i + 1 === state.at, undone: i >= state.at})}`,
      button('', () => onSeek(i + 1), make('b', '', thread === null ? '•' : `T${thread}`),
        make('span', '', text, ...(overtaken ? [make('em', '', `ahead of ${overtaken}`)] : [])))));
  const trace = byId('trace');
  trace.replaceChildren(...(rows.length > 0 ? rows : [make('li', 'hint', 'Click a numbered transition to take it.')]));
  reveal(trace, trace.querySelector('.current'));
}

/** @param {string} text */
export const drawHint = (text) => byId('answer').replaceChildren(make('p', 'hint', text));

/**
 * @param {Findings} findings
 * @param {number} at The step from which the search began.
 * @param {(outcome: Outcome) => void} onOpen
 */
export function drawFindings({outcomes, total, cuts, is_sample: isSample}, at, onOpen) {
  const rows = outcomes.map((outcome) => make('tr', classes({target: outcome.is_target}),
    make('td', '', button('', () => onOpen(outcome), make('code', '', outcome.text || 'The program ends.'))),
    make('td', 'note', [outcome.is_target ? '★' : '', outcome.count > 0 ? `${outcome.count}×` : ''].join(' '))));
  const summary = [`${total} ${total === 1 ? 'outcome' : 'outcomes'} from ${at === 0 ? 'the start' : `step ${at}`}.`];
  if (total > outcomes.length) summary.push(`${outcomes.length} are shown.`);
  if (cuts) summary.push(`Others may be missing, because ${cuts}.`);
  else if (isSample) summary.push('A sample may miss others.');
  if (total > 0) summary.push('Click one for its witness.');
  byId('answer').replaceChildren(make('table', '', make('tbody', '', ...rows)),
    make('p', cuts ? 'summary cut' : 'summary', summary.join(' ')));
}

/**
 * @param {Explanation} explanation
 * @param {(text: string) => void} onOpen
 */
export function drawExplanation({parts, test}, onOpen) {
  const blocks = parts.flatMap(({text, graph}) => [make('pre', '', text),
    ...(graph && parts.length > 2 ? [button('', () => drawGraph(graph, true), 'Draw this')] : [])]);
  if (test) blocks.push(button('primary', () => onOpen(test), 'Open the patched test'));
  byId('answer').replaceChildren(...blocks);
  const drawn = parts.find((part) => part.graph);
  if (drawn && drawn.graph) drawGraph(drawn.graph, true);
}
