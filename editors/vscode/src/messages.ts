// What the user is told.

import { window } from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";

/** In a notification, [a](b) would be a link, and could run a command. In a list, $(a) is an icon. */
export function inert(text: string): string {
  return text.replaceAll("](", "]\u200B(").replaceAll("$(", "$\u200B(");
}

export function tell(text: string): void {
  void window.showInformationMessage(inert(text));
}

/** The answer, or else the server's reason as a warning. That a request was cancelled needs no word. */
export async function orWarn<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    const isCancelled = error instanceof ResponseError && error.code === LSPErrorCodes.RequestCancelled;
    const reason = error instanceof Error ? error.message : String(error);
    if (!isCancelled) void window.showWarningMessage(inert(`numpic: ${reason}`));
    return undefined;
  }
}
