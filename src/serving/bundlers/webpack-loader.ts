// A webpack loader for the plugin. We need our own, since unplugin's drops a transform's source map
// unless an earlier loader made one.
import { isUtf8 } from 'node:buffer';
import type { LoaderContext } from 'webpack';
import type { Inspector } from './inspector.js';
import { isModule, transformModule } from './modules.js';

export const raw = true;

export default function load(
  this: LoaderContext<{ inspector: Inspector }>,
  bytes: Buffer,
  map?: string,
): void {
  const { inspector } = this.getOptions();
  const reporter = {
    warn: (message: string) => this.emitWarning(new Error(message)),
    error: (message: string) => this.emitError(new Error(message)),
  };
  const isText = isModule(inspector, this.resource) && isUtf8(bytes);
  const result = isText
    ? transformModule(inspector, bytes.toString(), this.resource, reporter)
    : undefined;
  this.callback(
    null,
    result ? Buffer.from(result.code) : bytes,
    result && !map ? JSON.parse(result.map.toString()) : map,
  );
}
