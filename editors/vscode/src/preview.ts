import * as path from "node:path";
import * as vscode from "vscode";
import { isServed, type Server } from "./server";

const DEBOUNCE_MS = 200;

/** The panel that draws the .dag file last in focus, and redraws it as it changes. */
export class Preview implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private document: vscode.TextDocument | undefined;
  /** Whether the panel holds a report of `document`, rather than a notice. */
  private drawn = false;
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private readonly listeners: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.listeners = vscode.Disposable.from(
      // Any .dag file may be one that the drawn file imports.
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (isServed(document) && contentChanges.length > 0) {
          this.schedule();
        }
      }),
      // New diagnostics are the only sign that a file of samples changed on disk.
      vscode.languages.onDidChangeDiagnostics(({ uris }) => {
        if (uris.some((uri) => uri.toString() === this.document?.uri.toString())) {
          this.schedule();
        }
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && isServed(editor.document)) {
          this.follow(editor.document);
        }
      }),
      server.onDidStart(() => {
        this.schedule();
      }),
    );
  }

  async open(uri?: vscode.Uri): Promise<void> {
    const document = uri ? await vscode.workspace.openTextDocument(uri) : vscode.window.activeTextEditor?.document;
    if (!document || !isServed(document)) {
      void vscode.window.showInformationMessage("Open a .dag file to preview it.");
      return;
    }
    if (this.panel) {
      this.panel.reveal(vscode.ViewColumn.Beside, true);
    } else {
      this.panel = this.createPanel();
    }
    this.follow(document);
  }

  dispose(): void {
    this.listeners.dispose();
    this.panel?.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "dagc.preview",
      "Preview",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableFindWidget: true, localResourceRoots: [] },
    );
    panel.onDidChangeViewState(() => {
      this.schedule();
    });
    panel.onDidDispose(() => {
      this.cancel();
      this.panel = undefined;
      this.document = undefined;
    });
    return panel;
  }

  private follow(document: vscode.TextDocument): void {
    if (!this.panel || document === this.document) {
      return;
    }
    this.document = document;
    this.drawn = false;
    this.panel.title = title(document);
    this.panel.webview.html = notice("Drawing…");
    this.schedule(0);
  }

  private schedule(delay = DEBOUNCE_MS): void {
    this.cancel();
    const { panel, document } = this;
    if (panel?.visible && document && !document.isClosed) {
      this.timer = setTimeout(() => void this.draw(panel, document), delay);
    }
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
    this.request = undefined;
  }

  private async draw(panel: vscode.WebviewPanel, document: vscode.TextDocument): Promise<void> {
    this.request = new vscode.CancellationTokenSource();
    const token = this.request.token;
    try {
      const html = await this.server.report(document, token);
      if (token.isCancellationRequested) {
        return;
      }
      // Half-typed text keeps the last drawing.
      const outdated = html === undefined && this.drawn;
      panel.title = title(document) + (outdated ? " (out of date)" : "");
      if (!outdated) {
        panel.webview.html = html ?? notice("There is nothing to draw until the errors in this file are fixed.");
        this.drawn = html !== undefined;
      }
    } catch (error) {
      if (token.isCancellationRequested) {
        return;
      }
      // An old drawing could pass for a verdict on the new text.
      this.server.log(`Preview of ${document.fileName}: ${String(error)}`);
      panel.title = title(document);
      panel.webview.html = notice("The language server gave no preview. The dagc output channel says why.");
      this.drawn = false;
    }
  }
}

function title(document: vscode.TextDocument): string {
  return `Preview ${path.basename(document.fileName)}`;
}

function notice(html: string): string {
  return `<!DOCTYPE html><meta http-equiv="Content-Security-Policy" content="default-src 'none'"><p>${html}</p>`;
}
