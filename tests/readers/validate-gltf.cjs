// Fails if the Khronos validator has an error or a warning for any of the files named.
const { readFileSync } = require("node:fs");

/** @typedef {{issues: {numErrors: number, numWarnings: number, messages: object[]}}} Report */
/** @type {{validateBytes: (bytes: Uint8Array) => Promise<Report>}} */
const validator = require("gltf-validator");

for (const path of process.argv.slice(2)) {
  validator.validateBytes(new Uint8Array(readFileSync(path))).then(({ issues }) => {
    if (issues.numErrors + issues.numWarnings > 0) {
      console.error(path, issues.messages);
      process.exitCode = 1;
    }
  });
}
