// A transparent text area lies over a coloured copy of its text, which also shows errors and the lines in flight.
import {byId, classes, field, make, reveal} from './dom.js';

const MAX_MARKED_LINES = 5000;
const TOKENS = /(\(\*[^]*?\*\)|\/\*[^]*?\*\/|\/\/.*)|\b(exists|forall|locations|filter|P\d+)\b|([|;{}])/g;
const TOKEN_CLASSES = ['comment', 'keyword', 'mark'];

/**
 * The class of each UTF-16 unit of the text.
 * @param {string} text
 * @param {Fault | null} fault
 */
function paint(text, fault) {
  const paints = new Array(text.length).fill('');
  for (const match of text.matchAll(TOKENS)) {
    const start = match.index || 0;
    paints.fill(TOKEN_CLASSES[match.slice(1).findIndex(Boolean)], start, start + match[0].length);
  }
  if (fault && fault.line && fault.column) {
    const lines = text.split('\n');
    const characters = [...(lines[fault.line - 1] || '')];
    const start = lines.slice(0, fault.line - 1).reduce((sum, line) => sum + line.length + 1, 0) +
      characters.slice(0, fault.column - 1).join('').length;
    paints.fill('wrong', start, start + Math.max(fault.length || 0, 1));
  }
  return paints;
}

/**
 * @param {string} line
 * @param {string[]} paints
 */
function spans(line, paints) {
  const parts = [];
  for (let start = 0, end = 1; start < line.length; end++) {
    if (end < line.length && paints[end] === paints[start]) continue;
    parts.push(make('span', paints[start], line.slice(start, end)));
    start = end;
  }
  return parts;
}

export class Editor {
  /**
   * @param {(text: string) => void} onEdit
   * @param {(line: number) => void} onGutter
   */
  constructor(onEdit, onGutter) {
    this.area = field('text');
    this.area.addEventListener('input', () => onEdit(this.area.value));
    this.area.addEventListener('scroll', () => this.align());
    byId('gutter').addEventListener('click', (event) => {
      if (event.target !== event.currentTarget) onGutter(Number(/** @type {Element} */ (event.target).textContent));
    });
  }

  /** @param {Program} program */
  load(program) {
    this.area.value = program.text;
    this.area.readOnly = Boolean(program.elf);
    this.area.placeholder = program.elf ? 'To see the source here, open it too.' : '';
    this.area.scrollTo(0, 0);
    byId('file-name').textContent = [program.name, program.source_name].filter(Boolean).join(', ');
  }

  /**
   * @param {Fault | null} fault
   * @param {number[]} activeLines
   * @param {number[]} breakLines
   */
  mark(fault, activeLines, breakLines) {
    const text = this.area.value;
    const lines = text.split('\n');
    byId('editor').classList.toggle('plain', lines.length > MAX_MARKED_LINES);
    if (lines.length > MAX_MARKED_LINES) lines.length = 0;
    const paints = lines.length > 0 ? paint(text, fault) : [];
    const isFaulty = (/** @type {number} */ i) => fault !== null && fault.line === i + 1;
    let offset = 0;
    byId('backdrop').replaceChildren(...lines.map((line, i) => {
      offset += line.length + 1;
      return make('div', classes({active: activeLines.includes(i + 1), faulty: isFaulty(i)}),
        ...spans(line, paints.slice(offset - line.length - 1, offset)));
    }));
    byId('gutter').replaceChildren(...lines.map((_, i) =>
      make('div', classes({break: breakLines.includes(i + 1), faulty: isFaulty(i)}), String(i + 1))));
    this.align();
    if (document.activeElement === this.area) return;
    reveal(byId('backdrop'), byId('backdrop').querySelector('.faulty, .active'));
    this.area.scrollTop = byId('backdrop').scrollTop;
  }

  align() {
    byId('backdrop').scrollTo(this.area.scrollLeft, this.area.scrollTop);
    byId('gutter').scrollTop = this.area.scrollTop;
  }
}
