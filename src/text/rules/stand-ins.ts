// The signs by which stand-ins are recognised: bot walls and parked pages, which a host serves in
// place of the resource that was asked for.
import { anyOf, inOrder, wordOf } from '../../base/regexp.js';

export interface Signs {
  /** Tested on `STATUS name: value` for each header. Only a stand-in has a matching header. */
  header?: RegExp;
  /** Tested on the address that a redirect from elsewhere led to, without its scheme. */
  address?: RegExp;
  /** Matches tags or scripts that only a stand-in has. */
  markup?: RegExp;
  /**
   * Matches markup that the vendor also puts in ordinary pages, so it counts only if something else
   * about the page is odd.
   */
  ambient?: RegExp;
}

/** Bot walls, keyed by the vendor or site that runs them. */
export const WALLS: Readonly<Record<string, Signs>> = {
  Cloudflare: {
    header: / cf-mitigated: challenge/,
    markup:
      /_cf_chl_opt|id="cf-browser-verification|id="cf-error-details"[\s\S]{0,3000}"block_headline"/,
    ambient: /\/cdn-cgi\/challenge-platform\/|challenges\.cloudflare\.com\/turnstile/,
  },
  'AWS WAF': {
    header: / x-amzn-waf-action: /,
    markup: /window\.gokuProps|awsWafCookieDomainList/,
    ambient: /\.awswaf\.com\//,
  },
  Vercel: {
    header: / x-vercel-(?:mitigated|challenge-token): /,
    ambient: /\/\.well-known\/vercel\/security\//,
  },
  Akamai: {
    markup: /\/_sec\/(?:cp_challenge|verify)|bm-verify=|id="sec-if-cpt-container/,
    ambient: /errors(?:\.|&#46;)edgesuite/,
  },
  DataDome: { header: / x-dd-b: |^40\d x-datadome: /, markup: /\.captcha-delivery\.com/ },
  HUMAN: { markup: /id=.?px-captcha|captcha\.px-cdn\.net/, ambient: /_pxAppId/ },
  Imperva: {
    markup: /_Incapsula_Resource\?(?:CWUDNSAI|SWUDNSAI)|id="distil/,
    ambient: /_Incapsula_Resource|reeseSkipExpirationCheck/,
  },
  Kasada: { header: /^4\d\d x-kpsdk-/, ambient: /window\.KPSDK/ },
  F5: { markup: /window\["bobcmn"\]/, ambient: /\/TSPD\// },
  Fastly: { markup: /\/_fs-ch-/ },
  Radware: { address: /^validate\.perfdrive\.com\//, markup: /captcha\.perfdrive\.com/ },
  Reblaze: { markup: /window\.rbzns/ },
  Sucuri: { header: / x-sucuri-block: /, markup: /sucuri_cloudproxy_js/ },
  SiteGround: {
    header: / sg-captcha: /,
    address: /\/\.well-known\/sgcaptcha/,
    markup: /\/\.well-known\/sgcaptcha/,
  },
  Imunify360: { markup: /id="wsidchk-form|name="wsidchk/ },
  'DDoS-Guard': {
    markup: /\/\.well-known\/ddos-guard\/js-challenge/,
    ambient: /check\.ddos-guard\.net/,
  },
  Bunny: { header: / cdn-challenge: true/, markup: /\/\.bunny-shield\// },
  Anubis: { markup: /id="anubis_challenge|\/\.within\.website\/x\// },
  'go-away': { markup: /\/\.well-known\/\.git\.gammaspectra\.live\// },
  testcookie: { markup: /slowAES\.decrypt/ },
  LinkedIn: { header: /^999 /, address: /linkedin\.com\/(?:authwall|checkpoint)/ },
  Google: { address: /^(?:consent\.(?:google|youtube)\.|www\.google\.[\w.]+\/sorry\/)/ },
  YouTube: { markup: /<title> ?- YouTube</ },
  Amazon: { markup: /\/errors\/validateCaptcha|csm-captcha-instrumentation/ },
  Weibo: { markup: /<title>Sina Visitor System/ },
  reCAPTCHA: { ambient: /\/recaptcha\/(?:api|enterprise)\.js|class="g-recaptcha/ },
  hCaptcha: { ambient: /hcaptcha\.com\/1\/api\.js/ },
};

export const WALL_TITLE = anyOf(
  {
    waiting: /^(?:just a moment|one moment,? please|please wait(?: for verification)?)\W*$/,
    checking: /^(?:checking|verifying) (?:your browser|(?:that )?you are (?:a )?human)/,
    asking:
      /^(?:are you (?:a )?(?:robot|human)|making sure you.re not a bot|verify you are (?:a )?human)\W*$/,
    named: inOrder({
      name: wordOf(
        String.raw`(?:human|bot|robot)\s(?:verification|check) security\scheck(?:point)? client\schallenge captcha`,
      ),
      end: /\W*$/,
    }),
    stopping:
      /^(?:attention required|pardon our interruption|access to this page has been denied)|please wait for verification/,
  },
  'i',
);

/** Parked pages, keyed by the company that parks or sells the domain. */
export const PARKERS: Readonly<Record<string, Signs>> = {
  GoDaddy: {
    address:
      /^(?:forsale\.godaddy\.com\/|(?:www\.)?(?:godaddy|afternic)\.com\/(?:forsale|domain)\/)/,
    markup: /wsimg\.com\/parking-lander|LANDER_SYSTEM|location\.href ?= ?["']\/lander\b/,
  },
  Sedo: { address: /^(?:www\.)?sedo\.com\/search\/details/, markup: /\bsedoparking\.com\// },
  HugeDomains: { address: /^(?:www\.)?hugedomains\.com\/domain_profile/ },
  Dan: { address: /^(?:www\.)?dan\.com\/buy-domain\// },
  Atom: { address: /^(?:www\.)?(?:atom|squadhelp)\.com\/name\// },
  BuyDomains: { address: /^(?:www\.)?buydomains\.com\/lander\// },
  Bodis: { markup: /window\.park ?= ?["']|\bbodiscdn\.com\// },
  ParkingCrew: { markup: /\bparkingcrew\.net\// },
  Namecheap: { markup: /\bparkingpage\.namecheap\.com/ },
  ParkLogic: { markup: /\b(?:router|parking\d?)\.parklogic\.com/ },
  'a parking service': {
    header: / x-adblock-key: /,
    markup: /\sdata-adblockkey=|\/adsense\/domains\/caf\.js/,
  },
};

/** Tried on lower-case text, in which `§` stands for the domain that was asked for. */
export const FOR_SALE = anyOf({
  offered:
    /(?:§|this (?:domain(?: name)?|website))(?: §)? (?:is|may be|might be) (?:now )?(?:for sale|available for (?:sale|purchase))/,
  buy: /(?:buy|purchase|inquire about|make an offer (?:on|for)) (?:this domain|§)/,
  expired: /(?:§|(?:this|the|your) domain(?: name| registration)?)(?: §)? (?:has|is) expired/,
  parked:
    /(?:§|this (?:domain(?: name)?|web ?page))(?: §)? (?:is|has been) parked|parked domain name on/,
  german: /(?:§|diese domain)(?: §)? (?:steht zum verkauf|kaufen|ist zu verkaufen)/,
  french: /(?:§|ce (?:nom de )?domaine)(?: §)? est (?:à vendre|en vente)/,
  spanish: /(?:§|este dominio)(?: §)? está (?:a la venta|en venta)/,
  russian: /домен(?: §)? прода[её]тся|срок регистрации домена(?: §)? ист[её]к/,
});
