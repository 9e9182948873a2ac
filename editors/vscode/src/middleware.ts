// What VS Code does better than the protocol's plain ways.

import type { CodeLens, Diagnostic, TextDocument } from "vscode";
import { ExecuteCommandRequest, type LanguageClient, type Middleware } from "vscode-languageclient/node";
import { chooseInput } from "./inputs";
import { orWarn } from "./messages";
import { showPlaces, type Target } from "./places";
import { type Finding, openWitness, probe } from "./probe";

/** The protocol has the W3C code alone, where there is one. */
function addRuleName(diagnostic: Diagnostic & { data?: { rule?: string } }): void {
  const [code, rule] = [diagnostic.code, diagnostic.data?.rule];
  const value = typeof code === "object" ? code.value : code;
  if (rule === undefined || value === undefined || value === rule) return;
  const both = `${rule} · ${String(value)}`;
  diagnostic.code = typeof code === "object" ? { ...code, value: both } : both;
}

/** What shows something of a file that it learns from the lenses. */
interface LensReader {
  take(document: TextDocument, lenses: CodeLens[]): void;
}

/** `checked` is told whenever a file has been checked again. */
export function middleware(client: () => LanguageClient, checked: () => void, readers: LensReader[]): Middleware {
  return {
    async provideDiagnostics(document, previous, token, next) {
      const report = await next(document, previous, token);
      if (report && "items" in report) report.items.forEach(addRuleName);
      checked();
      return report;
    },
    async provideCodeLenses(document, token, next) {
      const lenses = await next(document, token);
      if (lenses) for (const reader of readers) reader.take(document, lenses);
      return lenses;
    },
    executeCommand(command, given: unknown[]) {
      switch (command) {
        case "numpic.pickInput":
          return chooseInput(client(), given[0] as string);
        case "numpic.probe":
          return probe(client(), given[0] as string);
        case "numpic.openWitness":
          return openWitness(given[0] as Finding);
        case "numpic.showPlaces":
          return showPlaces(client(), given[0] as Target[]);
        default:
          return orWarn(client().sendRequest(ExecuteCommandRequest.type, { command, arguments: given }));
      }
    },
  };
}
