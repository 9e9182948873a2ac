// Colours the parts of pictures.
//
// VS Code takes the semantic tokens of a document from one provider alone, so registering one would take away the
// colours of another extension. The server's tokens are shown as decorations, which lie over any other colours.

import {
  DecorationRangeBehavior,
  Disposable,
  Range,
  type TextDocument,
  ThemeColor,
  languages,
  window,
  workspace,
} from "vscode";
import {
  type DynamicFeature,
  type InitializeParams,
  LanguageClient,
  SemanticTokensRefreshRequest,
  SemanticTokensRegistrationType,
  SemanticTokensRequest,
  type StaticFeature,
} from "vscode-languageclient/node";
import { SELECTOR } from "./languages";

/** In the order of the server's token types. */
const PARTS = ["digit", "separator", "keyword", "literal"];

/** A client that registers no provider of semantic tokens, and still hears when they change. */
export class ClientWithoutTokens extends LanguageClient {
  override registerFeature(feature: StaticFeature | DynamicFeature<unknown>): void {
    const method = "registrationType" in feature ? feature.registrationType.method : undefined;
    if (method !== SemanticTokensRegistrationType.method) super.registerFeature(feature);
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.workspace = { ...params.capabilities.workspace, semanticTokens: { refreshSupport: true } };
  }
}

/** The ranges of each part. A token is five numbers, and its place is relative to the one before. */
function decode(data: number[]): Range[][] {
  const ranges = PARTS.map((): Range[] => []);
  let [line, column] = [0, 0];
  for (let at = 0; at < data.length; at += 5) {
    const [lines = 0, columns = 0, length = 0, part = 0] = data.slice(at, at + 4);
    [line, column] = [line + lines, lines === 0 ? column + columns : columns];
    ranges[part]?.push(new Range(line, column, line, column + length));
  }
  return ranges;
}

export function colorPictures(client: LanguageClient): Disposable {
  const styles = PARTS.map((part) =>
    window.createTextEditorDecorationType({
      color: new ThemeColor(`numpic.picture.${part}`),
      rangeBehavior: DecorationRangeBehavior.ClosedClosed,
    }),
  );
  let timer: NodeJS.Timeout | undefined;

  const paint = async (document: TextDocument): Promise<void> => {
    const version = document.version;
    const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
    const isWanted = workspace.getConfiguration("numpic", document).get<boolean>("colorPictures", true);
    const tokens = isWanted ? await client.sendRequest(SemanticTokensRequest.type, { textDocument }) : null;
    if (document.version !== version) return;
    const ranges = decode(tokens?.data ?? []);
    for (const editor of window.visibleTextEditors.filter((visible) => visible.document === document)) {
      styles.forEach((style, part) => {
        editor.setDecorations(style, ranges[part] ?? []);
      });
    }
  };
  const paintSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      for (const document of new Set(window.visibleTextEditors.map((editor) => editor.document))) {
        // A server that has stopped has nothing to colour.
        if (languages.match(SELECTOR, document) > 0) paint(document).catch(() => undefined);
      }
    }, 50);
  };

  paintSoon();
  return Disposable.from(
    ...styles,
    client.onRequest(SemanticTokensRefreshRequest.type, paintSoon),
    client.onDidChangeState(paintSoon),
    window.onDidChangeVisibleTextEditors(paintSoon),
    workspace.onDidOpenTextDocument(paintSoon),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("numpic")) paintSoon();
    }),
    workspace.onDidChangeTextDocument((change) => {
      if (languages.match(SELECTOR, change.document) > 0) paintSoon();
    }),
    new Disposable(() => {
      clearTimeout(timer);
    }),
  );
}
