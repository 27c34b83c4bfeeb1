// Keeps one picture up to date: a draft first if the full one is slow, and always the latest that was asked for.

import { fetchPicture, problemsOf } from "./api.js";

/** @import { Output, Picture, Problem, Version } from "./api.js" */

const DRAFT_SIDE = 256;
/** A full picture that takes longer than this many milliseconds is worth a draft. */
const QUICK = 150;
/** A draft under way is let finish for this long, so that a slider that keeps moving still shows something. */
const DRAFT_PATIENCE = 1500;
/** A slider that is still for this long after a draft has stopped, and gets its full picture. */
const LULL = 100;

export class Feed {
  /** @type {Picture | null} */
  picture = null;
  /** @type {Problem[]} */
  problems = [];
  busy = false;
  #key = "";
  #slow = false;
  /** @type {(Version & Output) | null} */
  #next = null;
  #request = new AbortController();
  /** Until when the request under way may keep a newer one waiting. */
  #protectedUntil = 0;
  /** Whether the last edit changed the picture, as the next then most likely will. */
  #followsEdits = true;
  /** @type {{request: AbortController, picture: Promise<Picture | null>} | null} One asked for before its key was known. */
  #early = null;
  #changed;

  /** @param {(picture?: Picture) => void} changed Told of each picture, and when work ends. */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * Asks for an edit's picture at once, without waiting for the outline that says whether it differs.
   * @param {Version & Output} request
   */
  anticipate(request) {
    this.#dropEarly();
    if (this.busy || this.#slow || !this.#followsEdits) return;
    const early = new AbortController();
    // If it fails it is asked for again, and that tells why.
    this.#early = { request: early, picture: fetchPicture(request, early.signal).catch(() => null) };
  }

  #dropEarly() {
    this.#early?.request.abort();
    this.#early = null;
  }

  /**
   * @param {Version & Output} request
   * @param {string} key
   */
  want(request, key) {
    this.#followsEdits = key !== this.#key;
    if (key === this.#key) return this.#dropEarly();
    this.#key = key;
    this.#next = request;
    if (!this.busy) return void this.#work();
    const underway = this.#request;
    setTimeout(() => this.#next && underway.abort(), this.#protectedUntil - performance.now());
  }

  /** Gives up what is under way, and keeps the last picture. */
  rest() {
    this.#key = "";
    this.#next = null;
    this.problems = [];
    this.#request.abort();
    this.#dropEarly();
  }

  async #work() {
    this.busy = true;
    for (let request; (request = this.#next);) {
      this.#next = null;
      try {
        await this.#fetch(request);
        this.problems = [];
      } catch (error) {
        this.problems = problemsOf(error);
        if (!this.#next) this.#key = "";
      }
    }
    this.busy = false;
    this.#changed();
  }

  /** @param {Version & Output} request */
  async #fetch(request) {
    const [early, key] = [this.#early, this.#key];
    this.#early = null;
    const underway = (this.#request = early?.request ?? new AbortController());
    const draft = () =>
      fetchPicture({ ...request, draft: DRAFT_SIDE }, underway.signal).then(
        (picture) => underway.signal.aborted || this.#show(picture),
        // The full picture will tell of whatever is wrong.
        problemsOf,
      );
    const drafted = this.#slow;
    if (drafted) {
      this.#protectedUntil = performance.now() + DRAFT_PATIENCE;
      await draft();
      if (!this.#next) await new Promise((resolve) => setTimeout(resolve, LULL));
      if (this.#next) return;
    }
    const start = performance.now();
    this.#protectedUntil = drafted ? 0 : start + QUICK;
    const late = setTimeout(() => {
      this.#slow = true;
      if (!drafted) void draft();
    }, QUICK);
    try {
      const guess = await early?.picture;
      const picture = guess?.key === key ? guess : await fetchPicture(request, underway.signal);
      this.#slow = performance.now() - start > QUICK;
      this.#show(picture);
    } finally {
      clearTimeout(late);
      underway.abort();
    }
  }

  /** @param {Picture} picture */
  #show(picture) {
    this.picture = picture;
    this.#changed(picture);
  }
}
