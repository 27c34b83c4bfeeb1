"""The language server, through pytest-lsp.

It decodes every answer into the protocol's own types, and checks it against what each editor says that it can do.
Edits are applied by pygls, which counts UTF-16 columns by itself.
"""

import asyncio
import os
from pathlib import Path

import pytest_lsp
from lsprotocol import types
from pygls.uris import to_fs_path
from pygls.workspace import TextDocument
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

LANDLOOM = os.environ["LANDLOOM"]

GRAPH = """Graph(size: 8, nodes: {\r
/* 😀 */ "crête": PerlinNd(peroid: 300),\r
"peak": Subgraph(path: "builtin:dunes", with: {"count": 2}),\r
/* 😀 */ "paint": Blend(under: "#336699", over: "crête", mask: "max(crête, peak.slip)"),\r
"file": ImageOut(input: "paint", path: "a.png")})\r
"""


@pytest_lsp.fixture(
    params=["visual-studio-code", "neovim@v0.7.0", "neovim@v0.11.0", "emacs"],
    config=ClientServerConfig(server_command=[LANDLOOM, "lsp"]),
)
async def client(request, lsp_client: LanguageClient):
    await lsp_client.initialize_session(types.InitializeParams(capabilities=client_capabilities(request.param)))
    yield
    await lsp_client.shutdown_session()


class Buffer:
    def __init__(self, client, folder, text):
        self.client = client
        self.path = folder / "my maps" / "crête.ron"
        self.path.parent.mkdir()
        self.uri = self.path.as_uri()
        self.id = types.TextDocumentIdentifier(self.uri)
        self.document = TextDocument(self.uri, text)
        self.version = 1
        item = types.TextDocumentItem(uri=self.uri, language_id="ron", version=1, text=text)
        client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def after(self, mark):
        lines = self.document.source[: self.document.source.index(mark) + len(mark)].split("\n")
        position = types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        return {"text_document": self.id, "position": position}

    def apply(self, edits):
        edits = sorted(edits, key=lambda edit: edit.range.start, reverse=True)
        changes = [types.TextDocumentContentChangePartial(range=edit.range, text=edit.new_text) for edit in edits]
        for change in changes:
            self.document.apply_change(change)
        self.version += 1
        self.client.diagnostics.pop(self.uri, None)
        identifier = types.VersionedTextDocumentIdentifier(uri=self.uri, version=self.version)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(identifier, changes))

    async def diagnostics(self):
        async with asyncio.timeout(60):
            while self.uri not in self.client.diagnostics:
                await asyncio.sleep(0.01)
        return list(self.client.diagnostics[self.uri])


async def test_a_graph_is_mended_renamed_and_formatted(client, tmp_path):
    buffer = Buffer(client, tmp_path, GRAPH)
    [mistake] = await buffer.diagnostics()
    assert "did you mean `period`?" in mistake.message
    context = types.CodeActionContext(diagnostics=[mistake])
    [fix] = await client.text_document_code_action_async(
        types.CodeActionParams(text_document=buffer.id, range=mistake.range, context=context)
    )
    buffer.apply(fix.edit.changes[buffer.uri])
    assert await buffer.diagnostics() == []

    renamed = await client.text_document_rename_async(types.RenameParams(**buffer.after("max(cr"), new_name="ridge"))
    buffer.apply(renamed.changes[buffer.uri])
    assert buffer.document.source == GRAPH.replace("peroid", "period").replace("crête", "ridge")
    assert await buffer.diagnostics() == []

    options = types.FormattingOptions(tab_size=4, insert_spaces=True)
    buffer.apply(await client.text_document_formatting_async(types.DocumentFormattingParams(buffer.id, options)))
    assert await buffer.diagnostics() == []
    buffer.path.write_bytes(buffer.document.source.encode())
    for arguments in [["fmt", "--check"], ["render", "--no-cache", "--out", tmp_path]]:
        process = await asyncio.create_subprocess_exec(LANDLOOM, *arguments, buffer.path)
        assert await process.wait() == 0


async def test_a_half_typed_graph_is_completed(client, tmp_path):
    buffer = Buffer(client, tmp_path, GRAPH[: GRAPH.index("slip")])
    for mark, wanted in [("Perl", "Worley"), ("PerlinNd(per", "period"), ('{"co', "wind"), ("peak.", "slip")]:
        items = await client.text_document_completion_async(types.CompletionParams(**buffer.after(mark)))
        [item] = [item for item in items if item.label == wanted]
    buffer.apply([item.text_edit])
    assert buffer.document.source.endswith("max(crête, peak.slip")


async def test_a_graph_is_explored(client, tmp_path):
    buffer = Buffer(client, tmp_path, GRAPH)
    hover = await client.text_document_hover_async(types.HoverParams(**buffer.after("peak.sl")))
    assert "Gives: field" in hover.contents.value

    place = await client.text_document_definition_async(types.DefinitionParams(**buffer.after('{"co')))
    assert '"count": 8' in Path(to_fs_path(place.uri)).read_text().splitlines()[place.range.start.line]

    context = types.ReferenceContext(include_declaration=True)
    uses = await client.text_document_references_async(types.ReferenceParams(**buffer.after('"cr'), context=context))
    assert [use.range.start.line for use in uses] == [1, 3, 3]

    outline = await client.text_document_document_symbol_async(types.DocumentSymbolParams(buffer.id))
    assert [node.name for node in outline[-1].children] == ["crête", "peak", "paint", "file"]

    [swatch] = await client.text_document_document_color_async(types.DocumentColorParams(buffer.id))
    assert (swatch.color.red, swatch.color.green, swatch.color.blue) == (0.2, 0.4, 0.6)
