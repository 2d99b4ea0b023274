// What each command of the manual gives on the demo's site: its exit status, then a pattern for what it prints or
// writes. A page's commands run in order in one folder, so a later one sees what an earlier one changed.

const AUDITED = /http:\/\/cdn\.test\/a\.js {2}blocked.*Audited 1 page; score 75 of 100/s;
const SCANNED =
  /Read 4 files and found 15 http URLs at 16 places\.\n {2}Mixed content {2}3 blocked, 2 autoupgraded, 1 form/;
const ALL_IN_BASELINE = /Nothing to do {2}13 in the baseline/;

/** By the words after `try-https`. */
export const COMMAND_RESULTS = {
  'migrate http://site.test/ site': [
    1,
    /^site\.test: needs-mending.*mended 6 URLs, in 3 files.*git apply \S+undo-\d+\.patch/s,
  ],
  'migrate http://site.test/ site --dry-run': [1, /This run would mend 6 URLs, in 3 files/],
  'migrate site.test': [1, /^site\.test: needs-mending.*This run only looked/s],
  'audit https://site.test/': [1, AUDITED],
  'audit https://site.test/ --crawl': [1, AUDITED],
  'audit https://site.test/ --crawl --source site --against before.json': [1, AUDITED],
  'audit https://site.test/ --crawl --against before.json': [
    1,
    /^Breaks\n {2}http:\/\/cdn\.test\/a\.js .*blocked as mixed/ms,
  ],
  'audit http://site.test/ --crawl --record before.json': [
    1,
    /Can it move to https\? Not yet\. 1 request would break/,
  ],
  'audit http://site.test/ --crawl --source site --format html --output report.html': [
    1,
    /^<!doctype html>.*cdn\.test\/a\.js/is,
  ],
  'scan site': [1, SCANNED],
  'scan site --verbose': [1, /2016-charts\.md:6:10 {2}code\n\nRead 4 files and found 15 http URLs/],
  'scan site --format github': [1, /^::error file=site\/index\.html,line=6,/m],
  'scan --changed': [
    1,
    /site\/index\.html:5:14.*Mixed content {2}3 blocked, 2 autoupgraded, 1 form/s,
  ],
  'scan site --baseline try-https.baseline.json --update-baseline': [0, ALL_IN_BASELINE],
  'scan site --baseline try-https.baseline.json': [0, ALL_IN_BASELINE],
  site: [
    1,
    /Rewritten +6 URLs, in 3 files\n +Left +4 http-only, 1 needs investigation, 1 dead, 1 literal/,
  ],
  'fix site --dry-run --verbose': [1, /expired\.test {2}http-only.*Left +4 http-only/s],
  'site --site site.test': [1, /found 10 http URLs\.\n +Left +4 http-only/],
  'site --site site.test --dry-run': [1, /Would rewrite {2}6 URLs, in 3 files/],
  'site --dry-run --verbose': [
    1,
    /moved\.test {2}would be rewritten.*Would rewrite {2}6 URLs, in 3 files/s,
  ],
  'site --dry-run --format sarif --output try-https.sarif': [
    1,
    /"version": ?"2\.1\.0".*site\/index\.html/s,
  ],
  'site -x site/assets --diff > https.patch': [
    1,
    /^\+<script src="https:\/\/cdn\.test\/slider\.js">/m,
  ],
  'site --follow-moves --copy-to site/copies --copy-url /copies/': [
    1,
    /8 URLs, in 3 files \(1 moved, 1 copied\)/,
  ],
  "-i 'site/**/*.html' -i 'site/**/*.md' --verbose --dry-run": [
    1,
    /Would rewrite {2}5 URLs, in 2 files/,
  ],
  '- --stdin-filename post.md < post.md > new.md': [0, /^https:\/\/almanac\.test\/tides$/],
  'http://almanac.test/': [0, /verdict +upgradable.*Use https:\/\/almanac\.test\/\n/s],
  'http://almanac.test/tides': [0, /verdict +upgradable.*Use https:\/\/almanac\.test\/tides\n/s],
  'check https://site.test/': [1, /warn {2}hsts +HSTS is off.*1 fault, 2 warnings/s],
  'check https://site.test/ --format json': [1, /"id":"hsts","status":"warn"/],
  'collect --print': [1, /http:\/\/cdn\.test\/reported\.js {2}blocked/],
  'collect --print --format html --output visitors.html': [
    1,
    /^<!doctype html>.*cdn\.test\/reported\.js/is,
  ],
  'config nginx --snippet': [0, /return 307 https:\/\/\$host\$request_uri;/],
  'config nginx --snippet --report-uri https://reports.site.test/': [
    0,
    /report-uri https:\/\/reports\.site\.test\//,
  ],
  'config nginx --snippet --redirect always --hsts 300': [
    0,
    /^(?=.*max-age=300\b)(?=.*return 301 https:)/s,
  ],
  'config apache --snippet --redirect always --hsts 300': [
    0,
    /Strict-Transport-Security "max-age=300"/,
  ],
  'config nginx --host site.test --root /srv/site': [
    0,
    /server_name site\.test;.*root "?\/srv\/site"?;/s,
  ],
  'config caddy --host site.test --upstream http://127.0.0.1:3000 --redirect always --hsts 31536000':
    [0, /max-age=31536000.*reverse_proxy http:\/\/127\.0\.0\.1:3000/s],
};

/** What the programs of a page print, in order. One that only sets something up prints nothing. */
export const PROGRAM_OUTPUTS = {
  'docs/ci.md': ['', 'https://almanac.test/tides'],
  'docs/library.md': [
    "{ upgradable: 5, 'http-only': 4, unsure: 1, dead: 1, skipped: 2 } 1 75\n",
    "[ { url: 'http://cdn.test/a.mp3', tag: 'audio' } ]\n",
  ],
  'docs/server.md': ['', '', "{ id: 'http://api.test/1', avatar: 'https://cdn.test/a.png' }\n"],
};
