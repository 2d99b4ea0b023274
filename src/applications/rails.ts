import type { Application } from './application.js';

export const rails: Application = {
  name: 'Rails',
  live: {
    headers: /^(?:x-runtime: \d|set-cookie: _\w+_session$|x-powered-by: phusion)/m,
    markup: /content=.authenticity_token|name=.authenticity_token/,
    // Two settings are deliberately not advised. `force_ssl` would send HSTS for two years and all
    // subdomains, or with `hsts: false` would end the site's own HSTS. `assume_ssl` would treat
    // requests over http as secure.
    trust: 'Rails needs no setting, since it reads X-Forwarded-Proto by itself.',
    alsoBelieves: 'X-Forwarded-Host, X-Forwarded-For, Forwarded and Client-IP',
    cookie: `Add secure: true to the line that sets config.session_store. If there is none, in config/environments/production.rb:
    config.session_store :cookie_store, key: '{cookie}', secure: true`,
    cookieNeedsScheme: true,
    database: 'postgres://USER@localhost/DATABASE',
  },
  helpers: {
    javascript_include_tag: { argument: 0, takes: 'script' },
    stylesheet_link_tag: { argument: 0, takes: 'style' },
    favicon_link_tag: { argument: 0, takes: 'icon' },
    image_tag: { argument: 0, takes: 'image' },
    video_tag: { argument: 0, takes: 'media' },
    audio_tag: { argument: 0, takes: 'media' },
  },
  files: { migration: /< ActiveRecord::Migration/ },
};
