/** What Downfold uses of Lumino's widgets, which the application provides at run time. */

export interface LuminoWidget {
  readonly node: HTMLElement;
  readonly parent: LuminoWidget | null;
  readonly isAttached: boolean;
  dispose(): void;
  onAfterAttach(): void;
}

export interface LuminoPanel extends LuminoWidget {
  readonly widgets: readonly LuminoWidget[];
  addWidget(child: LuminoWidget): void;
}

export interface Lumino {
  Widget: new () => LuminoWidget;
  Panel: new () => LuminoPanel;
}
