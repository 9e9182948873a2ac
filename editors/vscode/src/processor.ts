// The processor: its item in the status bar, and the command that chooses it.

import { commands, ConfigurationTarget, StatusBarAlignment, window, workspace } from "vscode";
import type { Server } from "./server";

const CHOICES = [
  { label: "auto", description: "As numpic.toml or the code says, or else compare them" },
  { label: "w3c", description: "The specifications" },
  { label: "saxon", description: "Saxon-HE 12" },
  { label: "libxslt", description: "xsltproc, lxml, PHP" },
  { label: "xalan", description: "Xalan-J" },
  { label: "jdk", description: "Java's own, with no library added" },
  { label: "dotnet", description: ".NET's XslCompiledTransform" },
];

interface InForce {
  processor: string | null;
  source: "settings" | "numpic.toml" | "file" | "version" | "default";
  description: string;
}

/** That of the active file, unless numpic does not read it. */
async function inForce(server: Server): Promise<InForce | undefined> {
  const [client, document] = [await server.ifRunning(), window.activeTextEditor?.document];
  if (!client || !document) return undefined;
  const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
  return (await client.sendRequest<InForce | null>("numpic/processor", { textDocument }).catch(() => null)) ?? undefined;
}

function summary({ processor, source }: InForce): string {
  if (processor === null) return "all processors";
  return source === "version" ? processor : `${processor} (${source})`;
}

export async function chooseProcessor(server: Server): Promise<void> {
  const now = await inForce(server);
  const chosen = workspace.getConfiguration("numpic").get("processor", "auto");
  const choices = CHOICES.map((choice) => {
    const isInForce = now && choice.label === chosen;
    return isInForce ? { ...choice, detail: `$(check) In force: ${now.processor ?? "all"}. ${now.description}` } : choice;
  });
  const choice = await window.showQuickPick(choices, { title: "The processor that runs your code" });
  const target = workspace.workspaceFolders ? ConfigurationTarget.Workspace : ConfigurationTarget.Global;
  if (choice) await workspace.getConfiguration("numpic").update("processor", choice.label, target);
}

/** It also tells the context menu whether the active file is one of ours. */
export function showProcessor(server: Server): { dispose(): unknown }[] {
  const item = window.createStatusBarItem("numpic.processor", StatusBarAlignment.Right);
  item.name = "numpic processor";
  item.command = "numpic.chooseProcessor";
  let latest = 0;
  const update = async (): Promise<void> => {
    const own = ++latest;
    const now = await inForce(server);
    if (own !== latest) return;
    void commands.executeCommand("setContext", "numpic.isCode", now !== undefined);
    if (now) {
      item.text = `numpic: ${summary(now)}`;
      item.tooltip = now.description;
      item.show();
    } else {
      item.hide();
    }
  };
  return [item, window.onDidChangeActiveTextEditor(update), server.checked.event(update)];
}
