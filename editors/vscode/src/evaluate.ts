// The command "Evaluate Selection".

import { window } from "vscode";
import type { Server } from "./server";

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

export async function evaluateSelection(server: Server): Promise<void> {
  const editor = window.activeTextEditor;
  const client = await server.running();
  if (!editor || !client) return;
  const answer = await client.sendRequest<Answer>("numpic/evaluate", {
    textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(editor.document),
    range: client.code2ProtocolConverter.asRange(editor.selection),
    expression: editor.document.getText(editor.selection),
  });
  const text = describe(answer);
  server.log.appendLine(text);
  // In a notification, [a](b) would be a link, and could run a command.
  void window.showInformationMessage(text.replaceAll("](", "]\u200B("));
}
