import type { Application } from './application.js';

export const webpack: Application = {
  name: 'webpack',
  files: { assetSettings: /publicPath|__webpack_public_path__/ },
};
