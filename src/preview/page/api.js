// The server's answers. Their fields are described where they are made, in the Rust files one folder up.

/** @typedef {{warning: boolean, text: string}} Problem */
/** @typedef {{name: string, status: "computed" | "cached" | "skipped", ms: number}} NodeReport */
/** @typedef {{revision: number, problems: Problem[], nodes: NodeReport[]}} News */
/** @typedef {"field" | "color" | "picture" | "lines" | "points"} Shape */
/** @typedef {{name: string, shape: Shape, key: string, ground: string | null}} Port */
/** @typedef {{name: string, kind: string, edited: boolean, ports: Port[]}} GraphNode */
/** @typedef {{node: string, port: string, under?: boolean}} Output */
/** @typedef {{x: number, y: number, width: number, height: number}} Rect */
/** @typedef {{edits: Record<string, {value: string, written: string}>, frame: number}} Version */

/**
 * @typedef {object} Dial
 * @property {string} id
 * @property {string} label
 * @property {string} doc
 * @property {"number" | "whole" | "seed" | "switch" | "choice" | "points"} takes
 * @property {string[]} choices
 * @property {[number, number] | null} range
 * @property {string | null} unit
 * @property {[number, number]} [length]
 * @property {string} value
 * @property {string} written
 */

/**
 * @typedef {object} Outline
 * @property {number} revision
 * @property {string} name
 * @property {[number, number]} size
 * @property {number} extent
 * @property {number} frames
 * @property {string} part
 * @property {GraphNode[]} nodes
 * @property {number} more
 * @property {[number, number, number][]} edges
 * @property {Dial[]} params
 * @property {Dial[]} fields
 * @property {Dial[]} points
 * @property {string} doc
 * @property {string[] | null} kept
 * @property {string} flags
 * @property {string} ron
 * @property {Problem[]} problems
 */

/**
 * @typedef {object} Picture
 * @property {string} key
 * @property {Shape} shape
 * @property {number} width
 * @property {number} height
 * @property {[number, number]} size
 * @property {number} channels
 * @property {number} count
 * @property {[number, number]} origin
 * @property {number} cell
 * @property {number} relief
 * @property {boolean} exact
 * @property {boolean} draft
 * @property {NodeReport[]} nodes
 * @property {Float32Array} values
 */

/**
 * @typedef {object} Part
 * @property {string} part
 * @property {string} doc
 * @property {{name: string, default: string, doc: string}[]} params
 * @property {{name: string, type: string, doc: string}[]} outputs
 * @property {string} example
 * @property {string[]} users
 */

/** The server understood a request and could not do it. */
class Refusal extends Error {
  /** @param {Problem[]} problems */
  constructor(problems) {
    super(problems[0]?.text);
    this.problems = problems;
  }
}

/**
 * What to tell the user of a failed request. One that was given up, or lost with the connection, needs no telling.
 * @param {unknown} error
 */
export function problemsOf(error) {
  if (error instanceof Refusal) return error.problems;
  if (error instanceof TypeError || error instanceof DOMException) return [];
  throw error;
}

/**
 * @param {string} path
 * @param {object} request
 * @param {AbortSignal} [signal]
 * @param {Record<string, string>} [more] Further headers.
 */
async function post(path, request, signal, more) {
  const headers = { "content-type": "application/json", ...more };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(request), signal });
  if (response.ok) return response;
  if (response.status === 422) throw new Refusal(await response.json());
  throw new Refusal([{ warning: false, text: `error: ${await response.text()}` }]);
}

/**
 * @param {Version} version
 * @param {string} node
 * @param {string} part
 * @returns {Promise<Outline>}
 */
export async function fetchOutline(version, node, part) {
  return (await post("outline", { ...version, node, part })).json();
}

/** @returns {Promise<Part[]>} */
export async function fetchParts() {
  return (await fetch("parts")).json();
}

/** What lets this page save. A browser sends this part of the address to nobody; some programs escape its `=`. */
export const secret = () => /^#secret(?:=|%3D)(\w+)/i.exec(location.hash)?.[1];

/**
 * Writes edits into the graph's file.
 * @param {Version} version
 * @param {number} revision
 */
export async function save(version, revision) {
  await post("save", { ...version, revision }, undefined, {
    authorization: `Bearer ${secret() ?? ""}`,
  });
}

/**
 * @param {Version & Output & {draft?: number, window?: Rect & {columns: number}}} request
 * @param {AbortSignal} signal
 * @returns {Promise<Picture>}
 */
export async function fetchPicture(request, signal) {
  const bytes = await (await post("picture", request, signal)).arrayBuffer();
  const length = new DataView(bytes).getUint32(0, true);
  const head = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, length)));
  return { ...head, draft: request.draft !== undefined, values: new Float32Array(bytes, 4 + length) };
}

/**
 * Listens to the server, and finds it again after a restart.
 * @param {{news(news: News): void, progress(progress: [string, number] | null): void, lost(): void}} listener
 */
export function listen(listener) {
  /** @type {EventSource | undefined} */
  let events;
  let retry = 0;
  const connect = () => {
    clearTimeout(retry);
    events?.close();
    // A tab that is out of sight asks for no work, and holds none of the few connections that a browser allows.
    if (document.hidden) return listener.lost();
    events = new EventSource("events");
    events.addEventListener("news", (event) => listener.news(JSON.parse(event.data)));
    events.addEventListener("progress", (event) => listener.progress(JSON.parse(event.data)));
    events.onerror = () => {
      // Browsers differ on which failures they retry.
      events?.close();
      listener.lost();
      retry = window.setTimeout(connect, 400);
    };
  };
  document.addEventListener("visibilitychange", connect);
  connect();
}
