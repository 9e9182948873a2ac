// The life of the language server.

import { commands, type Disposable, EventEmitter, window } from "vscode";
import { DidChangeConfigurationNotification, type LanguageClient } from "vscode-languageclient/node";
import { ClientWithoutTokens, colorPictures } from "./colors";
import { FiringMarks } from "./firing";
import { InputStatus } from "./input-status";
import { SELECTOR } from "./languages";
import { locateServer } from "./locate";
import { middleware } from "./middleware";

export class Server {
  readonly log = window.createOutputChannel("numpic");
  /** Fires whenever a file has been checked again, which every change of the settings leads to. */
  readonly checked = new EventEmitter<void>();
  readonly input = new InputStatus();
  readonly firing = new FiringMarks();
  private client: LanguageClient | undefined;
  private colors: Disposable | undefined;
  /** Starts and stops run one after the other. */
  private queue = Promise.resolve();

  constructor(private readonly extensionPath: string) {}

  restart(): Promise<void> {
    this.queue = this.stop()
      .then(() => this.start())
      .catch((error: unknown) => void this.report(error));
    return this.queue;
  }

  stop(): Promise<void> {
    this.queue = this.queue.then(async () => {
      this.colors?.dispose();
      // A server that has crashed can't be stopped, and needs not be.
      await this.client?.dispose().catch(() => undefined);
      this.client = undefined;
    });
    return this.queue;
  }

  async running(): Promise<LanguageClient | undefined> {
    if (!(await this.ifRunning())) await this.restart();
    return this.ifRunning();
  }

  /** The client, without starting one. */
  async ifRunning(): Promise<LanguageClient | undefined> {
    await this.queue;
    return this.client?.isRunning() ? this.client : undefined;
  }

  /** Makes the server ask for the settings again. */
  async settingsChanged(): Promise<void> {
    await this.queue;
    await this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
  }

  private async start(): Promise<void> {
    const command = locateServer(this.extensionPath);
    this.log.appendLine(`Starting ${command}`);
    const checked = (): void => {
      this.checked.fire();
    };
    const client: LanguageClient = new ClientWithoutTokens(
      "numpic",
      "numpic",
      { command, args: ["server"] },
      {
        documentSelector: SELECTOR,
        outputChannel: this.log,
        middleware: middleware(() => client, checked, [this.input, this.firing]),
      },
    );
    this.client = client;
    await this.client.start();
    this.colors = colorPictures(this.client);
  }

  private async report(error: unknown): Promise<void> {
    const message = `numpic can't start: ${error instanceof Error ? error.message : String(error)}`;
    this.log.appendLine(message);
    if (await window.showErrorMessage(message, "Open Settings")) {
      await commands.executeCommand("workbench.action.openSettings", "numpic.server.path");
    }
  }
}
