// Errors and warnings, from the text that the terminal shows.

import { make } from "./dom.js";

/** @import { Problem } from "./api.js" */

/** Characters that stay in sight after a mistake's marker. */
const CONTEXT = 8;

/**
 * @param {HTMLElement} element
 * @param {Problem[]} problems
 */
export function showProblems(element, problems) {
  element.replaceChildren();
  for (const { warning, text } of problems) {
    const [summary, ...lines] = text.split("\n");
    const remarks = lines.flatMap((line) => line.match(/^\s*(?:-->|=) (.*)/)?.[1] ?? []);
    const source = lines.filter((line) => /^\s*\d* \|.*\S/.test(line));
    const excerpt = make("pre", { hidden: source.length === 0 }, source.join("\n"));
    const card = make("details", { className: warning ? "warning" : "error", open: !warning });
    card.append(make("summary", {}, summary), excerpt, ...remarks.map((remark) => make("p", {}, remark)));
    element.append(card);
    // In a narrow window a long line is scrolled to its mistake.
    const letter = excerpt.scrollWidth / Math.max(...source.map((line) => line.length), 1);
    excerpt.scrollLeft = ((source[1]?.length ?? 0) + CONTEXT) * letter - excerpt.clientWidth;
  }
}
