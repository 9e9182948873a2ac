// The input of the active file in the status bar, since its code lens is soon scrolled away.

import { type CodeLens, type Disposable, StatusBarAlignment, type TextDocument, window } from "vscode";

export class InputStatus implements Disposable {
  private readonly item = window.createStatusBarItem("numpic.input", StatusBarAlignment.Right);
  private readonly titles = new WeakMap<TextDocument, string | undefined>();
  private readonly listener = window.onDidChangeActiveTextEditor(() => {
    this.update();
  });

  constructor() {
    this.item.name = "numpic input";
    this.item.command = "numpic.chooseInput";
  }

  take(document: TextDocument, lenses: CodeLens[]): void {
    const first = lenses[0]?.command;
    this.titles.set(document, first?.command === "numpic.pickInput" ? first.title : undefined);
    this.update();
  }

  dispose(): void {
    this.listener.dispose();
    this.item.dispose();
  }

  private update(): void {
    const document = window.activeTextEditor?.document;
    const title = document && this.titles.get(document);
    if (title === undefined) {
      this.item.hide();
      return;
    }
    // What follows is the entry that runs, or why there are no values.
    this.item.text = title.replace(/, through .*|(?<=^No values): .*/, "");
    this.item.tooltip = title;
    this.item.show();
  }
}
