// The command "Probe This File", and its witnesses. The server shows the progress.

import { basename } from "node:path/posix";
import { commands, Uri, window } from "vscode";
import type { LanguageClient, Location } from "vscode-languageclient/node";
import { inert, orWarn, tell } from "./messages";

export interface Finding {
  location: Location;
  rule: string;
  message: string;
  input: string;
  witness: string;
}

export async function openWitness(finding: Finding): Promise<void> {
  const input = Uri.parse(finding.input);
  await commands.executeCommand("vscode.diff", input, Uri.parse(finding.witness), `${basename(input.path)} ↔ witness`);
}

export async function probe(client: LanguageClient, uri: string): Promise<void> {
  const request = client.sendRequest<{ summary: string; findings: Finding[] }>("numpic/probe", { textDocument: { uri } });
  const outcome = await orWarn(request);
  if (!outcome) return;
  tell(outcome.summary);
  if (outcome.findings.length === 0) return;
  const items = outcome.findings.map((finding) => ({
    label: inert(`${basename(Uri.parse(finding.location.uri).path)}:${String(finding.location.range.start.line + 1)}`),
    description: finding.rule,
    detail: inert(finding.message),
    finding,
  }));
  const choice = await window.showQuickPick(items, { title: "Open a witness beside its input", matchOnDetail: true });
  if (!choice) return;
  // The code is there to come back to.
  const { location } = choice.finding;
  const selection = client.protocol2CodeConverter.asRange(location.range);
  await window.showTextDocument(Uri.parse(location.uri), { selection, preview: false });
  await openWitness(choice.finding);
}
