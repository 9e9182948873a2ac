import { commands, type ExtensionContext, type TextDocument, workspace } from "vscode";
import { evaluateSelection } from "./evaluate";
import { yieldLanguage } from "./languages";
import { chooseProcessor, showProcessor } from "./processor";
import { Server } from "./server";

let active: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const server = (active = new Server(context.extensionPath));
  const opened = (document: TextDocument): void => void yieldLanguage(document, context.extension.id);
  context.subscriptions.push(
    server.log,
    ...showProcessor(),
    commands.registerCommand("numpic.evaluate", () => evaluateSelection(server)),
    commands.registerCommand("numpic.chooseProcessor", chooseProcessor),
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
