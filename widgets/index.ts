/** The widgets: `import { … } from 'downfold/widgets'`. */
export { Widget } from './core/widget.js';
export { BlockStructureEditor } from './blocks/editor.js';
export { BasisRotation } from './blocks/rotation.js';
export type { StructureWidgetOptions } from './blocks/structure-widget.js';
export { Box, HBox, VBox } from './controls/boxes.js';
export { Button, Checkbox, Dropdown, ProgressBar, Slider, TextBox } from './controls/inputs.js';
export type { DropdownOptions, SliderOptions } from './controls/inputs.js';
export { interact } from './controls/interact.js';
export type { ControlSpec, Interactive, ValueOfSpec, ValuesOfSpecs } from './controls/interact.js';
export { LiveFigure, Output } from './controls/output.js';
export type { Control, ControlOptions } from './controls/stock.js';
export { SpectralExplorer } from './spectra/explorer.js';
export type { SpectralExplorerOptions } from './spectra/explorer.js';
export { SpinTexture } from './spin-texture/model.js';
export type { BandCut, SpinTextureOptions, SpinTextureSettings } from './spin-texture/settings.js';
export {
  clearOutput,
  display,
  input,
  interruptSignal,
  mimeBundle,
  openComm,
  registerCommTarget,
  registerRenderer,
  updateDisplay,
} from '../kernel/frontend.js';
export type {
  Comm,
  CommExtras,
  CommHandler,
  CommMessage,
  DisplayOptions,
  JsonObject,
  MimeBundle,
  Renderer,
} from '../kernel/frontend.js';
