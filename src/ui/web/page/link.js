// A link's fragment is "1.PROGRAM.REST": a version, then two pieces of deflated JSON in base64url.

const VERSION = '1';
const MAX_LINK_LENGTH = 2000000; // Chromium drops longer URLs.
const MAX_UNPACKED_BYTES = 16 << 20;

/** @type {WeakMap<Program, Promise<string>>} An ELF file is too large to pack again at every step. */
const packedPrograms = new WeakMap();

/** @param {Uint8Array} bytes */
export function toBase64(bytes) {
  let text = '';
  for (let i = 0; i < bytes.length; i += 8192) text += String.fromCharCode(...bytes.subarray(i, i + 8192));
  return btoa(text);
}

/** @param {object} value */
async function pack(value) {
  const stream = new Response(JSON.stringify(value)).body || new ReadableStream();
  const bytes = await new Response(stream.pipeThrough(new CompressionStream('deflate'))).arrayBuffer();
  return toBase64(new Uint8Array(bytes)).replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, '');
}

/** @param {string} text */
function unpack(text) {
  const bytes = Uint8Array.from(atob(text.replace(/-/g, '+').replace(/_/g, '/')), (c) => c.charCodeAt(0));
  let size = 0;
  const limit = new TransformStream({
    transform(chunk, output) {
      size += chunk.length;
      if (size > MAX_UNPACKED_BYTES) throw new RangeError('too large');
      output.enqueue(chunk);
    },
  });
  const stream = new Response(bytes).body || new ReadableStream();
  return new Response(stream.pipeThrough(new DecompressionStream('deflate')).pipeThrough(limit)).json();
}

/**
 * @param {Place} place
 * @returns {Promise<string>} Empty if the program is too large for a link.
 */
export async function toFragment({program, model, topology, trace, at}) {
  if (!packedPrograms.has(program)) packedPrograms.set(program, pack(program));
  const fragment = [VERSION, await packedPrograms.get(program), await pack({model, topology, trace, at})].join('.');
  return fragment.length > MAX_LINK_LENGTH ? '' : fragment;
}

/**
 * @param {string} fragment
 * @returns {Promise<Place>} Fails with a message for the user.
 */
export async function fromFragment(fragment) {
  const [version, packedProgram, packedRest] = fragment.split('.');
  if (version !== VERSION) throw new Error(`This ravel reads only links that start with #${VERSION}.`);
  try {
    const program = await unpack(packedProgram);
    const {model, topology, trace, at} = await unpack(packedRest);
    const texts = [program.name, program.text, model, topology, trace];
    if (texts.some((part) => typeof part !== 'string')) throw new TypeError();
    return {program, model, topology, trace, at: Number(at)};
  } catch (error) {
    throw new Error('This link is damaged. Was all of it copied?');
  }
}
