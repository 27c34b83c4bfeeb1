// Writes LICENSE.txt: Landloom's two licences, and that of each package that esbuild put into the bundle.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";

/** @type {(path: string) => string} */
const read = (path) => readFileSync(path, "utf8").trim();

/** @type {(folder: string) => string} */
function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file`);
  return `The bundled package ${folder.split("node_modules/").at(-1)}:\n\n${read(`${folder}/${file}`)}`;
}

const inputs = Object.keys(JSON.parse(read("dist/inputs.json")).inputs);
const packages = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
const sections = [
  "Landloom is licensed under the MIT licence or the Apache License 2.0, at your option.",
  read("../../LICENSE-MIT"),
  read("../../LICENSE-APACHE"),
  ...[...packages].sort().map(licenceOf),
];
writeFileSync("LICENSE.txt", sections.join(`\n\n${"=".repeat(79)}\n\n`) + "\n");
