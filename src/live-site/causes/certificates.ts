// What is wrong with a certificate that browsers refuse, and how to mend it.
import type { Failure, Fault } from '../../proof/net/answers/observation.js';

const CERTIFICATE_FAULTS: Partial<Record<Fault, [message: string, fix: string]>> = {
  'cert-expired': ['the certificate expired', 'Renew it, and automate the renewal.'],
  'cert-not-yet-valid': [
    'the certificate is not valid yet',
    "Check this machine's clock, or serve the previous certificate.",
  ],
  'cert-wrong-host': ['the certificate is for another host', 'Get one that names this host.'],
  'cert-self-signed': [
    'the certificate is self-signed',
    "Get one from an authority such as Let's Encrypt.",
  ],
  'cert-untrusted': [
    'the certificate does not come from a trusted authority',
    'Get one that does, or pass --cacert.',
  ],
  'cert-missing-intermediate': [
    'an intermediate certificate is missing',
    'Serve the full chain, such as fullchain.pem.',
  ],
};

/** Gives `undefined` if the handshake failed for a reason other than the certificate. */
export function certificateFaultOf({
  fault,
  detail,
}: Pick<Failure, 'fault' | 'detail'>): { message: string; fix: string } | undefined {
  const [message, fix] = CERTIFICATE_FAULTS[fault] ?? [];
  return message && fix ? { message: detail ? `${message} (${detail})` : message, fix } : undefined;
}
