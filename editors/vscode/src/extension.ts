import { commands, type ExtensionContext, type TextDocument, type TextEditor, window, workspace } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { evaluateSelection } from "./evaluate";
import { chooseInput } from "./inputs";
import { yieldLanguage } from "./languages";
import { writePicture } from "./picture";
import { probe } from "./probe";
import { chooseProcessor, showProcessor } from "./processor";
import { Server } from "./server";
import { tryValue } from "./trial";

let active: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const server = (active = new Server(context.extensionPath));
  const opened = (document: TextDocument): void => void yieldLanguage(document, context.extension.id);
  const inEditor = (run: (client: LanguageClient, editor: TextEditor) => Promise<void>) => async (): Promise<void> => {
    const [editor, client] = [window.activeTextEditor, await server.running()];
    if (editor && client) await run(client, editor);
  };
  const onFile = (run: (client: LanguageClient, uri: string) => Promise<void>): (() => Promise<void>) =>
    inEditor((client, editor) => run(client, client.code2ProtocolConverter.asUri(editor.document.uri)));
  context.subscriptions.push(
    server.log,
    server.checked,
    server.input,
    server.firing,
    ...showProcessor(server),
    commands.registerCommand("numpic.evaluate", inEditor(evaluateSelection)),
    commands.registerCommand("numpic.tryValue", inEditor(tryValue)),
    commands.registerCommand("numpic.writePicture", inEditor(writePicture)),
    commands.registerCommand("numpic.chooseInput", onFile(chooseInput)),
    commands.registerCommand("numpic.probeFile", onFile(probe)),
    commands.registerCommand("numpic.chooseProcessor", () => chooseProcessor(server)),
    commands.registerCommand("numpic.restart", () => server.restart()),
    commands.registerCommand("numpic.showLog", () => {
      server.log.show();
    }),
    workspace.onDidOpenTextDocument(opened),
    workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("numpic.server.path")) await server.restart();
      else if (change.affectsConfiguration("numpic")) await server.settingsChanged();
    }),
  );
  workspace.textDocuments.forEach(opened);
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await active?.stop();
}
