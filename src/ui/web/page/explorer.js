// Where the user is, and the questions that move them. The server keeps nothing: each question carries the place.
import {button, byId, field} from './dom.js';
import {Editor} from './editor.js';
import {toFragment} from './link.js';
import {drawMachine, drawStatus, fitMachine} from './machine.js';
import {drawExplanation, drawFindings, drawGraph, drawHint, drawTrace} from './panels.js';
import {ask, cancel} from './server.js';

const TYPING_PAUSE_MS = 300;

export class Explorer {
  constructor() {
    /** @type {Place} */
    this.place = {program: {name: '', text: ''}, model: '', topology: '', trace: '', at: 0};
    /** @type {State | null} */
    this.state = null;
    /** @type {Fault | null} */
    this.fault = null;
    /** @type {Breakpoint[]} */
    this.breakpoints = [];
    this.editor = new Editor((text) => this.edit(text), (line) => this.toggleBreakpoint('break', this.linePlace(line)));
    this.queue = Promise.resolve();
    this.waiting = 0;
    this.version = 0; // Of the program and model. Replies about an older one are dropped.
    this.ticket = '';
    this.typing = 0;
  }

  /** @param {Partial<Place> & {program: Program}} place */
  open(place) {
    this.breakpoints = [];
    this.editor.load(place.program);
    byId('condition-form').hidden = !place.program.elf;
    field('condition').value = place.program.condition || '';
    this.change({model: '', topology: '', ...place});
  }

  /** @param {string} text */
  edit(text) {
    this.change({program: {...this.place.program, text}}, TYPING_PAUSE_MS);
  }

  /** @param {Partial<Place>} changes */
  change(changes, delay = 0) {
    this.version++;
    this.cancel();
    this.place = {...this.place, trace: '', at: 0, ...changes};
    this.state = this.fault = null;
    this.drawMarks();
    const comment = /\(\*([^]{1,400}?)\*\)/.exec(this.place.program.text.slice(0, 1000));
    drawHint(comment ? comment[1] : 'Search lists every final state that can follow the one on show.');
    clearTimeout(this.typing);
    if (delay > 0) this.typing = setTimeout(() => this.move(() => ({})), delay);
    else this.move(() => ({}));
  }

  /**
   * Moves are made one at a time, each from the state that the last one left.
   * @param {(state: State | null) => object | null} plan Gives the question, or null if there is nothing to do.
   */
  move(plan) {
    const version = this.version;
    document.body.setAttribute('aria-busy', String(++this.waiting > 0));
    this.queue = this.queue.then(async () => {
      const question = version === this.version && plan(this.state);
      const reply = question && await ask({ask: 'state', ...this.place, ...question});
      if (reply && version === this.version) await this.show(reply);
    }).catch((error) => this.report({message: String(error)}))
      .finally(() => document.body.setAttribute('aria-busy', String(--this.waiting > 0)));
  }

  /** @param {(state: State) => number} choose */
  take(choose) {
    this.move((state) => {
      const take = state ? choose(state) : -1;
      return state && state.transitions[take] ? {take} : null;
    });
  }

  /** @param {(at: number) => number} choose */
  seek(choose) {
    this.move((state) => state && {at: Math.max(0, Math.min(choose(state.at), state.history.length))});
  }

  run() {
    this.move((state) => state && {run: this.breakpoints});
  }

  /** @param {Reply} reply */
  async show({state, error, models}) {
    if (models) field('model').replaceChildren(...models.map((name) => new Option(name, name)));
    if (state) {
      const isFirst = !this.state;
      this.state = state;
      this.place = {...this.place, trace: state.trace, at: state.at};
      document.title = `${state.name} under ${state.model} · ravel`;
      const onTake = (/** @type {number} */ i) => this.take((now) => (now === state ? i : -1));
      drawMachine(state, onTake, (place) => this.toggleBreakpoint('break', place));
      drawStatus(state, this.breakpoints);
      fitMachine(isFirst);
      drawGraph(state.graph);
      drawTrace(state, (at) => this.seek(() => at));
    }
    this.drawControls();
    this.report(error || null);
    const fragment = await toFragment(this.place);
    history.replaceState(null, '', fragment ? `#${fragment}` : location.pathname);
    field('copy').disabled = !fragment;
  }

  drawControls() {
    const state = this.state;
    document.body.classList.toggle('stale', !state);
    if (state || this.place.model) field('model').value = state ? state.model : this.place.model;
    field('topology').hidden = field('model').value !== 'flowing';
    field('topology').value = this.place.topology;
    field('eager').checked = !state || state.is_eager;
    field('undo').disabled = field('restart').disabled = !state || state.at === 0;
    field('redo').disabled = !state || state.at === state.history.length;
    field('random').disabled = field('run').disabled = !state || state.transitions.length === 0;
    field('fences').disabled = Boolean(this.place.program.elf);
  }

  /** @param {Fault | null} fault */
  report(fault) {
    this.fault = fault;
    byId('error').hidden = !fault;
    if (fault) byId('error').textContent = (fault.line ? `Line ${fault.line}:${fault.column}: ` : '') + fault.message;
    if (fault) document.body.classList.remove('no-side');
    this.drawMarks();
  }

  /** @param {number} line */
  linePlace(line) {
    const file = this.place.program.source_name;
    return file ? `${file}:${line}` : String(line);
  }

  /**
   * @param {string} kind
   * @param {string} place
   */
  toggleBreakpoint(kind, place) {
    const others = this.breakpoints.filter((point) => point.kind !== kind || point.place !== place);
    this.breakpoints = others.length < this.breakpoints.length ? others : [...others, {kind, place}];
    this.drawMarks();
  }

  drawMarks() {
    const source = this.place.program.source_name || '';
    const active = (this.state ? this.state.transitions : []).flatMap(({thread, instance}) =>
      (this.state && thread !== null && instance !== null ? [this.state.threads[thread].instances[instance]] : []));
    const lines = this.breakpoints.map(({place}) => Number(place.split(':').pop()));
    this.editor.mark(this.fault, active.filter(({file}) => file.split('/').pop() === source).map(({line}) => line),
      lines.filter((line, i) => [this.linePlace(line), String(line)].includes(this.breakpoints[i].place)));
    byId('breakpoints').replaceChildren(...this.breakpoints.map(({kind, place}) =>
      button('chip', () => this.toggleBreakpoint(kind, place), `${kind === 'break' ? '●' : kind} ${place} ✕`)));
  }

  /** @param {'search' | 'sample' | 'why' | 'fences'} question */
  async inquire(question) {
    await this.queue;
    this.cancel();
    const version = this.version;
    const place = {...this.place, model: this.state ? this.state.model : this.place.model};
    const ticket = this.ticket = Math.random().toString(36).slice(2);
    const showProgress = (/** @type {number} */ states) => {
      if (ticket === this.ticket) byId('count').textContent = `${states.toLocaleString('en')} states`;
    };
    showProgress(0);
    document.body.classList.remove('no-side');
    byId('working').hidden = false;
    byId('answer').replaceChildren();
    const seed = Math.floor(Math.random() * 2 ** 32);
    const {findings, explanation, error} = await ask({ask: question, ...place, seed}, ticket, showProgress);
    if (ticket !== this.ticket) return;
    this.ticket = '';
    byId('working').hidden = true;
    if (version !== this.version) return;
    if (error) drawHint(`No answer: ${error.message}`);
    if (findings) drawFindings(findings, place.at, ({trace, steps}) => this.move(() => ({trace, at: steps})));
    const {program, model, topology} = place;
    if (explanation) drawExplanation(explanation, (text) => this.open({program: {...program, text}, model, topology}));
  }

  // Asks until the search ends, since a request to cancel can overtake the question.
  cancel(ticket = this.ticket) {
    if (!ticket) return;
    cancel(ticket);
    setTimeout(() => ticket === this.ticket && this.cancel(), 200);
  }
}
