// Colours each assertion that fires, and marks it in the scroll bar. Its lens and its hint are grey.

import { type CodeLens, type Disposable, OverviewRulerLane, type Range, type TextDocument, ThemeColor, window } from "vscode";

export class FiringMarks implements Disposable {
  private readonly decoration = window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new ThemeColor("diffEditor.removedLineBackground"),
    overviewRulerColor: new ThemeColor("editorOverviewRuler.errorForeground"),
    overviewRulerLane: OverviewRulerLane.Right,
  });
  private readonly ranges = new WeakMap<TextDocument, Range[]>();
  private readonly listener = window.onDidChangeVisibleTextEditors(() => {
    this.update();
  });

  /** The lenses at the top of a file have empty ranges, and those of assertions do not. */
  take(document: TextDocument, lenses: CodeLens[]): void {
    const firing = lenses.filter((lens) => !lens.range.isEmpty && lens.command?.title.startsWith("✗"));
    this.ranges.set(document, firing.map((lens) => lens.range));
    this.update();
  }

  dispose(): void {
    this.listener.dispose();
    this.decoration.dispose();
  }

  private update(): void {
    for (const editor of window.visibleTextEditors) {
      editor.setDecorations(this.decoration, this.ranges.get(editor.document) ?? []);
    }
  }
}
