// The processor: its item in the status bar, and the command that chooses it.

import { ConfigurationTarget, languages, StatusBarAlignment, window, workspace } from "vscode";
import { SELECTOR } from "./languages";

const CHOICES = [
  { label: "auto", description: "As numpic.toml says, or else compare all three" },
  { label: "w3c", description: "Saxon, and every processor of XSLT 2.0 or later" },
  { label: "libxslt", description: "xsltproc, lxml, PHP" },
  { label: "xalan", description: "Xalan-J" },
];

export async function chooseProcessor(): Promise<void> {
  const choice = await window.showQuickPick(CHOICES, { title: "The processor that runs your XSLT 1.0" });
  const target = workspace.workspaceFolders ? ConfigurationTarget.Workspace : ConfigurationTarget.Global;
  if (choice) await workspace.getConfiguration("numpic").update("processor", choice.label, target);
}

export function showProcessor(): { dispose(): unknown }[] {
  const item = window.createStatusBarItem("numpic.processor", StatusBarAlignment.Right);
  item.name = "numpic processor";
  item.tooltip = "The processor that runs your XSLT 1.0";
  item.command = "numpic.chooseProcessor";
  const update = (): void => {
    const document = window.activeTextEditor?.document;
    item.text = `numpic: ${workspace.getConfiguration("numpic").get("processor", "auto")}`;
    if (document && document.languageId !== "xml" && languages.match(SELECTOR, document) > 0) item.show();
    else item.hide();
  };
  update();
  return [item, window.onDidChangeActiveTextEditor(update), workspace.onDidChangeConfiguration(update)];
}
