// The command `numpic.showPlaces`, with a list that can be searched.

import { window } from "vscode";
import type { LanguageClient, Location } from "vscode-languageclient/node";
import { inert } from "./messages";

export interface Target {
  label: string;
  location: Location;
}

export async function showPlaces(client: LanguageClient, targets: Target[]): Promise<void> {
  const items = targets.map(({ label, location }) => ({ label: inert(label), location }));
  const chosen = items.length > 1 ? await window.showQuickPick(items, { title: "Go to" }) : items[0];
  if (!chosen) return;
  const uri = client.protocol2CodeConverter.asUri(chosen.location.uri);
  const selection = client.protocol2CodeConverter.asRange(chosen.location.range);
  const beside = window.visibleTextEditors.find((editor) => editor.document.uri.toString() === uri.toString());
  await window.showTextDocument(uri, { selection, viewColumn: beside?.viewColumn });
}
