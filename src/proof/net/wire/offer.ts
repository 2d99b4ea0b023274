// The ciphers, signatures and curves offered in a TLS handshake. They follow Chromium 156, since a
// twin is proved only if a browser will load it.
// test/proof/net/chromium.test.js compares these lists with the installed Chromium's.
import { constants } from 'node:crypto';
import tls from 'node:tls';

/** The order matters, since a server may pick the first cipher that it supports. */
const CIPHERS = [
  'TLS_AES_128_GCM_SHA256',
  'TLS_AES_256_GCM_SHA384',
  'TLS_CHACHA20_POLY1305_SHA256',
  'ECDHE-ECDSA-AES128-GCM-SHA256',
  'ECDHE-RSA-AES128-GCM-SHA256',
  'ECDHE-ECDSA-AES256-GCM-SHA384',
  'ECDHE-RSA-AES256-GCM-SHA384',
  'ECDHE-ECDSA-CHACHA20-POLY1305',
  'ECDHE-RSA-CHACHA20-POLY1305',
  'ECDHE-RSA-AES128-SHA',
  'ECDHE-RSA-AES256-SHA',
  'AES128-GCM-SHA256',
  'AES256-GCM-SHA384',
  'AES128-SHA',
  'AES256-SHA',
];

const SIGNATURES = [
  'ecdsa_secp256r1_sha256',
  'rsa_pss_rsae_sha256',
  'rsa_pkcs1_sha256',
  'ecdsa_secp384r1_sha384',
  'rsa_pss_rsae_sha384',
  'rsa_pkcs1_sha384',
  'rsa_pss_rsae_sha512',
  'rsa_pkcs1_sha512',
];

/**
 * Chromium also offers X25519MLKEM768 and ML-DSA, which the OpenSSL of Node 20 lacks. Offering less
 * is safe: it can fail a working twin, but cannot prove a broken one.
 */
const CURVES = ['X25519', 'P-256', 'P-384'];

export const HTTP1_ONLY: readonly string[] = ['http/1.1'];
export const HTTP2_FIRST: readonly string[] = ['h2', 'http/1.1'];

/**
 * Browsers talk to servers that lack secure renegotiation, which OpenSSL refuses unless it is told.
 */
const secureOptions = constants.SSL_OP_LEGACY_SERVER_CONNECT;

export const secureContextFor = (authorities: string | undefined): tls.SecureContext =>
  tls.createSecureContext({
    ca: authorities,
    minVersion: 'TLSv1.2',
    ciphers: CIPHERS.join(':'),
    sigalgs: SIGNATURES.join(':'),
    ecdhCurve: CURVES.join(':'),
    secureOptions,
  });

/**
 * Offers all that OpenSSL can, and trusts nobody. It only serves to learn why a handshake failed:
 * no request is sent with it.
 */
export const contextOfferingAll = (): tls.SecureContext =>
  tls.createSecureContext({
    ca: [],
    minVersion: 'TLSv1',
    ciphers: `${CIPHERS.join(':')}:TLS_AES_128_CCM_SHA256:TLS_AES_128_CCM_8_SHA256:ALL:@SECLEVEL=0`,
    ecdhCurve: [...CURVES, 'P-521', 'X448'].join(':'),
    secureOptions,
  });

/** RFC 9113 §9.2.2: over TLS 1.2, HTTP/2 needs an ephemeral key and an authenticated cipher. */
export const isForbiddenForHttp2 = (cipher: string): boolean =>
  !/^ECDHE-.*-(?:GCM|CHACHA20)-/.test(cipher);
