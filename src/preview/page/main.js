// Joins the parts of the page. Any change asks for a new outline, whose keys say which pictures are out of date.

import { fetchOutline, listen, problemsOf } from "./api.js";
import { Dials } from "./dials.js";
import { figure, find } from "./dom.js";
import { Edits } from "./edits.js";
import { Network } from "./network.js";
import { Parts } from "./parts.js";
import { showProblems } from "./problems.js";
import { Stage } from "./stage.js";
import { Waypoints } from "./waypoints.js";

/** @import { News, Outline, Picture, Problem, Version } from "./api.js" */

/** Milliseconds that a frame is shown for at least, when playing. */
const FRAME_TIME = 40;

/** @type {News | null} Absent while there is no connection. */
let news = null;
/** @type {[string, number] | null} */
let progress = null;
/** @type {Problem[]} What is wrong with the edits. */
let refusals = [];
/** What is on view: the save, the edits and frame, and the node whose fields are listed. */
let shown = { revision: 0, version: "", node: "" };
/** @type {News | null} The news whose times are on the cards. */
let heard = null;
let listed = "";
let asking = false;
let stale = false;

const frame = find("frame", HTMLInputElement);
const play = find("play");
const edits = new Edits(refresh);
const params = new Dials(find("params"), edits);
const fields = new Dials(find("fields"), edits);
const waypoints = new Waypoints(edits);
const stage = new Stage(staged, (projection) => waypoints.project(projection));
const parts = new Parts(refresh);
const network = new Network(find("network"), (output) => stage.pick(output));

/** Asks for an outline. Changes made while one is on its way are sent together afterwards. */
async function refresh() {
  stale = true;
  if (asking) return;
  asking = true;
  while (stale && news?.revision) {
    stale = false;
    const version = { edits: edits.snapshot(), frame: frame.valueAsNumber };
    const node = stage.selected?.node ?? "";
    stage.anticipate(version);
    await fetchOutline(version, node, parts.wanted).then(
      (outline) => show(outline, version, node),
      (error) => (refusals = problemsOf(error)),
    );
  }
  asking = false;
  tell();
}

/**
 * @param {Outline} outline
 * @param {Version} version
 * @param {string} node
 */
function show(outline, version, node) {
  const before = shown;
  edits.settle(outline, version);
  refusals = outline.problems;
  shown = { revision: outline.revision, version: JSON.stringify(version), node };
  // Edits that are wrong leave the last good picture in place.
  waypoints.show(outline.points);
  if (outline.kept || before.revision === 0) {
    const left = parts.show(outline.part);
    network.show(outline, version, shown.revision !== before.revision || shown.version !== before.version);
    stage.show(outline, version, left);
  }
  hearTimes();

  const file = outline.name.split(/[\\/]/).at(-1) ?? "";
  document.title = `${file} · Landloom`;
  Object.assign(find("file"), { textContent: file, title: outline.name });
  const across = outline.extent < 1000 ? `${figure(outline.extent)} m` : `${figure(outline.extent / 1000)} km`;
  find("map").textContent = `${outline.size.join(" × ")} · ${across}`;
  find("timeline").hidden = outline.frames === 1;
  frame.max = String(outline.frames - 1);
  find("frame-number").textContent = `${Math.min(version.frame, outline.frames - 1)} / ${frame.max}`;
  find("settings").hidden = false;
  params.show(outline.params, outline.extent);
  const { doc, fields: dials } = parts.annotate(outline, node);
  fields.show(dials, outline.extent);
  Object.assign(find("node-doc"), { textContent: doc.replaceAll("`", ""), title: doc });
}

/**
 * Follows the stage: its selection changed, a picture came, or its work ended.
 * @param {Picture} [picture]
 */
function staged(picture) {
  const { selected } = stage;
  find("selected").hidden = !selected;
  if (selected) {
    network.select(selected);
    waypoints.select(selected.node);
    parts.select(selected);
    find("node-name").textContent = selected.node;
    find("node-kind").textContent = selected.kind;
    if (selected.node !== shown.node) void refresh();
  }
  if (picture && stage.shows(picture)) network.hear(picture.nodes, false);
  if (picture || !stage.busy) network.sketch();
  tell();
}

function hearTimes() {
  if (news === heard || news?.revision !== shown.revision) return;
  // A broken save repeats the times of the last good one.
  if (heard?.revision !== news.revision || heard.nodes.length === 0) network.hear(news.nodes, true);
  heard = news;
  network.sketch();
}

/** Shows the status, the progress and any problems. */
function tell() {
  const all = [...(news?.problems ?? []), ...refusals, ...edits.problems, ...stage.problems];
  const problems = [...new Map(all.map((problem) => [problem.text, problem])).values()];
  const errors = problems.filter((problem) => !problem.warning);
  const [state, text] = !news
    ? ["lost", "reconnecting"]
    : progress
      ? ["busy", `${progress[0]} ${Math.floor(100 * progress[1])}%`]
      : errors.length > 0
        ? ["error", errors.length === 1 ? "1 error" : `${errors.length} errors`]
        : stage.busy || asking
          ? ["busy", "live"]
          : ["live", "live"];
  find("status").dataset.state = state;
  if (find("status").textContent !== text) find("status").textContent = text;
  Object.assign(find("progress"), { hidden: !progress, value: progress?.[1] ?? 0 });

  const worst = errors.length > 0 ? errors : problems;
  if (JSON.stringify(worst) === listed) return;
  listed = JSON.stringify(worst);
  showProblems(find("problems"), worst);
}

let player = 0;
frame.oninput = refresh;
play.onclick = () => {
  const playing = play.ariaPressed !== "true";
  Object.assign(play, { ariaPressed: String(playing), textContent: playing ? "Pause" : "Play" });
  clearInterval(player);
  if (!playing) return;
  player = window.setInterval(() => {
    if (frame.max === "0") return play.click();
    if (asking || stage.busy || !news || document.hidden) return;
    frame.valueAsNumber = (frame.valueAsNumber + 1) % (Number(frame.max) + 1);
    void refresh();
  }, FRAME_TIME);
};

listen({
  news(latest) {
    const saved = latest.revision !== news?.revision;
    news = latest;
    if (saved) void refresh();
    else hearTimes();
    tell();
  },
  progress(latest) {
    progress = latest;
    tell();
  },
  lost() {
    // The next server counts its saves from the start.
    news = heard = progress = null;
    edits.problems = [];
    shown = { ...shown, revision: -1 };
    tell();
  },
});
