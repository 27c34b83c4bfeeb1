// The grammar, run by the tokenizer that VS Code itself uses.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync("syntaxes/graph.tmLanguage.json", "utf8")),
}).loadGrammar("source.ron.landloom");

function tokenize(text) {
  const scopes = new Map();
  let stack = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    tokens.forEach((token) => scopes.set(line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)));
    stack = ruleStack;
  }
  return { scopes, depth: stack.depth };
}

test("formulas, paths and colours are told apart", () => {
  const { scopes } = tokenize(`Graph(nodes: { /* a /* nested */ "one" */
    "crête": Worley(period: -1e3, feature: Cell), // the end )
    "b": Blend(under: "#0af", mask: "max(hills.flow, 0.5) * 2"),
    "c": ImageOut(path: "maps/{seed}.png"),
  })`);
  for (const [text, scope] of [
    ['"crête"', "entity.name.function"],
    ["Worley", "entity.name.type"],
    ["period", "variable.other.property"],
    ["-1e3", "constant.numeric"],
    ["Cell", "variable.other.enummember"],
    ["// the end )", "comment.line"],
    ['"one"', "comment.block"],
    ['"#0af"', "constant.other.color"],
    ["max", "support.function"],
    ["hills", "variable.other"],
    ["*", "keyword.operator"],
    ["maps/", "string.quoted"],
    ["{seed}", "variable.other.placeholder"],
  ]) {
    assert.ok(scopes.get(text)?.startsWith(scope), `${text} is ${scopes.get(text)}`);
  }
});

test("another program's strings are not formulas", () => {
  assert.equal(tokenize(`Config(title: "max(1)")`).scopes.get("max(1)"), "string.quoted.double.ron");
});

test("every gallery graph closes all that it opens", () => {
  const names = readdirSync("../../graphs", { recursive: true }).filter((name) => name.endsWith(".ron"));
  assert.ok(names.length > 0);
  names.forEach((name) => assert.equal(tokenize(readFileSync(`../../graphs/${name}`, "utf8")).depth, 1, name));
});
