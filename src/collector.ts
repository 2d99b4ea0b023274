// The entry point `try-https/collector`.
export * from './live-site/collect/collector.js';
