// Every cause that we know. Of causes that explain equally much, the earlier is reported first.

import type { Cause } from '../../../base/model.js';
import { OF_ADDRESSES } from './addresses.js';
import { OF_CERTIFICATES } from './certificates.js';
import { OF_COOKIES } from './cookies.js';
import type { Diagnose } from './diagnosis.js';
import { OF_POLICIES } from './policies.js';
import { OF_PROXIES } from './proxies.js';
import { OF_RECORDS } from './records.js';
import { OF_VIRTUAL_HOSTS } from './virtual-hosts.js';

export const DIAGNOSES: Record<Cause['id'], Diagnose> = {
  ...OF_PROXIES,
  ...OF_ADDRESSES,
  ...OF_VIRTUAL_HOSTS,
  ...OF_POLICIES,
  ...OF_COOKIES,
  ...OF_CERTIFICATES,
  ...OF_RECORDS,
};
