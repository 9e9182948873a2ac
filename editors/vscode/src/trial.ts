// The command "Try a Value".

import { type InputBoxValidationMessage, InputBoxValidationSeverity, type TextEditor, window } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { inert, orWarn, tell } from "./messages";

type Trial = { call: string; result?: string; problem?: string } | null;

export async function tryValue(client: LanguageClient, editor: TextEditor): Promise<void> {
  const place = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
  const attempt = (value: string): Promise<Trial | undefined> => orWarn(client.sendRequest<Trial>("numpic/try", { ...place, value }));
  const first = await attempt("");
  if (!first) {
    if (first === null) tell("There is no formatting call on this line.");
    return;
  }
  const preview = async (value: string): Promise<InputBoxValidationMessage | undefined> => {
    const trial = value ? await attempt(value) : undefined;
    if (!trial) return undefined;
    return trial.result === undefined
      ? { message: inert(trial.problem ?? ""), severity: InputBoxValidationSeverity.Warning }
      : { message: inert(`→ ${trial.result}`), severity: InputBoxValidationSeverity.Info };
  };
  await window.showInputBox({ title: first.call, prompt: "Type a value for this call.", validateInput: preview });
}
