// What the page and src/ui/web/questions.cpp say to each other.

interface Program {
  name: string;
  text: string;  // For an ELF file, its source if the user gave that too.
  elf?: string;  // In base64.
  source_name?: string;
  condition?: string;
}

// All that a link holds.
interface Place {
  program: Program;
  model: string;
  topology: string;
  trace: string;
  at: number;  // How many of the trace's steps are taken. The rest can be redone.
}

interface Breakpoint { kind: string; place: string }
interface Fault { message: string; line?: number; column?: number; length?: number }

interface Instance {
  parent: number | null;
  text: string;
  file: string;
  line: number;
  finished: boolean;
  speculative: boolean;
  restarts: number;
  accesses: {text: string, stage: string, performed: boolean}[];
  registers: string[];
  obstacles: {transition: string, clause: string}[];
}

interface Transition {
  text: string;
  fate: string;  // Why a dead end is one.
  thread: number | null;
  instance: number | null;
  part: number | null;
  entry: number | null;
}

interface StoragePart { kind: string; name: string; threads: number[]; entries: string[] }
interface Outcome { text: string; is_target: boolean; trace: string; steps: number; count: number }

interface State {
  name: string;
  condition: string;
  model: string;
  trace: string;
  at: number;
  is_eager: boolean;
  status: 'running' | 'final' | 'fault' | 'stuck';
  message: string;
  is_target: boolean;
  breakpoint: number | null;
  threads: {finished: boolean, instances: Instance[]}[];
  storage: StoragePart[];
  transitions: Transition[];
  dead_ends: Transition[];
  history: {thread: number | null, text: string, overtaken: string}[];
  graph: string;
}

interface Findings { outcomes: Outcome[]; total: number; cuts: string; is_sample: boolean }
interface Explanation { parts: {text: string, graph?: string}[]; test?: string }

interface Reply {
  error?: Fault;
  models?: string[];
  progress?: number;
  state?: State;
  findings?: Findings;
  explanation?: Explanation;
}

interface Start { examples: {path: string, text: string}[]; program: Program | null; model: string; topology: string }

// TypeScript 4.8 lacks these.
declare const CompressionStream: new (format: string) => TransformStream;
declare const DecompressionStream: new (format: string) => TransformStream;
