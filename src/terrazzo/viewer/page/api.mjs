// Both ways, a message is a line of JSON and then any bytes.

const token = new URLSearchParams(location.search).get('token') ?? '';

/** The server answered, and said no. */
export class Refusal extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.isConflict = status === 409;
    this.isLockedOut = status === 401 || status === 403;
  }
}

export class NoServer extends Error {
  message = 'The viewer does not answer. It has ended, or the tunnel to it is down.';
}

/**
 * @param {string} route
 * @param {object} head
 * @param {Blob[]} files
 * @returns {Promise<{head: any, bytes: Uint8Array<ArrayBuffer>}>}
 */
export async function exchange(route, head = {}, files = []) {
  const line = `${JSON.stringify(head)}\n`;
  const address = `api/${route}?${new URLSearchParams({ token })}`;
  let response, all;
  try {
    response = await fetch(address, { method: 'POST', body: files.length > 0 ? new Blob([line, ...files]) : line });
    all = new Uint8Array(await response.arrayBuffer());
  } catch {
    throw new NoServer();
  }
  const end = all.indexOf(10);
  if (all[0] !== '{'.charCodeAt(0) || end < 0) throw new NoServer(); // a proxy's own page
  const answer = JSON.parse(new TextDecoder().decode(all.subarray(0, end)));
  if (!response.ok) throw new Refusal(answer.error, response.status);
  return { head: answer, bytes: all.subarray(end + 1) };
}

/** @type {(route: string, head?: object, files?: Blob[]) => Promise<any>} */
export const call = async (route, head, files) => (await exchange(route, head, files)).head;
