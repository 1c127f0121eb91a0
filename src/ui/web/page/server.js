/**
 * Asks the server a question. Whatever goes wrong is in the reply.
 * @param {object} question
 * @param {string} [ticket] A name by which to cancel it.
 * @param {(states: number) => void} [onProgress]
 * @returns {Promise<Reply>}
 */
export async function ask(question, ticket = '', onProgress = () => {}) {
  try {
    const response = await post(`api/ask?ticket=${ticket}`, question);
    if (!response.ok || !response.body) return {error: {message: await response.text()}};
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let pending = '';
    /** @type {Reply} */
    let last = {error: {message: 'The server gave no answer.'}};
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      const lines = (pending + part.value).split('\n');
      pending = lines.pop() || '';
      for (const reply of lines.filter(Boolean).map((line) => JSON.parse(line))) {
        if ('progress' in reply) onProgress(reply.progress);
        else last = reply;
      }
    }
    return last;
  } catch (error) {
    return {error: {message: 'The server does not answer. Is ravel serve still running?'}};
  }
}

/** @param {string} ticket */
export const cancel = (ticket) => post(`api/cancel?ticket=${ticket}`, {}).catch(() => {});

/**
 * @param {string} path
 * @param {object} body
 */
function post(path, body) {
  return fetch(path, {method: 'POST', headers: {'Content-Type': 'application/json'}, body: JSON.stringify(body)});
}
