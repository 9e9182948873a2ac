// The command "Evaluate Selection".

import type { TextEditor } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { tell } from "./messages";

type Answer =
  | { items: { type: string; value: string }[]; omitted?: number }
  | { error: { code: string; message: string } }
  | { unknown: string };

function describe(answer: Answer): string {
  if ("error" in answer) return `${answer.error.code}: ${answer.error.message}`;
  if ("unknown" in answer) return `Unknown: ${answer.unknown}`;
  const items = answer.items.map((item) => `${item.value} (${item.type})`);
  if (answer.omitted) items.push(`and ${String(answer.omitted)} more`);
  return items.join(", ") || "The empty sequence";
}

export async function evaluateSelection(client: LanguageClient, editor: TextEditor): Promise<void> {
  const answer = await client.sendRequest<Answer & { note?: string }>("numpic/evaluate", {
    textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(editor.document),
    range: client.code2ProtocolConverter.asRange(editor.selection),
    expression: editor.document.getText(editor.selection),
  });
  const text = describe(answer) + (answer.note ? ` · ${answer.note}` : "");
  client.outputChannel.appendLine(text);
  tell(text);
}
