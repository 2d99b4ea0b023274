import type { Application } from './application.js';

export const rails: Application = {
  name: 'Rails',
  live: {
    proves: { meta: /^csrf-param=authenticity_token$/, field: /^authenticity_token$/ },
    suggests: { header: /^x-runtime: \d/, cookie: /^_\w+_session=/ },
    // Rails reads X-Forwarded-Proto by itself. Two settings are deliberately not advised.
    // `force_ssl` would send HSTS for two years and all subdomains, or with `hsts: false` would end
    // the site's own HSTS. `assume_ssl` would treat requests over http as secure.
    alsoBelieves: ['X-Forwarded-Host', 'X-Forwarded-For', 'Forwarded', 'Client-IP'],
    allowHost: "See that config.hosts has the site's name, if it is set.",
    loginFault: 'it answers 422, as Origin does not match, until the proxy sends X-Forwarded-Proto',
    cookie: `Add secure: true to the line that sets config.session_store. If there is none, in config/environments/production.rb:
    config.session_store :cookie_store, key: '{cookie}', secure: true`,
    cookieNeedsScheme: true,
    database: 'postgres://USER@localhost/DATABASE',
  },
  helpers: {
    javascript_include_tag: { takes: 'script' },
    stylesheet_link_tag: { takes: 'style' },
    favicon_link_tag: { argument: 0, takes: 'icon' },
    image_tag: { argument: 0, takes: 'image' },
    video_tag: { argument: 0, takes: 'media' },
    audio_tag: { argument: 0, takes: 'media' },
    link_to: { takes: 'link' },
  },
  files: { assetSettings: /asset_host/, migration: /< ActiveRecord::Migration/ },
};
