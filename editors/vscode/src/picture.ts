// The command "Write the Picture from an Example".

import { type InputBoxValidationMessage, InputBoxValidationSeverity, type TextEditor, window, workspace } from "vscode";
import type { LanguageClient, WorkspaceEdit } from "vscode-languageclient/node";
import { inert, orWarn, tell } from "./messages";

type Suggested = { actions: { title: string; edit: WorkspaceEdit }[]; tellingValue?: string | null; problem?: string } | null;

function preview(suggested: Suggested | undefined): InputBoxValidationMessage | undefined {
  if (!suggested) return undefined;
  const { actions, tellingValue, problem } = suggested;
  if (problem !== undefined) return { message: inert(problem), severity: InputBoxValidationSeverity.Warning };
  const question = tellingValue ? ` · Other pictures fit too. Add " | ${tellingValue} " and its text, or choose after Enter.` : "";
  return { message: inert(`${actions[0]?.title ?? ""}${question}`), severity: InputBoxValidationSeverity.Info };
}

export async function writePicture(client: LanguageClient, editor: TextEditor): Promise<void> {
  const { document } = editor;
  const [version, place] = [document.version, client.code2ProtocolConverter.asTextDocumentPositionParams(document, editor.selection.active)];
  const ask = (examples: string): Promise<Suggested | undefined> => orWarn(client.sendRequest<Suggested>("numpic/suggest", { ...place, examples }));
  const typed = await window.showInputBox({
    title: "Write the Picture from an Example",
    prompt: "Type a value, a space, and the text that you want for it. Put | between examples.",
    placeHolder: "1234.5 1.234,50 € | -7 (7,00 €)",
    validateInput: async (examples) => (examples ? preview(await ask(examples)) : undefined),
  });
  const suggested = typed ? await ask(typed) : undefined;
  if (suggested?.problem !== undefined) tell(`numpic: ${suggested.problem}`);
  const items = (suggested?.actions ?? []).map(({ title, edit }) => ({ label: inert(title), edit }));
  const chosen = items.length > 1 ? await window.showQuickPick(items, { title: "Each of these fits" }) : items[0];
  if (!chosen) return;
  const edit = await client.protocol2CodeConverter.asWorkspaceEdit(chosen.edit);
  if (document.version === version) await workspace.applyEdit(edit);
  else tell("numpic: the file has changed meanwhile; ask again");
}
