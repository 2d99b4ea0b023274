// Preloaded into the demo, the tests, the benchmarks and every Node process that they start.
// A connection or a name look-up that could leave this machine ends the process.
const dns = require('node:dns');
const { syncBuiltinESMExports } = require('node:module');
const net = require('node:net');

const isLoopback = (host) => /^(?:localhost|127\.\d+\.\d+\.\d+|::1)$/.test(host);

function check(host, action) {
  if (isLoopback(host)) return;
  const error = new Error(
    `only loopback may be used here, but something tried to ${action} ${host}`,
  );
  // Thrown twice, since the caller may well take the first for an ordinary network failure.
  process.nextTick(() => {
    throw error;
  });
  throw error;
}

const { connect } = net.Socket.prototype;
net.Socket.prototype.connect = function (...given) {
  const [first, second] = Array.isArray(given[0]) ? given[0] : given;
  const options =
    typeof first === 'object' ? first : { host: typeof second === 'string' ? second : undefined };
  if (options.path || !options.host) return connect.apply(this, given);
  if (!options.lookup || net.isIP(options.host)) check(options.host, 'connect to');
  else {
    const { lookup } = options;
    options.lookup = (host, settings, done) =>
      lookup(host, settings, (error, found, family) => {
        for (const entry of error ? [] : [found].flat())
          check(entry.address ?? entry, 'connect to');
        done(error, found, family);
      });
  }
  return connect.apply(this, given);
};

for (const api of [dns, dns.promises]) {
  const { lookup } = api;
  api.lookup = (host, ...rest) => {
    check(host, 'look up');
    return lookup(host, ...rest);
  };
}
syncBuiltinESMExports();

for (const name of Object.keys(process.env))
  if (/_proxy$/i.test(name) && !process.env.LAB_KEEPS_PROXY) delete process.env[name];
const preload = `--require ${JSON.stringify(__filename)}`;
if (!process.env.NODE_OPTIONS?.includes(preload))
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} ${preload}`;
