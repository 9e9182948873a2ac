// The command "Choose Input".

import { basename, dirname } from "node:path/posix";
import { type QuickPickItem, QuickPickItemKind, Uri, ViewColumn, window } from "vscode";
import { ExecuteCommandRequest, type LanguageClient } from "vscode-languageclient/node";
import { inert, orWarn } from "./messages";

interface Input {
  uri: string;
  label: string;
  configured: boolean;
  current: boolean;
}

interface Choice extends QuickPickItem {
  take?: () => Thenable<unknown>;
}

function heading(label: string): Choice {
  return { label, kind: QuickPickItemKind.Separator };
}

function choices(client: LanguageClient, uri: string, inputs: Input[]): Choice[] {
  const use = (input: string | null): Promise<unknown> =>
    orWarn(client.sendRequest(ExecuteCommandRequest.type, { command: "numpic.useInput", arguments: [uri, input] }));
  const browse = async (): Promise<void> => {
    const [file] = (await window.showOpenDialog({ title: "Run this file on", openLabel: "Use as Input" })) ?? [];
    if (file) await use(client.code2ProtocolConverter.asUri(file));
  };
  const offer = (input: Input): Choice => ({
    label: `${input.current ? "$(check) " : ""}${inert(basename(input.label))}`,
    description: inert(dirname(input.label).replace(/^\.$/, "")),
    take: () => use(input.uri),
  });
  const current = inputs.find((input) => input.current);
  const all: Choice[] = [];
  if (current) {
    const take = (): Thenable<unknown> => window.showTextDocument(Uri.parse(current.uri), { viewColumn: ViewColumn.Beside });
    all.push({ label: `$(split-horizontal) Open ${inert(basename(current.label))} beside`, take });
  }
  all.push(heading("configured"), ...inputs.filter((input) => input.configured).map(offer));
  all.push(heading("in the workspace"), ...inputs.filter((input) => !input.configured).map(offer));
  all.push(heading(""), { label: "$(folder-opened) Another file…", take: browse });
  if (current && !current.configured) all.push({ label: "$(discard) Forget this choice", take: () => use(null) });
  return all;
}

export async function chooseInput(client: LanguageClient, uri: string): Promise<void> {
  const inputs = orWarn(client.sendRequest<Input[]>("numpic/inputs", { textDocument: { uri } }));
  const choice = await window.showQuickPick<Choice>(
    inputs.then((all) => choices(client, uri, all ?? [])),
    { title: "The document that this file runs on, in this editor", matchOnDescription: true },
  );
  await choice?.take?.();
}
